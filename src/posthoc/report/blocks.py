"""A summary made of paragraphs and tables, rendered as text, Markdown or HTML.

All escaping happens here, so that a label is text in every format.
"""

import html
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len

WIDTH = 80

_MARKUP = re.compile(r"[\\`*_\[\]<>|&~$#]|^[-+=]|(?<=\d)[.)](?= )")
# Marks that turn the direction of writing, and two code points that XML cannot hold.
_UNFIT = re.compile("[\u202a-\u202e\u2066-\u2069\ufffe\uffff]")


def _is_unfit(character: str) -> bool:
    """Return whether a character is a control, a lone surrogate, or a break of lines."""
    is_control = unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")
    return is_control or bool(_UNFIT.match(character))


def visible(text: str) -> str:
    """Spell out control characters, which could otherwise command a terminal."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if _is_unfit(c) else c for c in text)


def _wrap(text: str, first: str = "", rest: str = "") -> str:
    options = {"initial_indent": first, "subsequent_indent": rest}
    return textwrap.fill(visible(text), WIDTH, break_on_hyphens=False, **options)  # type: ignore[arg-type]


def _markdown(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", visible(text))


def _html(text: str) -> str:
    return html.escape(visible(text))


@dataclass(frozen=True)
class TextTable:
    """Cells that are already text. `align` has an "l" or "r" for each column."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    # For formats whose tables stand apart from the text: what it holds, and what its marks mean.
    subject: str = ""
    key: str = ""

    def caption(self, topic: str) -> str:
        """Return a caption that makes sense on its own."""
        lead = f"{self.subject} of {topic}" if self.subject else topic
        return " ".join(
            f"{part.removesuffix('.')}." for part in (lead, self.title, self.key) if part
        )

    def filled(self) -> tuple[list[list[str]], str]:
        """Return the header and rows without the columns that are empty."""
        used = [i for i in range(len(self.header)) if any(row[i].strip() for row in self.rows)]
        rows = [[row[i] for i in used] for row in [self.header, *self.rows]]
        return rows, "".join(self.align[i] for i in used)

    def text(self) -> str:
        """Return aligned columns. A first cell too long for the page gets a line of its own."""
        filled, align = self.filled()
        rows = [[visible(cell) for cell in row] for row in filled]
        widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
        lines = [_wrap(self.title)] if self.title else []
        if not widths:
            return "\n".join(lines)

        # The columns move closer if they then fit, and the first takes what room is left.
        spare = WIDTH - sum(widths)
        between = len(widths) - 1
        space = 1 if between <= spare < 2 * between else 2
        room = max(WIDTH - sum(widths[1:]) - space * between, cell_len(rows[0][0]))
        widths[0] = min(widths[0], room)

        for row in rows:
            if cell_len(row[0]) > widths[0]:
                lines.append(_wrap(row[0]))
                row[0] = ""
            cells = []
            for cell, width, side in zip(row, widths, align, strict=True):
                padding = " " * (width - cell_len(cell))
                cells.append(cell + padding if side == "l" else padding + cell)
            lines.append((" " * space).join(cells).rstrip())
        return "\n".join(lines)

    def markdown(self) -> str:
        """Return a pipe table."""
        (header, *body), align = self.filled()

        def escaped(cell: str, side: str) -> str:
            is_plain_number = side == "r" and not set(cell) & set("*<")
            return cell.strip() if is_plain_number else _markdown(cell.strip())

        rows = [
            [_markdown(cell.strip()) for cell in header],
            ["---:" if side == "r" else "---" for side in align],
            *([*map(escaped, row, align)] for row in body),
        ]
        title = [f"**{_markdown(self.title)}**", ""] if self.title else []
        return "\n".join(title + [f"| {' | '.join(row)} |" for row in rows])

    def html(self) -> str:
        """Return a table that scrolls sideways on a narrow screen."""
        rows, align = self.filled()
        sides = ["left" if a == "l" else "right" for a in align]

        def line(row: list[str], tag: str) -> str:
            cells = zip(row, sides, strict=True)
            return (
                "<tr>"
                + "".join(f'<{tag} style="text-align:{s}">{_html(c)}</{tag}>' for c, s in cells)
                + "</tr>"
            )

        title = f'<p class="caption"><b>{_html(self.title)}</b></p>' if self.title else ""
        body = "".join(line(row, "td") for row in rows[1:])
        return (
            f'{title}<div style="overflow-x:auto"><table><thead>{line(rows[0], "th")}</thead>'
            f"<tbody>{body}</tbody></table></div>"
        )


@dataclass(frozen=True)
class Items:
    """A lead sentence and a list."""

    lead: str
    items: Sequence[str]

    def text(self) -> str:
        """Indented lines."""
        lead = [_wrap(self.lead)] if self.lead else []
        return "\n".join(lead + [_wrap(item, "  ", "      ") for item in self.items])

    def markdown(self) -> str:
        """Return a bulleted list."""
        bullets = "\n".join(f"- {_markdown(item)}" for item in self.items)
        return f"{_markdown(self.lead)}\n\n{bullets}".strip()

    def html(self) -> str:
        """Return a paragraph and a list."""
        lead = f"<p>{_html(self.lead)}</p>" if self.lead else ""
        items = "".join(f"<li>{_html(item)}</li>" for item in self.items)
        return lead + (f"<ul>{items}</ul>" if items else "")


Block = str | TextTable | Items


def laid_out(blocks: Sequence[Block]) -> list[TextTable | Items]:
    """Return the blocks, with each plain paragraph as a lead without items."""
    return [Items(block, []) if isinstance(block, str) else block for block in blocks]


@dataclass(frozen=True)
class Document:
    """A title, blocks, a footer of headed sentences, and warnings."""

    title: str
    blocks: Sequence[Block]
    footer: Sequence[tuple[str, str]]
    warnings: Sequence[str]
    compact: bool = False  # Whether, as text, the first block follows the title without a gap.

    def text(self) -> str:
        """Return the document as text, for a terminal of 80 columns."""
        indent = max((len(head) for head, _ in self.footer), default=0) + 2
        footer = [_wrap(text, head.ljust(indent), " " * indent) for head, text in self.footer]
        warnings = [_wrap(text, "Warning: ", "  ") for text in self.warnings]
        blocks = [_wrap(self.title), *(block.text() for block in laid_out(self.blocks))]
        if self.compact:
            blocks[:2] = ["\n".join(blocks[:2])]
        return "\n\n".join(filter(None, [*blocks, "\n".join(footer), "\n".join(warnings)]))

    def markdown(self) -> str:
        """Return the document as Markdown, for a manuscript or an issue tracker."""
        footer = "\n".join(f"- **{head}:** {_markdown(text)}" for head, text in self.footer)
        warnings = [f"> **Warning:** {_markdown(text)}" for text in self.warnings]
        blocks = (block.markdown() for block in laid_out(self.blocks))
        return "\n\n".join(
            filter(None, [f"### {_markdown(self.title)}", *blocks, footer, *warnings])
        )

    def html(self) -> str:
        """Return the document as HTML, for a notebook."""
        footer = "<br>".join(f"<b>{_html(head)}:</b> {_html(text)}" for head, text in self.footer)
        warnings = "".join(f"<p><b>Warning:</b> {_html(text)}</p>" for text in self.warnings)
        blocks = "".join(block.html() for block in laid_out(self.blocks))
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><h4>{_html(self.title)}</h4>{blocks}'
            f"<p><small>{footer}</small></p>{warnings}</div>"
        )
