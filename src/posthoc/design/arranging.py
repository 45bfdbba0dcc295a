"""From rows in long form to a Design, accounting for every row that is set aside."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from posthoc import limits
from posthoc.arrays import Floats, Ints
from posthoc.design.columns import Columns, lookalikes
from posthoc.design.layout import Design, Factor
from posthoc.errors import InputError, counted, listing


@dataclass(frozen=True)
class Rows:
    """The data in long form. `codes` holds each factor's level in each row, or −1."""

    outcomes: list[str]
    values: Floats
    factors: list[Factor]
    codes: list[Ints]
    subjects: tuple[Ints, list[str]] | None
    unreadable: dict[int, str]
    padding: int = 0  # Cells added to even out the samples of a mapping.


def usable(rows: Rows, columns: Columns, wide: bool) -> Rows:
    """Set aside the rows without a value, a level or a subject, and the levels left unused."""
    keep = np.asarray(~np.isnan(rows.values).all(0))
    if not keep.any():
        raise InputError("There are no values to compare: every one is missing.")
    unit = "cell" if wide else "row"
    if lost := len(keep) - int(keep.sum()) - rows.padding:
        columns.dropped.append(f"{counted(lost, unit)} with no value")
    keys = [
        (repr(factor.name), code) for factor, code in zip(rows.factors, rows.codes, strict=True)
    ]
    for name, code in keys + ([("subject", rows.subjects[0])] if rows.subjects else []):
        if lost := int((keep & (code < 0)).sum()):
            columns.dropped.append(f"{counted(lost, unit)} with no {name}")
            keep &= code >= 0
    factors, codes = [], []
    for factor, code in zip(rows.factors, rows.codes, strict=True):
        used = np.bincount(code[keep], minlength=len(factor.levels)) > 0
        levels = tuple(level for level, ok in zip(factor.levels, used, strict=True) if ok)
        if len(levels) < 2:
            found = (
                f"only one level with values, {levels[0]!r}" if levels else "no level with values"
            )
            raise InputError(f"{factor.name!r} has {found}; a comparison needs two or more.")
        if unused := [level for level in factor.levels if level not in levels]:
            columns.warnings.append(
                f"Left out of {factor.name!r}, with no values: {listing(unused)}."
            )
        columns.check_levels(levels, factor.name)
        factors.append(Factor(factor.name, levels, factor.within))
        codes.append((used.cumsum() - 1)[code[keep]])
    subjects = rows.subjects and (rows.subjects[0][keep], rows.subjects[1])
    return Rows(rows.outcomes, rows.values[:, keep], factors, codes, subjects, rows.unreadable)


def _check_cells(design: Design, cell: Ints) -> None:
    names = [factor.name for factor in design.factors]
    if len(set(names)) < len(names):
        raise InputError("The two factors need different names.")
    groups, cells = design.shape
    limits.check(groups * cells, limits.GROUPS, "cells", "Is one of the factors an id column?")
    sizes = np.bincount(cell, minlength=groups * cells)
    if not sizes.all():
        levels = list(product(*(factor.levels for factor in design.factors)))[sizes.argmin()]
        where = " and ".join(f"{n} = {level!r}" for n, level in zip(names, levels, strict=True))
        raise InputError(
            f"The cell with {where} is empty, and a two-factor design needs every combination. "
            "Leave out one of those levels, or compare the cells as one factor."
        )
    if np.count_nonzero(sizes == 1) > 0.9 * len(sizes):
        raise InputError(
            f"Nearly every level of {' x '.join(map(repr, names))} has a single value. If it is an "
            "id column, it is not the factor; otherwise there are too few values to compare."
        )


def _by_subject(
    rows: Rows, design: Design, place: Ints, nested: bool, aggregate: str | None
) -> tuple[Floats, Ints]:
    """The values as (outcomes, cells, subjects), and each subject's group."""
    assert rows.subjects is not None
    (ids, labels), (groups, cells) = rows.subjects, design.shape
    group, cell = np.divmod(place, cells)
    key = ids * groups + group if nested else ids
    seen = np.bincount(key) > 0
    subject, count = (seen.cumsum() - 1)[key], np.count_nonzero(seen)
    limits.check(int(count) * cells * len(rows.values), 2 * limits.CELLS, "cells", "Check subject.")
    home = np.empty(count, int)
    home[subject] = group
    if (strays := home[subject] != group).any():
        raise InputError(
            f"Subject {labels[ids[strays.argmax()]]!r} appears in more than one group of "
            f"{design.factors[0].name!r}. If subject numbers restart in each group, declare it "
            "with --nested (nested=True). If each subject was in every group, use within."
        )
    slot, values = cell * count + subject, rows.values
    if aggregate:
        combined = pd.DataFrame(values.T).groupby(slot).agg(aggregate)
        slot, values = combined.index.to_numpy(), combined.to_numpy().T
    elif (twice := np.bincount(slot)[slot] > 1).any():
        at = twice.argmax()
        raise InputError(
            f"Subject {labels[ids[at]]!r} has more than one row for {design.labels[place[at]]!r}. "
            "Remove the duplicate, or combine the rows with --aggregate mean (aggregate='mean')."
        )
    matrix = np.full((len(values), cells * count), np.nan)
    matrix[:, slot] = values
    return matrix.reshape(len(values), cells, count), home


def arrange(rows: Rows, columns: Columns, nested: bool, aggregate: str | None) -> Design:
    """Gather the rows by group, cell and subject."""
    empty = Design(tuple(rows.factors))
    place = rows.codes[0]
    if len(rows.codes) == 2:
        place = place * len(rows.factors[1].levels) + rows.codes[1]
    _check_cells(empty, place)
    values, home = rows.values[:, None], place
    if rows.subjects:
        values, home = _by_subject(rows, empty, place, nested, aggregate)
        columns.warnings += lookalikes(rows.subjects[1], "the subject column")[:3]
        ids = rows.subjects[0]
        named = len(rows.subjects[1]) or len(columns.frame)
        if lost := named - np.count_nonzero(np.bincount(ids)):
            columns.dropped.append(f"{counted(int(lost), 'subject')} with no usable value")
    return Design(
        empty.factors,
        tuple(rows.outcomes),
        tuple(values[..., home == group] for group in range(empty.shape[0])),
        tuple(columns.source.guesses),
        (*columns.read_as_missing(), *columns.dropped),
        tuple(columns.warnings),
        rows.unreadable,
    )
