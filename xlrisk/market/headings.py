"""The headings of a history's columns, and the securities that they belong to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xlrisk.errors import XlriskError
from xlrisk.files import words
from xlrisk.files.grid import Grid, text_of
from xlrisk.files.numbers import is_missing, is_number
from xlrisk.files.words import heading_key
from xlrisk.market.evidence import is_ticker
from xlrisk.market.layout import Block
from xlrisk.names import counted, quoted


@dataclass(frozen=True)
class Column:
    place: int
    heading: str
    #: The security that a heading such as "Close" belongs to, where the file names it.
    owner: str = ""

    @property
    def label(self) -> str:
        return self.heading or f"column {self.place + 1}"

    @property
    def quoted_label(self) -> str:
        return quoted(self.heading) if self.heading else self.label


def is_sure_price(heading: str) -> bool:
    """Whether it can only mean a price. NAB is a ticker too, and Value a style of investing."""
    key = heading_key(heading)
    return key in words.PRICE and key != "value" and not (key.isascii() and len(key) <= 4)


def are_fields(headings: Sequence[str]) -> bool:
    """Whether these are one security's open, close and so on. LOW and OPEN are tickers too."""
    keys = [heading_key(heading) for heading in headings if heading]
    known = [key for key in keys if key in words.FIELD]
    if len(known) == len(keys):
        return len(keys) > 1 or any(key in words.PRICE + words.RETURN for key in keys)
    if {"open", "high", "low"} <= set(known):
        return True
    if _are_all_tickers(headings):
        return False
    are_bloombergs = sum(key.startswith("px") for key in known) > 1
    return are_bloombergs or _have_a_price(known, len(keys))


def _are_all_tickers(headings: Sequence[str]) -> bool:
    """Whether the headings that are fields could be shares as well, as NAB and LOW are beside CBA."""
    fields = [heading for heading in headings if heading_key(heading) in words.FIELD]
    are_short = all(is_ticker(heading) and len(heading) <= 4 and heading != "NAV" for heading in fields)
    return are_short and any(is_ticker(heading) for heading in headings if heading not in fields)


def _have_a_price(fields: list[str], headings: int) -> bool:
    """Whether one of the fields is a price, and the others bear that out."""
    prices = [key for key in fields if key in words.PRICE and key != "value"]
    is_sure = any(key in words.MEASURE for key in fields) or any(map(is_sure_price, prices))
    return bool(prices) and ((is_sure and len(fields) > 1) or len(fields) >= 4 or 2 * len(fields) >= headings)


class _Header(NamedTuple):
    headings: list[str]
    #: Each column's security, or "".
    owners: list[str]
    #: The rows that they were read from.
    rows: list[int]


def read_headings(grid: Grid, block: Block) -> list[Column]:
    numbered = [place for place in block.columns if holds_numbers(grid, block, place)]
    rows = [row for row in block.above if any(map(text_of, grid.cells[row, numbered]))]
    if not rows:
        grid.note_left_out(block.above, "above the table")
        return [Column(place, "") for place in block.columns]
    headings, owners, used = _read_header(grid, block, rows)
    bare_labels = [row for row in block.above if row not in rows and _label(grid, block, row) in words.DATE]
    unused = sorted(set(block.above) - {*used, *bare_labels})
    if not block.is_alone and not any(owners) and unused:
        # Side by side, each security's name stands over its dates.
        owners = [text_of(grid.cells[unused.pop(), block.date_column])] * len(owners)
    grid.note_left_out(unused, "above the table")
    return [Column(*entry) for entry in zip(block.columns, headings, owners, strict=True)]


def _texts(grid: Grid, block: Block, row: int) -> list[str]:
    return [text_of(cell) for cell in grid.cells[row, block.columns]]


def _label(grid: Grid, block: Block, row: int) -> str:
    """What a row has over the dates."""
    return heading_key(text_of(grid.cells[row, block.date_column]))


def _read_header(grid: Grid, block: Block, rows: list[int]) -> _Header:
    """From one row, or from two: fields under their securities, or securities under their fields."""
    row = _header_row(grid, block, rows)
    lower = _Header(_aligned(grid, block, row), [""] * len(block.columns), [row])
    earlier = rows[: rows.index(row)][::-1]
    if are_fields(lower.headings):
        owning = _row_of_securities(grid, block, earlier, lower.headings)
        if owning is None:
            return lower
        return _Header(lower.headings, _filled(_texts(grid, block, owning)), [row, owning])
    if earlier:
        upper, both = _filled(_texts(grid, block, earlier[0])), [row, earlier[0]]
        if are_fields(upper) and _label(grid, block, row) not in ("date", "dates"):
            return _Header(upper, lower.headings, both)
        if _tells_apart(upper, lower.headings):
            only_gives_units = len(set(upper)) == len(upper)
            return (
                _Header(upper, lower.owners, earlier[:1])
                if only_gives_units
                else _Header(lower.headings, upper, both)
            )
    joined = _split_joined(lower.headings)
    return _Header(*joined, [row]) if joined else lower


