"""Read the columns that the roles name, from long or wide data, into rows."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from itertools import compress
from typing import Any

import numpy as np

from posthoc import limits
from posthoc.arrays import Floats
from posthoc.design.columns import Columns
from posthoc.design.design import Factor
from posthoc.design.roles import Roles, Wide, as_list
from posthoc.design.rows import Coded, Rows
from posthoc.design.selection import chosen_among
from posthoc.errors import InputError, about, counted, listing
from posthoc.readers.numbers import cell_text, readings
from posthoc.readers.quantities import level_values


@dataclass(frozen=True)
class _Positions:
    """The columns that hold no outcome."""

    between: list[int]
    within: list[int]
    subject: list[int]
    blocks: list[int]
    covariates: list[int]
    by: list[int]

    @classmethod
    def of(cls, columns: Columns, roles: Roles, wide: bool) -> "_Positions":
        """Find the columns that each role names."""
        if len(as_list(roles.subject)) > 1:
            raise InputError(
                "subject takes one column. If its numbers restart in each group, use nested.",
                option="subject",
            )
        # In wide data these roles only name the factors that the columns stand for.
        between = roles.between if not wide or roles.repeated is not None else None
        within = None if wide else roles.within
        named = vars(roles) | {"between": between, "within": within}
        positions = {}
        for role in fields(cls):
            with about(role.name):
                positions[role.name] = [columns.find(name) for name in as_list(named[role.name])]
        return cls(**positions)

    @property
    def taken(self) -> list[int]:
        return [position for role in vars(self).values() for position in role]


def _distinct(columns: Columns, positions: list[int]) -> None:
    repeated = len(set(positions)) < len(positions)
    for position, count in Counter(positions if repeated else ()).items():
        if count > 1:
            raise InputError(f"The column {columns.names[position]!r} is named more than once.")


def _covariate(columns: Columns, position: int) -> Floats:
    try:
        return columns.numbers(position)
    except InputError as error:
        raise InputError(
            f"A covariate must hold numbers. {error} To adjust for categories, name the column "
            "in --blocks (blocks=).",
            option="blocks",
        ) from None


def _joined(factors: list[Coded]) -> list[Coded]:
    """Return several factors as one, with a level for each combination that occurs."""
    if len(factors) < 2:
        return factors
    codes = np.array([code for _, code in factors])
    labelled = (codes >= 0).all(0)
    combinations, found = np.unique(codes[:, labelled], axis=1, return_inverse=True)
    levels = tuple(
        ", ".join(factor.levels[at] for (factor, _), at in zip(factors, combination, strict=True))
        for combination in combinations.T
    )
    joined = np.full(codes.shape[1], -1)
    joined[labelled] = found.ravel()
    return [(Factor(" and ".join(factor.name for factor, _ in factors), levels, False), joined)]


def _most_levels(roles: Roles) -> int:
    """Return how many levels a within factor may have. A curve may have any number of times."""
    return limits.GROUPS if roles.curve is None else limits.ROWS


def _labelled(columns: Columns, roles: Roles, at: _Positions, values: Floats) -> Rows:
    """Return the rows of the table itself."""
    within = [columns.factor(i, True, _most_levels(roles)) for i in at.within]
    return Rows(
        [],
        values,
        [*map(columns.factor, at.between), *within],
        columns.subjects(at.subject[0], bool(roles.aggregate)) if at.subject else None,
        blocks=[columns.factor(i, most=limits.BLOCKS) for i in at.blocks],
        covariates={columns.names[i]: _covariate(columns, i) for i in at.covariates},
        strata=_joined([*map(columns.factor, at.by)]),
    )


def _tied_at_limits(values: Floats, columns: Columns) -> Floats:
    """Tie the values below the highest limit of detection, and those above the lowest ceiling."""
    for below in (True, False):
        texts = sorted(text for is_below, text in columns.limits if is_below == below)
        if not texts:
            continue
        sign = 1 if below else -1  # Turning the values over makes a ceiling a floor.
        turned = sign * values
        limits_named = [sign * number for text in texts for number in readings(text).values()]
        limit = max(limits_named or [turned[np.isfinite(turned)].min()])
        tied = turned < limit
        stand_in = limit - (abs(limit) or 1) / 2  # Any value below the limit has the same rank.
        values = sign * np.where(tied, stand_in, turned)
        columns.warnings.append(
            f"{counted(int(tied.sum()), 'value')} {'below' if below else 'above'} the limit of "
            f"{sign * limit:g} count as tied. Only their rank is known, so an estimate or a point "
            "beyond that limit is no measurement."
        )
    return values


def _values(
    columns: Columns, positions: list[int], roles: Roles, ordinal: bool
) -> tuple[Floats, dict[int, InputError], tuple[str, ...]]:
    """Return the columns' numbers, why any could not be read, and any categories behind them."""
    if ordinal and (found := columns.categories(positions)):
        return found[0], {}, found[1]
    if not roles.ratio and (answers := columns.yes_and_no(positions)) is not None:
        return answers, {}, ()

    columns.ranked = ordinal
    values, unreadable = columns.many_numbers(positions)
    values = _tied_at_limits(values, columns)

    # A stratum with a zero is set aside alone, later on. A curve needs its logarithms before that.
    checks_signs = roles.needs_positive_values and (roles.by is None or roles.curve is not None)
    for i in np.flatnonzero((values <= 0).any(1) & checks_signs).tolist():
        row = int((values[i] <= 0).argmax())
        unreadable[i] = InputError(
            f"Column {columns.names[positions[i]]!r}, {columns.row(row)}, holds "
            f"{values[i, row]:g}, and a ratio needs positive values."
            " Leave out ratio to compare differences.",
            option="ratio",
        )
        values[i] = np.nan
    return values, unreadable, ()


