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


def rates_document(model: RatesModel) -> Document:
    """Return a table for each scenario."""
    table = main_table(model)
    labels = scenario_labels(table)
    blocks: list[Block] = []
    for scenario, rows in table.groupby("scenario"):
        names = rows["method"] + (", " + rows["family"] if rows["family"].nunique() > 1 else "")
        shown = [m for m in MEASURES if m == "fwe" or rows.loc[rows["measure"] == m, "value"].any()]
        cells = {name: dict.fromkeys(shown, "") for name in names}
        for name, row in zip(names, rows.to_dict("records"), strict=True):
            digits = 2 if row["measure"] == "efficiency" else 3
            both = f"{row['value']:.{digits}f}±{row['mc_error']:.{digits}f}"
            cells[name][row["measure"]] = both.removeprefix("0").replace("±0", "±")
        body = [[name, *(by_measure[m] for m in shown)] for name, by_measure in cells.items()]
        title = f"{labels[int(str(scenario))]}; {rows['replications'].max():,} data sets"
        blocks.append(
            TextTable(
                title,
                ["method", *(MEASURES[m][0] for m in shown)],
                body,
                "l" + "r" * len(shown),
            )
        )
    used = [MEASURES[m] for m in MEASURES if (table["measure"] == m).any()]
    footer = [
        *used,
        ("±", "one Monte Carlo standard error. A column of zeros is left out."),
        *model.remarks,
    ]
    return Document(model.metadata.title, blocks, footer, model.metadata.warnings)
