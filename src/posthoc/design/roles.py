"""Column roles: from a long or wide table to a Design."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from posthoc import limits
from posthoc.arrays import Ints
from posthoc.design.arranging import Rows, arrange, usable
from posthoc.design.columns import Columns
from posthoc.design.layout import Design, Factor
from posthoc.errors import InputError, flag, listing, one_of
from posthoc.reading.numbers import cell_text

Names = Hashable | Sequence[Hashable]
Wide = Sequence[Hashable] | Mapping[Any, Any]


@dataclass(frozen=True)
class Roles:
    """What each column is. The fields are the data arguments of `compare`."""

    value: Names = None
    between: Names = None
    within: Names = None
    subject: Hashable = None
    repeated: Wide | None = None
    groups: Wide | None = None
    aggregate: str | None = None
    nested: bool = False
    missing: Any = None

    @classmethod
    def take(cls, arguments: dict[str, Any]) -> "Roles":
        """Remove the data arguments from a call's keywords."""
        return cls(**{f.name: arguments.pop(f.name) for f in fields(cls) if f.name in arguments})


def as_list(names: Any) -> list[Any]:
    """One name or several, as a list."""
    if names is None:
        return []
    if isinstance(names, set | frozenset):
        raise InputError("Give names as a list: a set has no order.")
    return [names] if isinstance(names, str) or not hasattr(names, "__iter__") else list(names)


def build_design(data: Any, roles: Roles) -> Design:
    """Read the columns that `roles` names and arrange them by group, cell and subject."""
    columns = Columns(data, roles.missing)
    wide = roles.repeated if roles.groups is None else roles.groups
    if wide is None and roles.value is None and isinstance(data, Mapping):
        wide = list(data)
    elif roles.groups is None and any(columns.padding):
        raise InputError("The columns of the mapping have different lengths, so rows do not match.")
    _check_roles(roles, wide is not None)
    rows = _long_rows(columns, roles) if wide is None else _wide_rows(columns, roles, wide)
    return arrange(usable(rows, columns, wide is not None), columns, roles.nested, roles.aggregate)


def _check_roles(roles: Roles, wide: bool) -> None:
    between, within = as_list(roles.between), as_list(roles.within)
    if sum(role is not None for role in (roles.value, roles.repeated, roles.groups)) > 1:
        raise InputError("Give only one of value (long data), repeated and groups (wide data).")
    if not wide and not (as_list(roles.value) and (between or within)):
        raise InputError(
            "Say what the columns are: value with between or within for long data, or repeated "
            "or groups for wide data."
        )
    if len(between) + (len(within) or roles.repeated is not None) > 2:
        raise InputError("A design has at most two factors.")
    if wide and roles.repeated is None and (within or roles.subject is not None):
        raise InputError(
            "within and subject do not apply to independent groups. If each row is one subject, "
            "name the columns in repeated."
        )
    if within and not wide and roles.subject is None:
        raise InputError("within needs subject, the column that says whose value each row is.")
    if roles.aggregate is not None:
        one_of("aggregate", roles.aggregate, ("mean", "median"))
        if roles.subject is None:
            raise InputError("aggregate combines a subject's rows, so it needs subject.")
    if flag("nested", roles.nested) and (roles.subject is None or not between):
        raise InputError("nested applies only with both subject and between.")


def _distinct(columns: Columns, positions: list[int]) -> None:
    for position, count in Counter(positions).items():
        if count > 1:
            raise InputError(f"The column {columns.names[position]!r} is named more than once.")


def _read_factors(
    columns: Columns, positions: list[int], within: bool
) -> tuple[list[Factor], list[Ints]]:
    read = [(columns.names[i], *columns.labels(i)) for i in positions]
    return [Factor(name, tuple(levels), within) for name, _, levels in read], [r[1] for r in read]


def _subject_position(columns: Columns, roles: Roles) -> list[int]:
    names = as_list(roles.subject)
    if len(names) > 1:
        raise InputError(
            "subject takes one column. If its numbers restart in each group, use nested."
        )
    return [columns.find(name) for name in names]


def _long_rows(columns: Columns, roles: Roles) -> Rows:
    between = [columns.find(name) for name in as_list(roles.between)]
    within = [columns.find(name) for name in as_list(roles.within)]
    subject = _subject_position(columns, roles)
    outcomes = columns.find_all(as_list(roles.value), between + within + subject)
    _distinct(columns, outcomes + between + within + subject)
    factors, codes = _read_factors(columns, between, False)
    inner, inner_codes = _read_factors(columns, within, True)
    values, unreadable = np.full((len(outcomes), len(columns.frame)), np.nan), {}
    for i, position in enumerate(outcomes):
        try:
            values[i] = columns.numbers(position)
        except InputError as error:
            unreadable[i] = str(error)
    if len(unreadable) == len(outcomes):
        raise InputError(unreadable[0])
    subjects = columns.labels(subject[0], factor=False) if subject else None
    names = [columns.names[i] for i in outcomes]
    return Rows(names, values, factors + inner, codes + inner_codes, subjects, unreadable)


def _column_levels(names: list[str], wide: Wide, factors: list[str]) -> list[tuple[str, ...]]:
    """The level of each factor that each wide column stands for."""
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
                "Join the levels with a single '_', or map each column to its levels."
            )
    if len(set(levels)) < len(levels):
        raise InputError("Two columns stand for the same cell of the design.")
    return levels


def _wide_rows(columns: Columns, roles: Roles, wide: Wide) -> Rows:
    repeated = roles.repeated is not None
    between = [columns.find(name) for name in as_list(roles.between)] if repeated else []
    subject = _subject_position(columns, roles)
    positions = columns.find_all(as_list(wide), between + subject)
    _distinct(columns, positions + between + subject)
    limits.check(len(positions), limits.GROUPS, "columns", "Compare fewer at a time.")
    if not positions:
        raise InputError("No columns were named: give two or more.")
    names = [str(name) for name in as_list(roles.within if repeated else roles.between)]
    names = names or ["condition" if repeated else "group"]
    cells = _column_levels([columns.names[i] for i in positions], wide, names)
    factors, codes = _read_factors(columns, between, False)
    codes, length = [np.tile(code, len(positions)) for code in codes], len(columns.frame)
    for name, own in zip(names, zip(*cells, strict=True), strict=True):
        levels = tuple(dict.fromkeys(own))
        factors.append(Factor(name, levels, repeated))
        codes.append(np.array([levels.index(level) for level in own]).repeat(length))
    subjects = None
    if repeated:
        ids, labels = columns.labels(subject[0], False) if subject else (np.arange(length), [])
        subjects = np.concatenate([ids] * len(positions)), labels
    values = np.concatenate([columns.numbers(i) for i in positions])
    padding = sum(columns.padding[i] for i in positions)
    return Rows(["value"], values[None], factors, codes, subjects, {}, padding)
