"""An estimator's values over the resamples of one group, compiled or in plain NumPy."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from posthoc.arrays import Floats, Ints, ascending
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.trimming import TrimmedMean
from posthoc.resampling.draws import TILE, AsObserved, Draws
from posthoc.resampling.support import Support, sort_once
from posthoc.resampling.windows import trimmed_means, winsorized_scatter

_VALUES_AT_ONCE = 2**20


def _trim_once(columns: Floats, cut: int, out: Floats) -> None:
    """Write what `trimmed_means` gives for the data themselves, without needing the compiler.

    The planes of `out` are the trimmed mean, Yuen's standard error and the two Winsorizing limits.
    """
    n = columns.shape[-1]
    kept = ascending(columns)[..., cut : n - cut]
    h = kept.shape[-1]
    centre = kept[..., h // 2].copy()
    kept = kept - centre[..., None]  # Sums about a middle value keep their precision.
    total = np.einsum("...n->...", kept)
    out[0] = centre + total / h
    if len(out) == 1:
        return

    # Yuen's squared error is the Winsorized sum of squares about its mean, over h (h − 1).
    low = kept[..., 0]
    high = kept[..., -1]
    winsorized_sum = total + cut * (low + high)
    squares = np.einsum("...n,...n", kept, kept) + cut * (low * low + high * high)
    scatter = np.maximum(squares - winsorized_sum * winsorized_sum / n, 0)
    out[1] = np.sqrt(scatter / (h * (h - 1.0)))
    if len(out) > 2:
        out[2] = centre + low
        out[3] = centre + high


class Resampler:
    """Applies one estimator to resamples of `columns`, of the shape (outcomes, columns, rows)."""

    def __init__(self, estimator: Estimator, columns: Floats, draws: Draws) -> None:
        self.estimator = estimator
        self.columns = columns
        self.draws = draws

    @cached_property
    def _support(self) -> Support:
        return sort_once(self.columns.reshape(-1, self.columns.shape[-1]))

    def _lanes(self, counts: Ints) -> int:
        """Return how many resamples the counts hold."""
        return 1 if isinstance(self.draws, AsObserved) else len(counts) * TILE

    def fill_at_once(self, out: Floats) -> bool:
        """Fill `out` and return True, if this is a trimmed mean of the complete data themselves."""
        once = isinstance(self.draws, AsObserved) and self.estimator.kernel is trimmed_means
        fits = once and (len(out) == 1 or self.estimator.has_error) and self.columns.size > 0
        if not fits or np.isnan(self.columns.sum()):
            return False
        _trim_once(self.columns, self.estimator.ignored(self.draws.size), out[..., 0])
        return True

    def fill(self, counts: Ints, out: Floats) -> None:
        """Write the location, and its error if asked, to (planes, outcomes, columns, resamples)."""
        compiled = self.estimator.kernel
        if compiled is None:
            self._fill_with_numpy(counts, out)
            return
        if self.fill_at_once(out):
            return
        flat = out.reshape(len(out), -1, out.shape[-1])
        compiled(self._support, counts, self.draws.size, self.estimator.parameter, flat)

    def planes(self, counts: Ints, planes: int) -> Floats:
        """Return what `fill` writes, as a new array."""
        out = np.empty((planes, *self.columns.shape[:2], self._lanes(counts)))
        self.fill(counts, out)
        return out

    def mixed_errors(self, counts: Ints, mixing: Floats) -> Floats:
        """Return the errors of weighted sums of the columns' locations, which are correlated."""
        estimator = self.estimator
        n = self.draws.size
        out = np.empty((len(self.columns), len(mixing), self._lanes(counts)))
        if estimator.kernel and isinstance(estimator, TrimmedMean):
            low, high = self.planes(counts, 4)[2:]
            winsorized_scatter(self.columns, mixing, low, high, counts, out)
            kept = n - 2 * estimator.ignored(n)
            return np.asarray(np.sqrt(out / (kept * (kept - 1))))
        for resamples, samples in self._samples(counts):
            covariance = estimator.covariance(samples.swapaxes(1, 2))
            variance = ((mixing @ covariance) * mixing).sum(-1)
            # What is left of a sum that cancels is rounding error.
            parts = np.diagonal(covariance, axis1=-2, axis2=-1) @ (mixing**2).T
            out[..., resamples] = np.where(variance <= 1e-13 * parts, 0, variance).swapaxes(1, 2)
        return np.sqrt(out)

    def _samples(self, counts: Ints) -> Iterator[tuple[slice, Floats]]:
        """Yield the resamples, a few at a time: (outcomes, columns, resamples, size)."""
        table = counts[:, :-1, : self._lanes(counts)].swapaxes(1, 2)
        table = table.reshape(-1, table.shape[-1])
        step = max(1, _VALUES_AT_ONCE // self.columns.size)
        for start in range(0, len(table), step):
            part = table[start : start + step]

            # Write out each row's number as often as each resample drew it.
            rows = np.repeat(np.tile(np.arange(table.shape[1]), len(part)), part.ravel())
            yield slice(start, start + step), self.columns[..., rows.reshape(len(part), -1)]

    def _fill_with_numpy(self, counts: Ints, out: Floats) -> None:
        """Do the work of `fill` for an estimator that has no kernel, such as a user's function."""
        functions = [self.estimator.location, self.estimator.error][: len(out)]
        for resamples, samples in self._samples(counts):
            for plane, function in zip(out[..., resamples], functions, strict=True):
                if not np.isnan(samples).any():
                    plane[...] = function(samples)
                    continue
                for index in np.ndindex(plane.shape):
                    sample = samples[index][~np.isnan(samples[index])]
                    plane[index] = function(sample) if len(sample) else np.nan


def evaluate(estimator: Estimator, columns: Floats, planes: int = 1) -> Floats:
    """Return the estimate of each column, without its NaNs: (planes, outcomes, columns)."""
    if not columns.shape[-1]:
        return np.full((planes, *columns.shape[:2]), np.nan)
    draws = AsObserved(columns.shape[-1])
    resampler = Resampler(estimator, columns, draws)
    out = np.empty((planes, *columns.shape[:2], 1))
    if not resampler.fill_at_once(out):
        resampler.fill(draws.counts(range(1)), out)
    return out[..., 0]
