"""Put subjects in an order that only their values decide, and batch outcomes that share draws.

Draws address subjects and groups by position. Fixing the positions from the values makes a result
independent of the order of rows, the order and names of levels, and long or wide form.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.layout import Design


@dataclass(frozen=True)
class Batch:
    """Outcomes, or simulated replications, with the same group sizes."""

    groups: tuple[Floats, ...]  # For each group: (outcomes, cells, subjects).
    streams: tuple[int, ...]  # Which stream of draws each group takes.
    outcomes: Ints
    simulated: bool = False


def usable_subjects(group: Floats, available: bool) -> Bools:
    """Which subjects each outcome keeps: the complete ones, or all with any value."""
    absent = np.isnan(group)
    return np.asarray(~(absent.all(1) if available else absent.any(1)))


def _fingerprint(ordered: Floats) -> Floats:
    """One number for each sorted sample that tells apart any two that differ."""
    weights = np.sqrt(np.arange(2, ordered.shape[-1] + 2))
    return np.asarray(np.where(np.isnan(ordered), 0, ordered * weights).sum(-1))


def _canonical(group: Floats) -> tuple[Floats, Floats]:
    """Sort each outcome's subjects, absent ones last. Also give its fingerprint."""
    ordered = np.sort(group)
    prints = _fingerprint(ordered)
    if group.shape[1] == 1:
        return ordered, prints[:, 0]
    outcomes = np.arange(len(group))[:, None]
    subjects = np.lexsort(group[outcomes, prints.argsort(kind="stable")].swapaxes(0, 1))
    return group[outcomes, :, subjects].swapaxes(1, 2), np.sort(prints).sum(-1)


def batches(design: Design, available: bool, aligned: bool, largest: int) -> Iterator[Batch]:
    """Batches of at most `largest` outcomes.

    Each outcome is ordered on its own, so that it gets the result it would get alone. If `aligned`,
    all share one order and keep their gaps, so that a draw means the same subjects in each.
    """
    groups, sizes, prints = [], [], []
    for group in design.groups:
        usable = usable_subjects(group, available)
        kept = group if usable.all() else np.where(usable[:, None], group, np.nan)
        if aligned:
            usable = np.atleast_2d(usable.any(0))
            kept = kept.reshape(1, -1, kept.shape[-1])
        ordered, fingerprint = _canonical(kept)
        groups.append(ordered.reshape(group.shape))
        sizes.append(usable.sum(1))
        prints.append(fingerprint)
    streams = np.lexsort((prints, sizes), axis=0).argsort(0)
    alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for outcome, key in enumerate(np.concatenate([sizes, streams]).T.tolist()):
        alike[tuple(key)] += range(len(design.outcomes)) if aligned else [outcome]
    for key, outcomes in alike.items():
        for start in range(0, len(outcomes), largest):
            part = np.array(outcomes[start : start + largest])
            values = (g[part, :, :n] for g, n in zip(groups, key, strict=False))
            yield Batch(tuple(map(np.ascontiguousarray, values)), key[len(groups) :], part)