def _row_of_securities(grid: Grid, block: Block, earlier: list[int], fields: list[str]) -> int | None:
    """Of the rows above the fields, nearest first, the one that says whose they are."""
    for row in earlier:
        if _label(grid, block, row) in (*words.SECURITY, *words.DATE):
            return row
    nearest = next((row for row in earlier if not are_fields(_texts(grid, block, row))), None)
    are_repeated = len({*filter(None, fields)}) < sum(map(bool, fields))
    return nearest if nearest is not None and (are_repeated or not _label(grid, block, nearest)) else None


def _header_row(grid: Grid, block: Block, rows: list[int]) -> int:
    """Which of the rows above the numbers holds the headings."""
    labels = {row: _label(grid, block, row) for row in rows}

    def holds_fields(row: int) -> bool:
        return are_fields(_texts(grid, block, row))

    # Under a row that starts with "Date" there may be a row of units.
    dated = (row for row in rows[:-4:-1] if labels[row] in words.DATE and not _describes(grid, block, row))
    header = next(dated, rows[-1])
    if _describes(grid, block, header):
        naming = [row for row in rows if labels[row] in words.SECURITY] or [r for r in rows if not labels[r]]
        header = (naming or [row for row in rows if not _describes(grid, block, row)] or [header])[0]
    if not holds_fields(header) and header != rows[-1] and holds_fields(rows[-1]):
        header = rows[-1]
    return header


def _describes(grid: Grid, block: Block, row: int) -> bool:
    """Whether a row gives the series' unit, time of last update or the like, and not their names."""
    label = _label(grid, block, row)
    cells = filter(None, _texts(grid, block, row))
    stamped = all(re.match(r"\d{1,4}[-./]\d\d?[-./]\d{2,4}", text) for text in cells)
    return label in words.METADATA or (stamped and label not in ("", *words.DATE))


def _tells_apart(names: list[str], headings: list[str]) -> bool:
    """Whether headings repeat, and no longer do with these names over them."""
    pairs = [(name, heading) for name, heading in zip(names, headings, strict=True) if heading]
    return len({heading for _, heading in pairs}) < len(set(pairs)) == len(pairs) and all(dict(pairs))


def _aligned(grid: Grid, block: Block, header: int) -> list[str]:
    """The headings over the block's columns, once it is clear that the rows line up with them."""
    texts, width = grid.texts(header), grid.widths[header]
    undated = (
        block.is_alone and block.date_column == 0 and texts[0] and heading_key(texts[0]) not in words.DATE
    )
    if undated and all(grid.widths[row] == width + 1 and grid.cells[row, width] for row in block.rows):
        return [texts[place - 1] for place in block.columns]  # R writes no heading over its row names
    named = max(place for place, text in enumerate(texts) if text) + 1
    is_field = undated and heading_key(texts[0]) in words.FIELD
    if is_field and block.columns[-1] == named:
        return [texts[place - 1] for place in block.columns]  # "open" is no heading for dates
    for row in block.rows:
        if grid.widths[row] > width and any(map(text_of, grid.cells[row, width:])):
            raise XlriskError(
                f"{grid.place(row)} has {grid.widths[row]} cells, but the heading on {grid.line(header)} has "
                f"{width}. A number that holds the separator needs quotation marks around it."
            )
    if short := [row for row in block.rows if grid.widths[row] < named]:
        grid.note(
            "short-rows",
            f"{counted(len(short), 'row')} with too few cells, first on {grid.line(short[0])}; took the "
            "last cells as empty. Check that the file is not cut short.",
        )
    return [texts[place] for place in block.columns]


def _filled(texts: list[str]) -> list[str]:
    """A heading merged across several columns is stored in the first of them alone."""
    filled: list[str] = []
    for text in texts:
        filled.append(text or (filled[-1] if filled else ""))
    return filled


def _split_joined(headings: list[str]) -> tuple[list[str], list[str]] | None:
    """Fields and owners from headings such as "AAPL.Close" or "Close_AAPL"."""
    field = r"(?P<field>adj(?:usted)?[._ ]?close|adjusted|open|high|low|close|volume)"
    for pattern in (rf"(?P<owner>.+?)[._ ]{field}", rf"{field}[._ ](?P<owner>.+)"):
        found = [match for heading in headings if (match := re.fullmatch(pattern, heading, re.IGNORECASE))]
        if len(found) == len(headings) and len({match["field"].lower() for match in found}) > 1:
            return [match["field"] for match in found], [match["owner"] for match in found]
    # Whatever else starts with the name before a "Close" is that security's too.
    closes = (re.fullmatch(r"(.+?)[._ ](?:adj[._ ]?)?close", heading, re.IGNORECASE) for heading in headings)
    if not (names := sorted({re.escape(match[1]) for match in closes if match}, key=len, reverse=True)):
        return None
    pattern = rf"(?P<owner>{'|'.join(names)})[._ ](?P<field>.+)"
    found = [match for heading in headings if (match := re.fullmatch(pattern, heading))]
    if len(names) < len(found) == len(headings):
        return [match["field"] for match in found], [match["owner"] for match in found]
    return None


def holds_numbers(grid: Grid, block: Block, place: int) -> bool:
    """True also for a column without any value, so that it is reported as an empty series."""
    cells = grid.cells[block.rows, place]
    return is_number(cells[0]) or any(map(is_number, set(cells))) or all(map(is_missing, cells))
