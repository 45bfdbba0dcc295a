import os
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import asg, cork

import posthoc
from posthoc.resampling.threads import run_all


def several():
    results = cork(), cork(method="percentile"), asg(), asg(method="modified-t", n_resamples=299)
    return [result.to_json() for result in results]


def test_results_do_not_depend_on_threads(monkeypatch):
    monkeypatch.setenv("POSTHOC_THREADS", "1")
    expected = several()
    monkeypatch.setenv("POSTHOC_THREADS", "5")
    with ThreadPoolExecutor(3) as callers:
        assert all(found == expected for found in callers.map(lambda _: several(), range(3)))


def python(script, **environment):
    done = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_gets_the_same_result():
    script = """
import multiprocessing, posthoc
def run(): return posthoc.compare(posthoc.datasets.asg(), value="asg", between="serum").to_json()
before = run()
with multiprocessing.get_context("fork").Pool(1) as pool: print(pool.apply(run) == before)
"""
    assert python(script, POSTHOC_THREADS="2").strip() == "True"


def test_it_works_where_no_cache_can_be_written():
    script = """
from numba.core import caching
def refuse(self): raise PermissionError("read-only")
caching._CacheLocator.ensure_cache_path = refuse
import posthoc
from posthoc.resampling.windows import trimmed_means
result = posthoc.compare({"a": [1, 2, 4], "b": [2, 5, 8]}, method="t", effect_size=False)
print(result.table.estimate[0].round(6))
print(trimmed_means.stats.cache_path)
"""
    assert python(script).split() == ["-2.666667", "None"]


def test_an_error_stops_the_other_threads():
    started = []

    def task(item):
        started.append(item)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_all(task, range(1000))
    assert len(started) < 100


@pytest.mark.parametrize("method", ["signflip", "percentile"])
def test_memory_does_not_grow_with_n_times_resamples(method, monkeypatch):
    monkeypatch.setenv("POSTHOC_THREADS", "2")
    a, b = np.random.default_rng(0).normal(size=(2, 20_000))
    posthoc.compare({"a": a[:99], "b": b[:99]}, method=method)
    tracemalloc.start()
    posthoc.compare({"a": a, "b": b}, method=method, n_resamples=4000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000 * 4000 / 3  # A third of one byte for each drawn value.
