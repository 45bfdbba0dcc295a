"""A model's tables as DataFrames."""

from typing import Any

import numpy as np
import pandas as pd

from posthoc.model.analyses import AnyModel, ComparisonModel, RatesModel
from posthoc.model.tidy import Columns, Texts, length
from posthoc.stats.skew_t_fit import Fit

_MANY_ROWS = 200
_TEXT: Any = pd.Series(["text"]).dtype


def frame(table: Columns) -> pd.DataFrame:
    """A new DataFrame that shares nothing with the table."""
    texts, rows = {k: c for k, c in table.items() if isinstance(c, Texts)}, length(table)
    # One conversion serves all the text: pandas charges by the call.
    names: list[str | None] = []
    codes = np.empty((len(texts), rows), int)
    for column_codes, column in zip(codes, texts.values(), strict=True):
        column_codes[:] = column.codes + len(names)
        names += column.names
    if rows < _MANY_ROWS:
        joined = pd.array([names[code] for code in codes.ravel().tolist()], _TEXT)
    else:
        joined = pd.array(names, _TEXT).take(codes.ravel())
    converted = {name: joined[i * rows : (i + 1) * rows] for i, name in enumerate(texts)}
    if "reject" in table:
        converted["reject"] = pd.arrays.BooleanArray(table["reject"] > 0, np.isnan(table["reject"]))
    columns = {k: converted[k] if k in converted else c.copy() for k, c in table.items()}
    return pd.DataFrame(columns, index=pd.RangeIndex(rows), copy=False)


def main_table(model: AnyModel) -> pd.DataFrame:
    """A result's `table`."""
    if isinstance(model, RatesModel):
        return pd.DataFrame(list(model.rows))
    return frame(model.comparisons if isinstance(model, ComparisonModel) else model.table)


def rivals(fit: Fit) -> pd.DataFrame:
    """The models that a fit is compared with."""
    return pd.DataFrame([{**vars(rival), "aic": rival.aic} for rival in fit.rivals])


def fit_fields(fit: Fit) -> dict[str, Any]:
    """A fit's public fields."""
    public = {name: value for name, value in vars(fit).items() if name != "rivals"}
    return {**public, "aic": fit.aic, "models": rivals(fit)}
