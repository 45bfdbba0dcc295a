"""The largest of several correlated normal or t variables, integrated without randomness.

Write the variables as Z = r·Au, with u a direction and r a radius whose distribution is known.
Then P(max Z > z) is the mean over directions of P(r > z / max Au), and the directions
come from a fixed, evenly spread sequence. The same directions also estimate the sum of the single
tails, which is known exactly. Dividing by that estimate cancels most of the error, and in the far
tail, where few directions count, it leaves Bonferroni's bound.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from posthoc.arrays import Floats

_BINS = 256
_LOG_HEIGHTS = np.log(np.maximum(np.arange(_BINS + 1) / _BINS, 1e-9))
_LOG_RADII = np.linspace(-12, 12, 9601)
# Products of a variable and a direction: the most for one family, and the most held at once.
_MOST_PRODUCTS = 2**24
_AT_ONCE = 2**18
_STEPS = 4
# How many directions serve each rank of the covariance matrix, and any higher one.
_DIRECTIONS = {1: 1, 2: 512, 3: 2048, 4: 8192}
_MOST_DIRECTIONS = 16384


@lru_cache(maxsize=32)
def _directions(rank: int, count: int) -> Floats:
    """Return evenly spread unit vectors, of the shape (rank, count)."""
    if rank == 2:
        angles = np.pi * (np.arange(count) + 0.5) / count
        return np.array([np.cos(angles), np.sin(angles)])
    if rank == 3:  # A spiral over one half of the sphere, in steps of the golden angle.
        heights = (np.arange(count) + 0.5) / count
        turns = np.pi * (3 - 5**0.5) * np.arange(count)
        radii = np.sqrt(1 - heights**2)
        return np.array([radii * np.cos(turns), radii * np.sin(turns), heights])

    # Multiples of the square roots of primes, less their whole part, fill a cube evenly. As normal
    # deviates they point evenly in all directions.
    numbers = np.arange(2, 20 * rank)
    divisors = (numbers[:, None] % numbers == 0).sum(1)
    primes = numbers[divisors == 1][:rank]
    points = special.ndtri((np.sqrt(primes)[:, None] * np.arange(1, count + 1)) % 1)
    return np.asarray(points / np.sqrt((points**2).sum(0)))


@lru_cache(maxsize=64)
def _log_radial_tail(rank: int, df: float) -> Floats:
    squares = np.exp(2 * _LOG_RADII)
    if np.isinf(df):
        tail = special.chdtrc(rank, squares)
    else:
        tail = special.fdtrc(rank, df, squares / rank)
    return np.asarray(np.log(np.maximum(tail, 1e-300)))


def _coordinates(factors: Floats) -> Floats:
    """Return the coordinates of unit rows, in a basis that is made from the rows themselves.

    This is Gram and Schmidt's method, starting from the last row. The basis then does not depend on
    how the covariances were factored.
    """
    rest = factors[:, ::-1].copy()
    columns = []
    outcomes = np.arange(len(factors))
    for _ in range(min(rest.shape[1:])):
        lengths = np.einsum("omd,omd->om", rest, rest)
        longest = lengths.max(-1, keepdims=True)
        if (longest < 1e-10).all():
            break

        # Take the first row that is long enough. No design lands on this share, so rounding
        # cannot change the choice.
        pivot = (lengths >= 0.3137 * longest).argmax(-1)
        axis = rest[outcomes, pivot] / np.sqrt(np.maximum(lengths[outcomes, pivot], 1e-10))[:, None]
        columns.append(rest @ np.where(longest < 1e-10, 0, axis)[..., None])
        rest -= columns[-1] * axis[:, None]
    return np.concatenate(columns or [factors[..., :1] * 0], axis=-1)[:, ::-1]


def _histograms(heights: Floats) -> Floats:
    """Along the last axis, with each height shared between the two nearest bins."""
    rows = heights.size // heights.shape[-1]
    scaled = np.clip(heights.reshape(rows, -1), 0, 1 - 1e-12) * _BINS
    below = scaled.astype(np.intp)
    scaled -= below
    below += (_BINS + 1) * np.arange(rows)[:, None]
    upper = np.bincount(below.ravel(), scaled.ravel(), rows * (_BINS + 1))
    counts = np.bincount(below.ravel(), minlength=len(upper)) - upper
    counts[1:] += upper[:-1]
    counts = counts.reshape(*heights.shape[:-1], -1)
    counts[..., 0] = 0  # No radius reaches a positive value in these directions.
    return np.asarray(counts)


def _direction_count(rank: int, variables: int, rough: bool) -> int:
    """Return how many directions to use. A rough answer and a very large family get fewer."""
    wanted = _DIRECTIONS.get(rank, _MOST_DIRECTIONS)
    if rough:
        return min(wanted, 512)
    return min(wanted, max(1024, _MOST_PRODUCTS // variables))


@dataclass(frozen=True)
class Maximum:
    """For each outcome and each j, the distribution of the largest of the first j + 1 variables.

    Statistics are given by their own tail areas, so that each may have its own degrees of freedom.
    """

    largest: Floats  # (outcomes, variables, bins): how high the maximum is in the directions.
    single: Floats  # The same for the variables one by one, added up.
    opposite: Floats  # For one tail: how far the maximum is below zero.
    counts: Floats  # (outcomes, variables)
    ranks: list[int]
    tails: int
    df: float

    @classmethod
    def of(cls, factors: Floats, tails: int, df: float = np.inf, rough: bool = False) -> "Maximum":
        """Set up the integral from `factors`, of the shape (outcomes, variables, any).

        The products of its rows are the covariances. A row of zeros is left out. `rough` serves
        simulations, whose errors average out.
        """
        norms = np.sqrt(np.einsum("omd,omd->om", factors, factors))
        coordinates = _coordinates(factors / np.where(norms > 0, norms, 1)[..., None])
        ranks = coordinates.any(1).sum(-1).clip(1)
        variables = factors.shape[1]
        largest, single, opposite = np.zeros((3, *norms.shape, _BINS + 1))

        # Outcomes of one rank share their directions, and are taken a few at a time.
        for rank in np.unique(ranks).tolist():
            count = _direction_count(rank, variables, rough)
            directions = _directions(rank, count)
            members = np.flatnonzero(ranks == rank)
            if tails == 1:
                directions = np.hstack([directions, -directions])
            step = max(1, _AT_ONCE // (variables * count))
            for part in np.split(members, range(step, len(members), step)):
                heights = coordinates[part, :, :rank] @ directions
                if tails != 1:
                    np.abs(heights, out=heights)
                single[part] = _histograms(heights).cumsum(1)

                # Turn the heights into their running maximum over the variables.
                for j in range(1, variables):
                    np.maximum(heights[:, j], heights[:, j - 1], out=heights[:, j])
                largest[part] = _histograms(heights)
                if tails == 1:
                    opposite[part] = _histograms(-heights) / heights.shape[-1]

        counts = (norms > 0).cumsum(-1).clip(1) * 1.0
        return cls(largest, single, opposite, counts, ranks.tolist(), tails, df)

    def _radial_tails(self, p: Floats) -> Floats:
        """Return for each bin the chance of a radius that takes its height past the tail area p."""
        z = np.abs(special.stdtrit(self.df, np.clip(p / self.tails, 1e-100, 1 - 1e-16)))
        radii = np.log(z.clip(1e-6))[..., None] - _LOG_HEIGHTS
        for rank in set(self.ranks):
            of_rank = np.equal(self.ranks, rank)
            radii[of_rank] = np.interp(radii[of_rank], _LOG_RADII, _log_radial_tail(rank, self.df))
        return np.asarray(np.exp(radii))

    def _overlap(self, p: Floats, steps: slice) -> Floats:
        """Return the chance that any variable passes its tail area p, over the sum of chances."""
        weights = self._radial_tails(p)
        any_, each = ((weights * mass[:, steps]).sum(-1) for mass in (self.largest, self.single))
        return np.where(each > 1e-250, any_ / each, 1.0)

    def tail(self, p: Floats, whole: bool = False) -> Floats:
        """Return the chance that the j-th set, or the `whole`, has a tail area up to p[:, j]."""
        steps = slice(-1, None) if whole else slice(None)
        counts = self.counts[:, steps]
        joint = counts * p * self._overlap(p, steps)
        if self.tails == 2:
            return np.asarray(np.clip(joint, p, -np.expm1(counts * np.log1p(-p))))  # Šidák.
        all_below = (self._radial_tails(p) * self.opposite[:, steps]).sum(-1)
        joint = np.where(p <= 0.5, joint, 1 - all_below)
        return np.where(counts > 1, np.clip(joint, p, 1), p)

    def level(self, alpha: float, whole: bool = False) -> Floats:
        """Return each variable's tail area that gives the j-th set, or the `whole`, the level."""
        steps = slice(-1, None) if whole else slice(None)
        counts = self.counts[:, steps]
        p = alpha / counts
        for _ in range(_STEPS):  # The overlap changes slowly, so this converges at once.
            p = np.minimum(alpha / (counts * self._overlap(p, steps)), alpha)
        sidak = -np.expm1(np.log1p(-alpha) / counts)
        return np.asarray(np.maximum(p, sidak)) if self.tails == 2 else p
