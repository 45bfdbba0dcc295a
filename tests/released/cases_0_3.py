"""Calls, sheets and stored files that are frozen as release 5daf06f (0.3) gave them.

They add to those of 0.1 and 0.2. Running this file with that release installed wrote them.
"""

import contextlib
import io
import json
import re
import shlex
import sqlite3

import numpy as np
from released import cases_0_2
from released.cases import CELLS, DESIGNS, STORED, compact, printed
from released.cases_0_2 import first_rows

import posthoc
from posthoc.cli import run

STORED_0_3 = STORED / "0.3"
SHEETS = sorted(path.name for path in (STORED_0_3 / "sheets").iterdir())
MIXED = {"method": "mixed"}


def _calls():
    designs = [*cases_0_2.TABLES, *DESIGNS]
    yield from (("compare", design, {}) for design in designs if design != "nested")
    for design in ("independent", "triplicates", "counts", "mixed"):
        yield "omnibus", design, {}
    for options in ({}, {"control": "a"}, {"alternative": "less"}, {"against": 10}):
        yield "compare", "independent", {"method": "hodges-lehmann"} | options
    yield "compare", "repeated", {"method": "hodges-lehmann", "interval": "stepwise"}
    for covariance in (None, "unstructured", "decaying", "heterogeneous", "compound"):
        yield "compare", "mixed", MIXED | {"covariance": covariance, "simple": "g"}
    yield "compare", "gaps", MIXED
    yield "omnibus", "mixed", MIXED
    yield "compare", "genes", {"method": "moderated-t"}
    yield "omnibus", "genes", {"method": "moderated-t"}
    yield "compare", "yes-no", {"against": 0.5}
    yield "compare", "yes-no", {"against": 0.5, "method": "binomial", "alternative": "greater"}
    yield "compare", "ratings", {"against": 3}
    yield "sensitivity", "independent", {}


CALLS = {f"{f} {design} {options}": (f, design, options) for f, design, options in _calls()}
COMMANDS = [
    f"compare wide.csv --repeated {' '.join(CELLS[:3])} --between g --covariates q_y --simple g",
    "compare wide.csv --value p_x --between g --method auto-0.2 --keep-rows",
    "compare long.csv --value y --between g --within time --subject id --method mixed --covariance compound",  # noqa: E501
]
RESULTS = {
    "default": ("compare", "independent", {}),
    "mixed": ("compare", "mixed", MIXED | {"simple": "g"}),
    "binomial": ("compare", "yes-no", {"against": 0.5}),
    "moderated": ("compare", "outcomes", {"method": "moderated-t"}),
    "fit": ("compare", "groups", {"method": "modified-t", "df": np.inf, "n_resamples": 19}),
    "subsamples": ("compare", "nested", {"aggregate": "mean"}),
    "omnibus": ("omnibus", "strata", {"error_rate": "fdr"}),
}


def _printed_commands(sheet):
    """Each table's command, alone and with each set of flags that the listing offered for it."""
    path, out = f"0.3/sheets/{sheet}", io.StringIO()
    with contextlib.chdir(STORED), contextlib.redirect_stdout(out):
        assert run(["tables", path]) == 0
    for entry in out.getvalue().split("\n\n"):
        for command in re.findall(r"posthoc (compare .*)", entry):
            yield command
            yield from (f"{command} {flags}" for flags in re.findall(r"add:\n +(.*)", entry))
            for flags in re.findall(r"That means: (.*)", entry):
                yield f"compare {shlex.quote(path)} {flags}"


def _listed(sheet):
    return [
        {
            "cells": table.cells,
            "layout": table.layout,
            "columns": list(table.data),
            "roles": table.roles,
            "result": compact(first_rows(posthoc.compare(table.data, **table.roles).to_csv())),
        }
        for table in posthoc.tables(STORED_0_3 / "sheets" / sheet)
    ]


def _freeze():
    tables = {}
    for name, case in CALLS.items():
        result = cases_0_2.call(*case)
        tables[name] = compact(first_rows(result.to_csv()))
        if case[0] == "compare":
            tables[f"{name} groups"] = compact(first_rows(result.groups.to_csv(index=False)))
    commands = [*COMMANDS, *(command for sheet in SHEETS for command in _printed_commands(sheet))]
    frozen = {
        "tables": tables,
        "commands": {command: compact(first_rows(printed(command))) for command in commands},
        "sheets": {sheet: _listed(sheet) for sheet in SHEETS},
    }
    for name, content in frozen.items():
        (STORED_0_3 / f"{name}.json").write_text(json.dumps(content, indent=0) + "\n")
    for name, case in RESULTS.items():
        (STORED_0_3 / f"{name}.json").write_text(cases_0_2.call(*case).to_json() + "\n")
    progress = STORED_0_3 / "half-finished.sqlite"
    rates = posthoc.simulate(STORED_0_3 / "study.toml", checkpoint=progress, restart=True)
    (STORED_0_3 / "rates.json").write_text(rates.to_json() + "\n")
    with contextlib.closing(sqlite3.connect(progress)) as connection, connection:
        connection.execute("DELETE FROM chunks WHERE chunk > 0")


if __name__ == "__main__":
    _freeze()
