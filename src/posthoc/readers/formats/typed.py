"""Files that carry their own types: SPSS, Stata, SAS and Parquet."""

import io
import re
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import pandas as pd

from posthoc import limits
from posthoc.errors import InputError
from posthoc.readers.grid import check_extent
from posthoc.readers.numbers import cell_text, widen
from posthoc.readers.provenance import Provenance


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
    content: bytes, suffix: str, encoding: str | None, source: Provenance
) -> pd.DataFrame:
    """Read an SPSS, Stata or SAS file, of the kind that `suffix` names."""
    import pyreadstat

    reader = getattr(pyreadstat, "read_xport" if suffix == ".xpt" else f"read_{suffix[1:]}")
    options: dict[str, Any] = {} if suffix == ".por" else {"encoding": encoding}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"data{suffix}")
        path.write_bytes(content)
        try:
            meta = reader(str(path), metadataonly=True, **options)[1]
            check_extent(meta.number_rows or 0, (meta.number_rows or 0) * meta.number_columns)
            if suffix not in (".por", ".xpt"):
                options["user_missing"] = True
            try:
                frame, meta = reader(str(path), **options)
            except (OverflowError, ValueError):  # A date that no calendar has.
                frame, meta = reader(str(path), disable_datetime_conversion=True, **options)
                source.guesses.append("dates left as numbers, because one is out of range")
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
            raise InputError(f"The {suffix} file cannot be read: {error}") from None

    # Apply what the file declares: codes for missing values, precision, and value labels.
    columns = {}
    for name, column in frame.items():
        declared = _declared_missing(column, name, meta)
        if declared.any():
            source.missing[name] = dict(Counter(map(cell_text, column[declared])))
            column = column.mask(declared).infer_objects()
        if pd.api.types.infer_dtype(column) in ("integer", "floating", "mixed-integer-float"):
            column = pd.to_numeric(column)
        if meta.readstat_variable_types.get(name) == "float" and column.dtype.kind == "f":
            column = pd.Series(widen(column.to_numpy(float)))
        labels = meta.variable_value_labels.get(name, {})
        if column.isin(list(labels)).any():
            column, source.codes[name] = _apply_labels(column, labels)
        columns[name] = column
    return pd.DataFrame(columns)


def _decoded_bytes(array: Any) -> int:
    """Return the size of an Arrow array once each entry of its dictionary is written out."""
    import pyarrow.compute

    if hasattr(array, "dictionary"):
        if not re.search("string|binary", str(array.dictionary.type)):
            return int(8 * len(array))
        lengths = pyarrow.compute.binary_length(array.dictionary).take(array.indices)
        return int(pyarrow.compute.sum(lengths).as_py() or 0)
    if array.type.num_fields:  # A list or a record.
        inner = array.flatten() if pyarrow.types.is_struct(array.type) else [array.values]
        return sum(map(_decoded_bytes, inner))
    return int(array.nbytes)


def _check_decoded_size(content: bytes, meta: Any) -> None:
    """Refuse a file that is too large once decoded, as when a million rows share one long text."""
    import pyarrow.parquet

    chunks = [
        meta.row_group(g).column(c)
        for g in range(meta.num_row_groups)
        for c in range(meta.num_columns)
    ]
    check_extent(meta.num_rows, sum(chunk.num_values for chunk in chunks))
    remedy = limits.UNPACKED_BYTES, "bytes unpacked", "Save fewer columns."
    limits.check(sum(chunk.total_uncompressed_size for chunk in chunks), *remedy)

    # Texts are read with their dictionaries, so that they can be measured without being copied.
    texts = {c.path_in_schema for c in chunks if c.physical_type.endswith("BYTE_ARRAY")}
    # Texts that are stored as changes to the one before have no dictionary, so take few at a time.
    coded = {
        c.path_in_schema
        for c in chunks
        if c.physical_type != "BYTE_ARRAY" or any(e.startswith("DELTA") for e in c.encodings)
    }
    file = pyarrow.parquet.ParquetFile(io.BytesIO(content), read_dictionary=[*texts - coded])
    if not texts:
        return
    size = 0
    rows_at_once = 256 if texts & coded else 2**16
    for batch in file.iter_batches(rows_at_once):
        size += sum(map(_decoded_bytes, batch.columns))
        limits.check(size, *remedy)


def read_parquet(content: bytes) -> pd.DataFrame:
    """Read a Parquet file."""
    try:
        import pyarrow.parquet
    except ImportError:
        raise InputError("Reading Parquet needs pyarrow: pip install pyarrow.") from None
    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        _check_decoded_size(content, file.metadata)
        frame = pd.DataFrame(file.read().to_pandas())
    except (pyarrow.ArrowException, OSError, OverflowError) as error:
        raise InputError(f"The Parquet file cannot be read: {error}") from None
    return frame.reset_index(drop=not any(frame.index.names))
