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
    """The files that start processes take longest, so no worker should be left with them last."""
    items.sort(key=lambda item: item.path.parent.name not in ("app", "resampling", "simulation"))
