"""Text files: finding the encoding and the separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from xlrisk.errors import XlriskError
from xlrisk.files import words
from xlrisk.files.grid import Grid
from xlrisk.files.limits import check_size
from xlrisk.notices import Notice, note

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The comma comes after the others because it also stands inside numbers, dates and names.
_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE_LINES = 200


def decode(label: str, content: bytes, encoding: str | None) -> tuple[str, list[Notice]]:
    """The text, with "\\n" for line ends, and what had to be assumed."""
    notices = []
    chosen = _evident_encoding(content)
    if chosen is None and encoding is None:
        chosen = _likely_code_page(label, content)
        notices.append(
            note("encoding", f"not UTF-8; read as {chosen}. If names look wrong, give --encoding.", label)
        )
    elif chosen is None or (encoding is not None and chosen == "utf-8" and not _is_utf8_text(content)):
        chosen = str(encoding)
    try:
        text = content.decode(chosen)
    except LookupError as error:
        raise XlriskError(f"--encoding {chosen} is not known. Try utf-8, cp1252 or utf-16.") from error
    except UnicodeError as error:
        raise XlriskError(
            f"{label} is damaged, or is not {chosen} text. Save it as UTF-8, or give its --encoding."
        ) from error
    _refuse_other_formats(label, text)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff"), notices


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return "utf-8" if content.isascii() or _is_utf8_text(content) else None


def _is_utf8_text(content: bytes) -> bool:
    """Whether it holds characters beyond ASCII, all valid as UTF-8, which hardly happens by chance."""
    try:
        return not content.decode("utf-8").isascii()
    except UnicodeDecodeError:
        return False


def _likely_code_page(label: str, content: bytes) -> str:
    lines = [line for line in content[:1_000_000].splitlines() if not line.isascii()][:200]
    foreign = b"\n".join(lines)
    if page := _page_of_known_headings(lines[:10]):
        return page
    # Pairs of bytes in Asian code pages look like UTF-8's accented letters, but do not stand among ASCII.
    if len(re.findall(rb"(?<![\x80-\xff])(?:\xc3[\x80-\xbf])+(?![\x80-\xff])", foreign)) > 1:
        raise XlriskError(f"{label} mixes UTF-8 with another encoding. Save it again as UTF-8.")
    # Statistics on a few accented letters are noise, so they only get a say for whole words beyond ASCII.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f].){3}", foreign):
        return "mac-roman" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", foreign) else "cp1252"
    from charset_normalizer import from_bytes

    pages = ["cp1251", "cp1252", "cp1253", "cp1256", "cp932", "gb18030", "cp949", "cp950", "cp874"]
    best = from_bytes(b" ".join(re.findall(rb"(?:[\x80-\xff][@-~]?)+", foreign)), cp_isolation=pages).best()
    if best and best.coherence > 0.5:
        return best.encoding
    raise XlriskError(
        f"{label} is not UTF-8, and has too little text to tell its encoding. Save it as UTF-8, or give "
        "--encoding, such as cp1251 (Cyrillic), gb18030 (Chinese), cp932 (Japanese) or cp949 (Korean)."
    )


def _page_of_known_headings(lines: list[bytes]) -> str | None:
    """The one code page in which the text holds headings that we know."""
    known = {key for key in (*words.FIELD, *words.DATE, *words.SECURITY) if not key.isascii()}
    fitting = []
    for page in ("cp1251", "cp932", "gb18030", "cp949", "cp950"):
        cells = re.split(r'[,;\t|"]', b",".join(lines).decode(page, "replace"))
        if len(known.intersection(map(words.heading_key, cells))) > 1:
            fitting.append(page)
    return fitting[0] if len(fitting) == 1 else None


def _refuse_other_formats(label: str, text: str) -> None:
    start = text[:4000].lstrip().lower()
    if start.startswith(("<!doctype", "<html", "<table", "<?xml", "<head", "<meta")):
        raise XlriskError(
            f"{label} is a web page or XML, whatever its name. If it opens as a table in a spreadsheet "
            "program, save it from there as xlsx or CSV; otherwise download it again."
        )
    if start.startswith(("%pdf", '{"', "[{", "{\n", "[\n", "{\\rtf")) or re.search("[\x00-\x08]", start):
        raise XlriskError(f"{label} is not a table. Give a CSV, TSV, xlsx, xls, xlsb or ods file.")


def split(label: str, stem: str, text: str) -> Grid:
    """The cells of a delimited text."""
    first_line = 1
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text, first_line = declared[1], text[declared.end() :], 2
    else:
        separator = _find_separator(text[:2_000_000].split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES])
    line_count = text.count("\n") + 1
    check_size(label, line_count, text.count(separator) // line_count + 1 if separator.strip(" ") else 1)
    rows: list[list[str]] = []
    lines: list[int] = []
    read = 0
    try:
        for row, upto in _records(text, separator):
            rows.append(row)
            lines.append(first_line + read)
            read = upto
    except csv.Error as error:
        raise XlriskError(
            f"{label}, line {first_line + read}: a quotation mark is not closed, or the line is not part of "
            "a table."
        ) from error
    return Grid.from_rows(label, stem, rows, lines, separator)


def _records(text: str, separator: str) -> Iterator[tuple[list[str], int]]:
    """Each record, and the number of lines read up to its end."""
    if separator == "  ":
        # pandas leaves a single space before a minus sign or a date, and none but spaces over its index.
        text = re.sub(r"(?<=\S) {2,}(?=\S)|(?<=\d) (?=-\d+\.\d|\d{4}-\d\d-\d\d)", "\t", text)
        text, separator = re.sub(r"\A(\n*) {10,}(?=\S.*\n\S)", "\\1\t", text), "\t"
    elif separator == " ":
        text = re.sub(r"(?m) +$", "", text)
    if '"' in text:
        text = re.sub(rf'" +(?={re.escape(separator)}|\n|$)', '"', text) if separator != " " else text
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    for row in reader:
        yield row, reader.line_num


def _find_separator(lines: list[str]) -> str:
    lines = [line for line in lines if line.strip()]
    scores = {separator: _regular_rows(lines, separator) for separator in _SEPARATORS}
    best = max(scores.values())
    spaced = sum(" " in line.strip() for line in lines)
    if best * 2 < spaced or best == 0:
        wide = sum(bool(re.search(r"\S {2,}\S", line)) for line in lines)
        if wide * 2 > len(lines):
            return "  "
        if _regular_rows([line.strip() for line in lines], " ") > max(2 * best, len(lines) / 2):
            return " "
    return next(separator for separator in _SEPARATORS if scores[separator] >= 0.6 * best) if best else ","


def _regular_rows(lines: list[str], separator: str) -> int:
    """How many lines the separator cuts into the same number of cells."""
    if not any(separator in line for line in lines):
        return 0
    try:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        widths = Counter(len(row) for row in islice(reader, _SAMPLE_LINES) if len(row) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0)
