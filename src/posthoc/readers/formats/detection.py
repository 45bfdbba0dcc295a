"""Tell a file's format by its content, because extensions are often wrong."""

import gzip
import io
import re
import zipfile
import zlib

from posthoc import limits
from posthoc.errors import InputError

TEXT = "text"
WORKBOOK = "a workbook"
PARQUET = "Parquet"
JSON = "JSON"
PRISM = "a Prism file"

_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": WORKBOOK,
    b"$FL2": ".sav",
    b"$FL3": ".sav",
    b"<stata_dta>": ".dta",
    b"HEADER RECORD*******LIB": ".xpt",
    bytes(12) + b"\xc2\xea\x81\x60": ".sas7bdat",
    b"PAR1\x15": PARQUET,
}
_R = "an R data file", "In R, load it and save the table with write.csv(x, 'data.csv')."
_OLD_PRISM = "Prism's old binary format", "In Prism, use File > Save As, and choose pzfx or prism."
_JAMOVI = "a jamovi file", "In jamovi, use Export in the main menu, and choose CSV."
_JASP = "a JASP file", "In JASP, use Export Data in the main menu, and choose CSV."
_UNPACK = "Unpack it, and give the CSV or the workbook inside."
_OTHERS = {
    rb"RD[XAB][23]\n|[XA]\n(\x00\x00\x00[\x02\x03]|[23]\n\d{6}\n)": _R,
    rb"PCFFGRA": _OLD_PRISM,
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": (
        "a compressed archive, or an R data file",
        f"{_UNPACK} {_R[1]}",
    ),
    rb"%PDF-": ("a PDF", "Copy the table into a spreadsheet, and give that."),
    rb"(?is)(\xef\xbb\xbf)?\s*<(!doctype html|html|table|\?xml.{0,300}<Workbook)": (
        "a web page or XML, whatever its name says",
        "Open it in a spreadsheet, and save it as xlsx or CSV.",
    ),
}
_CHUNK = 2**22
# Text formats may start with a byte order mark. JSON then opens a list of records, or an object.
_PRISM_XML = re.compile(rb"(?s)(\xef\xbb\xbf)?\s*<.{0,5000}?GraphPadPrismFile")
_JSON = re.compile(rb'(\xef\xbb\xbf)?\s*(\[\s*([{\[]|\]\s*$)|\{\s*"[^"\n]*"\s*:)')


def _refuse(what: str, way: str) -> InputError:
    return InputError(f"This is {what}, which posthoc does not read. {way}")


def unpacked(content: bytes) -> bytes:
    """Return the content, out of its gzip wrapping if it has one."""
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            while file.read(_CHUNK):  # Measure it first, keeping nothing.
                limits.check(
                    file.tell(), limits.UNPACKED_BYTES, "bytes unpacked", "Save fewer rows."
                )
        return gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"The gzip file is damaged: {error}.") from None


def _kind_of_archive(content: bytes, name: str) -> str:
    """Return what a zip archive is, by the names of its members, or refuse it by name."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {member.replace("\\", "/").lower() for member in archive.namelist()}
    except zipfile.BadZipFile:
        return PRISM if name.endswith(".prism") else WORKBOOK  # Its reader says that it is damaged.
    if "content.xml" in members or any(member.startswith("xl/") for member in members):
        return WORKBOOK
    if name.endswith(".jasp") or members & {"analyses.json", "internal.sqlite"}:
        raise _refuse(*_JASP)
    if "metadata.json" in members or name.endswith(".omv"):
        raise _refuse(*_JAMOVI)
    if "document.json" in members or any(member.startswith("data/sheets/") for member in members):
        return PRISM
    if any(member.startswith(("word/", "ppt/", "index/")) for member in members):
        raise _refuse("a Word, PowerPoint or Numbers document", "Save its table as xlsx or CSV.")
    raise _refuse("a zip archive", _UNPACK)


def kind_of(content: bytes, name: str) -> str:
    """Return the format.

    One that cannot be read is refused by name, with the way to export from it.
    """
    for pattern, other in _OTHERS.items():
        if re.match(pattern, content[:1000]):
            raise _refuse(*other)
    if content.startswith(b"PK\x03\x04"):
        return _kind_of_archive(content, name.lower())
    if _PRISM_XML.match(content[:6000]):
        return PRISM
    if _JSON.match(content[:1000]):
        return JSON
    for signature, kind in _SIGNATURES.items():
        if content.startswith(signature):
            return kind
    if b"SPSS PORT FILE" in content[:300]:
        return ".por"
    old_stata = name.lower().removesuffix(".gz").endswith(".dta") and b"\x00" in content[:200]
    return ".dta" if old_stata else TEXT  # Old Stata files have no signature.
