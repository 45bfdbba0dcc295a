"""GraphPad Prism's own files: the XML of `.pzfx`, and the archive of `.prism`.

Each data table becomes a grid that is laid out as Prism shows it.
"""

import csv
import io
import json
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from lxml import etree

from posthoc import limits
from posthoc.errors import InputError
from posthoc.readers.grid import Grid, check_extent, check_tree, letters
from posthoc.readers.sheets import Sheets

_DAMAGED = "The Prism file cannot be read: is it damaged?"
# Prism's names for the kinds of table, in both formats, and those of `Grid.declared`.
_KINDS = {
    **dict.fromkeys(("twoway", "grouped"), "grouped"),
    **dict.fromkeys(("multivariable", "multiple_variables", "multiplevariables"), "long"),
    **dict.fromkeys(("contingency", "partsofwhole", "parts_of_whole"), "counts"),
    **{kind: kind for kind in ("xy", "nested", "survival")},
}
_PAIRED_DESIGNS = {
    **dict.fromkeys(("PAIRED_T_TEST", "WILCOXON_TEST", "REPEATED_MEASURES_ANOVA"), True),
    **dict.fromkeys(("UNPAIRED_T_TEST", "MANN_WHITNEY_TEST", "ORDINARY_ANOVA"), False),
}
_RAISED = str.maketrans("0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass
class _Table:
    """`kind` is Prism's, in lower case. A group is its title and its subcolumns."""

    title: str
    kind: str
    summaries: bool
    labels: list[tuple[str, list[str]]] = field(default_factory=list)
    groups: list[tuple[str, list[list[str]]]] = field(default_factory=list)
    excluded: int = 0
    paired: bool | None = None  # As its stored analyses say.

    def grid(self, name: str) -> Grid:
        """Return the table as the cells of a sheet, with what Prism declares about it."""
        labels = [(title, cells) for title, cells in self.labels if any(cells)]
        columns = [[title, *cells] for title, cells in labels]
        uses = Counter(title for title, subcolumns in self.groups if any(map(any, subcolumns)))
        for at, (title, subcolumns) in enumerate(self.groups):
            if title and uses[title] > 1:  # Each data set is a group, whatever its title.
                title = f"{title} ({letters(at)})"
            title = title or f"Data set {at + 1}"
            columns += [[title, *cells] for cells in subcolumns if any(cells)]

        height = max(map(len, columns), default=0)
        check_extent(height, height * len(columns))
        grid = Grid([], [], sheet=name, excluded=self.excluded)
        for number, row in enumerate(zip_longest(*columns, fillvalue=""), 1):
            if any(row):
                grid.rows.append([*row])
                grid.numbers.append(number)

        values = (cell for _, *cells in columns[len(labels) :] for cell in cells)
        grid.decimal = "," if any("," in cell for cell in values) else "."
        grid.declared = "means only" if self.summaries else _KINDS.get(self.kind, "groups")
        grid.paired = self.paired
        grid.labels = len(labels)
        return grid


def _sheets(tables: list[_Table]) -> Sheets:
    """Return each table as a sheet. Tables with one title are numbered."""
    if not tables:
        raise InputError("The Prism file holds no data table.")
    named = {}
    seen = Counter[str]()
    for table in tables:
        title = table.title or "Data"
        seen[title] += 1
        named[title if seen[title] == 1 else f"{title} ({seen[title]})"] = table
    return Sheets([*named], [*named], lambda name: named[name].grid(name))


def _pieces(element: Any) -> Iterator[str]:
    """Yield an element's text, with its line breaks, superscripts and subscripts."""
    tag = str(element.tag).rpartition("}")[2].lower()
    text = " " if tag == "br" else element.text or ""
    # Only numbers are raised or lowered: the alleles in a genotype should stay as they are typed.
    if re.fullmatch(r"[+-]?\d+[+-]?", text):
        text = text.translate({"sup": _RAISED, "sub": _LOWERED}.get(tag, {}))
    yield text
    for child in element:
        yield from _pieces(child)
        yield child.tail or ""


def _text(element: Any) -> str:
    return "" if element is None else " ".join("".join(_pieces(element)).split())


def _xml_table(element: Any) -> _Table:
    """Return one table of a .pzfx file, without the values that were excluded."""
    summaries = element.get("YFormat", "replicates") != "replicates"
    kind = element.get("ExtTableType", "").lower()
    if kind not in _KINDS:
        kind = element.get("TableType", "").lower()
    table = _Table(_text(element.find("{*}Title")), kind, summaries)

    def cells(subcolumn: Any, values: bool) -> list[str]:
        """Return a subcolumn's cells. If they are `values`, the excluded ones are blank."""
        elements = subcolumn.findall("{*}d")
        struck = [values and cell.get("Excluded") == "1" and bool(_text(cell)) for cell in elements]
        table.excluded += sum(struck)
        return ["" if out else _text(cell) for cell, out in zip(elements, struck, strict=True)]

    struck_rows: set[int] = set()
    for tag, default in (("RowTitlesColumn", ""), ("XColumn", "X")):
        if (first := element.find(f"{{*}}{tag}/{{*}}Subcolumn")) is not None:
            title = _text(element.find(f"{{*}}{tag}/{{*}}Title")) or default
            table.labels.append((title, cells(first, False)))
            elements = enumerate(first.findall("{*}d"))
            struck_rows |= {i for i, cell in elements if cell.get("Excluded") == "1"}

    for column in element.findall("{*}YColumn"):
        subcolumns = [cells(elements, True) for elements in column.findall("{*}Subcolumn")]
        for subcolumn in subcolumns:  # An excluded X takes its row with it.
            for i in struck_rows:
                if i < len(subcolumn) and subcolumn[i]:
                    subcolumn[i] = ""
                    table.excluded += 1
        table.groups.append((_text(column.find("{*}Title")), subcolumns))
    return table


def open_pzfx(content: bytes) -> Sheets:
    """Entities are never expanded, and a file that declares any is refused."""
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, huge_tree=False
    )
    check_tree(content.count(b"<") - content.count(b"</"))
    try:
        # The template of the graphs is one text of many megabytes, and holds no data.
        start = content.find(b"<Template")
        end = content.rfind(b"</Template>")
        root = etree.fromstring(
            content[:start] + content[end + 11 :] if 0 < start < end else content, parser
        )
    except etree.XMLSyntaxError as error:
        if re.search("memory|huge|resource limit", str(error), re.I):
            raise InputError(
                "The Prism file is too large to read here. Export the table as CSV."
            ) from None
        raise InputError(f"{_DAMAGED} ({error})") from None
    if root.getroottree().docinfo.doctype:
        raise InputError(
            "The file declares XML entities, which Prism never does, so it is not read."
        )
    return _sheets([_xml_table(table) for table in root.iter("{*}Table", "{*}HugeTable")])


