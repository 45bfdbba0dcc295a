"""An upgrade leaves Numba's cache behind, and must not run what it holds."""

import os
import shutil
import subprocess
import sys

from support import ROOT

from posthoc.resampling.compiler import kernel

SCRIPT = """
import numpy as np
from posthoc.estimators import Wave
from posthoc.estimators.resampler import evaluate
print(evaluate(Wave(), np.array([[[1.0, 2, 3, 4, 5]]])).item(), len(Wave().kernel.stats.cache_hits))
"""


def test_a_changed_helper_is_compiled_afresh(tmp_path):
    site = tmp_path / "posthoc"
    shutil.copytree(ROOT / "src/posthoc", site, ignore=shutil.ignore_patterns("__pycache__"))

    def run():
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        environment.pop("NUMBA_CACHE_DIR", None)
        command = [sys.executable, "-c", SCRIPT]
        return subprocess.run(
            command, env=environment, capture_output=True, text=True
        ).stdout.split()

    assert run() == ["3.0", "0"]
    assert run() == ["3.0", "1"]
    for path in site.rglob("*.nb[ci]"):  # A full disk can leave the cache's files empty.
        path.write_bytes(b"")
    assert run() == ["3.0", "0"]
    helper = site / "resampling/support.py"  # The second install differs in this file alone.
    helper.write_text(
        helper.read_text().replace("location + centres[c]", "location + centres[c] + 1")
    )
    assert run() == ["4.0", "0"]


def test_a_numba_without_the_private_names_still_compiles(monkeypatch):
    from numba.core.caching import Cache

    monkeypatch.delattr(Cache, "_index_key")
    assert kernel(lambda x: 2 * x)(21) == 42
