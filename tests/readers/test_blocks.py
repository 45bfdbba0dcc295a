"""A block of cells for each group, named in any of the usual places, makes one table."""

import io
from itertools import product

import numpy as np
import pytest

import posthoc

GROUPS = ["vehicle", "drug", "KO"]
SIZES = [4, 5, 4]
LEVELS = {
    "days": ["day 0", "day 7", "day 14"],
    "outcomes": ["Glucose", "Insulin", "TG"],
}


def block(group, samples, levels, x, place, samples_across):
    """Return one group's rows, for values of the shape (samples, levels)."""
    if place == "in the labels":
        samples = [f"{group} {i}" for i in range(1, len(samples) + 1)]
    headings, labels, values = (samples, levels, x.T) if samples_across else (levels, samples, x)
    header = [group if place == "in the corner" else "", *headings]
    body = [[label, *row] for label, row in zip(labels, values, strict=True)]
    if place == "in a title":
        return [[group], header, *body]
    if place == "written once":
        return [["", *header], [group, *body[0]], *(["", *row] for row in body[1:])]
    if place == "in every row":
        return [["", *header], *([group, *row] for row in body)]
    return [header, *body]


def padded(rows, height=0):
    width = max(map(len, rows))
    rows = [*rows, *[[]] * (height - len(rows))]
    return [[*map(str, row), *[""] * (width - len(row))] for row in rows]


def sheet(blocks, side_by_side):
    """Return the blocks as CSV, with a blank row or column between them."""
    if side_by_side:
        height = max(map(len, blocks))
        bands = zip(*(padded(each, height) for each in blocks), strict=True)
        return "\n".join(",,".join(map(",".join, parts)) for parts in bands)
    return "\n".join(map(",".join, padded([row for each in blocks for row in [*each, []]])))


@pytest.mark.parametrize("side_by_side", [False, True])
@pytest.mark.parametrize("samples_across", [False, True])
@pytest.mark.parametrize(
    "place", ["in a title", "in the corner", "written once", "in every row", "in the labels"]
)
def test_the_groups_come_back(place, samples_across, side_by_side):
    rng = np.random.default_rng(2)
    for levels, form, counts_on in product(LEVELS.values(), ["mouse {}", "#{}"], [False, True]):
        values = [rng.lognormal(3, 0.2, (n, len(levels))).round(2) for n in SIZES]
        blocks = []
        for at, (group, x) in enumerate(zip(GROUPS, values, strict=True)):
            start = 1 + counts_on * sum(SIZES[:at])
            samples = [form.format(start + i) for i in range(len(x))]
            blocks.append(block(group, samples, levels, x, place, samples_across))
        text = sheet(blocks, side_by_side)

        (table,) = posthoc.tables(io.StringIO(text))
        assert ("within" if levels is LEVELS["days"] else "by") in table.roles, text
        found = posthoc.compare(table.data, **table.roles, method="t", effect_size=False).groups
        expected = np.concatenate([x.mean(0) for x in values])
        assert sorted(found["mean"]) == pytest.approx(sorted(expected)), text
        assert sorted(found["n"]) == sorted(SIZES * len(levels)), text