def _title(record: dict[str, Any]) -> str:
    title = record.get("title", "")
    return " ".join(str(title.get("string", "") if isinstance(title, dict) else title).split())


def _positions(ranges: object, end: int) -> list[int]:
    """Return the positions below `end` that Prism writes as "3", "0~1" or "0,3"."""
    positions: list[int] = []
    for part in str(ranges).split(","):
        first, _, last = part.partition("~")
        positions += range(int(first), min(int(last or first) + 1, end))
    return positions


def _excluded_rows(data_set: dict[str, Any], width: int, height: int) -> list[set[int]]:
    """Return the rows that the user excluded from each subcolumn of a data set."""
    replicates = [*enumerate(data_set.get("replicates", [])[:width])]
    for entry in data_set.get("replicate ranges", []):  # Like subcolumns share one entry.
        replicates += [(at, entry["replicate"]) for at in _positions(entry["range"], width)]

    excluded: list[set[int]] = [set() for _ in range(width)]
    for subcolumn, replicate in replicates:
        for entry in replicate.get("cellAttributes", []):
            if "EXCLUDED" in entry.get("attributes", []):
                excluded[subcolumn].update(_positions(entry["rows"], height))
    return excluded


def _take_x(data_set: dict[str, Any], form: str, columns: list[list[str]]) -> list[str]:
    """Remove the X values from the table's columns, and return them."""
    if form == "series":  # It has no column, only a start and a step.
        (series,) = data_set["replicates"]
        rows = range(len(columns[0]))
        return [f"{series['startValue'] + row * series['interval']:.12g}" for row in rows]
    values = columns.pop(0)
    if form == "y_sd":  # The errors of X follow in a column of their own.
        columns.pop(0)
    return values