def long_rows(columns: Columns, roles: Roles, ordinal: bool) -> Rows:
    """Return the rows of a table in which each row holds one value of each outcome."""
    at = _Positions.of(columns, roles, wide=False)
    with about("value"):
        outcomes = columns.find_all(as_list(roles.value), at.taken)
    _distinct(columns, outcomes + at.taken)
    values, unreadable, scale = _values(columns, outcomes, roles, ordinal)
    if len(unreadable) == len(outcomes):
        raise unreadable[0]
    rows = _labelled(columns, roles, at, values)
    factors = rows.factors or [(Factor("group", ("all",), False), np.zeros(values.shape[1], int))]
    names = [columns.names[i] for i in outcomes]
    reasons = {outcome: str(error) for outcome, error in unreadable.items()}
    return replace(rows, outcomes=names, factors=factors, unreadable=reasons, scale_labels=scale)


def _column_levels(names: list[str], wide: Wide, factors: list[str]) -> list[tuple[str, ...]]:
    """Return the level of each factor that each wide column stands for."""
    if isinstance(wide, Mapping):
        levels = [tuple(map(cell_text, as_list(given))) for given in wide.values()]
        if len(levels) != len(names):
            raise InputError("A mapping of columns to levels cannot use patterns.")
    else:
        levels = [tuple(name.split("_")) if len(factors) > 1 else (name,) for name in names]
    for name, parts in zip(names, levels, strict=True):
        if len(parts) != len(factors):
            raise InputError(
                f"The column {name!r} does not give one level for each of {listing(factors)}. "
                "Join the levels with a single '_', or map each column to its levels.",
                option="within",
            )
    if len(set(levels)) < len(levels):
        raise InputError("Two columns stand for the same cell of the design.")
    return levels


def wide_factors(roles: Roles) -> list[str]:
    """Return the names of the factors whose levels the columns of wide data stand for."""
    if roles.repeated is not None:
        return [*map(str, as_list(roles.within))] or ["condition"]
    return [*map(str, as_list(roles.between))] or ["group"]


def wide_rows(
    columns: Columns, roles: Roles, wide: Wide, ordinal: bool, only: Mapping[str, list[Any]]
) -> Rows:
    """Return the rows of a table in which each column is one cell of the design."""
    repeated = roles.repeated is not None
    at = _Positions.of(columns, roles, wide=True)
    with about("repeated" if repeated else "groups"):
        positions = columns.find_all(as_list(wide), at.taken)
    _distinct(columns, positions + at.taken)
    limits.check(len(positions), _most_levels(roles), "columns", "Compare fewer at a time.")
    if not positions:
        raise InputError("No columns were named: give two or more.")

    # Each column has a level of each factor. `only` keeps the columns of some levels.
    names = wide_factors(roles)
    cells = _column_levels([columns.names[i] for i in positions], wide, names)
    left_out = []
    for name, wanted in only.items():
        of_columns = [cell[names.index(name)] for cell in cells]
        distinct = [*dict.fromkeys(of_columns)]
        kept, phrases = chosen_among(name, distinct, wanted)
        left_out += phrases
        is_kept = [distinct.index(level) in kept for level in of_columns]
        positions = [*compress(positions, is_kept)]
        cells = [*compress(cells, is_kept)]

    values, unreadable, scale = _values(columns, positions, roles, ordinal)
    if unreadable:
        raise unreadable[min(unreadable)]
    rows = _labelled(columns, roles, at, values)
    width, length = values.shape

    # The columns are laid end to end, so whatever describes a row repeats for each.
    def tiled(coded: list[Coded]) -> list[Coded]:
        return [(factor, np.tile(code, width)) for factor, code in coded]

    factors = tiled(rows.factors)
    for name, by_column in zip(names, zip(*cells, strict=True), strict=True):
        levels = tuple(dict.fromkeys(by_column))
        spacing = level_values(levels)
        factor = Factor(name, levels, repeated, tuple(spacing) if spacing else None)
        factor = factor.only(columns.ordering.positions(name, levels) or range(len(levels)))
        codes = np.array([factor.levels.index(level) for level in by_column])
        factors.append((factor, codes.repeat(length)))

    padding = sum(columns.padding[i] for i in positions)
    if columns.is_frame and not (repeated or at.taken):  # A shorter column lacks no value.
        trailing_gaps = np.logical_and.accumulate(np.isnan(values[:, ::-1]), axis=1)
        padding = int(trailing_gaps.sum())
    ids, labels = rows.subjects or (np.arange(length), [])
    return Rows(
        ["value"],
        values.reshape(1, -1),
        factors,
        (np.concatenate([ids] * width), labels) if repeated else None,
        blocks=tiled(rows.blocks),
        covariates={name: np.tile(x, width) for name, x in rows.covariates.items()},
        strata=tiled(rows.strata),
        scale_labels=scale,
        padding=padding,
        left_out=tuple(left_out),
    )
