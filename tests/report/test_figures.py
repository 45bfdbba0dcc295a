import shutil
from itertools import combinations, product
from unittest.mock import patch

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from support import asg, assert_round_trip, cork, samples

import posthoc

mpl.use("Agg")
ODD = [
    "$5 and $10",
    "<img src=x onerror=alert(1)>",
    "Größe über alle Maßen, with a very long label",
    "_hidden",
]


def drawn(result, kind, **keywords):
    from matplotlib import pyplot

    ax = result.plot(kind, **keywords)
    pyplot.close(ax.figure)
    FigureCanvasAgg(ax.figure).draw()
    return ax


def texts_of(figure):
    shown = [*figure.texts, *(text for legend in figure.legends for text in legend.get_texts())]
    for ax in figure.axes:
        shown += [*ax.texts, ax.title, ax.xaxis.label, ax.yaxis.label]
        shown += ax.get_legend().get_texts() if ax.get_legend() else []
        for axis in (ax.xaxis, ax.yaxis):
            low, high = sorted(axis.get_view_interval())
            shown += [
                tick.label1 for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high
            ]
    return [text for text in shown if text.get_visible() and text.get_text()]


def assert_fit_to_print(ax, width=89):
    figure, texts = ax.figure, texts_of(ax.figure)
    assert figure.get_figwidth() * 25.4 == pytest.approx(width)
    assert min(text.get_fontsize() for text in texts) >= 6
    boxes, page = [text.get_window_extent() for text in texts], figure.bbox.padded(1)
    assert [
        t.get_text()
        for t, b in zip(texts, boxes, strict=True)
        if not (page.contains(*b.min) and page.contains(*b.max))
    ] == []
    level = [
        (t.get_text(), b.padded(-0.5))
        for t, b in zip(texts, boxes, strict=True)
        if t.get_rotation() != 45
    ]
    assert [(a, b) for (a, x), (b, y) in combinations(level, 2) if x.overlaps(y)] == []
    assert ax.bbox.height / figure.dpi * 25.4 > 8


@pytest.mark.parametrize("kind", ["points", "forest", "cloud", "ordering"])
@pytest.mark.parametrize("labels", [ODD[:2], ODD, [f"variety {i}" for i in range(24)]], ids=len)
def test_labels_neither_overlap_nor_leave_the_figure(kind, labels):
    groups = map(np.exp, samples(0, [10] * len(labels), gap=0.7).values())
    result = posthoc.compare(dict(zip(labels, groups, strict=True)), method="t", ratio=True)
    assert_fit_to_print(drawn(result, kind, width=89))


def growth(groups=6, times=20):
    rng = np.random.default_rng(0)
    cells = product(range(groups), range(times), range(5))
    rows = [
        (f"a long name of diet {g}", t * (t + 9), 10 * g + i, rng.normal(20 + g * t / 3))
        for g, t, i in cells
    ]
    return pd.DataFrame(rows, columns=["diet", "day", "id", "mass"])


COURSE = {
    "value": "mass",
    "between": "diet",
    "within": "day",
    "subject": "id",
    "effect_size": False,
}


@pytest.mark.parametrize(
    ("size", "keywords", "options"),
    [
        ((6, 20), {"simple": "diet", "control": "a long name of diet 0"}, {}),
        ((2, 12), {"simple": "diet", "ratio": True}, {"marks": "p"}),
        ((4, 3), {}, {"bars": "sem"}),
        ((3, 3), {"simple": "diet"}, {"kind": "points", "palette": "grey"}),
        ((2, 2), {"simple": "diet"}, {"kind": "estimation"}),
    ],
    ids=str,
)
def test_time_courses_stay_legible(size, keywords, options):
    data = growth(*size)
    ax = drawn(posthoc.compare(data, **COURSE, **keywords), **{"kind": None, "width": 89} | options)
    assert_fit_to_print(ax)
    assert ax.get_xlabel() == "day"
    if "kind" not in options:
        np.testing.assert_allclose(
            ax.lines[0].get_xdata(), data.day.unique(), atol=data.day.max() / 25
        )


