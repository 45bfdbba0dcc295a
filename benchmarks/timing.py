"""Timers, and the table that the benchmarks print."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

SHARED = Path(__file__).parents[2] / "shared" / "data"


def seconds(work: Callable[[], object], budget: float = 1.0, warm: bool = True) -> float:
    """The median time of as many calls as fit the budget, after one to warm up."""
    if warm:
        work()
    times: list[float] = []
    while sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def process(*command: str, **environment: str) -> Callable[[], subprocess.CompletedProcess[bytes]]:
    """A call that runs a whole process."""
    return lambda: subprocess.run(
        command, env=os.environ | environment, capture_output=True, check=True
    )


def isolated(setup: str, work: str) -> tuple[float, float]:
    """The seconds that `work` takes in a process of its own, and that process's peak megabytes."""
    script = (
        f"import re, time, numpy as np, pandas as pd, posthoc\n"
        f"rng = np.random.default_rng(0)\n{setup}\n"
        f"start = time.perf_counter()\n{work}\nprint(time.perf_counter() - start)\n"
        r"print(re.search(r'VmHWM:\s*(\d+)', open('/proc/self/status').read())[1])"
    )
    output = process(sys.executable, "-c", script)().stdout
    elapsed, kilobytes = map(float, output.split())
    return elapsed, kilobytes / 1024


def ms(value: float) -> str:
    return f"{1000 * value:.3g} ms" if value < 1 else f"{value:.3g} s"


def show(work: str, measured: str, target: str = "", met: bool | None = None) -> None:
    """One row of a Markdown table."""
    verdict = "" if met is None else "met" if met else "**missed**"
    print(f"| {work} | {measured} | {target} | {verdict} |", flush=True)


def shared_or_alike(name: str, value: str, factor: str, sizes: list[int]) -> pd.DataFrame:
    """A real file from beside the checkout or, without it, normal data of the same sizes."""
    import posthoc

    if (SHARED / name).exists():
        return posthoc.read(SHARED / name)
    print(f"{name} is absent: using simulated groups of its sizes.", file=sys.stderr)
    group = np.repeat(np.arange(len(sizes)), sizes)
    return pd.DataFrame({factor: group, value: np.random.default_rng(0).normal(group / 4)})
