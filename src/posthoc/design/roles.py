"""Column roles: what each column of a table is."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from posthoc.design.courses import CURVE_NAMES
from posthoc.design.level_order import Order
from posthoc.errors import InputError, about, flag, one_of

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
    order: Order = None
    blocks: Names = None
    covariates: Names = None
    by: Hashable = None
    ratio: bool = False
    curve: str | None = None
    only: Mapping[Any, Any] | None = None

    @property
    def needs_positive_values(self) -> bool:
        """Whether every value is to have a logarithm. A curve with zeros can still have an area."""
        return self.ratio and self.curve in (None, "slope", "change")

    @classmethod
    def take(cls, arguments: dict[str, Any]) -> "Roles":
        """Remove the data arguments from a call's keywords."""
        return cls(**{f.name: arguments.pop(f.name) for f in fields(cls) if f.name in arguments})


def as_list(names: Any) -> list[Any]:
    """Return one name or several, as a list."""
    if names is None:
        return []
    if isinstance(names, set | frozenset):
        raise InputError("Give names as a list: a set has no order.")
    return [names] if isinstance(names, str) or not hasattr(names, "__iter__") else list(names)


def check_roles(roles: Roles, wide: bool, alone: bool) -> None:
    """Refuse roles that do not fit together. With `alone`, one group is enough."""
    between = as_list(roles.between)
    within = as_list(roles.within)
    if sum(role is not None for role in (roles.value, roles.repeated, roles.groups)) > 1:
        raise InputError("Give only one of value (long data), repeated and groups (wide data).")
    if not wide and not (as_list(roles.value) and (between or within or alone)):
        raise InputError(
            "Say what the columns are: value with between or within for long data, or repeated "
            "or groups for wide data.",
            option="value",
        )

    flag("ratio", roles.ratio)
    if roles.curve is not None:
        with about("curve"):
            one_of("curve", roles.curve, [*CURVE_NAMES])

    if wide and roles.repeated is None and (within or roles.subject is not None):
        raise InputError(
            "within and subject do not apply to independent groups. If each row is one subject, "
            "name the columns in repeated.",
            option="repeated",
        )
    if within and not wide and roles.subject is None:
        raise InputError(
            "within needs subject, the column that says whose value each row is.", option="subject"
        )

    if roles.aggregate is not None:
        one_of("aggregate", roles.aggregate, ("mean", "median"))
        if roles.subject is None and (roles.repeated is not None or not as_list(roles.blocks)):
            raise InputError(
                "aggregate combines the rows of a subject, or those of one group in a block, "
                "so it needs subject or blocks.",
                option="subject",
            )
    if flag("nested", roles.nested) and (roles.subject is None or not between):
        raise InputError("nested applies only with both subject and between.", option="nested")
