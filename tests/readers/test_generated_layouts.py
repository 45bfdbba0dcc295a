"""A known design comes back, however it is laid out and whatever stands around it."""

import io
from itertools import product, zip_longest

import numpy as np
import pytest

import posthoc


def laid_out(x, groups, days, way):
    """The rows of a sheet for values of the shape (groups, animals, days)."""
    animals = range(x.shape[1])
    if way == "long":
        cells = product(range(len(groups)), animals, range(len(days)))
        body = [[f"{g}x{a}", groups[g], days[d], x[g, a, d]] for g, a, d in cells]
        return [["mouse", "treatment", "day", "y"], *body]
    if way in ("spanning", "repeated", "numbered"):
        names = {"spanning": "{0}", "repeated": "{0}", "numbered": "{0} {1}"}[way]
        top = [names.format(group, a + 1) for group in groups for a in animals]
        if way == "spanning":
            top = [name if at % len(animals) == 0 else "" for at, name in enumerate(top)]
        return [["Day", *top], *([day, *x[:, :, d].ravel()] for d, day in enumerate(days))]
    if way == "stacked":
        blocks = [
            [[group], ["Day", *days], *([f"m{g}{a}", *x[g, a]] for a in animals), []]
            for g, group in enumerate(groups)
        ]
        return [row for block in blocks for row in block]
    label = {
        "in the label": lambda group, a: f"{group}-{a + 1}",
        "written once": lambda group, a: "" if a else group,
        "written out": lambda group, a: group,
    }[way]
    body = [[label(group, a), *x[g, a]] for g, group in enumerate(groups) for a in animals]
    return [["", *(f"day {day}" for day in days)], *body]


WAYS = [
    "long",
    "spanning",
    "repeated",
    "numbered",
    "stacked",
    "in the label",
    "written once",
    "written out",
]
NAMES = [["WT", "KO"], ["oak", "elm", "ash"], ["Vehicle", "Drug A", "Drug B"], ["sham", "lesion"]]


def designs(seed):
    """Yield groups, days and values, with a generator for further choices."""
    rng = np.random.default_rng(seed)
    for groups in NAMES:
        days = np.cumsum([0, *rng.integers(2, 9, rng.integers(2, 5))]).tolist()
        x = rng.lognormal(3, 0.2, (len(groups), rng.integers(3, 8), len(days))).round(2)
        yield groups, days, x, rng


def padded(rows):
    width = max(map(len, rows))
    return [[*map(str, row), *[""] * (width - len(row))] for row in rows]


def side_by_side(left, right, gap):
    blank = [""] * len(padded(left)[0])
    pairs = zip_longest(padded(left), right)
    return [[*(one or blank), *[""] * gap, *(other or [])] for one, other in pairs]


def tables_in(rows):
    text = "\n".join(map(",".join, padded(rows)))
    return posthoc.tables(io.StringIO(text))


def comparisons_in(rows):
    return [table for table in tables_in(rows) if table.roles]


def assert_comes_back(table, x):
    found = posthoc.compare(table.data, **table.roles, method="t", effect_size=False).groups
    assert "repeated" in table.dimensions.values()
    assert set(found.n) == {x.shape[1]}
    assert sorted(found["mean"]) == pytest.approx(sorted(x.mean(1).ravel()))


@pytest.mark.parametrize("way", WAYS)
def test_a_design_alone(way):
    for groups, days, x, rng in designs(1):
        indent = [""] * rng.integers(3)
        title = [["Tumour volume"], []] * int(rng.integers(2))
        rows = [[*indent, *row] for row in [*title, *laid_out(x, groups, days, way)]]
        (table,) = tables_in(rows)
        assert_comes_back(table, x)


@pytest.mark.parametrize("way", WAYS)
def test_a_design_beside_notes(way):
    notes = [
        [["t test", 0.031]],
        [[], ["p =", 0.031]],
        [[], ["Mean", 20.4], ["SD", 1.31]],
        [["Two-way ANOVA"], ["P value", 0.002], ["F", 12.1]],
    ]
    for (groups, days, x, rng), note in zip(designs(2), notes, strict=True):
        rows = side_by_side(laid_out(x, groups, days, way), note, rng.integers(2))
        (table,) = comparisons_in(rows)
        assert_comes_back(table, x)


@pytest.mark.parametrize("way", WAYS)
def test_a_design_above_notes(way):
    notes = [
        [["n = 5 mice per group"]],
        [["p-value", 0.012]],
        [["Comparison", "P value"], ["first vs second", 0.012]],
        [["Unpaired t test"], ["P value", 0.012], ["t", 2.9], ["df", 8]],
    ]
    for (groups, days, x, rng), note in zip(designs(3), notes, strict=True):
        (table,) = comparisons_in([*laid_out(x, groups, days, way), *[[]] * rng.integers(2), *note])
        assert_comes_back(table, x)


@pytest.mark.parametrize("way", WAYS)
def test_two_panels_side_by_side(way):
    for (*left, rng), (*right, _) in zip(designs(4), designs(5), strict=True):
        panels = [
            [[name], *laid_out(x, groups, days, way)]
            for name, (groups, days, x) in [("Fig. 2a", left), ("Fig. 2b", right)]
        ]
        first, second = comparisons_in(side_by_side(*panels, rng.integers(1, 3)))
        assert_comes_back(first, left[2])
        assert_comes_back(second, right[2])
