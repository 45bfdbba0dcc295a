"""Calls, command lines and stored files that are frozen as release 7f82080 (0.2) gave them.

They add to those of 0.1 in cases.py. Running this file with that release installed wrote them.
"""

import json
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
from released.cases import CELLS, DESIGNS, STORED, compact, printed
from scipy import special

import posthoc

STORED_0_2 = STORED / "0.2"
Y_BY_G = {"value": "y", "between": "g"}


def _scattered(n, start=0):
    """Normal scores in a fixed, irregular order, which no random generator's version can move."""
    return special.ndtri((np.arange(start + 1, start + n + 1) ** 2 * 0.6180339887498949) % 1)


def _groups(sizes, scale=lambda y: y.round(3)):
    codes = np.repeat(np.arange(len(sizes)), sizes)
    y = scale(5 + _scattered(len(codes)) + 0.6 * codes)
    return pd.DataFrame({"g": np.array(list("abcde"))[codes], "y": y})


def _wide(rows=36):
    wide = posthoc.read(STORED / "wide.csv").head(rows)
    return wide.assign(block=wide.index % 6, size=wide.p_x.abs() + 1)


def _genes():
    genes = pd.DataFrame(_scattered(15 * 510).reshape(15, 510).round(3)).add_prefix("gene")
    return genes.assign(g=["a"] * 7 + ["b"] * 8)


TABLES = {
    "triplicates": (lambda: _groups([3, 3, 3, 3]), Y_BY_G),
    "lopsided": (lambda: _groups([3, 9, 8]), Y_BY_G),
    "counts": (lambda: _groups([12, 12, 12], np.round), Y_BY_G),
    "few counts": (lambda: _groups([3, 3, 4], np.round), Y_BY_G),
    "yes-no": (lambda: _groups([12, 12, 12], lambda y: 1.0 * (y > 5.5)), Y_BY_G),
    "large": (lambda: _groups([2000, 2100]), Y_BY_G),
    "large counts": (lambda: _groups([2000, 2100], np.round), Y_BY_G),
    "genes": (_genes, {"value": "gene*", "between": "g", "error_rate": "fdr"}),
    "few pairs": (lambda: _wide(5), {"repeated": CELLS[:3]}),
    "eight pairs": (lambda: _wide(8), {"repeated": CELLS[:2]}),
    "blocks": (_wide, {"value": "p_x", "between": "g", "blocks": "block"}),
    "few blocks": (_wide, {"value": "p_x", "between": ["g", "h"], "blocks": "rating"}),
    "covariate": (_wide, {"value": "p_x", "between": "g", "covariates": "q_x"}),
    "strata": (_wide, {"value": "p_x", "between": "g", "by": "h"}),
    "positive": (_wide, {"value": "size", "between": "g", "ratio": True}),
}


def _calls():
    yield from (("compare", design, {}) for design in [*TABLES, *DESIGNS] if design != "nested")
    for design in ("triplicates", "counts", "blocks", "strata", "mixed", "between-between"):
        yield "omnibus", design, {}
    for design in ("independent", "repeated", "triplicates"):
        for options in (
            {"method": "max-t"},
            {"method": "permutation"},
            {"method": "brunner-munzel"},
            {"against": 10},
            {"margin": 2, "alternative": "equivalent"},
            {"margin": 2, "alternative": "greater"},
            {"contrasts": "trend"},
            {"contrasts": "average"},
            {"quantiles": [0.25, 0.5], "n_resamples": 999},
            {"estimator": "harrell-davis:0.75", "n_resamples": 999},
        ):
            yield "compare", design, options
    for variance in ("larger", "pooled"):
        yield "compare", "lopsided", {"method": "max-t", "variance": variance}
    for options in ({"estimator": "huber"}, {"method": "tukey"}, {"method": "max-t"}):
        yield from (("compare", design, options) for design in ("blocks", "covariate"))
    for options in ({"across_families": True}, {"error_rate": "fdr"}, {"control": "a"}):
        yield "compare", "strata", options
    yield "compare", "yes-no", {"method": "permutation", "mid_p": False}
    yield "compare", "independent", {"order": ["c", "a", "b"], "contrasts": "successive"}
    yield "compare", "repeated", {"method": "friedman"}
    yield "compare", "repeated", {"method": "friedman", "adjust": "holm"}
    yield "omnibus", "repeated", {"method": "friedman"}
    yield from (("omnibus", "independent", {"method": name}) for name in ("f", "kruskal"))
    yield "sensitivity", "covariate", {}
    yield "calibrate", "independent", {"method": ["auto"], "replications": 50}


