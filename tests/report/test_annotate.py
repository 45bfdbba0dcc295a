from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import seaborn as sns
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

import posthoc

pytestmark = pytest.mark.filterwarnings("ignore:::seaborn")
LEVELS = ["ctrl", "low dose", "high"]


def axes(size=(5, 4)):
    figure = Figure(size, layout="constrained")
    FigureCanvasAgg(figure)
    return figure.add_subplot()


def trial(levels=LEVELS):
    data = pd.DataFrame(
        [(g, s) for g in levels for s in ("f", "m") for _ in range(8)], None, ["g", "s"]
    )
    shift = data.g.map(dict(zip(levels, [0, 0.1, 2], strict=True))) + (data.s == "m") * (
        data.g != levels[0]
    )
    return data.assign(y=np.exp(shift + np.tile(np.linspace(-0.2, 0.2, 8), 6)))


def compared(data, **keywords):
    return posthoc.compare(data, value="y", **{"between": "g", "method": "games-howell"} | keywords)


def added(result, ax, *arguments, **keywords):
    """The new brackets and texts."""
    lines, texts = len(ax.lines), len(ax.texts)
    assert result.annotate(ax, *arguments, **keywords) is ax
    ax.figure.canvas.draw()
    return ax.lines[lines:], ax.texts[texts:]


def spans(brackets, side=0):
    return sorted(tuple(line.get_xydata()[[0, -1], side].round(2)) for line in brackets)


def assert_apart(ax, before, brackets, texts):
    """By the pixels: the annotations lie inside the axes, on blank paper, and not on each other."""
    boxes = [text.get_window_extent() for text in texts]
    if brackets:
        boxes = [
            Bbox.union([a, b.get_window_extent()]) for a, b in zip(boxes, brackets, strict=True)
        ]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    ax.figure.set_layout_engine("none")
    for artist in (*brackets, *texts, *filter(None, [ax.get_legend()])):
        artist.set_visible(False)
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]
    for box in boxes:
        assert ax.bbox.contains(*box.min)
        assert ax.bbox.contains(*box.max)
        assert (pixels[int(box.y0) : int(box.y1), int(box.x0) : int(box.x1)] == 255).all()
    assert set(before) <= set(ax.get_children())


@pytest.mark.parametrize("kind", ["box", "bar", "violin", "strip", "point"])
@pytest.mark.parametrize(("side", "log"), [(0, False), (1, False), (0, True), (1, True)])
def test_brackets_follow_the_labels_and_clear_the_data(kind, side, log):
    data, ax = trial(), axes()
    roles = dict(zip(("x", "y"), ("y", "g") if side else ("g", "y"), strict=True))
    getattr(sns, f"{kind}plot")(data, **roles, order=["high", "ctrl", "low dose"], ax=ax)
    if log:
        (ax.set_xscale if side else ax.set_yscale)("log")
    before, result = ax.get_children(), compared(data)
    brackets, texts = added(result, ax)
    place = {"high": 0, "ctrl": 1, "low dose": 2}
    expected = {
        tuple(sorted([place[row.group1], place[row.group2]])): row.p_adj
        for row in result.table.itertuples()
    }
    for bracket, text in zip(brackets, texts, strict=True):
        p = expected.pop(tuple(sorted(spans([bracket], side)[0])))
        assert text.get_text() == ("p < 0.0001" if p < 1e-4 else f"p = {p:.4f}")
    assert not expected
    assert_apart(ax, before, brackets, texts)


@pytest.mark.parametrize("kind", ["box", "bar", "violin", "strip"])
@pytest.mark.parametrize(
    "roles", [{"between": ["g", "s"], "simple": "s"}, {"between": "s", "by": "g"}]
)
def test_dodged_hues(kind, roles):
    data, ax = trial(), axes()
    options = {"jitter": False} if kind == "strip" else {}
    plot = getattr(sns, f"{kind}plot")
    plot(data, x="g", y="y", hue="s", hue_order=["m", "f"], dodge=True, ax=ax, **options)
    before = ax.get_children()
    brackets, texts = added(compared(data, method="max-t", **roles), ax, "stars")
    assert spans(brackets) == [(0.8, 1.2), (1.8, 2.2)]
    assert [text.get_text() for text in texts] == ["***", "***"]
    assert_apart(ax, before, brackets, texts)


def test_letters_stand_over_their_own_hue():
    data, ax = trial(), axes()
    sns.boxplot(data, x="s", y="y", hue="g", hue_order=LEVELS, order=["m", "f"], ax=ax)
    result = compared(data, between=["g", "s"], contrasts="cells", method="tukey")
    before, (brackets, texts) = ax.get_children(), added(result, ax, "letters")
    letters = dict(zip(result.groups.group, result.groups.letters, strict=True))
    in_order = [text.get_text() for text in sorted(texts, key=lambda text: text.xy[0])]
    assert in_order == [letters[f"{g}, {s}"] for s in "mf" for g in LEVELS]
    assert_apart(ax, before, brackets, texts)


def test_plain_matplotlib_with_numbers_as_levels():
    data = trial([1, 2, 10])
    result, ax = compared(data, method="max-t", control=1), axes()
    ax.boxplot([data.y[data.g == g] for g in (10, 2, 1)], tick_labels=["10.0", "2.0", "1.0"])
    assert spans(added(result, ax)[0]) == [(1, 3), (2, 3)]
    ax = axes()
    ax.scatter(data.g, data.y)
    assert spans(added(result, ax)[0]) == [(1, 2), (1, 10)]


