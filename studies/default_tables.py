"""The tables on the default, and on the designs and questions that it serves."""

import checks
import numpy as np
import pandas as pd
import random_scenarios
import time_courses
import unequal_spreads
from tables import Results, span, wide

_SKEWED = ("exponential", "lognormal", "g-and-h:0.5,0")


def _smallest(rows: pd.DataFrame) -> pd.Series:
    return rows["sizes"].map(lambda sizes: min(map(int, sizes.split())))


def share_of_power(power: pd.DataFrame) -> pd.DataFrame:
    """Return the range of the default's power over that of the one rival in each scenario."""
    shares = power.drop(columns="default").rdiv(power["default"], axis=0)
    shares = shares.stack().dropna().rename_axis([*power.index.names, "rival"])
    ranges = shares.groupby(["design", "distribution", "rival"], sort=False).agg(["min", "max"])
    return ranges.map("{:.0%}".format).agg(" to ".join, axis=1).to_frame("share of its power")


def default_power(results: Results) -> pd.DataFrame:
    labels = ["design", "levels", "sizes", "distribution"]
    return share_of_power(wide(results("default-validation-power"), "any_power", labels))


def rank_power(results: Results) -> pd.DataFrame:
    labels = ["design", "levels", "sizes", "distribution"]
    return share_of_power(wide(results("ranks"), "any_power", labels).dropna(thresh=2))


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
    "random_summary": random_scenarios.summary,
    "random_worst": random_scenarios.worst,
    "default_power": default_power,
    "rank_power": rank_power,
    "experiments": experiments,
    "block_power": block_power,
    "questions": questions,
    "constants": constants,
    "mixed_power": mixed_power,
    "separate_levels": lambda _: unequal_spreads.mixed_levels(),
    "separate_power": lambda _: unequal_spreads.mixed_power(),
    "separate_screens": lambda _: unequal_spreads.screen_rates(),
    "false_discoveries": false_discoveries,
    "large_samples": large_samples,
}
