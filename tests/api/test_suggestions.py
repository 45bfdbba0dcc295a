"""The roles that are suggested for a table."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from posthoc.readers.layouts.suggesting import suggest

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
        {"repeated": ["t1", "t2", "t3"], "between": ["group"]},
    ),
    "a baseline": (
        measured(20, "pre", "post", arm=ARMS),
        {"value": ["post"], "between": ["arm"], "covariates": ["pre"]},
    ),
    "many genes": (
        measured(20, *(f"gene{i}" for i in range(70))).assign(group=ARMS),
        {"value": ["gene*"], "between": ["group"]},
    ),
    "no evident outcome": (
        measured(20, "age", "mass", "height", "pulse", "glucose", group=ARMS),
        {"between": ["group"]},
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_the_likeliest_reading(name):
    table, roles = TABLES[name]
    assert suggest(table).readings[0].roles == roles


def test_two_readings_come_with_their_question():
    found = suggest(TABLES["pairing"][0])
    assert found.question == "Is pigID 1 the same individual in every tissue?"
    assert found.readings[1].roles == {"value": ["y"], "between": ["tissue"]}


def test_rows_that_are_not_subjects():
    genes = measured(30, "ctrl1", "ctrl2", "drug1", "drug2", gene=[f"G{i}" for i in range(30)])
    groups = measured(3, "rep1", "rep2", "rep3", group=["vehicle", "low", "high"])
    assert [suggest(t).readings for t in (genes, groups)] == [(), ()]
