"""Mend a sheet's XML before python-calamine reads it.

It returns errors such as #DIV/0!, and formulas that were never calculated, as blanks or zeros,
which would pass for data. It also builds the full rectangle around the cells, however distant.
"""

import re
from dataclasses import dataclass, field

from posthoc.readers.grid import UNCALCULATED, check_extent, check_tree, letters, position_of

_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*/>")
_PLACE = re.compile(rb'(<(?:\w+:)?(?:c|row)\s[^>]*?\br=")([A-Z]*)(\d+)"')
_DIMENSION = re.compile(rb"<(?:\w+:)?dimension\s[^>]*/>")
_ERROR = re.compile(rb'(<(?:\w+:)?c\s[^>]*?\bt=)"e"')
_FORMULA = re.compile(
    rb'<(?P<p>(?:\w+:)?)c\s(?P<cell>[^>]*?\br="(?P<column>[A-Z]+)(?P<row>\d+)"[^>]*)(?<!/)>\s*'
    rb"<(?P=p)f(?P<own>(?:\s[^>]*?)?)(?:/>|>(?P<text>[^<]*)</(?P=p)f>)\s*"
    rb"(?P<v><(?P=p)v\s*/>|<(?P=p)v(?:\s[^>]*)?>(?P<value>[^<]*)</(?P=p)v>)?\s*</(?P=p)c>"
)
_SHARED = re.compile(rb'\bsi="(\d+)"')
_REFERENCE = re.compile(r"(?<![\w!])([A-Z]{1,3})(\d+)(?::([A-Z]{1,3})(\d+))?(?![\w(])")
_OTHER_SHEET = re.compile(r"!|\[[^.\]]+\.")  # As in Raw!A1, or in ods [$Raw.A1].
# Excel writes double quotes and every address. The patterns here rely on that, but XML does not.
_UNUSUAL = re.compile(rb"<(?:\w+:)?(?:c|row)(?:\s(?![^>]*\br=\")[^>]*)?/?>|\st='")
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col)\s[^>]*\bhidden="(?:1|true)"[^>]*>')
_ODS_HIDDEN = re.compile(rb'table:visibility="(?:collapse|filter)"')
_ODS_TAG = re.compile(
    rb"<table:(table|table-row|table-column|(?:covered-)?table-cell)(\s[^>]*|/)?>"
)
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')
_ODS_FORMULA = re.compile(rb'table:formula="([^"]*)"')
_ODS_VALUE = re.compile(rb'office:(?:\w+-)?value="(?!0(?:\.0*)?")')
_ODS_BLANK_ROW = re.compile(
    rb"(?:\s*<table:(?:covered-)?table-cell(?:(?!value|formula)[^>])*/>)*\s*</table:table-row>"
)
# A sheet is squeezed if its rectangle has this many more cells than it holds.
_EMPTY_CELLS = 200_000


@dataclass
class Notes:
    """What was learnt of one sheet. Rows count from 1 and columns from 0, as in the file."""

    extent: tuple[int, int] = (0, 0)  # Of what calamine will build.
    # For a squeezed sheet, the true number of each row and column that is left.
    rows: list[int] | None = None
    columns: list[int] | None = None
    aggregates: set[tuple[int, int]] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def _sums_up(formula: str, row: int, column: int) -> bool:
    """Return whether a formula uses nothing but ranges above it, one of them in its own column."""
    if _OTHER_SHEET.search(formula):  # It brings in data, as a normalising formula does.
        return False
    found = _REFERENCE.findall(re.sub(r"[$\[\].]", "", formula))
    above = all(end and int(top) < int(end) < row for _, top, _, end in found)
    return above and any(position_of(a) <= column <= position_of(b) for a, _, b, _ in found)


def _marked_formulas(xml: bytes, to_recalculate: bool, notes: Notes) -> bytes:
    """Return a sheet with a mark in each formula that has no value. Note those that sum up."""
    # A program that cannot calculate writes 0 for every formula, and asks for a recalculation.
    zeros = to_recalculate and all(f["value"] in (None, b"", b"0") for f in _FORMULA.finditer(xml))
    shared: dict[bytes, bool] = {}

    def mark(found: re.Match[bytes]) -> bytes:
        row = int(found["row"])
        column = position_of(found["column"].decode())
        sums = _sums_up((found["text"] or b"").decode(errors="replace"), row, column)
        if group := _SHARED.search(found["own"]):
            sums = shared.setdefault(group[1], sums)
        if sums:
            notes.aggregates.add((row, column))
        blank = not found["value"] and not (found["v"] and b't="str"' in found["cell"])
        if not (blank or (zeros and found["value"] == b"0")):
            return found[0]
        name = f"{letters(column)}{row}"
        p = found["p"].decode()
        return f'<{p}c r="{name}" t="str"><{p}v>{UNCALCULATED}{name}</{p}v></{p}c>'.encode()

    return _FORMULA.sub(mark, xml)


def _with_gaps(used: list[int], first: int) -> list[int]:
    """Return the used positions, and one of each run of unused ones before them."""
    return sorted({*used, *(at - 1 for at in used if at > first)})


