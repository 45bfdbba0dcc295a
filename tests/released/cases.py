"""Calls and command lines whose tables are frozen as release 11ae612 gave them.

To freeze another release, run this file with that release installed. A stored value changes only
where a result was wrong, and test_promises.py lists each such correction.
"""

import contextlib
import io
import json
import shlex
from pathlib import Path

import pandas as pd

import posthoc
from posthoc.cli import run

STORED = Path(__file__).parent / "stored"
CELLS = ["p_x", "p_y", "q_x", "q_y"]
DESIGNS = {
    "independent": ("wide", {"value": "p_x", "between": "g"}),
    "repeated": ("wide", {"repeated": CELLS[:3]}),
    "between-between": ("wide", {"value": "p_y", "between": ["g", "h"]}),
    "within-within": ("wide", {"repeated": CELLS, "within": ["f", "k"]}),
    "mixed": ("long", {"value": "y", "between": "g", "within": "time", "subject": "id"}),
    "groups": ("wide", {"groups": CELLS[:3]}),
    "ratings": ("wide", {"value": "rating", "between": "g"}),
    "outcomes": ("wide", {"value": "p_*", "between": "g"}),
    "gaps": ("wide", {"repeated": ["p_x", "p_y", "gappy"], "missing": 9999}),
    "nested": ("long", {"value": "y", "between": "g", "subject": "restart", "nested": True}),
}
GENERAL = ("signflip", "percentile", "bootstrap-t", "t")
CLASSICAL = ("tukey", "games-howell", "newman-keuls", "duncan", "multiple-f", "lsd", "scheffe")
ESTIMATORS = ("mean", "trimmed:0.1", "median", "quantile", "mom", "onestep", "huber", "wave")
WEIGHTS = {"c against both": {"a": -0.5, "b": -0.5, "c": 1}}


def _calls():
    main = list(DESIGNS)[:5]
    for design in main:
        yield "compare", design, {}
        yield from (("compare", design, {"method": m}) for m in GENERAL)
        yield from (("omnibus", design, {"method": m}) for m in ("signflip", "depth", "wald"))
    one_way = [{"method": m} for m in (*CLASSICAL, "steel-dwass", "kruskal", "johnsson")]
    one_way += [{"estimator": e} for e in (*ESTIMATORS, "fractional:0.1")]
    one_way += [{"method": "t", "adjust": a} for a in ("rom", "holm", "bonferroni", "fdr", "none")]
    one_way += [{"interval": kind} for kind in ("pointwise", "stepwise", "none")]
    one_way += [
        {"method": "dunnett", "control": "a"},
        {"method": "dunnett", "control": "a", "alternative": "greater"},
        {"method": "kruskal", "adjust": "holm"},
        {"method": "johnsson", "logic": False},
        {"method": "modified-t", "n_resamples": 99},
        {"method": "modified-t", "n_resamples": 99, "scale": "separate", "penalty": False},
        {"method": "modified-t", "estimator": "trimmed:0.1", "shape": 1, "df": 5},
        {"method": "percentile", "interval": "stepwise", "alternative": "less"},
        {"control": "b"},
        {"contrasts": "successive"},
        {"contrasts": [("c", "a")]},
        {"contrasts": WEIGHTS},
        {"adjust": "single-step", "alpha": 0.1},
        {"logic": True},
        {"alternative": "less", "effect_size": False},
        {"n_resamples": 499, "rng": 7},
    ]
    yield from (("compare", "independent", options) for options in one_way)
    for options in (
        *({"method": m, "scores": "marginal"} for m in GENERAL[1:]),
        *({"estimator": e} for e in ("mean", "mom")),
        {"method": "percentile-adjusted"},
        {"method": "johnsson"},
        {"method": "t", "estimator": "quantile", "scores": "marginal", "adjust": "rom"},
    ):
        yield "compare", "repeated", options
    for options in ({"simple": "time"}, {"across_families": True}, {"contrasts": "cells"}):
        yield "compare", "mixed", options
    for rate in ("outcome", "familywise", "fdr"):
        yield "compare", "outcomes", {"error_rate": rate}
    yield "compare", "groups", {}
    yield "compare", "ratings", {"method": "signflip"}
    yield "compare", "ratings", {"method": "steel-dwass"}
    yield "compare", "gaps", {}
    yield "compare", "gaps", {"incomplete": "available"}
    yield "compare", "nested", {"aggregate": "median"}
    yield "omnibus", "independent", {}
    yield "omnibus", "outcomes", {"method": "depth", "centre": "mean"}
    yield "omnibus", "repeated", {"method": "wald", "estimator": "median", "reference": "paper"}
    yield "sensitivity", "independent", {}
    yield "sensitivity", "repeated", {}
    yield "calibrate", "independent", {"method": ["signflip", "tukey"], "replications": 100}


