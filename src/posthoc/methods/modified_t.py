"""The modified T method of Celik (2022): the largest |t| against its skew-t null distribution.

1. Fit a one-way model with skew-t errors, unless its shape and df are given.
2. Equation (3): t_ij = (μ̃_i − μ̃_j) / √(S̃_i²/n_i + S̃_j²/n_j), with the chosen robust estimator.
3. Draw groups of the same sizes and equal locations from that distribution, and compute the same
   statistics in each draw.
4. Refer each |t_ij| to the distribution of the largest. Its upper point is the paper's A*.
"""

import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from posthoc.arrays import Floats
from posthoc.design.design import Design
from posthoc.design.problem import Problem
from posthoc.diagnostics.analysis import Analysis
from posthoc.diagnostics.assumptions import unequal_spreads
from posthoc.distributions.likelihood import random_skew_t
from posthoc.distributions.skew_t_model import Fits, Model, fit_skew_t
from posthoc.errors import InputError
from posthoc.estimators.choice import SkewTLocation
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.resampler import evaluate
from posthoc.estimators.trimming import FractionalTrimmedMean, TrimmedMean
from posthoc.methods.method import Method, on_log_scale
from posthoc.methods.own_rules import FAILED_FITS, applied
from posthoc.methods.references import CELIK_2022
from posthoc.multiplicity.step_down import Null, Tally, tally
from posthoc.stats.flags import Note
from posthoc.stats.inference import Inference, Trace
from posthoc.stats.options import Options
from posthoc.stats.resampled_maximum import ResampledMaximum, thresholds
from posthoc.stats.skew_t_fit import Fit, Rival
from posthoc.stats.step_down_test import decide, must_keep, undecided

_VALUES_PER_BLOCK = 4096
# A sample of this size stands for the distribution, where an estimator's value in it is needed.
_POPULATION = 200_000
# Beyond this shape, the distribution is half-t to the eye and the likelihood all but flat.
_HALF_T = 100


@dataclass(frozen=True)
class _Fitted:
    """The fits to the data, the groups that they cover, and how many simulated fits failed."""

    fits: Fits
    groups: list[int]
    failures: list[int]


def _contrasts(
    problem: Problem,
    groups: list[int],
    samples: Sequence[Floats],
    estimator: Estimator,
    fits: Fits | None,
) -> tuple[Floats, Floats]:
    """Return the numerator and the denominator of equation (3), for each row of the samples."""
    locations, errors = np.full((2, len(samples[0]), len(problem.columns)), np.nan)
    if fits and isinstance(estimator, SkewTLocation):
        locations[:, groups] = fits.locations
        errors[:, groups] = fits.errors([sample.shape[-1] for sample in samples])
    else:
        for group, sample in zip(groups, samples, strict=True):
            location, error = evaluate(estimator, sample[:, None], 2)[..., 0]
            locations[:, group] = location
            errors[:, group] = error
    family = problem.family
    estimate = (family.weight * locations[:, family.group]).sum(-1)
    variance = ((family.weight * errors[:, family.group]) ** 2).sum(-1)
    return estimate, np.sqrt(variance)