def test_bars_captions_and_descriptives():
    groups = samples(0, (7, 9))
    result, x = posthoc.compare(groups), pd.Series(groups["g1"])
    expected = [x.mean(), x.std(), x.sem(), x.median(), *x.quantile([0.25, 0.75])]
    np.testing.assert_allclose(result.groups.iloc[1, -6:].astype(float), expected)
    ax = drawn(result, None, bars="sd", caption=False, ylabel="mass", order=["g1"])
    upright = [line.get_ydata() for line in ax.lines if list(line.get_xdata()) == [0, 0]]
    np.testing.assert_allclose(upright, [x.mean() + np.array([-1, 1]) * x.std()])
    assert (ax.get_ylabel(), ax.figure.texts) == ("mass", [])
    for words in ("mean ± SD", "n = 7 (g0) and 9 (g1)", "Brunner-Munzel", "not adjusted"):
        assert words in result.caption(bars="sd")
    assert "Descriptive" in result.to_latex()
    with pytest.raises(posthoc.InputError, match="bars does not apply to the forest"):
        result.plot("forest", bars="sd")


def test_subsamples_stand_behind_their_units(tmp_path):
    result = posthoc.compare(
        growth(2, 4), value="mass", between="diet", subject="id", aggregate="mean"
    )
    ax = drawn(assert_round_trip(result, tmp_path), None)
    sizes = [(len(own.get_offsets()), own.get_sizes()[0]) for own in ax.collections]
    assert [count for count, _ in sizes] == [20, 20, 5, 5]
    assert sizes[0][1] < sizes[2][1] / 4


def test_files_are_as_journals_ask(tmp_path):
    from PIL import Image

    figure = drawn(posthoc.compare(samples(0, (5, 5))), None, width=89).figure
    for name in ("a.svg", "a.pdf", "a.tiff"):
        figure.savefig(tmp_path / name)
    assert ">g0</text>" in (tmp_path / "a.svg").read_text()
    assert b"/Type3" not in (tmp_path / "a.pdf").read_bytes()
    with Image.open(tmp_path / "a.tiff") as image:
        assert image.width >= 1051


def test_a_report_of_many_strata_keeps_its_figures():
    data = growth(2, 25)
    choices = posthoc.compare(data, value="mass", between="diet", by="day", method="max-t")
    with patch("posthoc.plots.gallery.drawn", return_value=(Figure(), "")) as drawing:
        choices.to_html()
    parts = [call.args[0].keywords["panels"] for call in drawing.call_args_list]
    assert [i for part in parts for i in range(25)[part]] == [*range(25)] * 2


def test_the_figures_show_the_results_numbers():
    result = cork(method="percentile", scores="marginal")
    ax = Figure().add_subplot()
    assert result.plot(ax=ax, marks="letters") is ax
    assert [text.get_text() for text in ax.texts] == result.groups.letters.tolist()
    assert sorted(ax.collections[-1].get_offsets()[:, 1]) == [79, 80, 91, 100]
    segments = np.array(drawn(result, "forest").collections[0].get_segments())
    np.testing.assert_allclose(segments[..., 0], result.table[["ci_low", "ci_high"]])
    ax = drawn(result, "cloud", contrast="east - west")
    assert ax.get_xlabel() == "east"
    assert (
        0.9
        < ax.patches[0].get_path().contains_points(ax.collections[0].get_offsets()).mean()
        < 0.97
    )


def test_brackets_come_from_adjusted_p_values():
    result = posthoc.compare(samples(1, gap=1.2), control="g0")
    expected = [f"p = {p:.4f}" for p in result.table.p_adj]
    assert expected
    assert [text.get_text() for text in drawn(result, "points").texts] == expected


