"""Where groups stand on somebody else's plot, by the labels on an axis and in the legend.

Two factors can have the same labels, such as yes and no. The axis's label and the legend's title
then say which is which, and where they do not, nothing is drawn.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations

from matplotlib.axes import Axes

from posthoc.errors import InputError, listing
from posthoc.plots.annotate.direction import Direction, label_key, matches
from posthoc.plots.annotate.hues import Hues
from posthoc.plots.annotate.marks import marks_on

# What tells a group from the others: one label for each factor, stratum or outcome.
Name = tuple[str, ...]

# Groups closer than this share of the axis are drawn on top of each other.
_APART = 0.01


@dataclass(frozen=True)
class Placing:
    """One way to find groups on a plot. Places are shares of the axis."""

    along: Direction
    places: dict[Name, float | None]
    on_axis: tuple[str, ...]  # The factors whose labels are on the axis.
    named: bool  # Whether a title confirms it.
    course: bool = False  # Whether the hues are lines, which all pass through one place.

    @property
    def missing(self) -> list[str]:
        """The groups that it did not find."""
        return [", ".join(name) for name, place in self.places.items() if place is None]


def _said_by(title: str, known: Collection[str]) -> set[str]:
    """Return the factors or other columns that a title names."""
    folded = {str(label_key(name)).casefold(): name for name in known}
    words = [title] if str(label_key(title)).casefold() in folded else title.split(",")
    return {folded[key] for word in words if (key := str(label_key(word)).casefold()) in folded}


def _placings(
    along: Direction,
    hues: Hues,
    factors: Sequence[str],
    names: Sequence[Name],
    known: Collection[str],
) -> Iterator[Placing]:
    """Yield those ways of sharing out the factors that the titles do not contradict."""
    on_axis = _said_by(along.title, known)
    in_legend = _said_by(hues.title, known)

    def allowed(ticked: Sequence[str], coloured: Sequence[str]) -> bool:
        """Return whether the titles allow these factors on the axis and these in colours."""
        fits = on_axis <= set(ticked) or not ticked
        if coloured:
            return fits and in_legend <= set(coloured) and not (on_axis & set(coloured))
        return fits and (bool(on_axis) or not in_legend & set(ticked))

    # All factors stand on the axis.
    if allowed(factors, ()):
        places = {name: along.on_axis(", ".join(name)) for name in names}
        yield Placing(along, places, tuple(factors), bool(on_axis))

    # The only factor is shown by colour.
    if len(factors) == 1 and not along.numeric and allowed((), factors):
        places = {name: hues.place(along, name[0], None, [*along.ticks[1]]) for name in names}
        yield Placing(along, places, (), bool(in_legend))

    # One of two factors stands on the axis, and the other is shown by colour.
    if len(factors) != 2:
        return
    for tick, hue in permutations(range(2)):
        if not allowed([factors[tick]], [factors[hue]]):
            continue
        all_hues = hues.completed(along, [*dict.fromkeys(name[hue] for name in names)])
        course = all_hues.are_lines(along)
        ticks = {name: along.on_axis(name[tick]) for name in names}
        if along.numeric:
            every_tick = [at for at in ticks.values() if at is not None]
        else:
            every_tick = [*along.ticks[1]]
        places = dict.fromkeys(names)
        for name, at in ticks.items():
            if at is not None and matches(name[hue], all_hues.labels):
                places[name] = at if course else all_hues.place(along, name[hue], at, every_tick)
        yield Placing(along, places, (factors[tick],), bool(on_axis or in_legend), course)


def placings(
    ax: Axes, factors: Sequence[str], names: Sequence[Name], known: Collection[str]
) -> list[Placing]:
    """Return the ways to find these groups, the one that misses fewest first.

    `known` are all columns.
    """
    marks = marks_on(ax)
    hues = Hues.of(ax)
    directions = [Direction(ax, marks, index) for index in (0, 1)]
    # Beside an axis of names, a scale holds the measurements, whatever numbers it shows.
    directions = [along for along in directions if not along.numeric] or directions
    found = [way for along in directions for way in _placings(along, hues, factors, names, known)]
    return sorted(found, key=lambda way: (len(way.missing), not way.named))


def not_found_on(ax: Axes, factors: Sequence[str], best: Placing | None) -> InputError:
    """Return why the groups cannot be marked."""
    hues = Hues.of(ax)
    if best is None or (not best.named and {*best.missing} <= {*best.along.ticks[0]}):
        titles = listing(filter(None, [ax.get_xlabel(), ax.get_ylabel(), hues.title]))
        return InputError(
            f"The result compares {listing(factors)}, but the plot's axes and legend are titled "
            f"{titles}. Draw that factor, or analyse the one that is drawn."
        )
    legend = f", and its legend {listing(hues.labels, 12)}" if hues.labels else ""
    return InputError(
        f"The plot has no group {listing(best.missing)}. Its axis shows "
        f"{listing(best.along.ticks[0], 12) or 'no labels'}{legend}. Groups are found by the "
        "labels that they have in the data, so annotate before you rename them."
    )


def check_apart(placing: Placing) -> None:
    """Refuse a plot that draws the two groups of a bracket in one place."""
    found = {name: place for name, place in placing.places.items() if place is not None}
    for first, second in pairwise(sorted(found, key=found.__getitem__)):
        close = found[second] - found[first] < min(_APART, 0.2 / len(found))
        if len(first) > 1 and close and not placing.course:
            raise InputError(
                f"{', '.join(first)!r} and {', '.join(second)!r} are drawn at the same place, so "
                "a bracket cannot tell them apart. Draw the hues side by side (dodge=True)."
            )
