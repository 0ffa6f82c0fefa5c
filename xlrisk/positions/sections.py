"""Finding the positions in a file that holds several tables, as statements do."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

from xlrisk.errors import XlriskError
from xlrisk.files.dates import is_date
from xlrisk.files.grid import Grid
from xlrisk.files.numbers import is_missing, is_number
from xlrisk.files.words import heading_key
from xlrisk.market.names import SeriesNames
from xlrisk.names import quoted
from xlrisk.positions.vocabulary import (
    CURRENCIES,
    NAMING,
    SIZING,
    currency_in,
    lists_dealings,
    role_of,
    words_of,
)

#: The column that is added for the titles of tables that are read as one.
SECTION = "section"


@dataclass(frozen=True)
class Section:
    header: int
    headings: list[str]
    rows: list[int]

    def has(self, roles: tuple[str, ...]) -> bool:
        return any(role_of(heading) in roles for heading in self.headings)

    def title(self) -> set[str]:
        """The words of the tags that start each line of an Interactive Brokers statement."""
        tags = {word for heading in self.headings[:2] for word in words_of(heading)}
        return tags if "header" in tags else set()


@dataclass(frozen=True)
class Found:
    grid: Grid
    #: The row of its heading, if that is evident.
    header: int | None = None
    #: Balances from a statement's cash report: the row in the whole file, the currency and the column.
    cash: list[tuple[int, str, int]] = field(default_factory=list)
    #: The base currency, if the statement names it.
    base: str | None = None


def find_positions(grid: Grid, series: SeriesNames) -> Found:
    """The grid, cut down to the tables of positions and with those under one heading."""
    headers = _headers(grid, series)
    sections = [
        Section(header, grid.texts(header), list(range(header + 1, end)))
        for header, end in pairwise([*headers, len(grid.cells)])
    ]
    fitting = [s for s in sections if not lists_dealings(s.headings)]
    if sections and not fitting:
        raise XlriskError(
            f"{grid.label} lists trades or payments, not what is held. Export the positions instead."
        )
    if len(sections) < 2:
        return Found(grid, next((row for row in headers if not _has_entries_above(grid, row, series)), None))
    if tagged := [s for s in fitting if s.title() & {"positions", "post"} and "prior" not in s.title()]:
        # Every line of such a statement names its section, so a heading that was not recognised ends nothing.
        tagged = [replace(s, rows=[row for row in s.rows if _is_tagged_as(grid, row, s)]) for s in tagged]
        cash, base = _cash_report(grid, sections)
        return Found(_joined(grid, tagged, titled=False), 0, cash, base)
    chosen = _holding(grid, fitting, series)
    return Found(_joined(grid, chosen, titled=len(chosen) > 1), 0)


def _headers(grid: Grid, series: SeriesNames) -> list[int]:
    headers: list[int] = []
    for row, cells in enumerate(grid.cells[:-1]):
        if any(map(is_number, cells)) or any(map(is_date, cells)):
            continue
        texts = grid.texts(row)
        roles = set(map(role_of, texts))
        over_numbers = sum(
            not is_missing(text) and is_number(below)
            for text, below in zip(texts, grid.cells[row + 1], strict=True)
        )
        in_any_language = (
            over_numbers > (len(roles - {""}) < 2)
            and row - 1 not in headers
            and not any(series.knows(text) or (text and is_missing(text)) for text in texts)
        )
        is_tagged = "header" in map(str.lower, texts[:2]) and sum(map(bool, texts)) > 2
        if in_any_language or is_tagged or (roles & {*NAMING, "currency"} and roles & {*SIZING}):
            headers.append(row)
    return headers


def _has_entries_above(grid: Grid, header: int, series: SeriesNames) -> bool:
    return any(any(map(series.knows, cells)) and any(map(is_number, cells)) for cells in grid.cells[:header])


def _is_tagged_as(grid: Grid, row: int, section: Section) -> bool:
    tag = next(heading for heading in section.headings[:2] if heading.lower() != "header")
    return tag in grid.texts(row)[:2]


def _holding(grid: Grid, sections: list[Section], series: SeriesNames) -> list[Section]:
    """The tables that list positions. One with the same names again, in another layout, is a breakdown."""
    names = {
        s.header: {series.find(text) for row in s.rows for text in grid.texts(row)} - {None, *CURRENCIES}
        for s in sections
    }
    sized = [s for s in sections if s.has(SIZING)] or sections
    first = max(sized, key=lambda s: (len(names[s.header]), s.has(NAMING), -s.header))
    measure = next(((role,) for role in SIZING if first.has((role,))), SIZING)
    chosen = []
    for section in sections:
        own = names[section.header]
        alike = [*filter(None, section.headings)] == [*filter(None, first.headings)]
        is_listing = section.has(measure) and (own or section.has(("ticker",)))
        if alike or (is_listing and not own & names[first.header]):
            chosen.append(section)
        elif section.has(SIZING) or own - names[first.header]:
            grid.warn(
                "table-left-out",
                f"left out the table headed {quoted(grid.content(section.header))}. If it holds more "
                "positions, move them into the main table.",
                grid.place(section.header),
            )
    return chosen


def _joined(grid: Grid, sections: list[Section], titled: bool) -> Grid:
    places: dict[tuple[str, int], int] = {}
    headings: list[object] = []
    body: list[tuple[int, dict[int, object], str]] = []
    for section in sections:
        keys = _column_keys(section.headings)
        for key, heading in zip(keys, section.headings, strict=True):
            if places.setdefault(key, len(places)) == len(headings):
                headings.append(heading)
        above = [*filter(None, grid.texts(section.header - 1))] if section.header else []
        title = above[0] if len(above) == 1 else ""
        for row in section.rows:
            _check_width(grid, row, section.header)
            body.append((row, dict(zip([places[key] for key in keys], grid.cells[row], strict=True)), title))
    if titled and all(title for _, _, title in body):
        for _, cells, title in body:
            if any(map(is_number, cells.values())):
                cells[len(headings)] = title
        headings.append(SECTION)
    rows = [headings, *([cells.get(place, "") for place in range(len(headings))] for _, cells, _ in body)]
    kept = [sections[0].header, *(row for row, _, _ in body)]
    used = {*kept, *(section.header for section in sections)}
    grid.note_left_out([row for row in range(len(grid.cells)) if row not in used], "outside the positions")
    joined = Grid.from_rows(grid.label, grid.stem, rows, [grid.lines[row] for row in kept], grid.separator)
    return replace(joined, notices=grid.notices)


def _column_keys(headings: list[str]) -> list[tuple[str, int]]:
    """What makes columns of two tables the same: a main role, or else their heading."""
    keys: list[tuple[str, int]] = []
    for heading in headings:
        role = role_of(heading)
        key = role if role in ("ticker", "name", "value", "quantity", "price") else heading_key(heading)
        key += currency_in(heading) or ""
        keys.append((key, sum(key == earlier for earlier, _ in keys)))
    return keys


def _check_width(grid: Grid, row: int, header: int) -> None:
    if any(grid.texts(row)[grid.widths[header] :]) and any(map(is_number, grid.cells[row])):
        raise XlriskError(
            f"{grid.place(row)} has {grid.widths[row]} cells, but {grid.line(header)} has "
            f"{grid.widths[header]}. A number that holds the separator needs quotation marks around it."
        )


def _cash_report(grid: Grid, sections: list[Section]) -> tuple[list[tuple[int, str, int]], str | None]:
    """The closing balances, by currency or else in all, and the base currency."""
    base = None
    balances: list[tuple[int, str, int]] = []
    for section in sections:
        keys = [*map(heading_key, section.headings)]
        for row in section.rows:
            texts = grid.texts(row)
            found = [*map(heading_key, texts)]
            code = next((text for text in texts if text in CURRENCIES), "")
            if "basecurrency" in found:
                base, code = base or code or None, ""
            if "endingcash" in found or "endingcash" in keys:
                start = keys.index("endingcash") if "endingcash" not in found else 0
                numbers = [place for place in range(start, len(texts)) if is_number(texts[place])]
                balances += [(row, code, place) for place in numbers[:1]]
    return [balance for balance in balances if balance[1]] or balances, base
