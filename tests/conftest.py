"""Settings that keep the suite quick when its workers share a few cores."""

import gc
import os

# Idle threads of the linear algebra library spin, and take a core from the other workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    """The imported libraries live to the end, so the collector need not search them."""
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_collection_modifyitems(items):
    """The first folder compiles the kernels. The next start processes, which are slow, and find
    them compiled. The quick rest then keeps every worker busy to the end."""
    turns = {"api": 0, "app": 1, "simulation": 1, "resampling": 1, "cli": 1, "tests": 1}
    items.sort(key=lambda item: turns.get(item.path.parent.name, 2))
