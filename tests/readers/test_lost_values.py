"""A table keeps its design when a few of its values or rows are lost."""

import io
from itertools import product

import numpy as np
import pandas as pd
import pytest

import posthoc

VARIETIES = ["Ada", "Bryn", "Cleo"]
# The columns with their levels, and the roles that the whole table has.
DESIGNS = {
    "a second factor": (
        {"variety": VARIETIES, "soil": ["clay", "loam", "sand"], "": range(4)},
        {"between": ["variety", "soil"]},
    ),
    "a factor of bare numbers": (
        {"block": range(1, 5), "variety": VARIETIES, "spacing": [4, 8, 16, 32]},
        {"between": ["variety", "spacing"], "blocks": "block"},
    ),
    "sexes that were allotted": (
        {"sex": ["male", "female"], "treatment": ["none", "hormone"], "": range(6)},
        {"between": ["sex", "treatment"]},
    ),
    "years in the same blocks": (
        {"year": [2019, 2020], "block": range(1, 5), "treatment": VARIETIES},
        {"between": ["treatment", "year"], "blocks": "block"},
    ),
    "subjects who try everything": (
        {"subject": range(1, 10), "chair": ["oak", "pine", "steel", "wicker"]},
        {"within": "chair", "subject": "subject"},
    ),
}


def roles_of(frame):
    (table,) = posthoc.tables(io.StringIO(frame.to_csv(index=False)))
    names = ("value", "between", "within", "subject", "blocks", "by", "aggregate")
    return {name: table.roles[name] for name in names if name in table.roles}


@pytest.mark.parametrize("lost_as", ["", "NA", "no row"])
@pytest.mark.parametrize("values_first", [False, True])
@pytest.mark.parametrize("name", DESIGNS)
def test_the_roles_do_not_depend_on_two_values(name, values_first, lost_as):
    levels, roles = DESIGNS[name]
    frame = pd.DataFrame(product(*levels.values()), columns=[*levels])
    frame = frame.drop(columns="", errors="ignore")
    values = np.random.default_rng(0).normal(10, 1, len(frame)).round(2).astype(str)
    frame.insert(0 if values_first else frame.shape[1], "growth", values)

    if lost_as == "no row":
        frame = frame.drop(index=[5, 14])
    else:
        frame.loc[[0, 14], "growth"] = lost_as  # The first row could be taken for headings.
    assert roles_of(frame) == {"value": "growth", **roles}


@pytest.mark.parametrize("lost", [(0, 1), (3, 2)])
@pytest.mark.parametrize("transposed", [False, True])
def test_a_sequence_stays_paired_with_a_hole(lost, transposed):
    values = np.random.default_rng(0).normal(10, 1, (8, 3)).round(2)
    values[lost] = np.nan
    frame = pd.DataFrame(values, columns=["Pretest", "Saline", "Drug"])
    text = frame.T.to_csv(header=False) if transposed else frame.to_csv(index=False)
    (table,) = posthoc.tables(io.StringIO(text))
    assert "measured under Pretest, Saline and Drug" in table.description