def test_interaction_fit_and_rates():
    cells = {"north": ("a", "x"), "east": ("a", "y"), "south": ("b", "x"), "west": ("b", "y")}
    result = posthoc.compare(posthoc.datasets.cork(), repeated=cells, within=["f", "g"])
    assert (
        np.ravel(
            [line.get_ydata() for line in drawn(result, "interaction", marks="none").lines]
        ).tolist()
        == result.groups.estimate.tolist()
    )
    x, density = (
        drawn(asg(method="modified-t", shape=0.74, df=7.02, n_resamples=19), "fit")
        .lines[1]
        .get_data()
    )
    np.testing.assert_allclose(
        density, posthoc.distributions.skew_t.pdf(x, 0.74, 7.02, scale=0.1183818), rtol=1e-4
    )
    rates = posthoc.simulate(
        {"methods": {"t": {"method": "t"}}, "grid": [{"levels": 2, "sizes": [5, 9]}]}
    )
    assert (
        drawn(rates, "fwe").lines[0].get_xdata().tolist()
        == rates.table.query("measure == 'fwe'").value.tolist()
    )


def test_an_empty_first_panel_does_not_shrink_the_others():
    rng = np.random.default_rng(0)
    columns = [f"model number {i}" for i in range(10)]
    tested = pd.DataFrame(rng.normal(np.arange(10), 1, (9, 10)), columns=columns).assign(site="b")
    untested = tested.head(1).assign(site="a")
    sizes = []
    for parts in ([untested, tested], [tested, untested.assign(site="c")]):
        result = posthoc.compare(pd.concat(parts), repeated=columns, by="site", method="t")
        sizes.append(drawn(result, "points", caption=False).figure.get_size_inches())
    assert sizes[0] == pytest.approx(sizes[1])


def test_a_report_survives_rows_that_could_not_be_tested():
    page = posthoc.compare(
        {"a": [1.0], "b": [2, 2, 2, 2], "c": [2, 2, 2, 2], "d": [1, 5, 2, 8]}, method="percentile"
    ).to_html()
    assert "Not tested" in page


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_the_report_in_a_browser(tmp_path):
    from playwright.sync_api import sync_playwright

    result = posthoc.compare(
        dict(zip(ODD, samples(2, gap=1.5).values(), strict=True)), method="percentile"
    )
    result.to_html(tmp_path / "report.html")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, events = browser.new_page(offline=True), []
        page.on("request", lambda request: events.append(request.url.split(":")[0]))
        page.on("console", lambda message: events.append(message.text))
        page.on("dialog", lambda dialog: events.append("dialog"))
        for width in (1280, 360):
            page.set_viewport_size({"width": width, "height": 800})
            page.goto((tmp_path / "report.html").as_uri())
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert (
                page.evaluate("[...document.images].map(image => image.naturalWidth > 0)")
                == [True] * 3
            )
        text = page.inner_text("main")
        assert page.pdf().startswith(b"%PDF")
        browser.close()
    assert set(events) <= {"file", "data"}
    for part in (
        *ODD,
        "Wilcox, R. R. (2002)",
        "adjusted p",
        "seed 0",
        posthoc.__version__,
        "posthoc.compare(data, method='percentile')",
    ):
        assert part in text
    assert "<img" not in result._repr_html_()


def test_a_caption_says_when_some_pairs_were_too_small_for_ranks():
    assert "t test on the means" in posthoc.compare(samples(0, (3, 3, 12, 12))).caption()
    assert "t test" not in posthoc.compare(samples(0, (12, 12))).caption()


@pytest.mark.parametrize(("is_tied", "is_general"), [(False, False), (True, True)])
def test_the_axis_of_a_screen_names_only_what_every_point_estimates(is_tied, is_general):
    values = np.random.default_rng(0).normal(10, 2, (24, 40))
    if is_tied:  # Ties give the first outcome a method of its own.
        values[:, 0] = values[:, 0].round()
    data = pd.DataFrame(values).add_prefix("gene ").assign(id=[*range(12)] * 2)
    data["visit"] = ["first"] * 12 + ["second"] * 12
    result = posthoc.compare(data, value=["*"], within="visit", subject="id", error_rate="fdr")
    xlabel = " ".join(drawn(result, None).get_xlabel().split())
    assert xlabel.endswith("estimated difference") == is_general
