"""CSV and its kin: the character set, the delimiter, and the lines."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from depm_engine.tables.validation import MAX_ROWS
from depm_io.reading.grid import HEAD, MAX_CELLS, Grid, check_size, collect, refusal
from depm_io.reading.headers import Vocabulary
from depm_io.reading.layout import Layout

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949", "latin-1")
_SEP_LINE = re.compile(r'"?sep=([,;\t|])"?[,;\t]*(\r\n|\r|\n)', re.IGNORECASE)
_LINE_END = re.compile(r"\r\n?|\n")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_STRAY = re.compile("[\udc80-\udcff]")
_STRAY_LETTERS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_SAMPLE = 2**20
_MAX_LINES = 2**21
_FILLED_LINE = re.compile(r"[\r\n][^\w\r\n]*+\w")


def decode(content: bytes, layout: Layout) -> tuple[str, str, bool]:
    """The text, its character set, and whether that is a guess."""
    stated = next((name for mark, name in _MARKS.items() if content.startswith(mark)), layout.encoding)
    if not stated and (start := content[:200]).count(0) > len(start) / 4:
        stated = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(stated or "utf-8").lstrip("\ufeff"), stated or "utf-8", False
    except ValueError as error:
        if stated:
            raise refusal(f"the file is not valid {stated} ({error}); save it as UTF-8, or set `encoding`") from None
    text = content.decode("utf-8", "surrogateescape")
    if 2 * len(_STRAY.findall(text[:_SAMPLE])) < len(_NOT_ASCII.findall(text[:_SAMPLE])):
        # UTF-8, with a few letters pasted in from a Windows file.
        return text.translate(_STRAY_LETTERS), "utf-8 with some cp1252", True
    # No statistics can tell code pages apart on a few letters, but the layout's own words can.
    words = set(re.findall(r"[^\x00-\x7f]+", layout.model_dump_json()))
    found = {}
    for name in _CODE_PAGES:
        with suppress(ValueError):
            text = content.decode(name)
            if words and all(word in text for word in words):
                return text, name, False
            if name in ("cp1252", "latin-1"):
                found[name] = text
            if found and not words:
                break
    name, text = next(iter(found.items()))
    return text, name, True


def split(text: str, layout: Layout, vocabulary: Vocabulary) -> Grid:
    if "\0" in text:
        raise refusal("the file is not a table in CSV, TSV, JSON or a workbook; save it as one of them")
    delimiter: str | None = layout.delimiter
    if hint := _SEP_LINE.match(text):  # a spreadsheet obeys this line, and does not number it
        text, delimiter = text[hint.end() :], delimiter or hint[1]
    lines = max(text.count("\n"), text.count("\r"))
    if lines > MAX_ROWS:  # a spreadsheet often saves its blank rows too
        check_size(lines if lines > _MAX_LINES else len(_FILLED_LINE.findall(text)) - HEAD, 0, 0)
    delimiter = delimiter or max(",;\t|", key=lambda each: _fit(text[:_SAMPLE], each, vocabulary))
    if delimiter == " ":
        text = "\n".join(map(str.strip, _LINE_END.split(text)))
    elif (cells := text.count(delimiter)) > 2 * MAX_CELLS:
        check_size(0, 0, cells)
    return Grid("text", collect(_rows(text, delimiter)), delimiter=delimiter)


def _fit(sample: str, delimiter: str, vocabulary: Vocabulary) -> tuple[int, int, bool]:
    """The delimiter that shows most known headers, or else that cuts most lines alike, is the file's."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter), HEAD))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    known = max((vocabulary.score(row) for row in rows if len(row) > 1), default=0)
    return known, max(widths.values(), default=0), bool(widths) and delimiter != ","


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = line = 0
    unclosed = 'a quotation mark (") here is not closed at the end of its cell; remove it, or double it'
    try:
        for number, cells in enumerate(reader, start=1):
            # Two stray marks, such as dittos, would swallow the rows between them.
            if reader.line_num > line + 1 and any(
                _LINE_END.search(cell) and cell.count(delimiter) >= max(len(cells) - 1, 3) for cell in cells
            ):
                raise refusal(unclosed, number)
            line = reader.line_num
            yield cells
    except csv.Error as error:
        too_long = "a cell here is too long; shorten it, or look for a quotation mark that is not closed"
        raise refusal(too_long if "field limit" in str(error) else unclosed, number + 1) from None