def test_outcomes_along_the_axis_and_pairs_that_are_not_rejected():
    data = trial().query("g == 'ctrl'").assign(z=lambda d: d.y + (d.s == "m"))
    result, ax = posthoc.compare(data, value=["y", "z"], between="s"), axes()
    sns.barplot(data.melt("s", ["z", "y"]), x="variable", y="value", hue="s", ax=ax)
    texts = added(result, ax, "stars", show="all")[1]
    assert {round(text.xy[0]): text.get_text() for text in texts} == {0: "***", 1: "ns"}


def test_what_cannot_be_shown_is_said():
    data, ax = trial(), axes()
    sns.stripplot(data.query("g != 'high'"), x="g", y="y", hue="s", jitter=False, ax=ax)
    with pytest.raises(posthoc.InputError, match=r"no group 'high'.*'ctrl', 'low dose'"):
        compared(data).annotate(ax)
    with pytest.raises(posthoc.InputError, match="no group 'f', 'm'"):
        compared(data, between="s").annotate(ax)
    data = data.query("g != 'high'")
    with pytest.raises(posthoc.InputError, match="same place"):
        compared(data, between="s", by="g").annotate(ax)
    with pytest.raises(posthoc.InputError, match="one-sided"):
        compared(trial(), method="max-t", alternative="less").annotate(ax, "letters")
    equivalence = compared(data, method="max-t", alternative="equivalent", margin=5)
    with pytest.raises(posthoc.InputError, match="read as differences"):
        equivalence.annotate(ax, "stars")
    assert not ax.texts
    assert added(equivalence, ax)[1][0].get_text().startswith("equivalence p")
    with pytest.warns(UserWarning, match="No bracket on these axes can show 'f - m'"):
        compared(data, between=["s", "g"], method="max-t").annotate(ax)


def same_labels():
    """Only the factor a matters, and both have the levels 0 and 1."""
    data = pd.DataFrame(
        [(a, b, 5.0 * a + i) for a in (0, 1) for b in (0, 1) for i in range(6)], None, [*"aby"]
    )
    return data.assign(y=data.y + np.random.default_rng(0).normal(0, 0.1, 24))


def test_titles_say_which_of_two_factors_with_the_same_labels_is_drawn():
    data = same_labels()
    result = compared(data, between=["a", "b"], method="max-t")
    ax = sns.boxplot(data, x="b", y="y", ax=axes())
    with pytest.warns(UserWarning, match="No bracket"):
        texts = added(result, ax, "stars", show="all")[1]
    assert [text.get_text() for text in texts] == ["ns"]
    ax = sns.boxplot(data, x="b", y="y", ax=axes())
    ax.set_xlabel("")
    with pytest.raises(posthoc.InputError, match="fit 'a', 'b' alike"):
        result.annotate(ax)
    with pytest.raises(posthoc.InputError, match="compares 'a', but"):
        compared(data, between="a").annotate(sns.boxplot(data, x="b", y="y", ax=axes()))
    strata = compared(data, between="a", by="b")
    assert spans(added(strata, sns.boxplot(data, x="a", hue="b", y="y", ax=axes()))[0]) == [
        (-0.2, 0.8),
        (0.2, 1.2),
    ]
    assert spans(added(strata, sns.boxplot(data, x="b", hue="a", y="y", ax=axes()))[0]) == [
        (-0.2, 0.2),
        (0.8, 1.2),
    ]


def test_open_boxes_an_empty_cell_and_many_numeric_hues():
    data = trial().query("g != 'ctrl' or s == 'f'")
    ax = sns.boxplot(data, x="g", y="y", hue="s", fill=False, ax=axes())
    assert spans(added(compared(data, between="s", by="g"), ax)[0]) == [(0.8, 1.2), (1.8, 2.2)]
    doses = [0, 1, 2, 5, 10, 20, 50]
    data = pd.DataFrame(
        [(s, g, 9.0 * (g == 20) + i) for s in "fm" for g in doses for i in range(5)], None, [*"sgy"]
    )
    ax = sns.boxplot(data, x="s", y="y", hue="g", ax=axes())
    assert spans(added(compared(data, by="s", method="max-t", control=0), ax)[0]) == [
        (-0.34, 0.23),
        (0.66, 1.23),
    ]


def test_a_grid_in_one_call():
    data = trial()
    grid, result = (
        sns.catplot(data, x="s", y="y", col="g", kind="box"),
        compared(data, between="s", by="g"),
    )
    assert result.annotate(grid, "stars", show="all") is grid
    assert [[text.get_text() for text in ax.texts] for ax in grid.axes.flat] == [
        ["ns"],
        ["***"],
        ["***"],
    ]
    with pytest.raises(posthoc.InputError, match="pools all levels"):
        compared(data, between="s").annotate(grid)
    pyplot.close(grid.figure)


def test_a_time_course_gets_a_mark_at_each_time_that_differs():
    data = trial([0, 3, 10])
    ax = sns.lineplot(data, x="g", y="y", hue="s", errorbar="sd", ax=axes())
    brackets, texts = added(
        compared(data, between=["s", "g"], simple="s", method="max-t"), ax, "stars"
    )
    assert (brackets, [round(text.xy[0]) for text in texts]) == ([], [3, 10])


def test_a_logarithmic_axis_may_come_afterwards_and_the_legend_hides_nothing():
    data, ax = trial(), axes()
    sns.stripplot(data, x="g", y="y", hue="s", dodge=True, ax=ax).legend(
        title="s", loc="upper right"
    )
    before, (brackets, texts) = ax.get_children(), added(compared(data, between="s", by="g"), ax)
    ax.set_yscale("log")
    ax.figure.canvas.draw()
    assert ax.get_ylim()[0] > 0.5
    assert not any(
        ax.get_legend().get_window_extent().overlaps(text.get_window_extent()) for text in texts
    )
    assert_apart(ax, before, brackets, texts)
