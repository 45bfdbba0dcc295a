"""What a method returns: arrays of the shape (outcomes, contrasts), with notes on the rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import TYPE_CHECKING

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.inference.options import Options
from posthoc.inference.records import Fit, Stage

if TYPE_CHECKING:
    from posthoc.inference.maxima import Maxima


class Note(IntEnum):
    """Something to say about a row. A row's notes are the sum of these bits."""

    TOO_SMALL = 1
    NO_SPREAD = 2
    FAILED = 4
    FEW_SUBJECTS = 8
    FEW_RESAMPLES = 16
    BORDERLINE = 32
    COVERS_ZERO = 64
    EXTENDED = 128
    UNBOUNDED = 256
    UPPER_BOUND = 512
    LOST_RESAMPLES = 1024
    CONSTANT = 2048
    ZERO_MAD = 4096
    TIED_MEDIAN = 8192
    ZERO_ERROR = 16384
    SINGULAR = 32768
    PARTIAL = 65536
    COARSE = 1 << 17
    OTHER_WAY = 1 << 18


NOT_MADE = Note.TOO_SMALL | Note.NO_SPREAD | Note.FAILED | Note.SINGULAR


def made(notes: Ints) -> Bools:
    """Which comparisons could be made."""
    return np.asarray(notes & NOT_MADE == 0)


@dataclass(frozen=True)
class Conduct:
    """What a run did, where that depends on the data."""

    steps: frozenset[str] = frozenset()  # Phrases for the description of the method.
    # Such as "all 512 sign flips", if the test used every resample that there is.
    enumerated: str = ""
    draws_for_intervals: bool = False  # Whether it drew resamples for the intervals even so.
    tied: bool = False  # Whether rules for heavily tied data were applied.

    @classmethod
    def joined(cls, runs: Sequence["Conduct"]) -> "Conduct":
        """What several runs of one method did, taken together."""
        counts = {run.enumerated for run in runs}
        return cls(
            frozenset().union(*(run.steps for run in runs)),
            counts.pop() if len(counts) == 1 else "",
            any(run.draws_for_intervals for run in runs),
            any(run.tied for run in runs),
        )


@dataclass(frozen=True)
class Inference:
    """One family's results. None stands for a column that the method does not have."""

    estimate: Floats
    p_raw: Floats
    p_adj: Floats
    low: Floats
    high: Floats
    notes: Ints
    se: Floats | None = None
    statistic: Floats | None = None
    df: Floats | None = None
    # The sign that the test points to, if it need not be that of the statistic or the estimate.
    direction: Floats | None = None
    conduct: Conduct = Conduct()
    maxima: "Maxima | None" = None
    # (outcomes, cells of all groups), if the method found the cells' locations on its way.
    locations: Floats | None = None
    location_margins: Floats | None = None  # Half the width of each one's own interval.
    slopes: Floats | None = None  # (outcomes, covariates)
    # (outcomes, contrasts, 3): an effect size of the method's own, with its limits.
    effects: Floats | None = None
    # For each outcome. A simulation has no use for them, and gets none.
    stages: list[tuple[Stage, ...]] | None = None
    fits: list[Fit] | None = None


@dataclass(frozen=True)
class OverallTest:
    """One family's omnibus test: arrays with one entry for each outcome."""

    statistic: Floats
    p: Floats
    notes: Ints
    df1: Floats | float = np.nan
    df2: Floats | float = np.nan
    conduct: Conduct = Conduct()


def turned(statistic: Floats, side: int) -> Floats:
    """A statistic with large values extreme, for the given alternative."""
    return side * statistic if side else np.abs(statistic)


def limits_around(estimate: Floats, margin: Floats) -> tuple[Floats, Floats]:
    """A symmetric interval."""
    return estimate - margin, estimate + margin


def pointer(inference: Inference) -> Floats:
    """Values whose signs are those that the tests point to."""
    if inference.direction is not None:
        return inference.direction
    return inference.estimate if inference.statistic is None else inference.statistic


def _to_the_null(low: Floats, high: Floats, options: Options) -> tuple[Floats, Floats]:
    """The intervals, widened where needed until they touch the null hypothesis."""
    if options.margin is None:
        return np.minimum(low, 0), np.maximum(high, 0)
    margin, side = options.margin, options.side
    inside = ((low > -margin) | (side < 0)) & ((high < margin) | (side > 0))
    downwards = side > 0 if side else low + high < 0
    return np.where(inside & downwards, -margin, low), np.where(
        inside & np.logical_not(downwards), margin, high
    )


def conclude(inference: Inference, options: Options) -> Inference:
    """The rules that every method shares: blank what was not made, and reconcile the intervals."""
    ok, notes = made(inference.notes), inference.notes & ~(Note.COVERS_ZERO | Note.EXTENDED)
    p_raw = np.where(ok, np.minimum(inference.p_raw, 1), np.nan)
    p_adj = np.minimum(np.maximum(inference.p_adj, p_raw), 1)
    shown = ok & (options.interval != "none") & ~np.isnan(inference.low + 0 * inference.estimate)
    low = np.where(shown, -np.inf if options.side < 0 else inference.low, np.nan)
    high = np.where(shown, np.inf if options.side > 0 else inference.high, np.nan)
    rejected = p_adj <= options.alpha
    if options.interval == "simultaneous":
        # An interval must not claim what the test did not. Widening it keeps its coverage.
        wider_low, wider_high = _to_the_null(low, high, options)
        claims = (wider_low < low) | (wider_high > high)
        low, high = np.where(rejected, low, wider_low), np.where(rejected, high, wider_high)
        notes |= Note.EXTENDED * (claims & ~rejected) | Note.COVERS_ZERO * (
            rejected & shown & ~claims
        )
    notes |= Note.UNBOUNDED * ((low == -np.inf) & (high == np.inf))
    direction = np.where(ok, options.side or np.sign(pointer(inference)), 0)
    if options.margin is None:
        notes |= Note.OTHER_WAY * (rejected & (direction * inference.estimate <= 0))
    return replace(
        inference,
        direction=direction,
        p_raw=p_raw,
        p_adj=p_adj,
        low=low,
        high=high,
        notes=np.where(ok, notes, notes & NOT_MADE),
        se=None if inference.se is None else np.where(ok, inference.se, np.nan),
        statistic=None
        if inference.statistic is None
        else np.where(ok, inference.statistic, np.nan),
        df=None if inference.df is None else np.where(ok, inference.df, np.nan),
    )
