"""A simulation laid out for reading."""

import pandas as pd

from posthoc.model.analyses import RatesModel
from posthoc.model.frames import main_table
from posthoc.model.measures import MEASURES, RATE_COLUMNS
from posthoc.report.blocks import Block, Document, TextTable


def scenario_labels(table: pd.DataFrame, varying: bool = False) -> dict[int, str]:
    """Return each scenario in words, or only what sets it apart."""
    table = table.drop_duplicates("scenario").set_index("scenario")
    names = [
        c
        for c in table.columns
        if c not in RATE_COLUMNS and (not varying or table[c].nunique() > 1)
    ]
    return {
        int(str(number)): "; ".join(f"{name} {row[name]}" for name in names if row[name])
        for number, row in table.iterrows()
    }


def _scenario_table(rows: pd.DataFrame, label: str) -> TextTable:
    """Return a row for each method, and a column for each measure that is not all zeros."""
    names = rows["method"]
    if rows["family"].nunique() > 1:
        names = names + ", " + rows["family"]
    shown = [m for m in MEASURES if m == "fwe" or rows.loc[rows["measure"] == m, "value"].any()]

    cells = {name: dict.fromkeys(shown, "") for name in names}
    for name, row in zip(names, rows.to_dict("records"), strict=True):
        digits = 2 if row["measure"] == "efficiency" else 3
        both = f"{row['value']:.{digits}f}±{row['mc_error']:.{digits}f}"
        cells[name][row["measure"]] = both.removeprefix("0").replace("±0", "±")

    title = f"{label}; {rows['replications'].max():,} data sets"
    header = ["method", *(MEASURES[m][0] for m in shown)]
    body = [[name, *(by_measure[m] for m in shown)] for name, by_measure in cells.items()]
    return TextTable(title, header, body, "l" + "r" * len(shown))


def rates_document(model: RatesModel) -> Document:
    """Return a table for each scenario."""
    table = main_table(model)
    labels = scenario_labels(table)
    blocks: list[Block] = [
        _scenario_table(rows, labels[int(str(scenario))])
        for scenario, rows in table.groupby("scenario")
    ]
    used = [MEASURES[m] for m in MEASURES if (table["measure"] == m).any()]
    footer = [
        *used,
        ("±", "one Monte Carlo standard error. A column of zeros is left out."),
        *model.remarks,
    ]
    return Document(model.metadata.title, blocks, footer, model.metadata.warnings)
