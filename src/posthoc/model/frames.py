"""A model's tables as DataFrames."""

from functools import lru_cache
from typing import Any, cast

import numpy as np
import pandas as pd

from posthoc.model.analyses import AnyModel, ComparisonModel, RatesModel
from posthoc.model.tidy import Columns, Texts, length
from posthoc.stats.skew_t_fit import Fit

_MANY_ROWS = 200
_TEXT: Any = pd.Series(["text"]).dtype
_FROM_BLOCKS = getattr(getattr(pd.api, "internals", None), "create_dataframe_from_blocks", None)


@lru_cache(maxsize=32)
def _header(names: tuple[str, ...]) -> "pd.Index[Any]":
    return pd.Index(names)


def _assembled(columns: dict[str, Any], rows: int) -> pd.DataFrame:
    """Return the columns as a DataFrame. From version 3, pandas can take them unexamined."""
    index = pd.RangeIndex(rows)
    if _FROM_BLOCKS is None:
        return pd.DataFrame(columns, index=index, copy=False)
    places = np.arange(len(columns))[:, None]
    blocks = [
        (column[None] if isinstance(column, np.ndarray) else column, place)
        for column, place in zip(columns.values(), places, strict=True)
    ]
    return cast(pd.DataFrame, _FROM_BLOCKS(blocks, index, _header(tuple(columns)).view()))


def frame(table: Columns) -> pd.DataFrame:
    """Return a new DataFrame that shares nothing with the table."""
    texts = {k: c for k, c in table.items() if isinstance(c, Texts)}
    rows = length(table)
    if rows < _MANY_ROWS:  # One conversion serves all the text: pandas charges by the call.
        entries = [c.names[code] for c in texts.values() for code in c.codes.tolist()]
        joined = pd.array(entries, _TEXT)
        converted = {name: joined[i * rows : (i + 1) * rows] for i, name in enumerate(texts)}
    else:
        converted = {
            name: pd.array(list(c.names), _TEXT).take(c.codes) for name, c in texts.items()
        }

    if "reject" in table:
        converted["reject"] = pd.arrays.BooleanArray(table["reject"] > 0, np.isnan(table["reject"]))
    columns = {k: converted[k] if k in converted else c.copy() for k, c in table.items()}
    return _assembled(columns, rows)


def main_table(model: AnyModel) -> pd.DataFrame:
    """Return a result's `table`."""
    if isinstance(model, RatesModel):
        return pd.DataFrame(list(model.rows))
    return frame(model.comparisons if isinstance(model, ComparisonModel) else model.table)


def rivals(fit: Fit) -> pd.DataFrame:
    """Return the models that a fit is compared with."""
    return pd.DataFrame([{**vars(rival), "aic": rival.aic} for rival in fit.rivals])


def fit_fields(fit: Fit) -> dict[str, Any]:
    """Return a fit's public fields."""
    public = {name: value for name, value in vars(fit).items() if name != "rivals"}
    return {**public, "aic": fit.aic, "models": rivals(fit)}
