"""Files that carry their own types: SPSS, Stata and Parquet."""

import io
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import pandas as pd

from posthoc import limits
from posthoc.errors import InputError
from posthoc.reading.grid import check_extent
from posthoc.reading.numbers import cell_text, widen
from posthoc.reading.source import Source


def _declared_missing(column: "pd.Series[Any]", name: str, meta: Any) -> "pd.Series[bool]":
    declared = column.isin(meta.missing_user_values.get(name, []))
    for span in meta.missing_ranges.get(name, []):
        declared |= column.between(span["lo"], span["hi"])
    return declared


def _apply_labels(column: "pd.Series[Any]", labels: dict[Any, str]) -> tuple[Any, dict[str, Any]]:
    """Value labels as levels in the order of their codes, and the codes behind them."""
    codes = sorted(column.dropna().unique().tolist())
    names = [str(labels.get(code, cell_text(code))) for code in codes]
    twice = {name for name, count in Counter(names).items() if count > 1}
    names = [
        f"{n} ({cell_text(c)})" if n in twice else n for n, c in zip(names, codes, strict=True)
    ]
    levels = pd.Categorical(column.map(dict(zip(codes, names, strict=True))), categories=names)
    return levels, dict(zip(names, codes, strict=True))


def read_labelled(
    content: bytes, suffix: str, encoding: str | None, source: Source
) -> pd.DataFrame:
    """An SPSS (".sav") or Stata (".dta") file."""
    import pyreadstat

    reader = pyreadstat.read_sav if suffix == ".sav" else pyreadstat.read_dta
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"data{suffix}")
        path.write_bytes(content)
        try:
            meta = reader(str(path), metadataonly=True, encoding=encoding)[1]
            check_extent(meta.number_rows or 0, (meta.number_rows or 0) * meta.number_columns)
            frame, meta = reader(str(path), user_missing=True, encoding=encoding)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
            raise InputError(f"The {suffix} file cannot be read: {error}") from None
    columns = {}
    for name, column in frame.items():
        declared = _declared_missing(column, name, meta)
        if declared.any():
            source.missing[name] = dict(Counter(map(cell_text, column[declared])))
            column = column.mask(declared).infer_objects()
        if meta.readstat_variable_types.get(name) == "float":
            column = pd.Series(widen(column.to_numpy(float)))
        labels = meta.variable_value_labels.get(name, {})
        if column.isin(list(labels)).any():
            column, source.codes[name] = _apply_labels(column, labels)
        columns[name] = column
    return pd.DataFrame(columns)


def read_parquet(content: bytes) -> pd.DataFrame:
    """A Parquet file."""
    try:
        import pyarrow.parquet
    except ImportError:
        raise InputError("Reading Parquet needs pyarrow: pip install pyarrow.") from None
    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        meta = file.metadata
        check_extent(meta.num_rows, meta.num_rows * meta.num_columns)
        size = sum(meta.row_group(i).total_byte_size for i in range(meta.num_row_groups))
        limits.check(size, limits.UNPACKED_BYTES, "bytes unpacked", "Save fewer columns.")
        frame = pd.DataFrame(file.read().to_pandas())
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"The Parquet file cannot be read: {error}") from None
    return frame.reset_index(drop=not any(frame.index.names))
