"""Text files: find the encoding and the separator, and split the cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from posthoc import progress
from posthoc.errors import InputError
from posthoc.readers.formats.code_pages import likeliest_code_page
from posthoc.readers.grid import Grid, check_extent
from posthoc.readers.numbers import readings

WHITESPACE = " "
_NAMES = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", WHITESPACE: "whitespace"}
_MARKS = (
    *((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")),
    *((codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"), (codecs.BOM_UTF8, "utf-8")),
)
_ROWS_A_REPORT = 50_000
_DECLARED = re.compile(r'"?sep=(.)"?[^\w\r\n]*(?:\r\n?|\n)', re.I)
_SAMPLE_LINES = 200
_COMMENT = re.compile(r"#(?! ?\d)")  # A row that starts with "#1" is that of a sample.


def _refuse_mixed(content: bytes, position: int) -> None:
    """UTF-8 with a few stray bytes: read as a code page, one label could turn into two."""
    text = content.decode(errors="replace")
    stray = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) >= 3 * stray:
        row = len(content[: position + 1].splitlines())
        raise InputError(
            f"The file is UTF-8 except for a stray byte in row {row}. Correct it, or name the "
            "encoding with --encoding.",
            option="encoding",
        )


def _guess_encoding(content: bytes) -> tuple[str, str]:
    """Return the encoding of a file that has no mark, and a remark on any doubt about it."""
    # In UTF-16, every other byte of Latin text is zero.
    start = content[:4096]
    even = start[::2].count(0)
    odd = start[1::2].count(0)
    if abs(even - odd) > len(start) // 8:
        return "utf-16-be" if even > odd else "utf-16-le", ""

    if not (even + odd or content.isascii()):
        try:
            content.decode()
        except UnicodeDecodeError as error:
            _refuse_mixed(content, error.start)
            return likeliest_code_page(content)
    return "utf-8", ""


def _decode(content: bytes, encoding: str | None, guesses: list[str]) -> str:
    """Return a file's text, in the encoding that is given, that is marked, or that is likeliest."""
    name = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if name is None:
        name, doubt = _guess_encoding(content)
        if name != "utf-8":
            guesses.append(f"encoding {name}{doubt} (--encoding)")

    try:
        text = content.decode(name)
    except LookupError:
        raise InputError(
            f"There is no encoding {name!r}. Try utf-8 or cp1252.", option="encoding"
        ) from None
    except UnicodeError:
        raise InputError(
            f"The file is not {name} text. If it is text, name its encoding with --encoding.",
            option="encoding",
        ) from None

    # Strip a byte order mark, and the marks with which old programs end a file.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if (at := text.find("\x00")) >= 0:
        raise InputError(
            f"Row {len(text[: at + 1].splitlines())} holds a NUL character, so the file is neither "
            "text nor a known format (xlsx, xls, ods, SPSS, Stata, SAS, Parquet)."
        )
    return text


def _split(text: str, separator: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """Yield each record's first line number and its cells."""
    lines: Iterator[str] = io.StringIO(text, newline=None)
    if separator == WHITESPACE:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    elif strict and '" ' in text:  # Padding after a closing quote is harmless.
        padding = re.compile(rf'" +(?={re.escape(separator)}|$)')
        lines = (padding.sub('"', line) for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    start = 1
    try:
        for row in reader:
            yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(
                f"Row {start} cannot be split ({error}). Check its quotation marks."
            ) from None


def _guess_separator(text: str) -> str:
    """Return the first candidate that splits most lines and leaves numbers.

    A comma may be a decimal.
    """
    samples = {}
    for separator in _NAMES:
        records = (row for _, row in _split(text[: 2**21], separator, False))
        data = (row for row in records if any(map(str.strip, row)) and not _COMMENT.match(row[0]))
        samples[separator] = list(islice(data, _SAMPLE_LINES))
    split_rows = {name: sum(len(row) > 1 for row in rows) for name, rows in samples.items()}

    splitting = []
    for separator, rows in samples.items():
        splits_most = 2 * split_rows[separator] >= len(rows) > 0
        # A preamble can be longer than the table below it, so the last rows count on their own.
        splits_the_last = len(rows) > 5 and all(len(row) > 1 for row in rows[-5:])
        if splits_most or (separator in "\t;" and splits_the_last):
            splitting.append(separator)

    # Where spaces split every line alike, commas that the header lacks are decimal marks.
    if WHITESPACE in splitting and len({len(row) for row in samples[WHITESPACE]}) == 1:
        splitting = [s for s in splitting if s != "," or len(samples[s][0]) > 1]
    for separator in splitting:
        numeric = sum(any(map(readings, row[:50])) for row in samples[separator])
        if 4 * numeric >= split_rows[separator]:
            return separator

    by_use = Counter(split_rows)
    del by_use[WHITESPACE]
    return by_use.most_common(1)[0][0] if by_use.total() else ","


def read_delimited(
    content: bytes, encoding: str | None, separator: str | None, start: int = 1
) -> Grid:
    """Split a text file into cells. The table is known not to begin before row `start`."""
    guesses: list[str] = []
    text = _decode(content, encoding, guesses)
    if separator is not None:
        aliases = {name: mark for mark, name in _NAMES.items()} | {"\\t": "\t", "space": WHITESPACE}
        separator = aliases.get(separator, separator)
        if len(separator) != 1 or separator in '"\r\n':
            raise InputError(
                "separator must be one character, or 'tab' or 'whitespace'.", option="separator"
            )
    if declared := _DECLARED.match(text):  # Excel's line "sep=;" is blanked, but still counted.
        text = "\n" + text[declared.end() :]
        separator = separator or declared[1]

    lines = max(text.count("\n"), text.count("\r"))
    check_extent(lines, 0)
    if separator is None:
        from_the_start = islice(io.StringIO(text[: 2**22], newline=None), start - 1, None)
        separator = _guess_separator("".join(from_the_start))
        if separator != ",":
            guesses.append(f"{_NAMES[separator]} as the separator (--separator)")
    separators = 0 if separator == WHITESPACE else text.count(separator)
    check_extent(lines, lines + separators)

    grid = Grid([], [], separator, guesses, quoted=bool(re.search(r'[\r\n]"', text[:4096])))
    for number, row in _split(text, separator, True):
        if not number % _ROWS_A_REPORT:
            progress.report("Reading", number, max(lines, number))
        cells = list(map(str.strip, row))
        if any(cells):
            grid.rows.append(cells)
            grid.numbers.append(number)
    return grid
