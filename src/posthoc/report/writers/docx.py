"""The report as a Word file, with tables that can be edited."""

import io
import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Emu, Pt, RGBColor

from posthoc.model.analyses import AnyModel, ComparisonModel
from posthoc.report.blocks import Block, Document, TextTable, laid_out, visible
from posthoc.report.collection import SEPARATE_ERROR_RATES, Chapter, collection_of
from posthoc.report.full_report import (
    Contents,
    Illustrate,
    Illustration,
    contents,
    with_symbols,
)
from posthoc.report.printout import document_of

_PAGE = (Cm(21), Cm(29.7))
_MARGIN = Cm(2.25)
_WIDTH = _PAGE[0] - 2 * _MARGIN
_TALLEST_FIGURE = Cm(21)
_SIZES = {
    "Normal": 10.5,
    "Title": 16,
    "Heading 1": 13,
    "Heading 2": 11,
    "Heading 3": 10.5,
    "Caption": 10,
}
# A table's characters are at most about this wide, and each of its cells has this padding.
_CHARACTER = Pt(5.4)
_PADDING = Pt(20)
_KEPT_TOGETHER = 25


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _rule(cell: Any, sides: Sequence[str]) -> None:
    borders = _element("tcBorders")
    borders.extend(_element(side, val="single", sz="6", color="000000") for side in sides)
    cell.get_or_add_tcPr().append(borders)


def _widths(rows: list[list[str]], align: str) -> list[Emu]:
    """Return the columns' widths. Numbers keep to one line, and labels wrap if they must."""
    wanted = [_PADDING + _CHARACTER * max(map(len, column)) for column in zip(*rows, strict=True)]
    while sum(wanted) > _WIDTH:
        labels = [i for i, side in enumerate(align) if side == "l" and wanted[i] > _WIDTH / 6]
        wanted[max(labels or range(len(wanted)), key=wanted.__getitem__)] -= _CHARACTER
    return [Emu(width) for width in wanted]


class _Writer:
    """A plain black document that numbers its tables and figures."""

    def __init__(self, title: str) -> None:
        self._file = docx.Document()
        self._title = title
        self._depth = 0
        self._tables = itertools.count(1)
        self._figures = itertools.count(1)
        page = self._file.sections[0]
        about = self._file.core_properties
        page.page_width, page.page_height = _PAGE
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
        about.title = visible(title)[:255]
        about.author = ""
        about.comments = ""
        about.created = about.modified = datetime.now(UTC)
        for setting in self._file.settings.element.iter(qn("w:compatSetting")):
            if setting.get(qn("w:name")) == "compatibilityMode":
                setting.set(qn("w:val"), "15")  # Word 2013 and later, so no compatibility mode.
        self._set_styles()
        self.paragraph(title, "Title")

    def _set_styles(self) -> None:
        """Give the document plain black type, and styles for tables, notes and commands."""
        styles: Any = self._file.styles
        for name, size in _SIZES.items():
            for fonts in styles[name].element.xpath("w:rPr/w:rFonts"):  # Those of the theme.
                fonts.getparent().remove(fonts)
            styles[name].font.size = Pt(size)
            styles[name].font.color.rgb = RGBColor(0, 0, 0)
        styles["Normal"].font.name = "Arial"
        styles["Caption"].font.bold = False
        styles["Normal"].paragraph_format.space_after = Pt(6)
        styles["Caption"].paragraph_format.space_before = Pt(10)
        styles["Caption"].paragraph_format.space_after = Pt(4)
        for name, points, gap in (("Table Text", 9.0, 2), ("Note", 9.0, 3), ("Command", 9.0, 6)):
            added = styles.add_style(name, styles["Normal"].type)
            added.base_style = styles["Normal"]
            added.font.size = Pt(points)
            added.paragraph_format.space_after = Pt(gap)
        styles["Command"].font.name = "Courier New"

    def paragraph(self, text: str, style: str | None = None, lead: str = "") -> Any:
        paragraph = self._file.add_paragraph(style=style)
        if lead:
            paragraph.add_run(visible(f"{lead} ")).bold = True
        paragraph.add_run(visible(text))
        return paragraph

    def heading(self, text: str, level: int = 1) -> None:
        if text:
            self.paragraph(text, f"Heading {level + self._depth}")

    @contextmanager
    def chapter(self, heading: str, title: str) -> Iterator[None]:
        """Write one of several analyses inside this, on a new page. `title` names its tables."""
        self.paragraph(heading, "Heading 1").paragraph_format.page_break_before = True
        self._title = title
        self._depth = 1
        yield
        self._depth = 0

    def sentence(self, text: str) -> None:
        paragraph = self._file.add_paragraph(style="List Bullet")
        for piece, how in with_symbols(text):
            font = paragraph.add_run(piece).font
            font.italic = how == "italic" or None
            font.subscript = how == "subscript" or None

    def _table(self, table: TextTable) -> None:
        """Add a numbered table, ruled as in a journal: around its header, and at its end."""
        rows, align = table.filled()
        lead = f"Table {next(self._tables)}."
        caption = self.paragraph(table.caption(self._title), "Caption", lead)
        caption.paragraph_format.keep_with_next = True
        grid = self._file.add_table(len(rows), len(align))
        widths = _widths(rows, align)
        grid.autofit = False
        text_style = self._file.styles["Table Text"].style_id
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = width

        # python-docx has no words for rules or repeated headers, so those go into the XML itself.
        elements = self._file.element.body.tbl_lst[-1].tr_lst
        for number, (line, element, row) in enumerate(zip(grid.rows, elements, rows, strict=True)):
            first = number == 0
            last = number == len(rows) - 1
            marks = ("cantSplit", "tblHeader") if first else ("cantSplit",)
            element.get_or_add_trPr().extend(map(_element, marks))
            cells = zip(line.cells, element.tc_lst, row, align, widths, strict=True)
            for cell, xml, text, side, width in cells:
                cell.width = width
                paragraph = cell.paragraphs[0]
                xml.p_lst[0].style = text_style  # By its name, each cell would cost a search.
                paragraph.add_run(visible(text.strip())).bold = first or None
                if side == "r":
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                if len(rows) <= _KEPT_TOGETHER and not last:
                    paragraph.paragraph_format.keep_with_next = True
                if first or last:
                    _rule(xml, ("top", "bottom") if first else ("bottom",))
        self._file.add_paragraph(style="Note")

    def blocks(self, blocks: Sequence[Block]) -> None:
        for block in laid_out(blocks):
            if isinstance(block, TextTable):
                self._table(block)
                continue
            if block.lead:
                self.paragraph(block.lead)
            for item in block.items:
                self.paragraph(item, "List Bullet")

    def notes(self, lines: Sequence[tuple[str, str]]) -> None:
        for head, text in lines:
            self.paragraph(text, "Note", f"{head}:")

    def warnings(self, texts: Sequence[str]) -> None:
        self.heading("Warnings" if texts else "")
        for text in texts:
            self.paragraph(text, "List Bullet")

    def summary(self, document: Document) -> None:
        self.blocks(document.blocks)
        self.notes(document.footer)
        self.warnings(document.warnings)

    def figure(self, title: str, png: bytes) -> None:
        """Add a numbered figure that fits the page, or else the reason why there is none."""
        if not png:
            self.paragraph(title, "Note")
            return
        picture = self._file.add_picture(io.BytesIO(png))
        scale = min(1, _WIDTH / picture.width, _TALLEST_FIGURE / picture.height)
        picture.width, picture.height = (
            Emu(int(x * scale)) for x in (picture.width, picture.height)
        )
        self._file.element.body.xpath(".//wp:docPr")[-1].set("descr", visible(title))
        layout = self._file.paragraphs[-1].paragraph_format
        layout.keep_with_next = True
        layout.space_before = Pt(12)
        self.paragraph(title, "Caption", f"Figure {next(self._figures)}.")

    def saved(self) -> bytes:
        out = io.BytesIO()
        self._file.save(out)
        return out.getvalue()