CALLS = {f"{f} {design} {options}": (f, design, options) for f, design, options in _calls()}
COMMANDS = [
    "compare wide.csv --value p_x --between g --control a --alpha 0.1",
    "compare wide.csv --repeated p_x p_y --method percentile --resamples 999 --seed 3",
    "compare wide.csv --groups p_x p_y q_x --pair q_x p_x --no-effect-size --n-resamples 999",
    "compare wide.csv --value p_x --between g --weights 'w: a=1; b=-1/2; c=-1/2'",
    "compare wide.csv --value p_x --between g --method johnsson --no-logic",
    "compare wide.csv --value p_x --between g --sensitivity",
    "compare wide.csv --repeated p_x gappy --missing 9999 --incomplete available",
    "compare long.csv --value y --between g --within time --subject id --simple g",
    "compare german.csv --value p_x --between g --separator ; --decimal , --header 1 --last-row 34",
    "omnibus wide.csv --value p_x --between g h --method wald --reference johansen",
    "calibrate wide.csv --repeated p_x p_y --methods t --shift 1 --shifted p_y --replications 100",
]
# Stored results: one of each kind, and those with parts that others lack.
RESULTS = {
    "default": ("compare", "repeated", {}),
    "two-factors": ("compare", "mixed", {"simple": "time"}),
    "one-sided": ("compare", "gaps", {"method": "t", "alternative": "less"}),
    "stages": ("compare", "independent", {"method": "johnsson"}),
    "fit": ("compare", "independent", {"method": "modified-t", "n_resamples": 99}),
    "ranks": ("compare", "ratings", {"method": "steel-dwass"}),
    "omnibus": ("omnibus", "repeated", {"method": "wald", "reference": "paper"}),
    "sensitivity": ("sensitivity", "independent", {}),
    "calibration": ("calibrate", "independent", {"method": ["t"], "replications": 100}),
}


def call(function, design, options):
    file, roles = DESIGNS[design]
    return getattr(posthoc, function)(posthoc.read(STORED / f"{file}.csv"), **roles, **options)


def printed(command, form="csv"):
    out = io.StringIO()
    with (
        contextlib.chdir(STORED),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        assert run([*shlex.split(command), "--format", form]) == 0
    return out.getvalue()


def table_of(text):
    return pd.read_csv(io.StringIO(text), keep_default_na=False, na_values=[""])


def compact(text):
    return table_of(text).to_csv(index=False, float_format="%.10g").splitlines()


if __name__ == "__main__":
    tables = {}
    for name, case in CALLS.items():
        result = call(*case)
        tables[name] = compact(result.to_csv())
        if case[0] == "compare":
            tables[f"{name} groups"] = compact(result.groups.to_csv(index=False))
    tables |= {command: compact(printed(command)) for command in COMMANDS}
    (STORED / "tables.json").write_text(json.dumps(tables, indent=0) + "\n")
    for name, case in RESULTS.items():
        (STORED / f"{name}.json").write_text(call(*case).to_json() + "\n")
    (STORED / "with-sensitivity.json").write_text(printed(COMMANDS[5], "json"))
    (STORED / "rates.json").write_text(posthoc.simulate(STORED / "study.toml").to_json() + "\n")
