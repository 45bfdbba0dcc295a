"""The exact binomial test of yes/no answers against a constant."""

from collections.abc import Sequence

import numpy as np

from posthoc.arrays import Bools, Floats
from posthoc.design.problem import Problem
from posthoc.errors import InputError
from posthoc.methods.method import Method
from posthoc.methods.references import CLOPPER_1934
from posthoc.multiplicity.adjustment import adjust_rows
from posthoc.stats.cell_intervals import proportion_limits
from posthoc.stats.flags import Note
from posthoc.stats.inference import Inference
from posthoc.stats.options import Options
from posthoc.stats.separate_tests import HOLM_FIRST, interval_levels, with_stand_ins
from posthoc.stats.ties import two_valued, zeros_and_ones


def _two_answers(groups: Sequence[Floats]) -> tuple[Bools, Floats, Floats]:
    """Return which outcomes have two answers, and the numbers that stand for no and for yes."""
    two, lowest, highest = two_valued(groups)
    coded = zeros_and_ones(groups)
    usable = coded | (two & (lowest < highest))
    return usable, np.where(coded, 0, lowest), np.where(coded, 1, highest)


def _p_value(k: int, n: int, chance: float, side: int) -> float:
    """Return the p-value of k in n. With two sides, every count that is no likelier counts."""
    from scipy.stats import binom

    counts = np.arange(n + 1)
    masses = binom.pmf(counts, n, chance)
    no_likelier = masses <= masses[k] * (1 + 1e-7)  # Equal masses may differ by rounding.
    is_as_extreme = side * counts >= side * k if side else no_likelier
    return float(np.clip(masses[is_as_extreme].sum(), 1e-300, 1))


def binomial(problem: Problem, options: Options) -> Inference:
    """Test each cell's share of yes against the share that the constant stands for."""
    family = problem.family
    groups = problem.batch.groups
    binary, no, yes = (x[:, None] for x in _two_answers(groups))
    if family.against is None or options.ratio or not binary.all():
        raise InputError(
            "Method 'binomial' tests yes/no answers against a constant. It needs against, no "
            "ratio, and an outcome with only two values, such as 0 and 1.",
            option="method",
        )
    if not ((no < family.against) & (family.against < yes)).all():
        raise InputError(
            "Method 'binomial' needs a constant that lies strictly between the two values, such as "
            "0.5 between 0 and 1. Leave out method to test the mean.",
            option="against",
        )

    # Each contrast is one cell, with k answers of yes among n.
    cells = family.dense(len(groups)).reshape(problem.shape[1], -1).argmax(-1)
    yes_counts = np.hstack([(group > (no + yes)[..., None] / 2).sum(-1) for group in groups])
    sizes = np.hstack([(~np.isnan(group)).sum(-1) for group in groups])
    k = yes_counts[:, cells]
    n = sizes[:, cells]

    # A share s of yes gives the contrast start + s × span, which the null makes zero.
    start = no - family.against + problem.shift
    span = yes - no
    chance = np.broadcast_to((-start / span).clip(0, 1), k.shape)
    p = np.where(n > 0, np.vectorize(_p_value, [float])(k, n, chance, options.side), np.nan)
    low, high = proportion_limits(k, n, interval_levels(p, options))

    # The bars of a figure are each cell's own limits, as distances from its mean.
    cell_low, cell_high = proportion_limits(yes_counts, sizes, options.alpha / 2)
    shares = yes_counts / sizes
    return Inference(
        location_margins=span[..., None] * np.dstack([shares - cell_low, cell_high - shares]),
        estimate=start + span * k / n,
        p_raw=p,
        p_adj=adjust_rows(p, str(options.adjust)),
        low=start + span * low,
        high=start + span * high,
        notes=np.where(n > 0, 0, Note.TOO_SMALL),
    )


BINOMIAL = Method(
    "binomial",
    "exact binomial test",
    binomial,
    sources=(CLOPPER_1934,),
    takes=("alternative",),
    estimator="mean",
    estimators="fixed",
    scores=("differences",),
    adjustments=HOLM_FIRST,
    joint="holm",
    sees_ties=True,
    settle=with_stand_ins,
    intervals_from="the method of Clopper and Pearson",
    symbol="",
    notes={
        Note.CONSTANT: "",
        Note.COVERS_ZERO: (
            "The test rejects although the interval covers the constant: Clopper and Pearson's "
            "interval guards each side on its own, which makes it the stricter."
        ),
    },
)