def _archived_table(read: Callable[[str], str], sheet: dict[str, Any]) -> _Table:
    """Return one table of a .prism archive, without the values that were excluded."""

    def data_set(uid: str | None) -> Any:
        return json.loads(read(f"data/sets/{uid}.json")) if uid else {}

    about = sheet["table"]
    form = about.get("dataFormat", "y_single")
    table = _Table(_title(sheet), about.get("format", ""), form not in ("y_single", "y_replicates"))
    text = read(f"data/tables/{about['uid']}/data.csv")
    check_extent(text.count("\n"), text.count(","))
    rows = [*csv.reader(io.StringIO(text, newline=""))]
    check_extent(len(rows), len(rows) * max(map(len, rows), default=0))
    columns = [[cell.strip() for cell in column] for column in zip_longest(*rows, fillvalue="")]

    if about.get("rowTitlesDataSet") and columns:
        table.labels.append(("", columns.pop(0)))
    excluded_x: set[int] = set()
    if about.get("xDataSet") and columns:
        x = data_set(about["xDataSet"])
        x_form = about.get("xDataSetFormat") or x.get("format", "")
        table.labels.append((_title(x) or "X", _take_x(x, x_form, columns)))
        (excluded_x,) = _excluded_rows(x, 1, len(rows))

    groups = [*map(data_set, about["dataSets"])]
    width = int(about.get("replicatesCount", 1)) if form == "y_replicates" else 1
    check_extent(0, width * len(groups))
    if not table.summaries and any(map(any, columns[len(groups) * width :])):
        raise ValueError(f"{table.title!r} has more columns than its data sets")
    for number, group in enumerate(groups):
        subcolumns = columns[number * width : (number + 1) * width]
        exclusions = _excluded_rows(group, width, len(rows))
        for cells, excluded in zip(subcolumns, exclusions, strict=False):
            for row in excluded | excluded_x:  # An excluded X takes its row with it.
                table.excluded += bool(cells[row])
                cells[row] = ""
        table.groups.append((_title(group), subcolumns))
    return table


def _stored_pairing(read: Callable[[str], str], names: Iterable[str]) -> dict[str, set[bool]]:
    """Return, for each data sheet, whether each of its stored analyses pairs the rows."""
    pairing: dict[str, set[bool]] = {}
    for name in names:
        if name.startswith("analyses/") and name.endswith("/parameters.json"):
            design = json.loads(read(name)).get("content", {}).get("experimentalDesign")
            if isinstance(design, str) and design in _PAIRED_DESIGNS:
                analysis = json.loads(read(name.replace("parameters.json", "sheet.json")))
                for sheet in analysis.get("inputSheets", []):
                    pairing.setdefault(sheet["uid"], set()).add(_PAIRED_DESIGNS[design])
    return pairing


def open_prism(content: bytes) -> Sheets:
    """Open a file in the format of Prism 10 and later."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {member.filename.replace("\\", "/"): member for member in archive.infolist()}
            size = sum(member.file_size for member in members.values())
            limits.check(
                size, limits.UNPACKED_BYTES, "bytes unpacked", "Export the one table as CSV."
            )

            def read(name: str) -> str:
                return archive.read(members[name]).decode("utf-8-sig")

            document = json.loads(read("document.json")) if "document.json" in members else {}
            stored = [
                name.split("/")[2]
                for name in members
                if name.startswith("data/sheets/") and name.endswith("/sheet.json")
            ]
            listed = document.get("sheets", {}).get("data") or stored
            pairing = _stored_pairing(read, members)
            tables = []
            for uid in listed:
                sheet = json.loads(read(f"data/sheets/{uid}/sheet.json"))
                if "table" in sheet:
                    tables.append(_archived_table(read, sheet))
                    if len(pairing.get(uid, ())) == 1:  # Its analyses agree on the pairing.
                        (tables[-1].paired,) = pairing[uid]
            return _sheets(tables)
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, csv.Error, EOFError, RuntimeError),
        *(LookupError, ValueError, TypeError, AttributeError),
    ) as error:
        raise InputError(f"{_DAMAGED} ({error})") from None
