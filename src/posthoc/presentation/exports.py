"""JSON and CSV."""

import csv
import io
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

# Raised only with a change that could break a reader. New keys and columns do not count.
SCHEMA = 1


def _plain(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return _plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(content: Mapping[str, Any]) -> str:
    """Strict JSON, with tables as lists of records."""
    return json.dumps(_plain(content), indent=2, allow_nan=False)


def _cell(value: Any) -> Any:
    if pd.isna(value):
        return ""
    if not isinstance(value, str):
        return value
    from posthoc.presentation.document import visible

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
