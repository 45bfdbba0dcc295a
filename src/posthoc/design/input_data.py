"""Whatever a user passes as data, as one DataFrame."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from posthoc.errors import InputError


@dataclass(frozen=True)
class InputTable:
    """A table, with how many cells were added to even out each column."""

    frame: pd.DataFrame
    padding: list[int] = field(default_factory=list)
    warnings: tuple[str, ...] = ()


def as_samples(data: Any) -> Any:
    """Return a list of samples as a mapping, numbered from 1 unless each has a name of its own."""
    if not isinstance(data, list | tuple):
        return data
    names = [getattr(sample, "name", None) for sample in data]
    named = None not in names and len(set(names)) == len(names)
    return dict(zip(names if named else range(1, len(data) + 1), data, strict=True))


def _as_series(name: object, values: Any) -> "pd.Series[Any]":
    try:
        if isinstance(values, str | Mapping) or np.ndim(values) != 1:
            raise ValueError
        return pd.Series(values).reset_index(drop=True)
    except (TypeError, ValueError):
        raise InputError(f"The sample {name!r} must be a flat sequence of values.") from None


def _from_polars(column: Any) -> Any:
    if type(column.dtype).__name__ == "Enum":
        return pd.Categorical(column.to_list(), column.dtype.categories.to_list())
    return column.to_numpy()


def _padded(columns: list["pd.Series[Any]"], *warnings: str) -> InputTable:
    """Set columns of any lengths side by side, and record how far each was padded."""
    frame = pd.concat(columns, axis=1)
    return InputTable(frame, [len(frame) - len(column) for column in columns], warnings)


def _aligned(data: Mapping[Any, Any], columns: list["pd.Series[Any]"]) -> InputTable | None:
    """Match the rows of Series by their index, if that differs from matching by position."""
    indexes = [values.index for values in data.values() if isinstance(values, pd.Series)]
    if all(index.equals(indexes[0]) for index in indexes[1:]):
        if indexes and all(len(column) == len(indexes[0]) for column in columns):
            return InputTable(pd.concat(columns, axis=1).set_axis(indexes[0]))
        return None

    if not any(index.isin(indexes[0]).any() for index in indexes[1:]):
        warning = "The Series have no index label in common, so their rows are matched by position."
        return _padded(columns, warning)

    if len(indexes) < len(columns) or not all(index.is_unique for index in indexes):
        raise InputError(
            "The Series have different indexes, so their rows are matched by index. That needs "
            "every column to be a Series, with each subject in it once."
        )
    return InputTable(pd.concat([*data.values()], axis=1, sort=False))


def _is_a_block(samples: list[Any]) -> bool:
    """Return whether these are arrays of floats of one length, which need no Series each."""
    plain = all(type(x) is np.ndarray and x.dtype == float and x.ndim == 1 for x in samples)
    return plain and len({len(x) for x in samples}) == 1


def _from_mapping(data: Mapping[Any, Any], rows_match: bool) -> InputTable:
    """Return a table with a column for each entry."""
    labels = pd.Index(list(data), dtype=object, tupleize_cols=False)
    if _is_a_block([*data.values()]):
        return InputTable(pd.DataFrame(np.transpose([*data.values()]), columns=labels))

    columns = [_as_series(name, values) for name, values in data.items()]
    if not columns:
        raise InputError("The mapping is empty: give two or more samples.")
    table = _aligned(data, columns) if rows_match else None
    if table is None:
        table = _padded(columns)
    table.frame.columns = labels
    return table


def as_table(data: Any, rows_match: bool) -> InputTable:
    """Accept a pandas, Polars or Arrow table, or a mapping of columns.

    Unless `rows_match`, the columns of a mapping are independent samples of any lengths.
    """
    if isinstance(data, pd.DataFrame):
        return InputTable(data)
    if isinstance(data, Mapping):
        return _from_mapping(data, rows_match)

    library = type(data).__module__.partition(".")[0]
    if library == "polars" and hasattr(data, "get_columns"):
        return as_table({c.name: _from_polars(c) for c in data.get_columns()}, rows_match=False)
    if library == "pyarrow" and hasattr(data, "column_names"):
        return InputTable(pd.DataFrame(data.to_pandas()))
    if isinstance(data, pd.Series) and data.name is not None:
        return InputTable(data.to_frame())
    raise InputError(
        f"The data must be a table, or a mapping or list of samples, not {type(data).__name__}. "
        "To load a file, use posthoc.read."
    )
