"""`simulate`: run a study, on threads or on a cluster, and resume it after an interruption."""

import copy
import math
import os
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from posthoc.arrays import Floats
from posthoc.errors import InputError
from posthoc.model.analyses import RatesModel
from posthoc.model.procedure import Metadata
from posthoc.progress_bar import progress_bar
from posthoc.resampling.jobs import run_jobs
from posthoc.results.others import Rates
from posthoc.simulation.checkpoint import FIRST_VERSION, Checkpoint, open_checkpoint
from posthoc.simulation.monte_carlo import measures
from posthoc.simulation.study import load_study
from posthoc.simulation.trials import CHUNK, Chunk, Scenario, run_chunk
from posthoc.version import __version__

# What the default was in each earlier release, the oldest first.
_DEFAULTS = {FIRST_VERSION: "signflip", "0.2.0": "auto-0.2"}


def run_scenarios(
    scenarios: list[Scenario], seed: int, executor: Any, checkpoint: Checkpoint | None = None
) -> list[dict[str, Any]]:
    """Return the tidy rows of every scenario.

    Chunks are added in order, so workers cannot affect them.
    """
    done = checkpoint.finished() if checkpoint else {}
    counts = [math.ceil(scenario.replications / CHUNK) for scenario in scenarios]
    jobs = [
        Chunk(scenario, seed, s, number)
        for s, scenario in enumerate(scenarios)
        for number in range(counts[s])
        if (s, number) not in done
    ]

    def finish(job: int, sums: Floats) -> None:
        key = jobs[job].scenario_number, jobs[job].number
        done[key] = sums
        if checkpoint:
            checkpoint.save(*key, sums)

    with progress_bar(log=checkpoint is not None):
        run_jobs(run_chunk, jobs, finish, executor, "Simulating")
    rows = []
    for s, scenario in enumerate(scenarios):
        sums = np.sum([done[s, number] for number in range(counts[s])], 0)
        rows += [{"scenario": s + 1, **row} for row in measures(scenario, sums)]
    return rows


def _default_at_the_start(saved: Checkpoint | None) -> str:
    """Return the default under which saved progress began, if that was an earlier one."""
    versions = saved.versions if saved else ()
    return next((method for version, method in _DEFAULTS.items() if version in versions), "")


def simulate(
    study: str | os.PathLike[str] | Mapping[str, Any],
    *,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    restart: bool = False,
) -> Rates:
    """Measure the error rates, power, coverage and efficiency of methods by simulation.

    Parameters
    ----------
    study : path or mapping
        A TOML file, or the same settings as a mapping. docs/reference/simulation.md describes them.
    executor : optional
        A Dask client or a `concurrent.futures` executor. The default is all local cores.
    checkpoint : path, optional
        Save progress here, and resume from it.
    restart : bool
        Discard the progress that `checkpoint` holds.

    Returns
    -------
    Rates
        Its `table` has a row for each scenario, method and measure.

    Examples
    --------
    >>> study = {"methods": {"Tukey": {"method": "tukey"}}, "grid": [{"levels": 3, "sizes": 10}]}
    >>> simulate(study).table.measure.tolist()
    ['fwe', 'coverage', 'failures', 'efficiency']
    """
    if restart and checkpoint is None:
        raise InputError("restart applies only with checkpoint.")
    loaded = load_study(study)
    opened: AbstractContextManager[Checkpoint | None] = nullcontext()
    if checkpoint is not None:
        opened = open_checkpoint(checkpoint, loaded.canonical(), restart)
    with opened as saved:
        old_default = _default_at_the_start(saved)
        scenarios = loaded.with_default(old_default) if old_default else loaded.scenarios
        rows = run_scenarios(scenarios, loaded.seed, executor, saved)
    settings = {"title": loaded.title, **copy.deepcopy(loaded.settings), "version": __version__}
    warnings = saved.warnings if saved else ()
    named = {request.method.name for s in loaded.scenarios for request in s.requests.values()}
    if old_default and "auto" in named:
        warnings += (
            f"Where the study names no method it goes on with {old_default!r}, as it began.",
        )
    return Rates(RatesModel(Metadata(loaded.title, settings, warnings, warnings), tuple(rows)))
