"""The tables on the default, and on the designs and questions that it serves."""

import checks
import numpy as np
import pandas as pd
import random_scenarios
import time_courses
from tables import Results, span, wide

_LIGHT = ("uniform", "rating:0.3,0.15,0.1,0.15,0.3")
_SKEWED = ("exponential", "lognormal", "g-and-h:0.5,0")


def _smallest(rows: pd.DataFrame) -> pd.Series:
    return rows["sizes"].map(lambda sizes: min(map(int, sizes.split())))


def _nulls(results: Results) -> pd.DataFrame:
    rows = results("default-validation").query("measure == 'fwe'")
    shape = np.select(
        [rows["distribution"].isin(_SKEWED), rows["distribution"] == "rating"],
        ["skewed", "ratings, some piled at both ends"],
        "symmetric",
    )
    kind = np.select(
        [rows["spreads"] != "1", rows["latent"] != "0", rows["distribution"].isin(_LIGHT)],
        [
            np.char.add("Unequal spreads: ", shape),
            "Only some groups alike",
            "All groups alike: flat, or piled at both ends",
        ],
        "All groups alike",
    )
    return rows.assign(groups=kind, size=np.where(_smallest(rows) < 7, "2 to 6", "7 to 200"))


def default_nulls(results: Results) -> pd.DataFrame:
    worst = _nulls(results).pivot_table("value", "groups", "size", "max", sort=False)
    return worst.rename(columns=lambda size: f"{size} a group")


def default_misses(results: Results) -> pd.DataFrame:
    rows = _nulls(results).query("value > 0.07").sort_values("value", ascending=False)
    rows["spreads"] = rows["spreads"].str.replace(r" .* | ", " to ", regex=True)
    labels = ["design", "levels", "sizes", "spreads", "distribution"]
    return (
        rows.drop_duplicates(labels).set_index(labels)[["value"]].rename(columns={"value": "FWE"})
    )


def default_power(results: Results) -> pd.DataFrame:
    labels = ["design", "levels", "sizes", "distribution"]
    return wide(results("default-validation-power"), "any_power", labels)


def rank_nulls(results: Results) -> pd.DataFrame:
    rows = results("ranks").query("measure == 'fwe' and shifts == '0'")
    size = pd.cut(_smallest(rows), [0, 3, 6, np.inf], labels=["2 or 3", "4 to 6", "7 or more"])
    spreads = np.where(rows["spreads"] == "1", "equal", "3 to 1")
    rows = rows.assign(size=size, spreads=spreads)
    worst = rows.pivot_table("value", ["design", "spreads"], "size", "max", observed=True)
    return worst.add_prefix("smallest group: ")


def rank_power(results: Results) -> pd.DataFrame:
    return wide(
        results("ranks"), "any_power", ["design", "levels", "sizes", "distribution"]
    ).dropna(thresh=2)


def experiments(results: Results) -> pd.DataFrame:
    rows = results("experiments").query("measure == 'fwe' and shifts == '0'")
    few, blocked = rows["blocks"].isin(["3", "4"]), rows["blocks"] != "0"
    design = np.select(
        [few, blocked, rows["slope"] != "0"],
        ["3 or 4 blocks", "10 or 20 blocks", "A covariate"],
        "Three factors",
    )
    spreads = np.where(rows["spreads"] == "1", "equal", "3 to 1")
    shape = np.select(
        [few, rows["distribution"].isin(_SKEWED)], ["normal", "skewed"], "normal or heavy-tailed"
    )
    rows = rows.assign(design=design, spreads=spreads, data=shape)
    return rows.pivot_table("value", ["design", "spreads", "data"], "method", "max", sort=False)


def block_power(results: Results) -> pd.DataFrame:
    return wide(results("experiments"), "any_power", ["levels", "blocks"])


def questions(results: Results) -> pd.DataFrame:
    rows = results("questions").query("measure == 'fwe'")
    rows = rows.assign(
        n=_smallest(rows), data=np.where(rows["distribution"] == "rounded:1", "tied", "untied")
    )
    worst = rows.pivot_table("value", ["method", "design"], ["data", "n"], "max", sort=False)
    worst = worst.sort_index(axis=1, ascending=[False, True])
    return worst.set_axis([f"{data}, n = {n}" for data, n in worst.columns], axis=1)


def mixed_levels(_: Results) -> pd.DataFrame:
    return time_courses.levels()


def mixed_power(_: Results) -> pd.DataFrame:
    return time_courses.bias_and_power()


def false_discoveries(_: Results) -> pd.DataFrame:
    rows = checks.false_discoveries()
    return rows.pivot_table("value", "distribution", "sizes", "max", sort=False)


def constants(_: Results) -> pd.DataFrame:
    rows = checks.against_a_constant()
    return rows.pivot_table("value", "data", "n", "max", sort=False).add_prefix("n = ")


def large_samples(_: Results) -> pd.DataFrame:
    rows = checks.large_sample_agreement()
    return rows.pivot_table("value", "distribution", "n", span, sort=False).add_prefix("n = ")


TABLES = {
    function.__name__: function
    for function in (
        *(default_nulls, default_misses, default_power, experiments, block_power, questions),
        *(
            constants,
            mixed_levels,
            mixed_power,
            rank_nulls,
            rank_power,
            false_discoveries,
            large_samples,
        ),
    )
} | {"random_summary": random_scenarios.summary, "random_worst": random_scenarios.worst}