CALLS = {f"{f} {design} {options}": (f, design, options) for f, design, options in _calls()}
COMMANDS = [
    "compare wide.csv --value p_x --between g --covariates q_x --by h --order c b a",
    "compare wide.csv --value p_x --between g --method max-t --variance pooled --ratio",
    "compare wide.csv --value rating --between g --method permutation --mid-p",
    "compare wide.csv --repeated p_x p_y --against 10 --cells A1:I30",
    "compare wide.csv --groups p_x p_y --margin 2 --alternative equivalent --first-row 3",
    "compare wide.csv --value p_x --between g --quantiles 0.25 0.75 --resamples 999",
    "omnibus wide.csv --value p_x --between g --blocks h --method f",
]
# One stored result of each kind, and those with parts that the others lack.
RESULTS = {
    "default": ("compare", "repeated", {}),
    "two-factors": ("compare", "mixed", {"simple": "time"}),
    "one-sided": ("compare", "gaps", {"method": "t", "alternative": "less"}),
    "stages": ("compare", "independent", {"method": "johnsson"}),
    "fit": ("compare", "groups", {"method": "modified-t", "df": np.inf, "n_resamples": 19}),
    "covariate": ("compare", "covariate", {"by": "h"}),
    "ratio": ("compare", "positive", {"margin": 1.25, "alternative": "equivalent"}),
    "constant": ("compare", "triplicates", {"against": 5}),
    "quantiles": ("compare", "independent", {"quantiles": [0.25, 0.5], "n_resamples": 999}),
    "outcomes": ("compare", "outcomes", {"error_rate": "fdr"}),
    "probability": ("compare", "ratings", {"method": "brunner-munzel"}),
    "omnibus": ("omnibus", "strata", {}),
    "sensitivity": ("sensitivity", "independent", {}),
    "calibration": ("calibrate", "independent", {"method": ["t"], "replications": 100}),
}


def call(function, design, options):
    if design in TABLES:
        data, roles = TABLES[design][0](), TABLES[design][1]
    else:
        data, roles = posthoc.read(STORED / f"{DESIGNS[design][0]}.csv"), DESIGNS[design][1]
    return getattr(posthoc, function)(data, **roles, **options)


def first_rows(text):
    """Of hundreds of outcomes, the first ones are enough."""
    return "\n".join(text.splitlines()[:60])


def _freeze():
    tables = {}
    for name, case in CALLS.items():
        result = call(*case)
        tables[name] = compact(first_rows(result.to_csv()))
        if case[0] == "compare":
            tables[f"{name} groups"] = compact(first_rows(result.groups.to_csv(index=False)))
    tables |= {command: compact(printed(command)) for command in COMMANDS}
    (STORED_0_2 / "tables.json").write_text(json.dumps(tables, indent=0) + "\n")
    for name, case in RESULTS.items():
        (STORED_0_2 / f"{name}.json").write_text(call(*case).to_json() + "\n")
    checked = printed("compare wide.csv --value p_x --between g --sensitivity", "json")
    (STORED_0_2 / "with-sensitivity.json").write_text(checked)
    progress = STORED_0_2 / "half-finished.sqlite"
    rates = posthoc.simulate(STORED_0_2 / "study.toml", checkpoint=progress, restart=True)
    (STORED_0_2 / "rates.json").write_text(rates.to_json() + "\n")
    with closing(sqlite3.connect(progress)) as connection, connection:
        connection.execute("DELETE FROM chunks WHERE chunk > 0")


if __name__ == "__main__":
    _freeze()
