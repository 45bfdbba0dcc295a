"""GraphPad Prism's own files: the XML of `.pzfx`, and the archive of `.prism`.

Each data table becomes a grid that is laid out as Prism shows it.
"""

import csv
import io
import json
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from lxml import etree

from posthoc import limits
from posthoc.errors import InputError
from posthoc.readers.grid import Grid, check_extent
from posthoc.readers.sheets import Sheets

_DAMAGED = "The Prism file cannot be read: is it damaged?"


@dataclass
class _Table:
    """`kind` is Prism's, in lower case. A group is its title and its subcolumns."""

    title: str
    kind: str
    summaries: bool
    labels: list[tuple[str, list[str]]] = field(default_factory=list)
    groups: list[tuple[str, list[list[str]]]] = field(default_factory=list)
    excluded: int = 0

    def grid(self, name: str) -> Grid:
        labels = [(title, cells) for title, cells in self.labels if any(cells)]
        columns = [[title, *cells] for title, cells in labels]
        for i, (title, subcolumns) in enumerate(self.groups, 1):
            columns += [[title or f"Data set {i}", *cells] for cells in subcolumns if any(cells)]
        height = max(map(len, columns), default=0)
        check_extent(height, height * len(columns))
        rows = [
            (n, [*row]) for n, row in enumerate(zip_longest(*columns, fillvalue=""), 1) if any(row)
        ]
        grid = Grid(
            [row for _, row in rows], [n for n, _ in rows], sheet=name, excluded=self.excluded
        )
        grid.decimal = (
            "," if any("," in x for own in columns[len(labels) :] for x in own[1:]) else "."
        )
        grid.declared = "means only" if self.summaries else self.kind
        grid.labels = len(labels)
        return grid


def _sheets(tables: list[_Table]) -> Sheets:
    if not tables:
        raise InputError("The Prism file holds no data table.")
    named, seen = {}, Counter[str]()
    for table in tables:
        seen[title := table.title or "Data"] += 1
        named[title if seen[title] == 1 else f"{title} ({seen[title]})"] = table
    return Sheets([*named], [*named], lambda name: named[name].grid(name))


def _text(element: Any) -> str:
    return "" if element is None else " ".join("".join(element.itertext()).split())


def _xml_table(element: Any) -> _Table:
    summaries = element.get("YFormat", "replicates") != "replicates"
    table = _Table(_text(element.find("{*}Title")), element.get("TableType", "").lower(), summaries)

    def cells(subcolumn: Any, values: bool) -> list[str]:
        own = subcolumn.findall("{*}d")
        struck = [values and cell.get("Excluded") == "1" and bool(_text(cell)) for cell in own]
        table.excluded += sum(struck)
        return ["" if out else _text(cell) for cell, out in zip(own, struck, strict=True)]

    struck_rows: set[int] = set()
    for tag, default in (("RowTitlesColumn", ""), ("XColumn", "X")):
        if (first := element.find(f"{{*}}{tag}/{{*}}Subcolumn")) is not None:
            title = _text(element.find(f"{{*}}{tag}/{{*}}Title")) or default
            table.labels.append((title, cells(first, False)))
            own = enumerate(first.findall("{*}d"))
            struck_rows |= {i for i, cell in own if cell.get("Excluded") == "1"}
    for column in element.findall("{*}YColumn"):
        subcolumns = [cells(own, True) for own in column.findall("{*}Subcolumn")]
        for subcolumn in subcolumns:  # An excluded X takes its row with it.
            for i in (i for i in struck_rows if i < len(subcolumn) and subcolumn[i]):
                subcolumn[i], table.excluded = "", table.excluded + 1
        table.groups.append((_text(column.find("{*}Title")), subcolumns))
    return table


def open_pzfx(content: bytes) -> Sheets:
    """Entities are never expanded, and a file that declares any is refused."""
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, huge_tree=False
    )
    check_extent(0, content.count(b"<d"))
    try:
        # The template of the graphs is one text of many megabytes, and holds no data.
        start, end = content.find(b"<Template"), content.rfind(b"</Template>")
        root = etree.fromstring(
            content[:start] + content[end + 11 :] if 0 < start < end else content, parser
        )
    except etree.XMLSyntaxError as error:
        raise InputError(f"{_DAMAGED} ({error})") from None
    if root.getroottree().docinfo.doctype:
        raise InputError(
            "The file declares XML entities, which Prism never does, so it is not read."
        )
    return _sheets([_xml_table(own) for own in root.iter("{*}Table", "{*}HugeTable")])


def _title(record: dict[str, Any]) -> str:
    title = record.get("title", "")
    return " ".join(str(title.get("string", "") if isinstance(title, dict) else title).split())


def _struck(replicate: dict[str, Any], height: int) -> Iterator[int]:
    for entry in replicate.get("cellAttributes", []):
        if any("exclu" in str(mark).lower() for mark in entry.get("attributes", [])):
            first, _, last = str(entry["rows"]).partition("~")
            yield from range(int(first), min(int(last or first) + 1, height))


def _archived_table(read: Callable[[str], str], sheet: dict[str, Any]) -> _Table:
    about = sheet["table"]
    form = about.get("dataFormat", "y_single")
    table = _Table(_title(sheet), about.get("format", ""), form not in ("y_single", "y_replicates"))
    text = read(f"data/tables/{about['uid']}/data.csv")
    check_extent(text.count("\n"), text.count(","))
    rows = [*csv.reader(io.StringIO(text, newline=""))]
    check_extent(len(rows), len(rows) * max(map(len, rows), default=0))
    columns = [[cell.strip() for cell in own] for own in zip_longest(*rows, fillvalue="")]
    sets = [json.loads(read(f"data/sets/{uid}.json")) if uid else {} for uid in about["dataSets"]]
    width = int(about.get("replicatesCount", 1)) if form == "y_replicates" else 1
    for key, default in (("rowTitlesDataSet", ""), ("xDataSet", "X")):
        if about.get(key) and columns:
            title = _title(json.loads(read(f"data/sets/{about[key]}.json"))) if default else ""
            table.labels.append((title or default, columns.pop(0)))
    if not table.summaries and any(map(any, columns[len(sets) * width :])):
        raise ValueError(f"{table.title!r} has more columns than its data sets")
    for i, record in enumerate(sets):
        subcolumns = columns[i * width : (i + 1) * width]
        for cells, replicate in zip(subcolumns, record.get("replicates", []), strict=False):
            for row in _struck(replicate, len(cells)):
                cells[row], table.excluded = "", table.excluded + bool(cells[row])
        table.groups.append((_title(record), subcolumns))
    return table


def open_prism(content: bytes) -> Sheets:
    """The format of Prism 10 and later."""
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
            sheets = (json.loads(read(f"data/sheets/{uid}/sheet.json")) for uid in listed)
            return _sheets([_archived_table(read, sheet) for sheet in sheets if "table" in sheet])
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, csv.Error, EOFError, RuntimeError),
        *(LookupError, ValueError, TypeError, AttributeError),
    ) as error:
        raise InputError(f"{_DAMAGED} ({error})") from None
