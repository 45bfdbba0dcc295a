"""An upgrade leaves Numba's cache behind, and must not run what it holds."""

import os
import shutil
import subprocess
import sys

from support import ROOT

from posthoc.resampling.compiler import kernel

HELPER = """
from posthoc.resampling.compiler import inlined
@inlined
def step(x):
    return x + 1
"""
KERNEL = """
from posthoc.helper import step
from posthoc.resampling.compiler import kernel
@kernel
def twice(x):
    return 2 * step(x)
"""
SCRIPT = "from posthoc.doubling import twice; print(twice(1), len(twice.stats.cache_hits))"


def test_a_changed_helper_is_compiled_afresh(tmp_path):
    site = tmp_path / "posthoc"
    (site / "resampling").mkdir(parents=True)
    shutil.copy(ROOT / "src/posthoc/resampling/compiler.py", site / "resampling")
    (site / "__init__.py").touch()
    (site / "helper.py").write_text(HELPER)
    (site / "doubling.py").write_text(KERNEL)

    def run():
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        environment.pop("NUMBA_CACHE_DIR", None)
        command = [sys.executable, "-c", SCRIPT]
        return subprocess.run(
            command, env=environment, capture_output=True, text=True
        ).stdout.split()

    assert run() == ["4", "0"]
    assert run() == ["4", "1"]
    for path in site.rglob("*.nb[ci]"):  # A full disk can leave the cache's files empty.
        path.write_bytes(b"")
    assert run() == ["4", "0"]
    # The second install differs in the helper alone.
    (site / "helper.py").write_text(HELPER.replace("x + 1", "x + 10"))
    assert run() == ["22", "0"]


def test_every_file_with_compiled_code_is_watched():
    for path in (ROOT / "src/posthoc").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        if any(mark in source for mark in ("@kernel", "@inlined", "njit")):
            assert "posthoc.resampling.compiler" in source, path


def test_a_numba_without_the_private_names_still_compiles(monkeypatch):
    from numba.core.caching import Cache

    monkeypatch.delattr(Cache, "_index_key")
    assert kernel(lambda x: 2 * x)(21) == 42
