"""The roles that are suggested for a table."""

import io
from itertools import product

import numpy as np
import pandas as pd
import pytest

import posthoc

RNG = np.random.default_rng(0)


def crossed(outcome="y", **factors):
    table = pd.DataFrame(product(*factors.values()), columns=list(factors))
    return table.assign(**{outcome: RNG.normal(10, 2, len(table)).round(2)})


def measured(n, *names, **others):
    return pd.DataFrame(others | {name: RNG.normal(10, 2, n).round(2) for name in names})


ARMS = ["a", "b"] * 10
TABLES = {
    "an id, a counter and a date": (
        pd.DataFrame(
            {
                "person": RNG.permutation(20) + 101,
                "seq": range(20),
                "date": pd.date_range("2020-01-01", periods=20),
                "group": ARMS,
                "score": RNG.integers(5, 14, 20),
            }
        ),
        {"value": ["score"], "between": ["group"]},
    ),
    "pairing": (
        crossed(pigID=range(1, 7), tissue=["ileum", "colon"]),
        {"value": ["y"], "within": ["tissue"], "subject": "pigID"},
    ),
    "technical replicates": (
        crossed(mouse=[f"m{i}" for i in range(8)], k=[0, 0, 0]).assign(
            geno=np.repeat(["wt", "ko"], 12)
        ),
        {"value": ["y"], "between": ["geno"], "subject": "mouse", "aggregate": "mean"},
    ),
    "trials": (
        crossed(subject=[*"abcdef"], task=["easy", "hard"], trial=range(10)),
        {"value": ["y"], "within": ["task"], "subject": "subject", "aggregate": "mean"},
    ),
    "blocks": (
        crossed(block=[1, 2, 3, 4], trt=[*"abcde"]),
        {"value": ["y"], "between": ["trt"], "blocks": ["block"]},
    ),
    "mixed and wide": (
        measured(20, "t1", "t2", "t3", id=range(20), group=ARMS),
        {"value": "value", "between": "group", "within": "time", "subject": "id"},
    ),
    "a baseline": (
        measured(20, "pre", "post", arm=ARMS),
        {"value": ["post"], "between": ["arm"], "covariates": ["pre"]},
    ),
    "many genes": (
        measured(20, *(f"gene{i}" for i in range(70))).assign(group=ARMS),
        {"value": [f"gene{i}" for i in range(70)], "between": ["group"]},
    ),
    "several outcomes": (
        measured(20, "age", "mass", "height", "pulse", "glucose", group=ARMS),
        {"value": ["mass", "height", "pulse", "glucose"], "between": ["group"]},
    ),
}


def read(table):
    (found,) = posthoc.tables(io.StringIO(table.to_csv(index=False)))
    return found


def design_of(roles):
    """The roles that name columns, with one spelling for a name and a list of one."""
    left_out = ("ratio", "simple", "incomplete", "nested", "error_rate")
    return {
        name: np.atleast_1d(value).tolist() for name, value in roles.items() if name not in left_out
    }


@pytest.mark.parametrize("name", TABLES)
def test_the_likeliest_reading(name):
    table, roles = TABLES[name]
    assert design_of(read(table).roles) == design_of(roles)


def test_ids_that_may_start_again_in_each_group_are_a_question():
    table = read(crossed(id=range(1, 7), group=["a", "b"]))
    assert table.roles == {"value": "y", "between": "group"}
    assert table.questions[0].startswith("Is each id one animal or sample under a and b?")


def test_rows_that_are_not_subjects():
    genes = measured(30, "ctrl1", "ctrl2", "drug1", "drug2", gene=[f"G{i}" for i in range(30)])
    groups = measured(3, "rep1", "rep2", "rep3", group=["vehicle", "low", "high"])
    assert read(genes).dimensions["gene"] == "outcomes"
    assert read(groups).description == "vehicle, low and high, 3 each."
