"""The contrasts' estimates and studentised statistics, in the data and in resamples of them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.problem import Problem
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.resampler import Resampler
from posthoc.estimators.trimming import TrimmedMean
from posthoc.multiplicity.step_down import Null
from posthoc.resampling.contrast_kernels import add_pieces, studentise
from posthoc.resampling.draws import TILE, AsObserved, Bootstrap, Draws, blocks, stream_key
from posthoc.stats.flags import Note, is_tested
from posthoc.stats.sides import student_p
from posthoc.stats.ties import half_trimmed

_ERROR_LENDER = TrimmedMean(0.2)
# What the threads' blocks may take together, however many cores there are.
_WORKING_BYTES = 2**28


def studentiser(estimator: Estimator) -> Estimator:
    """Return the estimator whose standard error divides the estimate.

    One with no formula borrows the 20% trimmed mean's. That only sets the unit: resampling finds
    the distribution of the ratio.
    """
    return estimator if estimator.has_error else _ERROR_LENDER


@dataclass(frozen=True)
class Observed:
    """The contrasts in the data: (outcomes, contrasts) unless stated."""

    estimate: Floats
    se: Floats
    df: Floats
    notes: Ints
    locations: Floats  # (groups, outcomes, scores)
    errors: Floats  # The same for their standard errors, if the contrasts were studentised.
    terms: Floats  # (2, outcomes, contrasts, pieces): error factors and degrees of freedom.
    tied: Bools  # (outcomes,): those treated as tied, whose `se` is the steadier one.

    @property
    def error_factor(self) -> Floats:
        """What each piece's standard error is multiplied by, in a test of one sample."""
        return np.asarray(self.terms[0])

    @property
    def piece_df(self) -> Floats:
        """The degrees of freedom of each piece's standard error."""
        return np.asarray(self.terms[1])

    @property
    def t(self) -> Floats:
        """The studentised estimates."""
        return self.estimate / self.se

    def t_test(self, side: int) -> Floats:
        """Return each contrast's p-value from Student's t, or NaN if it cannot be tested."""
        return np.where(is_tested(self.notes), student_p(self.t, self.df, side), np.nan)


class Replicates:
    """Resamples every group's support and combines the results into contrasts."""

    def __init__(
        self,
        problem: Problem,
        estimator: Estimator,
        supports: Sequence[Floats],
        draws: Sequence[Draws],
    ) -> None:
        self.problem = problem
        self.estimator = estimator
        self._lanes = 1 if isinstance(draws[0], AsObserved) else TILE
        self._groups = {
            g: Resampler(estimator, support, draw)
            for g, (support, draw) in enumerate(zip(supports, draws, strict=True))
            if draw.size >= estimator.minimum
        }
        self._lenders: dict[tuple[int, Estimator], Resampler] = {}

    @classmethod
    def bootstrap(
        cls, problem: Problem, estimator: Estimator, seed: int, purpose: str = "bootstrap"
    ) -> "Replicates":
        """Draw whole subjects, with replacement, within their group."""
        draws = [
            Bootstrap(stream_key(seed, stream, purpose), group.shape[-1], group.shape[-1])
            for stream, group in zip(problem.batch.streams, problem.columns, strict=True)
        ]
        return cls(problem, estimator, problem.columns, draws)

    def _error_source(self, g: int, steadied: bool = False) -> Resampler:
        resampler = self._groups[g]
        lender = studentiser(self.estimator)
        if steadied:
            lender = half_trimmed(lender, resampler.draws.size)
        if lender is self.estimator:
            return resampler
        if (g, lender) not in self._lenders:
            self._lenders[g, lender] = Resampler(lender, resampler.columns, resampler.draws)
        return self._lenders[g, lender]

    def pieces(
        self, block: range, planes: int, mixed: bool = True, tied: Bools | None = None
    ) -> Floats:
        """Locations and, as a second plane, errors: (groups, planes, outcomes, scores, resamples).

        Without `mixed`, marginal cells are left as they are. The outcomes marked in `tied`
        get the steadier errors.
        """
        problem = self.problem
        mixing = problem.mixing if mixed else None
        width = problem.columns[0].shape[1] if mixing is None else len(mixing)
        lanes = math.ceil(len(block) / self._lanes) * self._lanes
        out = np.empty((len(problem.columns), planes, problem.shape[0], width, lanes))
        for g, of_group in enumerate(out):
            if g in self._groups:
                self._fill(g, block, mixing, tied, of_group)
            else:
                of_group[...] = np.nan
        return out

    def _fill(
        self, g: int, block: range, mixing: Floats | None, tied: Bools | None, out: Floats
    ) -> None:
        """Write one group's resampled locations to `out`, and their errors if it has room."""
        resampler = self._groups[g]
        has_ties = tied is not None and tied.any()
        if mixing is None and not has_ties and resampler.fill_at_once(out):
            return

        counts = resampler.draws.counts(block)
        if mixing is not None:
            out[0] = mixing @ resampler.planes(counts, 1)[0]
            if len(out) == 2:
                out[1] = self._error_source(g).mixed_errors(counts, mixing)
        elif len(out) == 1 or self.estimator.has_error:
            resampler.fill(counts, out)
        else:  # The error is another estimator's, whose location is then overwritten.
            self._error_source(g).fill(counts, out)
            resampler.fill(counts, out[:1])

        if has_ties:
            steady = self._error_source(g, steadied=True)
            if steady is not self._error_source(g):
                out[1, tied] = steady.planes(counts, 2)[1, tied]

    def combine(self, pieces: Floats, weight: Floats | None = None) -> Floats:
        """Return the weighted sums of the first plane: (outcomes, contrasts, resamples)."""
        family = self.problem.family
        weight = family.weight if weight is None else weight
        if self._lanes == 1:  # The data themselves are not worth waiting for the compiler.
            return np.asarray(
                (weight * self.problem.by_piece(pieces[:, 0, ..., 0])).sum(-1)[..., None]
            )
        out = np.empty((*self.problem.shape, pieces.shape[-1]))
        add_pieces(pieces, family.group, family.score, weight, out)
        return out

    def null(self, statistics: Callable[[range], Floats], total: int) -> Null:
        """Return `statistics` over `total` resamples, cut into blocks that suit this problem."""
        outcomes, contrasts = self.problem.shape
        supports = [resampler.columns for resampler in self._groups.values()]
        columns = len(self.problem.columns) * max(self.problem.columns[0].shape[1], 1)
        # The bytes that one resample needs, and then a measure of its work.
        footprint = 8 * outcomes * (contrasts + 2 * columns)
        footprint += max((support.shape[-1] for support in supports), default=0)
        steps = sum(support.size for support in supports) + 4 * outcomes * contrasts
        return Null(
            statistics, blocks(total, footprint, steps), _WORKING_BYTES // (footprint * TILE)
        )

    def estimates(self, total: int) -> Floats:
        """Return the contrasts' estimates in each of `total` resamples."""
        null = self.null(lambda block: self.combine(self.pieces(block, 1)), total)
        return null.collect(*self.problem.shape)

    def studentised(
        self,
        observed: Observed,
        total: int,
        *,
        centre: Floats | float = 0.0,
        least_error: Floats | float = 0.0,
        without_spread: float = np.inf,
        welch: bool = False,
    ) -> Null:
        """Return the null of (estimate − centre) / error. `studentise` explains the keywords."""
        family = self.problem.family
        resolution = self.problem.resolution
        bounds = np.array(np.broadcast_arrays(centre, resolution, least_error))
        layout = (family.group, family.score, family.weight)

        def statistics(block: range) -> Floats:
            pieces = self.pieces(block, 2, tied=observed.tied)
            out = self.combine(pieces)
            studentise(pieces, *layout, observed.terms, bounds, without_spread, welch, out)
            return out

        return self.null(statistics, total)


