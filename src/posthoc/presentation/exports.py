"""Tables as CSV."""

import csv
import io
from typing import Any

import pandas as pd

from posthoc.presentation.document import visible


def _cell(value: Any) -> Any:
    if pd.isna(value):
        return ""
    if not isinstance(value, str):
        return value
    text = visible(value)
    # A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def to_csv(table: pd.DataFrame) -> str:
    """CSV with numbers at full precision."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(table.columns)
    writer.writerows(map(_cell, row) for row in table.astype(object).to_numpy())
    return out.getvalue()
