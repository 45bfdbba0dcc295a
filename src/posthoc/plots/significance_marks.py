"""Which of a result's tests a figure marks, and the sentence that says what the marks mean."""

from collections.abc import Sequence
from itertools import groupby

from matplotlib.axes import Axes

from posthoc.errors import InputError
from posthoc.model.views import ComparisonRow, View
from posthoc.plots.annotate.brackets import Tag, mark_text
from posthoc.plots.canvas import Canvas, label
from posthoc.report.level_names import family_title
from posthoc.report.sections import shown_label

_MOST_NAMED = 2
_MOST_FAMILIES = 3


def p_name(view: View) -> str:
    """Return "adjusted p", or "p" where nothing was adjusted."""
    return "adjusted p" if view.procedure.adjustment else "p"


def meaning(view: View, style: str) -> str:
    """Return what p-values or stars are."""
    kind = p_name(view)
    if style == "p":
        return f"{kind}-values"
    more = ", ** for ≤ 0.01 and *** for ≤ 0.001" if style == "stars" else ""
    return f"* for {kind} ≤ {view.question.alpha:g}{more}"


def check_style(view: View, style: str | None) -> None:
    """Refuse marks that would mislead."""
    if style == "stars" and view.question.margin is not None:
        raise InputError(
            "Stars would be read as differences, and this tests a margin. Use 'p'.", option="marks"
        )
    if style == "letters" and not (view.no_letters or any(cell.letters for cell in view.cells)):
        raise InputError(
            "Letters need all pairs. With several factors, use simple or contrasts 'cells'.",
            option="marks",
        )


def _family_lines(name: str, lines: Sequence[ComparisonRow], style: str) -> list[str]:
    """Return the text on one family: its few findings by name, or else its least p-value."""
    name = family_title(name, lines[0].view.part.factors)
    found = [line for line in lines if line.reject]
    tested = [line for line in lines if line.tested]
    if len(lines) == 1 or not tested:
        return [f"{name}: {mark_text(lines[0], style)}"]
    if 0 < len(found) <= _MOST_NAMED and all(line.row.sides[1] for line in found):
        return [
            f"{shown_label(line).replace(' - ', ' vs ')}: {mark_text(line, style)}"
            for line in found
        ]
    least = mark_text(min(tested, key=lambda line: line.p_adj), style)
    return [f"{name}: least {least}" if style == "p" else f"{name}: {least}"]


def list_above(ax: Axes, canvas: Canvas, lines: Sequence[ComparisonRow], style: str) -> None:
    """Write a line for each family of tests that no bracket can show, such as an interaction."""
    families = [
        (name, [*members]) for name, members in groupby(lines, lambda line: line.row.family)
    ]
    if len(families) > _MOST_FAMILIES:
        families = [
            (name, members) for name, members in families if any(line.reject for line in members)
        ]
        if any(line.tested for line in lines):
            canvas.key(["No effect was established but those that are named or marked."])

    each = (text for name, members in families for text in _family_lines(name, members, style))
    texts = [label(text, canvas.letters(ax) * 0.9 - 6) for text in each]
    if texts:
        text = "\n".join(texts)
        canvas.tags.setdefault(ax, (0, []))[1].append(Tag(None, None, text))
        canvas.make_room(canvas.room(ax)[1] + 2.8 * (text.count("\n") + 1))
        canvas.key(
            [
                f"The text above gives {meaning(lines[0].view, style)} of the effects that it "
                "names, or the least among an effect's contrasts."
            ]
        )


def stack_depth(spans: Sequence[tuple[float, float]]) -> int:
    """Return the most spans that lie over one place."""
    depths = (sum(start <= place <= end for start, end in spans) for place, _ in spans)
    return max(depths, default=0)


def add_tags(ax: Axes, canvas: Canvas, index: int, tags: Sequence[Tag]) -> None:
    """Make room for tags, which are drawn once the layout is known."""
    if not tags:
        return
    depth = stack_depth([(tag.start or 0, tag.end or 0) for tag in tags])
    extra_height = 0 if index else 4.5 * depth
    canvas.make_room(canvas.room(ax)[1] + extra_height)
    canvas.tags.setdefault(ax, (index, []))[1].extend(tags)
