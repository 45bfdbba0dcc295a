"""Tables as CSV."""

import csv
import io
import re
from typing import Any

import pandas as pd

from posthoc.model.analyses import AnyModel
from posthoc.model.frames import main_table
from posthoc.report.blocks import visible

# A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. In much of
# Europe a semicolon starts a cell too.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[=+\-@])""")


def _text(value: str) -> str:
    return _FORMULA.sub(r"\1'", visible(value))


def _cells(column: "pd.Series[Any]") -> list[Any]:
    values = column.astype(object).where(column.notna(), "").tolist()
    if column.dtype.kind in "fiub":
        return values
    safe = {value: _text(value) for value in set(values) if isinstance(value, str)}
    return [safe.get(value, value) for value in values]


def to_csv(model: AnyModel) -> str:
    """Return the main table, with numbers at full precision."""
    out = io.StringIO()
    table = main_table(model)
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(table.columns)
    writer.writerows(zip(*(_cells(column) for _, column in table.items()), strict=True))
    return out.getvalue()
