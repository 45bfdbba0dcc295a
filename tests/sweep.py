"""Draw calls that nobody chose, and hold every output of each to its table.

A draw is a method, a design, a question and a kind of awkward data. The call must raise
`InputError`, or give a result that can be printed, drawn, captioned, stored and written.

    python tests/sweep.py [DRAWS [FIRST]]

Draws are numbered, and a number always gives the same call.
"""

import json
import os
import re
import sys
import tempfile
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import posthoc
from posthoc.methods.catalogue import COMPARISONS
from posthoc.model.views import all_views
from posthoc.plots.gallery import figure_choices
from posthoc.plots.images import drawn
from posthoc.plots.look import Look
from posthoc.plots.overlays import bars_of
from posthoc.report.full_report import Illustration, contents
from posthoc.report.writers.registry import FORMATS
from posthoc.results.result import model_of

GROUPS = ["ctrl", "low", "high", "top"]
TIMES = [0, 7, 14]
REPEATED = {"within": "day", "subject": "id"}
DESIGNS = {
    "groups": {"between": "arm"},
    "paired": REPEATED,
    "course": {"between": "arm", "simple": "arm", **REPEATED},
    "split": {"between": "arm", **REPEATED},
    "factorial": {"between": ["arm", "sex"]},
    "blocks": {"between": "arm", "blocks": "litter"},
    "covariate": {"between": "arm", "covariates": "base"},
    "adjusted course": {"between": "arm", "simple": "arm", "covariates": "base", **REPEATED},
    "strata": {"between": "arm", "by": "sex"},
    "outcomes": {"between": "arm", "value": ["y", "z"]},
    "subsamples": {"between": "arm", "subject": "id", "aggregate": "mean"},
}
QUESTIONS = [
    *[{}] * 6,
    {"control": "ctrl"},
    {"control": "ctrl", "alternative": "less"},
    {"alternative": "greater"},
    {"contrasts": "trend"},
    {"contrasts": "average"},
    {"contrasts": "successive"},
    {"ratio": True},
    {"against": 0.5},
    {"margin": 2, "alternative": "equivalent"},
    {"quantiles": [0.25, 0.5]},
    {"incomplete": "available"},
    {"error_rate": "fdr"},
    {"interval": "none"},
    {"estimator": "median"},
]
VALUES = {
    "plain": lambda y: y,
    "skewed": lambda y: np.exp(y - 10),
    "ratings": lambda y: np.clip(np.round(y - 8), 1, 5),
    "two values": lambda y: 1.0 * (y > 11),
    "constant": lambda y: 0 * y + 3,
}
FLAWS = ["none", "gaps", "constant group", "empty cell", "untested stratum", "outlier"]
SIZES = [(1, 4), (2, 4), (3, 4), (2, 13), (5, 10), (8, 13)]


def pick(rng, choices):
    choices = list(choices)
    return choices[rng.integers(len(choices))]


def table_for(rng, keywords):
    groups = GROUPS[: rng.integers(2, 5)] if "between" in keywords else GROUPS[:1]
    days = TIMES[: rng.integers(2, 4)] if "subject" in keywords else TIMES[:1]
    sizes = pick(rng, SIZES)
    sexes = "fm" if "sex" in str(keywords) else "f"
    rows = []
    for arm, sex in product(groups, sexes):
        shift = rng.choice([0, 1, 4])
        for i in range(rng.integers(*sizes)):
            base = rng.normal(10)
            subject = (f"{arm}{sex}{i}", arm, sex, f"L{i}", base)
            rows += [(*subject, day, base + shift + day / 7 + rng.normal()) for day in days]
    data = pd.DataFrame(rows, columns=["id", "arm", "sex", "litter", "base", "day", "y"])
    data["y"] = VALUES[pick(rng, ["plain", "plain", *VALUES])](data.y)
    data["z"] = rng.normal(100, 20, len(data))

    last = data.arm == groups[-1]
    match pick(rng, FLAWS):
        case "gaps":
            data.loc[rng.random(len(data)) < 0.2, "y"] = np.nan
        case "constant group":
            data.loc[last, "y"] = data.y.iloc[0]
        case "empty cell":
            data.loc[last & (data.day == days[-1]) & (data.sex == sexes[-1]), "y"] = np.nan
        case "untested stratum":
            data = data[(data.sex == "f") | (data.litter == "L0")]
        case "outlier":
            data.loc[0, "y"] = 1000.0
    return data


def draw(number):
    """Return the data and the keywords of one call."""
    rng = np.random.default_rng([32, number])
    method = pick(rng, ["auto"] * len(COMPARISONS) + [*COMPARISONS])
    design = pick(rng, DESIGNS)
    question = pick(rng, QUESTIONS)
    keywords = {"value": "y", "method": method, **DESIGNS[design], **question}
    if method != "auto" and rng.random() < 0.7:  # Mostly give a named method what it is for.
        suited = {"independent": "groups", "paired": "paired", "one-way": "groups"}
        keywords = {"value": "y", "method": method}
        keywords |= DESIGNS[suited.get(COMPARISONS[method].designs, design)]
        keywords |= {"binomial": {"against": 0.5}, "dunnett": {"control": "ctrl"}}.get(method, {})
    if "against" in keywords:
        keywords.pop("simple", None)
    if method in COMPARISONS and "n_resamples" in COMPARISONS[method].takes:
        keywords["n_resamples"] = 39 if method == "modified-t" else 499
    return table_for(rng, keywords), keywords


