"""From complete rows in long form to a Design."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from posthoc import limits
from posthoc.arrays import Floats, Ints
from posthoc.design.curves import UNSHARED_TIMES
from posthoc.design.design import Design, Nuisance
from posthoc.design.rows import DataLog, Rows
from posthoc.errors import InputError, listing

_MOST_DRAWN = 20  # For more outcomes than this, the subsamples are not kept for a figure.
# With a larger share of single values, a factor is an id. A few lone values are only small groups.
_MOST_SINGLE = 0.9


def _has_times(design: Design) -> bool:
    return any(factor.within and factor.values is not None for factor in design.factors)


def outline(rows: Rows) -> Design:
    """Return the design without its values."""
    design = Design(
        tuple(factor for factor, _ in rows.factors),
        tuple(rows.outcomes),
        unreadable=rows.unreadable,
        blocks=tuple(factor for factor, _ in rows.blocks),
        covariates=tuple(rows.covariates),
        scale_labels=rows.scale_labels,
        courses=rows.courses,
    )
    if len({factor.name for factor in design.factors}) < len(design.factors):
        raise InputError("The factors need different names.")
    groups, cells = design.shape
    remedy = "Is one of the factors an id column?"
    if _has_times(design):
        remedy = f"It may be that {UNSHARED_TIMES}"
    limits.check(groups * cells, limits.GROUPS, "cells", remedy)
    return design


def _check_cells(design: Design, cell: Ints, log: DataLog) -> None:
    """Refuse a design with a single value in nearly every cell, and warn of empty cells."""
    names = [factor.name for factor in design.factors]
    groups, cells = design.shape
    sizes = np.bincount(cell, minlength=groups * cells)
    if np.count_nonzero(sizes == 1) > _MOST_SINGLE * np.count_nonzero(sizes):
        cause = "If it is an id column, it is not the factor; otherwise there are too few values."
        if _has_times(design):
            cause = f"It seems that {UNSHARED_TIMES}"
        elif len(names) > 1:
            cause = (
                "If one of them is a block, plate or day, name it in --blocks (blocks=) instead. "
                "If a treatment was given to whole plots, animals or dishes, name those in "
                "--subject, and the factors that vary within them in --within."
            )
        raise InputError(
            f"Nearly every level of {' x '.join(map(repr, names))} has a single value. {cause}",
            option="between",
        )

    if not sizes.all():
        every = list(product(*(factor.levels for factor in design.factors)))
        empty = [", ".join(every[i]) for i in np.flatnonzero(sizes == 0)]
        log.warnings.append(
            f"There are no values for {listing(empty, 4)}, so the comparisons that need "
            f"{'it' if len(empty) == 1 else 'them'} are not made."
        )


def varying_within(design: Design, unit: Ints, group: Ints) -> list[str]:
    """Return the between factors that have several levels within one unit, such as a plot."""
    factors = [factor for factor in design.factors if not factor.within]
    codes = np.unravel_index(group, [len(factor.levels) for factor in factors])
    units = len(np.unique(unit))
    counts = (len(np.unique([unit, code], axis=1).T) for code in codes)
    return [factor.name for factor, count in zip(factors, counts, strict=True) if count > units]


def _block_cells(rows: Rows, cell_of_row: Ints) -> Ints:
    """Return for each row a number that it shares with the rows of its group in its block."""
    keys = [cell_of_row, *(code for _, code in rows.blocks)]
    return np.asarray(np.unique(keys, axis=1, return_inverse=True)[1].ravel())


def _subsamples(rows: Rows, cell: Ints) -> list[str]:
    """Return a warning if a group has several rows in one block."""
    counts = np.bincount(cell)
    if counts.max() < 2:
        return []
    many = " to ".join(dict.fromkeys([str(counts[counts > 1].min()), str(counts.max())]))
    return [
        f"A level of {' and '.join(repr(block.name) for block, _ in rows.blocks)} holds {many} "
        "rows of one group, and each counts as an independent replicate. If they are subsamples, "
        "such as wells of one culture, that makes the p-values far too small (Hurlbert 1984). "
        "Average them with --aggregate mean (aggregate='mean')."
    ]


def _subject_numbers(
    rows: Rows, design: Design, cell_of_row: Ints, nested: bool
) -> tuple[Ints, Ints]:
    """Return each row's subject, counted from zero, and each subject's group."""
    assert rows.subjects is not None
    ids, labels = rows.subjects
    groups, cells = design.shape
    group = cell_of_row // cells

    # Number the ids that occur. A nested id is another subject in each group.
    key = ids * groups + group if nested else ids
    seen = np.bincount(key) > 0
    subject = (seen.cumsum() - 1)[key]
    count = np.count_nonzero(seen)
    limits.check(int(count) * cells * len(rows.values), 2 * limits.CELLS, "cells", "Check subject.")

    # Each subject takes the group of its last row, which its other rows must share.
    group_of_subject = np.empty(count, int)
    group_of_subject[subject] = group
    strays = group_of_subject[subject] != group
    if strays.any():
        stray = labels[ids[strays.argmax()]]
        between = [f.name for f in design.factors if not f.within]
        names = " x ".join(map(repr, between))
        inside = varying_within(design, subject, group)
        if len(inside) < len(between):
            raise InputError(
                f"Subject {stray!r} has more than one level of "
                f"{listing(inside)}. As in a split plot, name that in --within (within=), and "
                "leave the other factors in between. Only if the subjects' numbers start again at "
                "each of its levels is --nested (nested=True) right.",
                option="within",
            )
        raise InputError(
            f"Subject {stray!r} appears in more than one group of "
            f"{names}. If subject numbers restart in each group, declare it "
            "with --nested (nested=True). If each subject was in every group, use within.",
            option="nested",
        )
    return subject, group_of_subject


def _by_subject(
    rows: Rows, design: Design, cell_of_row: Ints, subject: Ints, aggregate: str | None
) -> tuple[Floats, str]:
    """Return the values as (outcomes, cells, subjects), and how rows were combined."""
    assert rows.subjects is not None
    ids, labels = rows.subjects
    cells = design.shape[1]
    count = subject.max() + 1
    slot = cell_of_row % cells * count + subject  # One for each subject in each condition.
    values = rows.values
    combined = ""
    repeats = np.bincount(slot)[slot]  # How many rows share each row's slot.
    if aggregate:
        table = pd.DataFrame(values.T).groupby(slot).agg(aggregate)
        slot = table.index.to_numpy()
        values = table.to_numpy().T

    if aggregate and repeats.max() > 1:
        number = " to ".join(dict.fromkeys([str(repeats.min()), str(repeats.max())]))
        how = "averaged" if aggregate == "mean" else "averaged by their median"
        where = " in a condition" if cells > 1 else ""
        combined = f"each subject's {number} rows{where} were {how}, so n counts subjects"
        if not labels:
            combined = f"each group's {number} rows in a block were {how}, so n counts blocks"
    elif repeats.max() > 1:
        at = (repeats > 1).argmax()
        condition = design.labels[cell_of_row[at]]
        raise InputError(
            f"Subject {labels[ids[at]]!r} has more than one row for {condition!r}. "
            "Remove the duplicate, or combine the rows with --aggregate (aggregate=) mean.",
            option="aggregate",
        )

    matrix = np.full((len(values), cells * count), np.nan)
    matrix[:, slot] = values
    return matrix.reshape(len(values), cells, count), combined


def _nuisance_of_subjects(rows: Rows, nuisance: Floats, subject: Ints, averaged: bool) -> Floats:
    """Return each subject's blocks and covariates, which all of its rows must agree on.

    Where a subject's rows are `averaged`, so are its covariates.
    """
    by_subject = np.empty((len(nuisance), subject.max() + 1))
    by_subject[:, subject] = nuisance
    conflicts = np.argwhere(by_subject[:, subject] != nuisance).tolist()
    if not conflicts:
        return by_subject

    blocks = len(rows.blocks)
    column, row = conflicts[0]  # The blocks come first, and so does any conflict in them.
    if column < blocks or not averaged:
        raise _conflict(rows, column, row)
    for at in range(blocks, len(nuisance)):
        by_subject[at] = np.bincount(subject, nuisance[at]) / np.bincount(subject)
    return by_subject


def _conflict(rows: Rows, column: int, row: int) -> InputError:
    """Return the error for a subject whose rows disagree on a block or on a covariate."""
    assert rows.subjects is not None
    ids, labels = rows.subjects
    names = [*(factor.name for factor, _ in rows.blocks), *rows.covariates]
    fault = f"Subject {labels[ids[row]]!r} has more than one value of {names[column]!r}."
    if column >= len(rows.blocks):
        return InputError(
            f"{fault} A covariate of repeated measures is one value for each subject, such as its "
            "baseline.",
            option="covariates",
        )

    way = "If the subjects' labels start again in each block, give each subject a label of its own."
    if all(factor.within for factor, _ in rows.factors):
        way += (
            " For the periods of a crossover trial, name both columns in --blocks, and the "
            "treatment in --between."
        )
    return InputError(f"{fault} {way}", option="blocks")


def arrange(rows: Rows, log: DataLog, nested: bool, aggregate: str | None) -> Design:
    """Gather the rows by group, cell and subject."""
    design = outline(rows)
    sizes = [len(factor.levels) for factor in design.factors]
    cell_of_row: Ints = np.asarray(np.ravel_multi_index([code for _, code in rows.factors], sizes))
    _check_cells(design, cell_of_row, log)

    # Without subjects or `aggregate`, each row is a subject of its own.
    values = rows.values[:, None]
    group_of_subject = cell_of_row
    combined = ""
    nuisance = None
    if rows.subjects:
        subject, group_of_subject = _subject_numbers(rows, design, cell_of_row, nested)
        values, combined = _by_subject(rows, design, cell_of_row, subject, aggregate)
    elif aggregate:  # The rows of one group in one block make a subject.
        subject = _block_cells(rows, cell_of_row)
        rows = replace(rows, subjects=(subject, []))
        _, first_rows = np.unique(subject, return_index=True)
        group_of_subject = cell_of_row[first_rows]
        values, combined = _by_subject(rows, design, cell_of_row, subject, aggregate)
    elif rows.blocks:
        log.warnings += _subsamples(rows, _block_cells(rows, cell_of_row))

    if design.has_nuisance:
        adjusters = np.array([*(code for _, code in rows.blocks), *rows.covariates.values()], float)
        if rows.subjects:
            adjusters = _nuisance_of_subjects(
                rows, adjusters, subject, bool(combined) and not design.repeated
            )
        # Sort the subjects, so that the order of the rows cannot matter.
        order = np.lexsort((*values[0], *adjusters, group_of_subject))
        values = values[..., order]
        group_of_subject = group_of_subject[order]
        blocks, covariates = np.vsplit(adjusters[:, order], [len(rows.blocks)])
        nuisance = Nuisance(blocks.astype(int), covariates[None])
    groups = tuple(values[..., group_of_subject == group] for group in range(design.shape[0]))

    # Keep what the figures show beside the analysed values.
    subsamples = None
    if combined and len(rows.values) <= _MOST_DRAWN:
        order = np.lexsort((*rows.values, cell_of_row))
        subsamples = rows.values[:, order], cell_of_row[order]
    if rows.courses:  # Their order must not depend on that of the rows.
        order = np.lexsort((*rows.values, cell_of_row))
        design = replace(design, courses=replace(rows.courses, cells=cell_of_row).only(order))
    return replace(
        design, groups=groups, nuisance=nuisance, combined=combined, subsamples=subsamples
    )
