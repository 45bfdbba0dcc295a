"""Features of a sample that leave a result defined, but that its reader should know of."""

import numpy as np

from posthoc.arrays import Ints, ascending
from posthoc.design.problem import Problem
from posthoc.estimators.estimator import Estimator
from posthoc.estimators.m_estimators import MADEstimator
from posthoc.estimators.order_statistic import Quantile
from posthoc.stats.flags import Note


def degenerate_samples(problem: Problem, estimator: Estimator) -> Ints:
    """Return notes on contrasts that rest on constant samples, a zero MAD or tied quantiles."""
    flags = np.zeros((len(problem.columns), *problem.columns[0].shape[:2]), int)
    for of_group, columns in zip(flags, problem.columns, strict=True):
        ordered = ascending(columns)
        ties = (ordered[..., 1:] == ordered[..., :-1]).sum(-1)
        if not ties.any():
            continue
        present = (~np.isnan(ordered)).sum(-1)
        of_group |= Note.CONSTANT * ((ties == present - 1) & (ties > 0))
        if isinstance(estimator, Quantile):
            of_group |= Note.TIED_MEDIAN * (ties > 0)
        if isinstance(estimator, MADEstimator):  # The MAD is 0 if most values equal the median.
            middle = np.take_along_axis(ordered, present[..., None] // 2, -1)
            of_group |= Note.ZERO_MAD * (2 * (ordered == middle).sum(-1) > present)
    if not flags.any():
        return np.zeros(problem.shape, int)

    # A contrast has the notes of every sample that it uses.
    if problem.mixing is not None:
        flags = np.bitwise_or.reduce(flags[:, :, None] * (problem.mixing != 0), axis=-1)
    by_piece = flags.swapaxes(0, 1)[:, problem.family.group, problem.family.score]
    return np.asarray(np.bitwise_or.reduce(by_piece, axis=-1))
