"""A model as JSON: the tables for any reader, then the key "account" for `posthoc.load`."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from posthoc.model import frames
from posthoc.model.analyses import AnyModel, ComparisonModel, OmnibusModel, Part, RatesModel
from posthoc.model.stored.schema import RECORDS, SCHEMA
from posthoc.model.tidy import Columns, Texts


def _plain(value: Any) -> Any:
    """Return a value in the types that JSON has. A number that is not finite becomes None."""
    if isinstance(value, pd.DataFrame):
        return _plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _infinities(table: Columns) -> dict[str, Any]:
    """Return for each column the rows whose null stands for −∞, and those for +∞."""
    return {
        name: [np.flatnonzero(column == end).tolist() for end in (-np.inf, np.inf)]
        for name, column in table.items()
        if not isinstance(column, Texts) and np.isinf(column).any()
    }


def _in_order(part: Part) -> Part:
    """Return a part with its subjects sorted, so that the order of the rows leaves no trace."""
    if part.values is None or part.covariates:
        return part
    orders = (np.lexsort(group.swapaxes(0, 1))[:, None] for group in part.values)
    values = (np.take_along_axis(g, at, -1) for g, at in zip(part.values, orders, strict=True))
    return replace(part, values=tuple(values))


def _tables(model: AnyModel) -> dict[str, Columns]:
    """Return a result's tables, each under its key in the file."""
    if isinstance(model, RatesModel):
        return {}
    if not isinstance(model, ComparisonModel):
        return {"tests" if isinstance(model, OmnibusModel) else "sensitivity": model.table}
    tables = {"groups": model.groups, "comparisons": model.comparisons}
    if model.stages is not None:
        tables["stages"] = model.stages
    if model.overall:
        tables["overall"] = model.overall.table
    if model.check:
        tables["sensitivity"] = model.check.table
    return tables


def to_json(model: AnyModel) -> str:
    """Return strict JSON, with tables as lists of records, and null for what is not finite."""
    metadata = model.metadata
    tables = _tables(model)
    content: dict[str, Any] = {"schema": SCHEMA, "settings": metadata.settings}
    content |= {name: frames.frame(table) for name, table in tables.items()}
    if isinstance(model, RatesModel):
        content["rates"] = model.rows
    if isinstance(model, ComparisonModel):
        if any(part.fits for part in model.parts):
            each = (fit for p in model.parts for fit in p.fits or [None] * len(p.outcomes))
            content["fits"] = [fit and frames.fit_fields(fit) for fit in each]
        model = replace(model, parts=tuple(map(_in_order, model.parts)))
    content["warnings"] = metadata.warnings

    # People read the tables, which are indented. The account is for `load`, and takes one line.
    infinite = {name: _infinities(table) for name, table in tables.items()}
    account = RECORDS[type(model)].dump(model) | {"infinite": infinite}
    shown = json.dumps(_plain(content), indent=2, allow_nan=False).removesuffix("\n}")
    compact = json.dumps(account, separators=(",", ":"), allow_nan=False)
    return f'{shown},\n  "account": {compact}\n}}'
