"""Quadratic forms, by which an omnibus test measures all the contrasts at once."""

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.problem import Problem
from posthoc.stats.flags import Note, is_tested, with_note


def invert(covariance: Floats, problem: Problem, notes: Ints, df: Floats) -> tuple[Floats, Ints]:
    """Invert each outcome's covariance matrix, or note why that cannot be done."""
    notes = np.bitwise_or.reduce(notes, axis=-1)
    q = problem.shape[1]
    errors = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    notes = with_note(notes, Note.NO_SPREAD, ~(errors > problem.resolution).all(-1))
    scale = errors[:, :, None] * errors[:, None]
    correlation = np.where(is_tested(notes)[:, None, None], covariance / scale, np.eye(q))
    singular: Bools = (np.linalg.eigvalsh(correlation)[:, 0] < 1e-10) | (df.sum() < q)
    notes = with_note(notes, Note.SINGULAR, singular)
    correlation[singular] = np.eye(q)
    return np.linalg.inv(correlation) / scale, notes


def distances(offsets: Floats, inverse: Floats) -> Floats:
    """Return the squared Mahalanobis lengths of offsets, given as (outcomes, contrasts, points)."""
    return np.asarray((offsets * (inverse @ offsets)).sum(1))