def _as_excel_writes_it(xml: bytes) -> bytes:
    """Return the sheet with double quotes, and with an address on every row and cell."""
    from lxml import etree

    check_tree(xml.count(b"<") - xml.count(b"</"))
    try:
        root = etree.fromstring(xml, etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError as error:
        raise ValueError(str(error)) from None
    number = 0
    for row in root.iter("{*}row"):
        number = int(row.get("r", number + 1))
        row.set("r", str(number))
        column = -1
        for cell in row.iterfind("{*}c"):
            name = cell.get("r", "").rstrip("0123456789")
            column = position_of(name) if name else column + 1
            cell.set("r", f"{letters(column)}{number}")
    return bytes(etree.tostring(root, encoding="utf-8"))


def _note_hidden(xml: bytes, notes: Notes) -> None:
    for tag in _HIDDEN.finditer(xml):
        numbers = {key: int(n) for key, n in re.findall(rb'\s(r|min|max)="(\d{1,7})"', tag[0])}
        if tag[1] == b"row":
            notes.hidden_rows.add(numbers[b"r"])
        else:
            notes.hidden_columns.update(range(numbers[b"min"] - 1, numbers[b"max"]))


def mend_xlsx(xml: bytes, to_recalculate: bool) -> tuple[bytes, Notes]:
    """Return one worksheet."""
    notes = Notes()
    if _UNUSUAL.search(xml):
        xml = _as_excel_writes_it(xml)
    if b"hidden=" in xml:
        _note_hidden(xml, notes)
    if re.search(rb"<(?:\w+:)?f[\s>/]", xml):
        xml = _marked_formulas(xml, to_recalculate, notes)
    xml = _ERROR.sub(rb'\1"str"', xml) if b't="e"' in xml else xml
    names = set()
    numbers = set()
    count = 0
    for cell in _CELL.finditer(xml):
        names.add(cell[1])
        numbers.add(cell[2])
        count += 1
    rows = sorted(map(int, numbers))
    columns = sorted(position_of(n.decode()) for n in names)
    notes.extent = (rows[-1], columns[-1] + 1) if count else (0, 0)
    if notes.extent[0] * notes.extent[1] <= count + _EMPTY_CELLS:
        return xml, notes
    notes.rows = _with_gaps(rows, 1)
    notes.columns = _with_gaps(columns, 0)
    notes.extent = len(notes.rows), len(notes.columns)
    new_rows = {b"%d" % at: b"%d" % i for i, at in enumerate(notes.rows, 1)}
    new_columns = {letters(at).encode(): letters(i).encode() for i, at in enumerate(notes.columns)}
    xml = _DIMENSION.sub(b"", _EMPTY_CELL.sub(b"", xml))
    return _PLACE.sub(
        lambda m: m[1] + new_columns.get(m[2], b"") + new_rows.get(m[3], b"1") + b'"', xml
    ), notes


def mend_ods(xml: bytes) -> tuple[bytes, list[Notes]]:
    """Return all the sheets, which share one file."""
    sheets: list[Notes] = []
    row = column = 0
    kept: list[int] = []

    def as_text(text: str, attributes: bytes) -> bytes:
        repeat = b" table:" + found[0] if (found := _ODS_REPEAT.search(attributes)) else b""
        text_cell = (
            f'<table:table-cell office:value-type="string" office:string-value="{text}"'.encode()
        )
        return text_cell + repeat + (b"/>" if attributes.endswith(b"/") else b">")

    def mend(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column, kept
        attributes = tag[2] or b""
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if tag[1] == b"table":
            row = 0
            column = 0
            kept = []
            sheets.append(Notes(rows=kept))
        elif tag[1] == b"table-column":
            if _ODS_HIDDEN.search(attributes):
                sheets[-1].hidden_columns.update(range(column, column + min(repeat, 2**14)))
            column += repeat
        elif tag[1] == b"table-row":
            blank = attributes.endswith(b"/") or _ODS_BLANK_ROW.match(xml, tag.end())
            check_extent(len(kept) + (1 if blank else repeat), 0)
            kept += range(row + 1, row + 1 + (1 if blank else repeat))
            if not blank and _ODS_HIDDEN.search(attributes):
                sheets[-1].hidden_rows.update(range(row + 1, row + 1 + repeat))
            row = row + repeat
            column = 0
            return _ODS_REPEAT.sub(b'number-rows-repeated="1"', tag[0]) if blank else tag[0]
        else:
            column += repeat
            formula = _ODS_FORMULA.search(attributes)
            if formula or b"value-type" in attributes:
                sheets[-1].extent = len(kept), max(sheets[-1].extent[1], column)
            if formula and _sums_up(formula[1].decode(errors="replace"), row, column - repeat):
                sheets[-1].aggregates.add((row, column - repeat))
            shown = not attributes.endswith(b"/") and re.match(
                rb"\s*<(text|office):", xml[tag.end() : tag.end() + 200]
            )
            if b'calcext:value-type="error"' in attributes:
                text = re.match(rb"\s*<text:p>([^<\"]*)", xml[tag.end() : tag.end() + 200])
                return as_text(text[1].decode(errors="replace") if text else "#ERROR", attributes)
            if formula and not shown and not _ODS_VALUE.search(attributes):
                return as_text(f"{UNCALCULATED}{letters(column - repeat)}{row}", attributes)
        return tag[0]

    return _ODS_TAG.sub(mend, xml), sheets