def observe(
    problem: Problem, estimator: Estimator, studentised: bool = True, tied: Bools | None = None
) -> Observed:
    """Estimate the contrasts, with standard errors and Welch's degrees of freedom."""
    draws = [AsObserved(group.shape[-1]) for group in problem.columns]
    replicates = Replicates(problem, estimator, problem.columns, draws)
    pieces = replicates.pieces(range(1), 1 + studentised, tied=tied)[..., 0]
    weight = problem.family.weight
    sizes = problem.sizes
    estimate = (weight * problem.by_piece(pieces[:, 0])).sum(-1)
    estimate[np.abs(estimate) <= problem.resolution] = 0
    too_small = (sizes < estimator.minimum).any(-1)
    failed = ~np.isfinite(estimate)
    has_no_spread = np.zeros_like(too_small)

    terms = np.ones((2, *sizes.shape))
    error_factor, piece_df = terms
    se = df = np.full_like(estimate, np.nan)
    if studentised:
        lender = studentiser(estimator)
        against_a_constant = problem.family.against is not None and problem.mixing is None
        if problem.one_sample or against_a_constant:
            error_factor[:] = lender.one_sample_factor(sizes)
        piece_df[:] = lender.degrees_of_freedom(sizes)
        too_small |= (piece_df < 1).any(-1)

        # Welch (1947): df = (Σ v)² / Σ (v² / df of v), for the pieces' variances v.
        variances = (weight * error_factor * problem.by_piece(pieces[:, 1])) ** 2
        variance = variances.sum(-1)
        df = 1 / ((variances / variance[..., None]) ** 2 / piece_df).sum(-1)
        se = np.sqrt(variance)
        failed |= ~np.isfinite(se)
        has_no_spread = se <= problem.resolution
        se[has_no_spread] = 0

    notes = np.where(failed, Note.FAILED, Note.NO_SPREAD * has_no_spread)
    notes = np.where(too_small, Note.TOO_SMALL, notes)
    tied = np.zeros(len(estimate), bool) if tied is None else tied
    return Observed(estimate, se, df, notes, pieces[:, 0], pieces[:, -1], terms, tied)


def cell_locations(problem: Problem, observed: Observed) -> Floats | None:
    """Return the groups' locations, where each has one cell: (outcomes, groups)."""
    plain = problem.family.scores.shape[1] == 1 and problem.family.against is None
    return observed.locations[..., 0].T if plain else None
