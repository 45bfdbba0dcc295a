"""From a table and its column roles to a Design, or to one for each stratum."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from posthoc import limits
from posthoc.design.cells import arrange, outline
from posthoc.design.columns import Columns, lookalikes
from posthoc.design.curves import summarised
from posthoc.design.design import Design, Nuisance
from posthoc.design.input_data import as_samples, as_table
from posthoc.design.level_order import Ordering
from posthoc.design.long_and_wide import long_rows, wide_factors, wide_rows
from posthoc.design.roles import Roles, check_roles
from posthoc.design.rows import DataLog, Rows, complete, with_used_levels
from posthoc.design.selection import checked_choices, keep_rows
from posthoc.errors import InputError, about, counted


@dataclass(frozen=True)
class Designs:
    """The whole, with what was said of the table, and each stratum by its level.

    Without strata there is one, called "". A stratum's warnings are only its own.
    """

    whole: Design
    strata: dict[str, Design]
    by: str = ""
    # A stratum's design with every level that the whole has, for contrasts that name one it lacks.
    padded: Callable[[str], Design] | None = None


def without_values(whole: Design, reason: str) -> Design:
    """Return the design of a stratum that cannot be analysed. Each of its rows gives the reason."""
    groups, cells = whole.shape
    outcomes = len(whole.outcomes)
    nothing = Nuisance(
        np.zeros((len(whole.blocks), 0), int), np.zeros((1, len(whole.covariates), 0))
    )
    return replace(
        whole,
        groups=(np.empty((outcomes, cells, 0)),) * groups,
        nuisance=nothing if whole.has_nuisance else None,
        warnings=(f"Not analysed: {reason}",),
        unreadable=dict.fromkeys(range(outcomes), reason),
    )


def _arranged(rows: Rows, roles: Roles, log: DataLog) -> Design:
    design = arrange(rows, log, roles.nested, roles.aggregate)
    if roles.ratio:
        design = replace(design, groups=tuple(map(np.log, design.groups)), logged=True)
    return replace(design, warnings=tuple(log.warnings))


def _positive(rows: Rows) -> Rows:
    """Return the outcomes that have logarithms.

    The others are left without values, with the reason.
    """
    least = np.fmin.reduce(rows.values, axis=1)
    has = f"has a subject whose {rows.courses.name} is" if rows.courses else "holds"
    reasons = {
        i: f"{rows.outcomes[i]!r} {has} {least[i]:g}, and a ratio needs positive values."
        for i in np.flatnonzero(least <= 0).tolist()
    }
    if len(reasons) == len(least):
        raise InputError(reasons[0])
    values = np.where(least[:, None] <= 0, np.nan, rows.values)
    return replace(rows, values=values, unreadable=rows.unreadable | reasons)


def _stratum(rows: Rows, roles: Roles, whole: Design, least: int, padded: bool = False) -> Design:
    """Return one stratum's design, or one without values that gives the reason.

    If `padded`, it keeps the levels that only other strata have.
    """
    log = DataLog()
    rows = replace(rows, strata=[])
    try:
        usable = _positive(rows) if roles.ratio else rows
        has_a_single_level = any(len(np.unique(code)) < least for _, code in rows.factors)
        if padded or has_a_single_level:
            used = with_used_levels(replace(usable, factors=[]), log, least)
            used = replace(used, factors=usable.factors)
        else:
            used = with_used_levels(usable, log, least)
        design = _arranged(used, roles, log)
    except InputError as error:
        codes = [code for _, code in rows.factors]
        cells = np.ravel_multi_index(codes, [len(factor.levels) for factor in whole.factors])
        sizes = np.bincount(cells, minlength=len(whole.labels))
        return replace(without_values(whole, str(error)), unanalysed=sizes)
    return replace(design, warnings=tuple(w for w in design.warnings if w not in whole.warnings))


def _rows(data: Any, roles: Roles, alone: bool, ordinal: bool) -> tuple[Rows, Columns, str]:
    """Return the data as rows, their columns, and whether a "row" or a "cell" holds one value."""
    data = as_samples(data)
    wide = roles.repeated if roles.groups is None else roles.groups
    if wide is None and roles.value is None and isinstance(data, Mapping):
        wide = list(data)

    # A row's cells belong together, unless the columns are only independent samples.
    rows_match = wide is None or any(
        role is not None for role in (roles.repeated, roles.blocks, roles.covariates, roles.by)
    )
    columns = Columns(as_table(data, rows_match), roles.missing, Ordering(roles.order))
    if rows_match and any(columns.padding):
        raise InputError("The columns of the mapping have different lengths, so rows do not match.")
    check_roles(roles, wide is not None, alone)
    columns.warnings += columns.source.misreading(wide is not None and roles.between is None)

    choices = checked_choices(roles.only)
    # In wide data, the levels of some factors are the columns themselves.
    of_columns = {}
    if wide is not None:
        of_columns = {name: choices.pop(name) for name in wide_factors(roles) if name in choices}
    left_out = keep_rows(columns, choices) if choices else []
    if wide is None:
        rows = long_rows(columns, roles, ordinal)
    else:
        rows = wide_rows(columns, roles, wide, ordinal, of_columns)
    rows = replace(rows, left_out=(*left_out, *rows.left_out))
    return rows, columns, "row" if wide is None else "cell"


def build_designs(data: Any, roles: Roles, alone: bool = False, ordinal: bool = False) -> Designs:
    """Read the columns that `roles` names and arrange them by group, cell and subject.

    With `alone`, one group is enough. With `ordinal`, the outcome may be ordered categories.
    """
    rows, columns, unit = _rows(data, roles, alone, ordinal)
    with about("order"):
        columns.ordering.check_used()

    # Set aside what cannot be used, and record it.
    log = DataLog([*rows.left_out], columns.warnings)
    least = 1 if alone else 2
    if excluded := columns.source.excluded:
        log.dropped.append(f"{counted(excluded, 'value')} marked as excluded in Prism")
    rows = complete(rows, log, unit)
    if rows.subjects:
        ids, labels = rows.subjects
        log.warnings += lookalikes(labels, "the subject column")[:3]
        subjects = len(labels) or len(columns.frame)  # Without labels, each row is a subject.
        lost = subjects - np.count_nonzero(np.bincount(ids))
        if lost:
            log.dropped.append(f"{counted(int(lost), 'subject')} with no usable value")

    if roles.curve is not None:
        rows = summarised(rows, roles, log)
        if roles.ratio and not rows.strata:
            rows = _positive(rows)
    rows = with_used_levels(rows, log, least)

    whole = replace(
        outline(rows),
        combined=log.combined,
        guesses=(*columns.source.guesses, *sorted(set(columns.codings))),
        columns=tuple(columns.names[: limits.GROUPS]) if unit == "row" else (),
        unread=tuple(columns.read_as_missing()),
        dropped=tuple(log.dropped),
        warnings=tuple(log.warnings),
        logged=bool(roles.ratio),
    )
    if not rows.strata:
        design = replace(_arranged(rows, roles, DataLog()), guesses=whole.guesses)
        return Designs(whole, {"": design})

    ((by, codes),) = rows.strata

    def stratum(level: str, padded: bool = False) -> Design:
        of_level = rows.only(codes == by.levels.index(level))
        return replace(_stratum(of_level, roles, whole, least, padded), guesses=whole.guesses)

    return Designs(
        whole,
        {level: stratum(level) for level in by.levels},
        by.name,
        partial(stratum, padded=True),
    )