def _report(writer: _Writer, report: Contents, images: Sequence[Illustration]) -> None:
    """Write one result's report, section by section."""
    writer.heading("Conclusions")
    for section in report.sections:
        writer.heading(section.heading, 2)
        writer.blocks(section.verdicts)
    writer.warnings(report.warnings)
    writer.heading("Figures" if images else "")
    for title, png in images:
        writer.figure(title, png)
    writer.heading("Tables")
    for section in report.sections:
        writer.heading(section.heading, 2)
        writer.blocks(section.tables)
    writer.notes(report.footer)
    if report.sensitivity:
        writer.heading("Sensitivity to the method")
        writer.summary(report.sensitivity)
    writer.heading("Methods paragraph")
    writer.paragraph(report.paragraph)
    writer.heading("Result sentences")
    for sentence in report.sentences:
        writer.sentence(sentence)
    writer.blocks([report.omitted] if report.omitted else [])
    writer.heading("To reproduce")
    writer.paragraph(report.call, "Command")
    writer.paragraph(report.made_with, "Note")


def _references(writer: _Writer, references: Sequence[str]) -> None:
    writer.heading("References" if references else "")
    for reference in references:
        layout = writer.paragraph(reference, "Note").paragraph_format
        layout.left_indent = Cm(1)
        layout.first_line_indent = Cm(-1)


def to_docx(model: AnyModel, illustrate: Illustrate) -> bytes:
    """Return a comparison's whole report, or any other result's summary."""
    writer = _Writer(model.metadata.title)
    if isinstance(model, ComparisonModel):
        report = contents(model)
        _report(writer, report, [*illustrate(model, "png")])
        _references(writer, report.references)
    else:
        writer.summary(document_of(model))
    return writer.saved()


def collection_to_docx(title: str, chapters: Sequence[Chapter]) -> bytes:
    """Return several analyses, with one account of their methods and one list of references."""
    collection = collection_of(title, chapters, "png")
    writer = _Writer(collection.title)
    writer.heading("Overview")
    for heading, summary in collection.overview:
        writer.paragraph(summary, lead=f"{heading}.")
    writer.paragraph(SEPARATE_ERROR_RATES, "Note")
    for heading, report, images in collection.chapters:
        with writer.chapter(heading, report.title):
            writer.paragraph(report.title)
            _report(writer, report, images)
    if collection.methods:
        writer.paragraph("Methods", "Heading 1").paragraph_format.page_break_before = True
    for name, paragraph in collection.methods:
        writer.paragraph(paragraph, lead=name)
    _references(writer, collection.references)
    return writer.saved()
