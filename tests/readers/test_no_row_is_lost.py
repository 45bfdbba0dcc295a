"""Reading loses no row of a table that has no summary rows, whatever its values."""

import io

import numpy as np
import pytest

import posthoc
from posthoc.readers.extent import find_table
from posthoc.readers.grid import Grid


def column(rng, kind, n):
    mean = rng.choice([0.3, 1, 3, 10])
    if kind == "counts":
        return rng.poisson(mean, n)
    if kind == "zeros":
        return rng.lognormal(size=n).round(1) * (rng.random(n) < 0.3)
    if kind == "percentages":
        total = rng.integers(2, 25)
        return (100 * rng.binomial(total, rng.random(), n) / total).round(rng.choice([0, 1, 2, 14]))
    if kind == "triplicates":
        return rng.poisson(mean, (n, 3)).mean(1).round(rng.choice([1, 2, 14]))
    return [round(x, int(rng.integers(5))) for x in rng.normal(10, mean, n)]


def table(rng):
    n, width = rng.choice([3, 4, 4, 5, 6, 8, 12, 16, 40]), rng.integers(1, 6)
    kinds = ["counts", "zeros", "percentages", "triplicates", "mixed"]
    kinds = rng.choice(kinds, width) if rng.random() < 0.3 else [rng.choice(kinds)] * width
    columns = [np.array(column(rng, kind, n), float) for kind in kinds]
    columns += [100 - columns[0]] * (rng.random() < 0.2)
    cells = [
        [f"{x:.15g}" if rng.random() > 0.02 or not i else "" for x in own]
        for i, own in enumerate(columns)
    ]
    labels = [
        [f"m{i}" for i in range(n)],
        ["ab"[2 * i // n] for i in range(n)],
        [*map(str, range(n))],
    ]
    cells = [own for own in labels if rng.random() < 0.25] + cells
    return [
        [f"column {chr(97 + i)}" for i in range(len(cells))],
        *map(list, zip(*cells, strict=True)),
    ]


@pytest.mark.parametrize("seed", range(4))
def test_13_generated_tables_keep_every_value(seed):
    rng = np.random.default_rng(seed)
    for _ in range(500):
        rows = table(rng)
        found = find_table(Grid(rows, [*range(1, len(rows) + 1)], ","), None, None, None)
        assert [*map(list, zip(*found.columns, strict=True))] == rows[1:]


def read(text, **options):
    return posthoc.read(io.StringIO(text), **options)


def test_an_unlabelled_row_that_is_left_out_is_a_warning_and_can_be_kept():
    text = "a,b\n1.1,2.5\n1.4,2.9\n1.2,2.2\n1.233,2.533\n"
    result = posthoc.compare(read(text), groups=["a", "b"])
    assert result.groups.n.tolist() == [3, 3]
    assert any("row 5" in warning and "--keep-rows" in warning for warning in result.warnings)
    assert len(read(text, keep_rows=True)) == 4


def test_a_row_with_an_id_like_its_neighbours_is_data_whatever_its_values():
    assert len(read("id,a,b\nm1,1.1,2.5\nm2,1.4,2.9\nm3,1.2,2.2\nm4,1.233,2.533\n")) == 4


@pytest.mark.parametrize("label", ["Average", "SD", "Mean arterial pressure", "Total"])
def test_a_group_may_be_called_like_a_summary(label):
    rows = [
        f"{name},{i + j * 1.7}" for i in range(4) for j, name in enumerate(["Low", label, "High"])
    ]
    assert len(read("\n".join(["g,y", *rows]))) == 12


@pytest.mark.parametrize("note", [",t test,0.03", ",,Mean,2.4"])
def test_a_note_beside_a_row_does_not_make_it_a_summary(note):
    text = f"WT,KO,,,\n1.1,2.3{note}\n1.4,2.5\n1.2,2.9\n1.7,2.1\n"
    assert posthoc.read(io.StringIO(text))["WT"].tolist() == [1.1, 1.4, 1.2, 1.7]
