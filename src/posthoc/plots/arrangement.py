"""Where the cells of a design stand in a figure: one factor along x, and the rest as series."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from posthoc.arrays import Ints
from posthoc.design.design import Factor
from posthoc.design.level_order import locate
from posthoc.errors import InputError, listing, not_found
from posthoc.model.analyses import Part
from posthoc.plots.look import Look
from posthoc.readers.labels import are_occasions, names_an_axis


def _is_a_course(factor: Factor, part: Part) -> bool:
    """Return whether a within factor's levels follow each other, as times do."""
    is_long_and_ordered = len(factor.levels) > 4 and not factor.alphabetical
    is_named_as_one = names_an_axis(factor.name) or are_occasions(factor.levels)
    return is_named_as_one or (is_long_and_ordered and len(part.factors) > 1)


def _is_a_dose_series(factor: Factor) -> bool:
    """Return whether a factor's levels are amounts, and not just the numbers of its groups."""
    are_amounts = names_an_axis(factor.name) or not all(map(str.isdecimal, factor.levels))
    return bool(factor.values) and are_amounts and are_occasions(factor.levels)


def course_factor(part: Part) -> Factor | None:
    """Return the factor of times or doses, if the design has one with three levels or more."""
    factors = [factor for factor in part.factors if len(factor.levels) > 2]
    courses = [factor for factor in factors if factor.within and _is_a_course(factor, part)]
    if courses:
        return max(courses, key=lambda factor: len(factor.levels))
    return next(filter(_is_a_dose_series, factors), None)


def _combinations(factors: Sequence[Factor]) -> list[str]:
    return [", ".join(levels) for levels in product(*(factor.levels for factor in factors))]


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
        """Lay out the cells. `along` is the design's own choice, which the user's `x` replaces."""
        factors = part.factors
        if look.x is not None:
            names = [factor.name for factor in factors]
            if look.x not in names:
                raise not_found("factor", look.x, names, option="x")
            along = [factors[names.index(look.x)]]

        orders = _orders(part, look)
        ordered = [factor.only(order) for factor, order in zip(factors, orders, strict=True)]
        numbers = np.arange(len(part.labels)).reshape([len(factor.levels) for factor in factors])
        on_axis = [i for i, factor in enumerate(factors) if factor in along]
        in_legend = [i for i in range(len(factors)) if i not in on_axis]
        cells = numbers[np.ix_(*orders)].transpose(*in_legend, *on_axis)

        along = tuple(ordered[i] for i in on_axis)
        across = tuple(ordered[i] for i in in_legend)
        series = _combinations(across)
        return cls(along, across, _combinations(along), series, cells.reshape(len(series), -1))

    @property
    def x_name(self) -> str:
        """The name of the factor along x."""
        return ", ".join(factor.name for factor in self.along)

    @property
    def x_label(self) -> str:
        """The label of the axis, which stays bare for a factor without a name."""
        return ", ".join(factor.name for factor in self.along if factor.is_named)

    @property
    def legend_title(self) -> str:
        """The title of the legend, which a factor without a name leaves out."""
        return ", ".join(factor.name for factor in self.across if factor.is_named)

    def legend_letters(self, gap: int) -> int:
        """Return how many letters of width the legend takes, with a `gap` before its names."""
        return min(max(map(len, self.series)), 16) + gap if self.across else 0


def _orders(part: Part, look: Look) -> list[list[int]]:
    """Return each factor's levels in turn. Those that `order` names come first."""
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
        [*dict.fromkeys([*(i for i in named if i is not None), *range(len(factor.levels))])]
        for named, factor in zip(found, part.factors, strict=True)
    ]
