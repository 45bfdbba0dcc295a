"""Data and reference values that the tests share."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import posthoc

ROOT = Path(__file__).parents[1]
SIDES = ["north", "east", "south", "west"]
CASES = ROOT / "tests/cases"
CORK = ROOT / "src/posthoc/datasets/cork.csv"


def reference(name):
    return json.loads((ROOT / "tests/reference" / f"{name}.json").read_text())


def shared(name):
    """The path of somebody else's real file, or a skip."""
    path = ROOT.parent / "shared/data" / name
    if not path.exists():
        pytest.skip(f"{name} is not beside the checkout")
    return path


def case(name, **keywords):
    """Compare a made-up file that once got a wrong answer."""
    return posthoc.compare(posthoc.read(CASES / "answers" / name), **keywords)


def cork(**keywords):
    return posthoc.compare(posthoc.datasets.cork(), repeated=SIDES, **keywords)


def chicks(**keywords):
    data = posthoc.read(shared("chickwts.csv"))
    return posthoc.compare(data, value="weight", between="feed", **keywords)


def asg(**keywords):
    return posthoc.compare(posthoc.datasets.asg(), value="asg", between="serum", **keywords)


def samples(seed, sizes=(12, 9, 14, 11), gap=0.6):
    rng = np.random.default_rng(seed)
    return {f"g{i}": rng.standard_t(5, n) + gap * i for i, n in enumerate(sizes)}


def long(groups):
    rows = [(label, value) for label, values in groups.items() for value in values]
    return pd.DataFrame(rows, columns=["group", "y"])


def assert_within_monte_carlo_error(p, expected, resamples, tails=1):
    """Four standard errors of both runs, plus the reference's rounding and the added count."""
    expected = np.asarray(expected)
    error = np.sqrt(expected * (tails - expected) * (1 / resamples + 1 / 400_000))
    np.testing.assert_array_less(np.abs(p - expected), 4 * error + 1e-4 + tails / resamples)


def said(result):
    """What a result prints, on one line."""
    return " ".join(str(result).split())


def assert_holds(found, stored):
    """Everything that was stored is still there. Later releases may add keys."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(found[key], value)
    elif isinstance(stored, list):
        for pair in zip(found, stored, strict=True):
            assert_holds(*pair)
    else:
        assert found == stored


def assert_round_trip(result, folder, same_figures=False):
    """The stored result is the same, and can be drawn. Drawing both takes twice as long."""
    (folder / "result.json").write_text(result.to_json())
    loaded = posthoc.load(folder / "result.json")
    assert type(loaded) is type(result)
    assert_frame_equal(loaded.table, result.table)
    assert (str(loaded), loaded.to_json()) == (str(result), result.to_json())
    assert (loaded.settings, loaded.warnings) == (result.settings, result.warnings)
    if hasattr(result, "groups"):
        assert_frame_equal(loaded.groups, result.groups)
        assert loaded.to_markdown() == result.to_markdown()
        report = loaded.to_html()
        assert not same_figures or report == result.to_html()
    return loaded


def designed(name):
    """A file of reference values for a design, and its data."""
    values = reference(f"designs/{name}")
    bundled = values["data"].endswith("cork.csv")
    return values, posthoc.datasets.cork() if bundled else posthoc.read(
        shared(Path(values["data"]).name)
    )


def assert_columns(table, rows, tolerance=1e-8, **names):
    """Our columns against the reference's, which `names` gives."""
    for ours, theirs in names.items():
        expected = [row[theirs] for row in rows]
        np.testing.assert_allclose(
            table[ours].to_numpy(float), expected, tolerance, tolerance, err_msg=ours
        )


def cork_in_blocks():
    return (
        posthoc.datasets.cork()[SIDES].melt(var_name="side", ignore_index=False).rename_axis("tree")
    )
