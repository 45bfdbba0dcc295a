import shutil
from itertools import combinations

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from support import asg, cork, samples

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


@pytest.mark.parametrize("kind", ["points", "forest", "cloud", "ordering"])
@pytest.mark.parametrize("labels", [ODD[:2], ODD, [f"variety {i}" for i in range(24)]], ids=len)
def test_labels_neither_overlap_nor_leave_the_figure(kind, labels):
    groups = samples(0, [10] * len(labels), gap=0.3).values()
    ax = drawn(posthoc.compare(dict(zip(labels, groups, strict=True)), method="t"), kind)
    box, page = ax.get_tightbbox(), ax.figure.bbox.padded(1)
    assert page.contains(*box.min)
    assert page.contains(*box.max)
    for ticks in (ax.get_xticklabels(), ax.get_yticklabels()):
        assert not any(
            a.get_window_extent().overlaps(b.get_window_extent()) for a, b in combinations(ticks, 2)
        )


def test_the_figures_show_the_results_numbers():
    result = cork(method="percentile", scores="marginal")
    ax = Figure().add_subplot()
    assert result.plot(ax=ax) is ax
    assert [text.get_text() for text in ax.texts] == result.groups.letters.tolist()
    assert sorted(ax.collections[1].get_offsets()[:, 1]) == [79, 80, 91, 100]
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
    expected = [f"p = {p:.4f}" for p in result.table.query("reject").p_adj]
    assert expected
    assert [text.get_text() for text in drawn(result, "points").texts] == expected


def test_interaction_fit_and_rates():
    cells = {"north": ("a", "x"), "east": ("a", "y"), "south": ("b", "x"), "west": ("b", "y")}
    result = posthoc.compare(posthoc.datasets.cork(), repeated=cells, within=["f", "g"])
    assert (
        np.ravel([line.get_ydata() for line in drawn(result, None).lines]).tolist()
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
