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
        if group := _SHARED.search(found["own"]):  # Only the first of its copies has the text.
            sums = shared.setdefault(group[1], sums)
        if sums:
            notes.aggregates.add((row, column))

        # An empty text is a value, as a formula such as IF(A1, 1, "") gives it.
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
    """Return one worksheet as Calamine can read it whole, and notes on what it cannot tell."""
    notes = Notes()
    if _UNUSUAL.search(xml):
        xml = _as_excel_writes_it(xml)
    if b"hidden=" in xml:
        _note_hidden(xml, notes)
    if re.search(rb"<(?:\w+:)?f[\s>/]", xml):
        xml = _marked_formulas(xml, to_recalculate, notes)
    if b't="e"' in xml:  # An error such as #DIV/0! is kept as text.
        xml = _ERROR.sub(rb'\1"str"', xml)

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

    # A stray cell far from the rest would make a huge rectangle, so the cells are moved together.
    notes.rows = _with_gaps(rows, 1)
    notes.columns = _with_gaps(columns, 0)
    notes.extent = len(notes.rows), len(notes.columns)
    new_rows = {b"%d" % at: b"%d" % i for i, at in enumerate(notes.rows, 1)}
    new_columns = {letters(at).encode(): letters(i).encode() for i, at in enumerate(notes.columns)}
    xml = _DIMENSION.sub(b"", _EMPTY_CELL.sub(b"", xml))

    def moved(place: re.Match[bytes]) -> bytes:
        return place[1] + new_columns.get(place[2], b"") + new_rows.get(place[3], b"1") + b'"'

    return _PLACE.sub(moved, xml), notes


def _repeats(attributes: bytes) -> int:
    """Return how many equal rows, columns or cells one tag of an ods file stands for."""
    found = _ODS_REPEAT.search(attributes)
    return int(found[1]) if found else 1


def _as_text_cell(text: str, attributes: bytes) -> bytes:
    """Return the tag of a cell that holds this text, in place of one with these attributes."""
    tag = f'<table:table-cell office:value-type="string" office:string-value="{text}"'.encode()
    if repeat := _ODS_REPEAT.search(attributes):
        tag += b" table:" + repeat[0]
    return tag + (b"/>" if attributes.endswith(b"/") else b">")


class _OdsWalk:
    """Follows the tags of an ods file in order, mends them, and takes notes on each sheet."""

    def __init__(self, xml: bytes) -> None:
        self.xml = xml
        self.sheets: list[Notes] = []
        self.row = 0  # The latest row, counted from 1.
        self.column = 0  # The next column, counted from 0.
        self.kept_rows: list[int] = []

    def mend(self, tag: re.Match[bytes]) -> bytes:
        """Return what is to stand in place of the next tag."""
        attributes = tag[2] or b""
        if tag[1] == b"table":
            self._start_sheet()
            return tag[0]
        if tag[1] == b"table-column":
            self._note_column(attributes)
            return tag[0]
        if tag[1] == b"table-row":
            return self._mend_row(tag, attributes)
        return self._mend_cell(tag, attributes)

    def _start_sheet(self) -> None:
        self.row = 0
        self.column = 0
        self.kept_rows = []
        self.sheets.append(Notes(rows=self.kept_rows))

    def _note_column(self, attributes: bytes) -> None:
        count = _repeats(attributes)
        if _ODS_HIDDEN.search(attributes):
            end = self.column + min(count, 2**14)  # No sheet has more columns.
            self.sheets[-1].hidden_columns.update(range(self.column, end))
        self.column += count

    def _mend_row(self, tag: re.Match[bytes], attributes: bytes) -> bytes:
        """Keep only one of a run of blank rows, which can be a million long."""
        first = self.row + 1
        count = _repeats(attributes)
        self.row += count
        self.column = 0

        is_blank = attributes.endswith(b"/") or _ODS_BLANK_ROW.match(self.xml, tag.end())
        kept = 1 if is_blank else count
        check_extent(len(self.kept_rows) + kept, 0)
        self.kept_rows.extend(range(first, first + kept))
        if is_blank:
            return _ODS_REPEAT.sub(b'number-rows-repeated="1"', tag[0])
        if _ODS_HIDDEN.search(attributes):
            self.sheets[-1].hidden_rows.update(range(first, first + count))
        return tag[0]

    def _mend_cell(self, tag: re.Match[bytes], attributes: bytes) -> bytes:
        """Turn an error, and a formula without a value, into text."""
        notes = self.sheets[-1]
        column = self.column
        self.column += _repeats(attributes)
        formula = _ODS_FORMULA.search(attributes)
        if formula or b"value-type" in attributes:
            notes.extent = len(self.kept_rows), max(notes.extent[1], self.column)
        if formula and _sums_up(formula[1].decode(errors="replace"), self.row, column):
            notes.aggregates.add((self.row, column))

        content = self.xml[tag.end() : tag.end() + 200]
        if b'calcext:value-type="error"' in attributes:
            text = re.match(rb"\s*<text:p>([^<\"]*)", content)
            return _as_text_cell(text[1].decode(errors="replace") if text else "#ERROR", attributes)
        shows_text = not attributes.endswith(b"/") and re.match(rb"\s*<(text|office):", content)
        if formula and not shows_text and not _ODS_VALUE.search(attributes):
            return _as_text_cell(f"{UNCALCULATED}{letters(column)}{self.row}", attributes)
        return tag[0]


def mend_ods(xml: bytes) -> tuple[bytes, list[Notes]]:
    """Return all the sheets, which share one file, and the notes on each."""
    walk = _OdsWalk(xml)
    return _ODS_TAG.sub(walk.mend, xml), walk.sheets