def check_sizes(text, sizes):
    """The numbers after "n =" must span the sizes of the groups that have values."""
    sizes = [n for n in sizes if n]
    phrase = re.search(r"\bn = ((?:\d+(?: \([^)]*\))?(?: to |, | and )?)+)", text)
    if sizes:
        stated = [int(n) for n in re.findall(r"\d+", re.sub(r"\([^)]*\)", "", phrase[1]))]
        assert (min(filter(None, stated)), max(stated)) == (min(sizes), max(sizes)), text


def check_directions(result, sentences):
    """A sentence calls a side higher only if its row is rejected, and points that way."""
    if len(sentences) != len(result.table) or "margin" in result.settings:
        return
    null = 1 if result.settings.get("ratio") else 0.5 * ("brunner" in result.settings["method"])
    for row, sentence in zip(result.table.itertuples(), sentences, strict=True):
        claim = re.search(r"Values were (higher|lower) for (.*?) than", sentence)
        if pd.isna(row.p_adj):
            assert "Not tested" in sentence, sentence
        elif pd.notna(row.group1):
            assert bool(claim) == row.reject, sentence
        if claim and "direction is that of the test" not in sentence:
            assert row.group1 in claim[2], sentence
            assert (claim[1] == "higher") == (row.estimate > null), sentence


def check_paragraph(result, keywords):
    paragraph, untested = result.methods_paragraph, result.table.p_adj.isna()
    check_sizes(paragraph, result.groups.n)
    assert ("No comparison could be tested" in paragraph) == untested.all(), paragraph
    if untested.all():
        return
    assert ("could not be tested" in paragraph) == untested.any(), paragraph
    one_sided = keywords.get("alternative", "two-sided") != "two-sided"
    assert bool(re.search("(was|were|two) one-sided", paragraph)) == one_sided, paragraph
    if "control" in keywords:
        assert "against ctrl" in paragraph, paragraph
        assert "ctrl being" not in paragraph, paragraph


def check_symbols(model):
    """What a caption calls the mean or the median is that of the values."""
    for view in all_views(model):
        (centres, lows, highs), words = bars_of(view, "ci")
        assert not (lows > centres + 1e-9).any()
        assert not (highs < centres - 1e-9).any()
        name = re.match(r"the (mean|median)\b", words)
        if name and model.question.scale != "ratio":
            shown = ~np.isnan(centres)
            expected = view.descriptives[name[1]]
            np.testing.assert_allclose(centres[shown], expected[shown], atol=1e-9, err_msg=words)


def check_caption(caption, result, choice):
    rows, groups = result.table, result.groups
    if choice.outcome is not None:
        rows = rows[rows.outcome == choice.outcome]
        groups = groups[groups.outcome == choice.outcome]
    check_sizes(caption, groups.n)
    if rows.p_adj.isna().all():
        assert "Not tested" in caption, caption
        assert not re.search("was .{0,30}established|p-values .* come from", caption), caption
    elif rows.p_adj.isna().any():
        assert "could not be tested" in caption, caption
    if rows.reject.any() and "by" not in rows:
        assert "At no level" not in caption, caption


def check_prose(text):
    assert not re.search(r"\bnan\b|\bNone\b|[{}]", text), text
    assert not re.search(r"[a-z] [.,;](\s|$)", text), text  # A phrase was empty.
    assert not re.search(r"(?<![\d,.])\b1 (comparison|outcome|subject|group|row)s\b", text), text


@cache
def small_png():
    from matplotlib.figure import Figure

    with tempfile.TemporaryFile() as file:
        Figure((1, 1)).savefig(file, format="png")
        file.seek(0)
        return file.read()


def check_outputs(result, keywords):
    model = model_of(result)
    sentences = contents(model).sentences
    check_prose(" ".join([str(result), result.methods_paragraph, *sentences, *result.warnings]))
    check_directions(result, sentences)
    check_paragraph(result, keywords)
    with np.errstate(all="ignore"):
        check_symbols(model)

    figures = []
    for choice in figure_choices(model, every=True):
        figure, caption = drawn(choice.drawing(model), Look(caption=False))
        figure.draw_without_rendering()
        check_prose(caption)
        check_caption(caption, result, choice)
        figures.append(Illustration(caption, small_png()))
    for form in FORMATS.values():  # The figures have been drawn, so the writers get a stand-in.
        assert form.write(model, lambda *_: figures)

    with tempfile.TemporaryDirectory() as folder:
        result.save(path := Path(folder, "result.json"))
        loaded = posthoc.load(path)
    assert (str(loaded), loaded.methods_paragraph) == (str(result), result.methods_paragraph)
    assert json.loads(loaded.to_json()) == json.loads(result.to_json())


def check(number):
    """Return whether the call gave a result. Any fault is raised."""
    data, keywords = draw(number)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            result = posthoc.compare(data, **keywords)
        except posthoc.InputError:
            return False
        check_outputs(result, keywords)
    return True


def _outcome(number):
    try:
        return "answered" if check(number) else "refused"
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        print(
            f"{number}: {draw(number)[1]}\n  {place.name}:{place.lineno} {error!r:.700}", flush=True
        )
        return "faulty"


def main(count=5000, first=0):
    with ProcessPoolExecutor(int(os.environ.get("POSTHOC_THREADS", 0)) or None) as pool:
        outcomes = pd.Series(pool.map(_outcome, range(first, first + count), chunksize=5))
    print(outcomes.value_counts().to_dict())
    return int((outcomes == "faulty").any())


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
