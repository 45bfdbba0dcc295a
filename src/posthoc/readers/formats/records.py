"""JSON: a list of records, as web experiments and many programs write it."""

import json
from typing import Any

from posthoc.errors import InputError
from posthoc.readers.grid import Grid, check_extent, check_tree

_SHAPE = 'posthoc reads JSON that is a list of records, such as [{"group": "a", "y": 1.5}, …].'


def _text(value: Any) -> str:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return "" if value is None else value.strip()


def _parsed(text: str) -> Any:
    """Numbers stay as they are written. A record on each line is a list too."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    first, end = decoder.raw_decode(text)
    if not text[end:].strip():
        return first
    return [first, *(decoder.decode(line) for line in text[end:].split("\n") if line.strip())]


def read_records(content: bytes) -> Grid:
    """Return JSON records as cells. The keys are the header, and each record is a row."""
    check_tree(content.count(b",") + content.count(b"{") + content.count(b"["))
    try:
        records = _parsed(content.decode("utf-8-sig").strip())
    except (ValueError, RecursionError) as error:
        raise InputError(f"The JSON file is damaged: {error}.") from None
    if isinstance(records, dict) and "schema" in records and "settings" in records:
        raise InputError("This is a stored result. Open it with posthoc show, or posthoc.load.")
    if not (isinstance(records, list) and records and all(isinstance(r, dict) for r in records)):
        raise InputError(_SHAPE)
    names = [*dict.fromkeys(name for record in records for name in record)]
    check_extent(len(records), len(records) * len(names))
    rows = [names, *([_text(record.get(name)) for name in names] for record in records)]
    return Grid(rows, [*range(1, len(rows) + 1)], keep_rows=True, decimal=".", declared="long")
