"""Put subjects in an order that only their values decide, and batch outcomes that share draws.

Draws address subjects and groups by position. Fixing the positions from the values makes a result
independent of the order of rows, the order and names of levels, and long or wide form.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from posthoc.arrays import Bools, Floats, Ints
from posthoc.design.design import Design, Nuisance


@dataclass(frozen=True)
class Batch:
    """Outcomes, or simulated replications, with the same group sizes."""

    groups: tuple[Floats, ...]  # For each group: (outcomes, cells, subjects).
    streams: tuple[int, ...]  # Which stream of draws each group takes.
    outcomes: Ints
    simulated: bool = False
    nuisance: Nuisance | None = None
    # A method may keep here the models that it fitted, for its other families.
    fitted: dict[str, object] = field(default_factory=dict, init=False)


def usable_subjects(group: Floats, available: bool) -> Bools:
    """Return which subjects each outcome keeps: the complete ones, or all with any value.

    A cell that no subject has makes nobody incomplete.
    """
    absent = np.isnan(group)
    if available or group.shape[1] == 1:
        return np.asarray(~absent.all(1))
    empty_cells = absent.all(-1, keepdims=True)
    has_a_gap = (absent & ~empty_cells).any(1)
    return np.asarray(~has_a_gap & ~absent.all(1))


def _fingerprint(ordered: Floats) -> Floats:
    """Return one number for each sorted sample that tells apart any two that differ."""
    weights = np.sqrt(np.arange(2, ordered.shape[-1] + 2))
    return np.asarray(np.where(np.isnan(ordered), 0, ordered * weights).sum(-1))


def _canonical(group: Floats, draws: bool) -> tuple[Floats, Floats]:
    """Sort each outcome's subjects, absent ones last. Also give its fingerprint."""
    ordered = np.sort(group)
    if group.shape[1] == 1 and not draws:
        return ordered, np.zeros(len(group))
    prints = _fingerprint(ordered)
    if group.shape[1] == 1:
        return ordered, prints[:, 0]
    outcomes = np.arange(len(group))[:, None]
    subjects = np.lexsort(group[outcomes, prints.argsort(kind="stable")].swapaxes(0, 1))
    return group[outcomes, :, subjects].swapaxes(1, 2), np.sort(prints).sum(-1)


def _adjusted_batches(design: Design, nuisance: Nuisance, largest: int) -> Iterator[Batch]:
    """Yield batches of the outcomes that lack the same rows. A linear model draws nothing."""
    present = np.concatenate([usable_subjects(group, True) for group in design.groups], axis=-1)
    alike: dict[bytes, list[int]] = defaultdict(list)
    for outcome, rows in enumerate(present):
        alike[rows.tobytes()].append(outcome)

    streams = tuple(range(len(design.groups)))
    for outcomes in alike.values():
        usable = [usable_subjects(group[outcomes[:1]], True)[0] for group in design.groups]
        for start in range(0, len(outcomes), largest):
            part = np.array(outcomes[start : start + largest])
            groups = (g[part][..., kept] for g, kept in zip(design.groups, usable, strict=True))
            yield Batch(tuple(groups), streams, part, nuisance=nuisance.of(present[part[0]]))


def batches(
    design: Design, available: bool, aligned: bool, largest: int, draws: bool = True
) -> Iterator[Batch]:
    """Batches of at most `largest` outcomes.

    Each outcome is ordered on its own, so that it gets the result it would get alone. If `aligned`,
    all share one order and keep their gaps, so that a draw means the same subjects in each.
    Without `draws`, outcomes need not agree in their streams.
    """
    if design.nuisance:
        yield from _adjusted_batches(design, design.nuisance, largest)
        return
    groups = []
    sizes = []
    prints = []
    for group in design.groups:
        usable = usable_subjects(group, available)
        kept = group if usable.all() else np.where(usable[:, None], group, np.nan)
        if aligned:
            usable = np.atleast_2d(usable.any(0))
            kept = kept.reshape(1, kept.shape[0] * kept.shape[1], kept.shape[-1])
        ordered, fingerprint = _canonical(kept, draws)
        groups.append(ordered.reshape(group.shape))
        sizes.append(usable.sum(1))
        prints.append(fingerprint)

    # The groups take their streams of draws in order of their size, and then of their values.
    streams = np.indices(np.shape(sizes))[0]
    if draws:
        streams = np.lexsort((prints, sizes), axis=0).argsort(0)
    keys = np.concatenate([sizes, streams])
    if aligned or (keys == keys[:, :1]).all():
        alike = [np.arange(len(design.outcomes))]
    else:
        order = np.lexsort(keys)
        alike = np.split(order, np.flatnonzero(np.diff(keys[:, order]).any(0)) + 1)
    for outcomes in alike:
        key = keys[:, outcomes[0]].tolist()
        for start in range(0, len(outcomes), largest):
            part = outcomes[start : start + largest]
            values = (g[part, :, :n] for g, n in zip(groups, key, strict=False))
            yield Batch(tuple(map(np.ascontiguousarray, values)), tuple(key[len(groups) :]), part)
