"""Where the cells of a design stand in a figure: one factor along x, and the rest as series."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from posthoc.arrays import Ints
from posthoc.design.design import Factor
from posthoc.design.ordering import locate
from posthoc.errors import InputError, listing, not_found
from posthoc.model.analyses import Part
from posthoc.plots.look import Look
from posthoc.readers.labels import are_occasions, names_an_axis


def course_factor(part: Part) -> Factor | None:
    """The factor of times or doses, if the design has one with three levels or more."""
    long = [factor for factor in part.factors if len(factor.levels) > 2]
    within = (
        f
        for f in long
        if f.within
        and (
            names_an_axis(f.name)
            or are_occasions(f.levels)
            or (len(f.levels) > 4 and not f.alphabetical and len(part.factors) > 1)
        )
    )
    between = (
        f
        for f in long
        if f.values
        and (names_an_axis(f.name) or not all(map(str.isdecimal, f.levels)))
        and are_occasions(f.levels)
    )
    return max(within, key=lambda factor: len(factor.levels), default=None) or next(between, None)


@dataclass(frozen=True)
class Arrangement:
    """`cells` is (series, places along x), and holds the number of each cell of the design."""

    along: tuple[Factor, ...]
    across: tuple[Factor, ...]
    places: list[str]
    series: list[str]
    cells: Ints

    @classmethod
    def of(cls, part: Part, look: Look, along: Sequence[Factor]) -> "Arrangement":
        """`along` is the design's own choice, which the user's `x` replaces."""
        factors, orders = part.factors, _orders(part, look)
        if look.x is not None:
            if look.x not in (names := [factor.name for factor in factors]):
                raise not_found("factor", look.x, names, option="x")
            along = [factors[names.index(look.x)]]
        cells = np.arange(len(part.labels)).reshape([len(f.levels) for f in factors])[
            np.ix_(*orders)
        ]
        first = [i for i, factor in enumerate(factors) if factor in along]
        second = [i for i in range(len(factors)) if i not in first]
        places, series = (
            [
                ", ".join(levels)
                for levels in product(*([factors[i].levels[j] for j in orders[i]] for i in own))
            ]
            for own in (first, second)
        )
        ordered = [factor.only(order) for factor, order in zip(factors, orders, strict=True)]
        return cls(
            tuple(ordered[i] for i in first),
            tuple(ordered[i] for i in second),
            places,
            series,
            cells.transpose(*second, *first).reshape(len(series), -1),
        )

    @property
    def x_name(self) -> str:
        """For the axis."""
        return ", ".join(factor.name for factor in self.along if factor.is_named)

    @property
    def series_name(self) -> str:
        """For the legend."""
        return ", ".join(factor.name for factor in self.across if factor.is_named)


def _orders(part: Part, look: Look) -> list[list[int]]:
    """Each factor's levels in turn. Those that `order` names come first."""
    wanted = [] if look.order is None else [*look.order]
    found = [[locate(level, factor.levels) for level in wanted] for factor in part.factors]
    unknown = [
        level for level, *places in zip(wanted, *found, strict=True) if set(places) == {None}
    ]
    if unknown and not part.by:  # A stratum may lack a level that the others have.
        raise InputError(
            f"order names {listing(unknown)}, which is no level of the design.", option="order"
        )
    return [
        [*dict.fromkeys([*(i for i in own if i is not None), *range(len(factor.levels))])]
        for own, factor in zip(found, part.factors, strict=True)
    ]