def _simulate(
    problem: Problem, options: Options, record: _Fitted, outcome: int, threshold: Floats
) -> Tally:
    """Return how often the statistics of step 3 reach `threshold`, under one outcome's fit."""
    fits = record.fits
    model = fits.model
    estimator = options.estimator
    refits_each_draw = isinstance(estimator, SkewTLocation)
    sizes = [problem.columns[group].shape[-1] for group in record.groups]
    shape = fits.shape[outcome] if model.shape is None else model.shape
    df = fits.df[outcome] if model.df is None else model.df
    scales = fits.scales[outcome] if model.separate_scales else np.ones(len(sizes))
    # The replications of a simulation each get draws of their own. A user's outcomes share them.
    replication = int(problem.batch.outcomes[outcome]) if problem.batch.simulated else 0
    key = [options.seed, replication]

    # Groups with different scales have equal locations only if each is centred on the estimator.
    centre = 0.0
    if model.separate_scales and not refits_each_draw:
        population = random_skew_t(np.random.default_rng(key), shape, df, (1, 1, _POPULATION))
        centre = evaluate(estimator, population).item()

    lock = threading.Lock()
    tested = ~np.isnan(threshold).all(0)

    def statistics(block: range) -> Floats:
        """Draw a block of data sets without any difference, and return their statistics."""
        if not tested.any():
            return np.zeros((*threshold.shape, len(block)))
        samples = []
        for group, n, scale in zip(record.groups, sizes, scales, strict=True):
            rng = np.random.default_rng([*key, 1 + problem.batch.streams[group], block.start])
            errors = random_skew_t(rng, shape, df, (len(block), n))
            samples.append(scale * (errors - centre))
        refits = fit_skew_t(samples, model) if refits_each_draw else None
        estimate, se = _contrasts(problem, record.groups, samples, estimator, refits)
        t = estimate / se
        with lock:
            record.failures[outcome] += int(np.isnan(t[:, tested]).any(-1).sum())
        return np.repeat(np.ascontiguousarray(t.T)[None], len(threshold), axis=0)

    total = options.n_resamples
    step = max(1, _VALUES_PER_BLOCK // sum(sizes))
    blocks = [range(start, min(start + step, total)) for start in range(0, total, step)]
    return tally(Null(statistics, blocks), threshold, options.side, must_keep(options))


def _stack(tallies: list[Tally]) -> Tally:
    """Return the tallies of single outcomes as one."""
    kept = [each.kept for each in tallies if each.kept is not None]
    return Tally(
        alone=np.concatenate([each.alone for each in tallies]),
        stepped=np.concatenate([each.stepped for each in tallies]),
        lost=np.concatenate([each.lost for each in tallies]),
        maxima=np.concatenate([each.maxima for each in tallies]),
        kept=np.concatenate(kept) if kept else None,
    )


def _normal_loglik(samples: list[Floats], separate_scales: bool) -> float:
    """Return the greatest log-likelihood of the same groups under normal errors."""
    residuals = [sample[0] - sample.mean() for sample in samples]
    if not separate_scales:
        residuals = [np.concatenate(residuals)]
    loglik = 0.0
    for part in residuals:
        variance = np.mean(part * part)
        loglik -= len(part) / 2 * (np.log(2 * np.pi * variance) + 1)
    return float(loglik)


def _describe(problem: Problem, record: _Fitted, outcome: int) -> Fit:
    """Return one outcome's fit, beside its simpler rivals."""
    fits = record.fits
    model = record.fits.model
    groups = sorted(record.groups)
    order = np.argsort(record.groups)
    samples = [problem.columns[g][outcome] for g in groups]
    shape = float(fits.shape[outcome])
    df = float(fits.df[outcome])
    loglik = float(fits.loglik[outcome])
    estimated = tuple(name for name in ("shape", "df") if getattr(model, name) is None)
    at_bound = {"shape": abs(shape) > _HALF_T, "df": np.isclose(df, model.df_bounds).any()}

    # The parameters of every model: the locations and the scales.
    base = 2 * len(groups) if model.separate_scales else len(groups) + 1
    t = fit_skew_t(samples, replace(model, shape=0.0, df=None))
    skew_normal = fit_skew_t(samples, replace(model, shape=None, df=math.inf))
    return Fit(
        groups=tuple(problem.family.labels[g] for g in groups),
        locations=tuple(fits.locations[outcome, order].tolist()),
        scales=tuple(fits.scales[outcome, order].tolist()),
        shape=shape,
        df=df,
        loglik=loglik,
        estimated=estimated,
        boundary=tuple(name for name in estimated if at_bound[name]),
        penalised=model.penalised and model.shape is None,
        converged=not fits.failed[outcome],
        failed_simulations=record.failures[outcome],
        rivals=(
            Rival("skew-t", base + len(estimated), loglik),
            Rival("normal", base, _normal_loglik(samples, model.separate_scales)),
            Rival("t", base + 1, t.loglik.item()),
            Rival("skew-normal", base + 1, skew_normal.loglik.item()),
        ),
    )


def _fittable_groups(problem: Problem, estimator: Estimator, model: Model) -> list[int]:
    """Return the groups with enough values to be fitted, in the order of their random streams."""
    groups = []
    for group, values in enumerate(problem.columns):
        lacks_a_scale = values.size and model.separate_scales and not np.ptp(values, axis=-1).any()
        if values.shape[-1] >= estimator.minimum and not lacks_a_scale:
            groups.append(group)
    return sorted(groups, key=problem.batch.streams.__getitem__)


def modified_t(problem: Problem, options: Options) -> Inference:
    """Refer each statistic to the simulated distribution of the largest."""
    estimator = options.estimator
    outcomes = range(problem.shape[0])
    model = Model(
        options.tuning["shape"],
        options.tuning["df"],
        options.tuning["scale"] == "separate",
        options.tuning["penalty"],
    )
    groups = _fittable_groups(problem, estimator, model)
    too_small = (problem.sizes < estimator.minimum).any(-1)
    locations = None
    if isinstance(estimator, SkewTLocation):
        locations = np.full((len(outcomes), len(problem.columns)), np.nan)
    if len(groups) < 2:
        blank = np.full(problem.shape, np.nan)
        notes = np.where(too_small, Note.TOO_SMALL, Note.NO_SPREAD)
        return replace(undecided(blank, notes, None, blank), locations=locations)

    # Step 1.
    samples = [problem.columns[group][:, 0] for group in groups]
    record = _Fitted(fit_skew_t(samples, model), groups, [0] * len(outcomes))
    if locations is not None:
        locations[:, groups] = record.fits.locations
    null_is_known = model.shape is not None and model.df is not None and not model.separate_scales

    # Step 2.
    estimate, se = _contrasts(problem, groups, samples, estimator, record.fits)
    estimate[np.abs(estimate) <= problem.resolution] = 0
    t = estimate / se
    failed = ~np.isfinite(estimate + se)
    if not null_is_known:
        failed |= record.fits.failed[:, None]
    notes = np.where(failed, Note.FAILED, Note.NO_SPREAD * (se <= problem.resolution))
    notes = np.where(too_small, Note.TOO_SMALL, notes)
    threshold = thresholds(t, problem.resolution / se, notes, options.side)

    # Step 3. If nothing of the null is estimated, one simulation serves every outcome.
    if null_is_known:
        counts = _simulate(problem, options, record, 0, threshold)
        record.failures[:] = [record.failures[0]] * len(outcomes)
    else:
        counts = _stack([_simulate(problem, options, record, i, threshold[[i]]) for i in outcomes])

    # Step 4.
    result = replace(
        undecided(estimate, notes, se, t),
        locations=locations,
        trace=Trace(own_rules=applied({FAILED_FITS: any(record.failures)})),
    )
    if not problem.batch.simulated:
        result = replace(result, fits=[_describe(problem, record, i) for i in outcomes])
    maxima = ResampledMaximum(threshold, counts.maxima, counts.maxima, se)
    return decide(problem, options, result, maxima, counts, counts)


def _settle(options: Options, design: Design, given: Mapping[str, Any]) -> Options:
    """Refuse a penalty without a fitted shape, and trim a fraction of a value, as in (10)."""
    if "penalty" in given and "shape" in given:
        raise InputError(
            "penalty does not apply when shape is fixed: it acts on the fitted shape.",
            option="penalty",
        )
    estimator = options.estimator
    if isinstance(given.get("estimator"), str) and type(estimator) is TrimmedMean:
        return replace(options, estimator=FractionalTrimmedMean(estimator.proportion))
    return options


def _estimand(analysis: Analysis) -> str:
    return _difference(analysis.options) + on_log_scale(analysis)


def _difference(options: Options) -> str:
    plain = f"the difference in the {options.estimator.title}"
    if not isinstance(options.estimator, SkewTLocation):
        return plain
    if options.tuning["scale"] == "common":
        return f"{plain} (with a common scale, also that of the centres)"
    return f"{plain} (with separate scales, not that of the centres)"


def _on_spreads(analysis: Analysis) -> Iterator[str]:
    if analysis.options.tuning["scale"] == "common":
        yield from unequal_spreads(analysis)


MODIFIED_T = Method(
    "modified-t",
    "modified T method under a skew-t distribution",
    modified_t,
    takes=("alternative", "n_resamples", "rng", "shape", "df", "scale", "penalty"),
    estimator="skew-t",
    estimators="studentised",
    adjustments=("single-step", "step-down"),
    designs="independent",
    sources=(CELIK_2022,),
    settle=_settle,
    estimand=_estimand,
    diagnostics=(_on_spreads,),
)
