"""The modified T method of Celik (2022): the largest |t| against its skew-t null distribution."""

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
from posthoc.distributions.fitting import Fits, Model, fit_skew_t
from posthoc.distributions.likelihood import random_skew_t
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
    """The numerator and denominator of equation (3), for each row of the groups' samples."""
    pieces = np.full((2, len(samples[0]), len(problem.columns)), np.nan)
    if fits and isinstance(estimator, SkewTLocation):
        pieces[..., groups] = fits.locations, fits.errors([x.shape[-1] for x in samples])
    else:
        for g, x in zip(groups, samples, strict=True):
            pieces[..., g] = evaluate(estimator, x[:, None], 2)[..., 0]
    weighted = problem.family.weight * pieces[..., problem.family.group]
    return weighted[0].sum(-1), np.sqrt((weighted[1] ** 2).sum(-1))


def _simulate(
    problem: Problem, options: Options, record: _Fitted, outcome: int, threshold: Floats
) -> Tally:
    """Draw equal groups of the user's sizes from one fit, and estimate in each as in the data."""
    fits, estimator = record.fits, options.estimator
    sizes = [problem.columns[g].shape[-1] for g in record.groups]
    shape = fits.shape[outcome] if options.tuning["shape"] is None else options.tuning["shape"]
    df = fits.df[outcome] if options.tuning["df"] is None else options.tuning["df"]
    scales = fits.scales[outcome] if options.tuning["scale"] == "separate" else np.ones(len(sizes))
    key = [options.seed, int(problem.batch.outcomes[outcome]) * problem.batch.simulated]
    centre = 0.0
    if options.tuning["scale"] == "separate" and not isinstance(estimator, SkewTLocation):
        population = random_skew_t(np.random.default_rng(key), shape, df, (1, 1, _POPULATION))
        centre = evaluate(estimator, population).item()
    lock, tested = threading.Lock(), ~np.isnan(threshold).all(0)

    def statistics(block: range) -> Floats:
        if not tested.any():
            return np.zeros((*threshold.shape, len(block)))
        samples = []
        for g, n, scale in zip(record.groups, sizes, scales, strict=True):
            rng = np.random.default_rng([*key, 1 + problem.batch.streams[g], block.start])
            samples.append(scale * (random_skew_t(rng, shape, df, (len(block), n)) - centre))
        refits = fit_skew_t(samples, fits.model) if isinstance(estimator, SkewTLocation) else None
        estimate, se = _contrasts(problem, record.groups, samples, estimator, refits)
        t = estimate / se
        with lock:
            record.failures[outcome] += int(np.isnan(t[:, tested]).any(-1).sum())
        return np.repeat(np.ascontiguousarray(t.T)[None], len(threshold), axis=0)

    step, total = max(1, _VALUES_PER_BLOCK // sum(sizes)), options.n_resamples
    blocks = [range(start, min(start + step, total)) for start in range(0, total, step)]
    return tally(Null(statistics, blocks), threshold, options.side, must_keep(options))


def _stack(tallies: list[Tally]) -> Tally:
    kept = [t.kept for t in tallies if t.kept is not None]
    counts = np.concatenate([(t.alone, t.stepped, t.lost) for t in tallies], axis=1)
    maxima = np.concatenate([t.maxima for t in tallies])
    return Tally(counts[0], counts[1], counts[2], maxima, np.concatenate(kept) if kept else None)


def _normal_loglik(samples: list[Floats], separate: bool) -> float:
    residuals = [x[0] - x.mean() for x in samples]
    parts = residuals if separate else [np.concatenate(residuals)]
    return float(sum(-len(r) / 2 * (np.log(2 * np.pi * np.mean(r * r)) + 1) for r in parts))


def _describe(problem: Problem, record: _Fitted, outcome: int) -> Fit:
    """One outcome's fit, beside its simpler rivals."""
    fits, model = record.fits, record.fits.model
    groups, order = sorted(record.groups), np.argsort(record.groups)
    samples = [problem.columns[g][outcome] for g in groups]
    shape, df, loglik = (float(x[outcome]) for x in (fits.shape, fits.df, fits.loglik))
    estimated = tuple(name for name in ("shape", "df") if getattr(model, name) is None)
    at_bound = {"shape": abs(shape) > _HALF_T, "df": np.isclose(df, model.df_bounds).any()}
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


def modified_t(problem: Problem, options: Options) -> Inference:
    """Refer each statistic to the simulated distribution of the largest."""
    estimator, (outcomes, _) = options.estimator, problem.shape
    model = Model(
        options.tuning["shape"],
        options.tuning["df"],
        options.tuning["scale"] == "separate",
        options.tuning["penalty"],
    )
    groups = [g for g, x in enumerate(problem.columns) if x.shape[-1] >= estimator.minimum]
    if model.separate_scales:  # A constant group has no scale to fit.
        groups = [g for g in groups if np.ptp(problem.columns[g], axis=-1).any()]
    groups.sort(key=problem.batch.streams.__getitem__)
    too_small = (problem.sizes < estimator.minimum).any(-1)
    locations = None
    if isinstance(estimator, SkewTLocation):
        locations = np.full((outcomes, len(problem.columns)), np.nan)
    if len(groups) < 2:
        blank = np.full(problem.shape, np.nan)
        notes = np.where(too_small, Note.TOO_SMALL, Note.NO_SPREAD)
        return replace(undecided(blank, notes, None, blank), locations=locations)

    samples = [problem.columns[g][:, 0] for g in groups]
    record = _Fitted(fit_skew_t(samples, model), groups, [0] * outcomes)
    estimate, se = _contrasts(problem, groups, samples, estimator, record.fits)
    estimate[np.abs(estimate) <= problem.resolution] = 0
    # With nothing of the null to estimate, one simulation serves every outcome.
    known = model.shape is not None and model.df is not None and not model.separate_scales
    failed = ~np.isfinite(estimate + se) | (record.fits.failed[:, None] & (not known))
    notes = np.where(failed, Note.FAILED, Note.NO_SPREAD * (se <= problem.resolution))
    notes = np.where(too_small, Note.TOO_SMALL, notes)
    threshold = thresholds(estimate / se, problem.resolution / se, notes, options.side)

    if known:
        counts = _simulate(problem, options, record, 0, threshold)
        record.failures[:] = record.failures[:1] * outcomes
    else:
        rows = range(outcomes)
        counts = _stack(
            [_simulate(problem, options, record, r, threshold[r : r + 1]) for r in rows]
        )
    if locations is not None:
        locations[:, groups] = record.fits.locations
    partial = replace(undecided(estimate, notes, se, estimate / se), locations=locations)
    if not problem.batch.simulated:
        partial = replace(partial, fits=[_describe(problem, record, r) for r in range(outcomes)])
    partial = replace(partial, trace=Trace(own_rules=applied({FAILED_FITS: any(record.failures)})))
    maxima = ResampledMaximum(threshold, counts.maxima, counts.maxima, se)
    return decide(problem, options, partial, maxima, counts, counts)


def _settle(options: Options, design: Design, given: Mapping[str, Any]) -> Options:
    """What Celik (2022) calls the trimmed mean trims a fraction of the boundary values."""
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
