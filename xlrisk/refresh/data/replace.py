"""Replacing the table named Prices."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple, TypeAlias

import pandas as pd

from xlrisk.engine.conversions import to_text
from xlrisk.errors import XlriskError
from xlrisk.names import listing, name_key
from xlrisk.notices import Notice
from xlrisk.refresh.data.leftovers import Leftovers, blank_endings
from xlrisk.refresh.data.references import Ending, Mover
from xlrisk.refresh.data.tracks import Followers, Run, Track
from xlrisk.refresh.layout import DATED_PREFIX, PRICES_NAME, SOURCE_NAME, Layout
from xlrisk.xlsx import formulas
from xlrisk.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, cell_name, qualified
from xlrisk.xlsx.sheet import Block, Cell, Formula, Sheet
from xlrisk.xlsx.sheet_xml import inline_text
from xlrisk.xlsx.values import Date, Error, Scalar
from xlrisk.xlsx.workbook import Workbook

_FEWEST_DATES = 3


class NewData(NamedTuple):
    #: Dates down the index, oldest first; one column a series; NaN for gaps.
    prices: pd.DataFrame
    #: The files that they were read from, as the user named them.
    files: Sequence[str]
    #: Whether series that the workbook lacks become new columns, rather than a refusal.
    may_widen: bool = False


#: New data, or what reads it once the workbook is known.
DataSource: TypeAlias = NewData | Callable[[Workbook, Layout | None], NewData]


class Replacement(NamedTuple):
    noted: list[Notice]
    endings: list[Ending]
    prices: Track

    def warnings(self) -> list[Notice]:
        """To be asked for once the formulas have been computed."""
        return self.noted + blank_endings(self.endings, self.prices)


def replace_data(book: Workbook, layout: Layout | None, source: DataSource) -> Replacement:
    """Change the workbook in memory."""
    sheet, table = _prices_table(book, layout)
    data = source if isinstance(source, NewData) else source(book, layout)
    if data.may_widen:
        table = _widen(book, sheet, table, list(data.prices.columns[table.width - 1 :]))
    body = table._replace(top=table.top + 1)
    rows = _rows(book, data.prices[_columns_in_order(sheet, table, layout, data)])
    blocks = book.blocks()
    _check_replaceable(sheet, body, blocks, len(rows))
    change = len(rows) - body.height
    kept = _dates_kept(sheet, body, rows)

    followers = Followers(book, [_whole_rows(sheet, body), *_dated_sheets(book)])
    followers.find(blocks)
    mover = Mover(followers, change, body.height - kept)
    mover.move_all(blocks)
    warnings = mover.warnings | Leftovers(followers, blocks, body, change, body.height - kept).warnings()
    if change:
        _resize(sheet, body, change)
        for block in followers.arrays:
            _resize_array(block, change)
        for run in followers.runs:
            _resize_run(run, change)
        _drop_calculation_chain(book)
    for row, values in enumerate(rows, body.top):
        for column, value in enumerate(values, body.left):
            sheet.put(row, column, value)
    _name_source(book, data.files)
    noted = [notice.at(listing(places)) for notice, places in warnings.items() if places]
    return Replacement(noted, mover.endings, Track(sheet, body._replace(bottom=body.bottom + change)))


def _prices_table(book: Workbook, layout: Layout | None) -> tuple[Sheet, Area]:
    name = book.name(PRICES_NAME)
    cells = book.range_of(name.text) if name else None
    if cells and min(cells[1].shape) > 1 and cells[1].bottom < LAST_ROW:
        return cells
    remedy = "Define it again" if layout else "Define it, or start from `xlrisk new portfolio --data FILE`"
    raise XlriskError(
        f"{book.package.path} has no range named {PRICES_NAME} for --data to replace: one that covers "
        f"a header row, a date column and every row of the prices. {remedy}."
    )


def _widen(book: Workbook, sheet: Sheet, table: Area, names: list[str]) -> Area:
    """Add empty columns to the table, and to the names that end with it."""
    if not names:
        return table
    added = table._replace(left=table.right + 1, right=table.right + len(names))
    if obstacle := sheet.obstacle(added):
        raise XlriskError(
            f"{PRICES_NAME} needs more columns for {listing(names)}, but {obstacle} is in the way. "
            "Move it aside."
        )
    heading = sheet.cell(table.top, table.right)
    for column, name in enumerate(names, added.left):
        cell = Cell(style=heading.style if heading else None)
        sheet.rows[table.top][column] = cell
        sheet.put(table.top, column, name)
        cell.source = inline_text(sheet, name)
    for defined in filter(None, map(book.name, (PRICES_NAME, "SeriesNames", "CheckedPrices"))):
        cells = book.range_of(defined.text)
        if cells and cells[0] is sheet and cells[1].right == table.right:
            corners = str(cells[1]._replace(right=added.right))
            defined.element.text = qualified(sheet.name, re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", corners))
    book.package.replace(book.package.workbook_part, book.root)
    return table._replace(right=added.right)


def _columns_in_order(sheet: Sheet, table: Area, layout: Layout | None, data: NewData) -> list[str]:
    cells = sheet.values(table._replace(left=table.left + 1, bottom=table.top))[0]
    header = [cell.code if isinstance(cell, Error) else to_text(cell) for cell in cells]
    wanted = {name_key(name): name for name in header}
    given = {name_key(str(name)): name for name in data.prices.columns}
    if len(wanted) < len(header) or "" in wanted:
        raise XlriskError(
            f"Each series of {PRICES_NAME} needs a name of its own in row {table.top} of {sheet.name}."
        )
    missing = [name for key, name in wanted.items() if key not in given]
    new = [str(name) for key, name in given.items() if key not in wanted]
    if missing or new:
        lines = [
            f"  {what}: {listing(names, 10)}" for what, names in (("missing", missing), ("new", new)) if names
        ]
        template = layout.template if layout else "portfolio"
        files = " ".join(f'--data "{file}"' if " " in file else f"--data {file}" for file in data.files)
        lines.append(f"For these series, make a new workbook: xlrisk new {template} {files}")
        if not missing:
            lines.append("Or keep only the workbook's series, with --column NAME for each.")
        raise XlriskError("\n".join(["The data has other series than the workbook.", *lines]))
    return [given[key] for key in wanted]


def _rows(book: Workbook, prices: pd.DataFrame) -> list[list[Scalar]]:
    serials = [book.dates.serial(day) for day in prices.index.to_pydatetime()]
    if len(serials) < _FEWEST_DATES:
        raise XlriskError(f"The data has {len(serials)} dates; a workbook needs at least {_FEWEST_DATES}.")
    if not book.dates.covers(serials[0]):
        raise XlriskError(f"The workbook's dates cannot go back as far as {prices.index[0]:%Y-%m-%d}.")
    numbers = prices.to_numpy(dtype=float).tolist()
    return [
        [day, *(None if math.isnan(v) else v for v in row)] for day, row in zip(serials, numbers, strict=True)
    ]


def _check_replaceable(sheet: Sheet, body: Area, blocks: Sequence[Block], dates: int) -> None:
    if own := [block.place for block in blocks if block.sheet is sheet and block.area.meets(body)]:
        raise XlriskError(
            f"The new data would overwrite the formulas in {listing(own)}. Move them out of {PRICES_NAME}."
        )
    below = sheet.cell(body.bottom + 1, body.left)
    if below and isinstance(below.value, Date) and not below.formula:
        raise XlriskError(
            f"{sheet.place(body.bottom + 1, body.left)} holds a date just below the range {PRICES_NAME}. "
            "Delete the rows that were added, and put their prices in the data file."
        )
    if body.top + dates > LAST_ROW:
        raise XlriskError(f"The data has {dates:,} dates, more than a sheet has rows for.")


def _dates_kept(sheet: Sheet, body: Area, rows: list[list[Scalar]]) -> int:
    """How many rows from the top still have their date."""
    pairs = zip(sheet.values(body._replace(right=body.left)), rows, strict=False)
    return next(
        (place for place, (old, new) in enumerate(pairs) if old[0] != new[0]), min(body.height, len(rows))
    )


def _whole_rows(sheet: Sheet, area: Area) -> Track:
    return Track(sheet, area._replace(left=1, right=LAST_COLUMN))


def _dated_sheets(book: Workbook) -> list[Track]:
    """A name whose sheet was deleted is no longer a range, and is passed over."""
    names = [name for name in book.names.values() if name.name.upper().startswith(DATED_PREFIX.upper())]
    return [_whole_rows(*cells) for name in names if (cells := book.range_of(name.text))]


def _resize(sheet: Sheet, area: Area, change: int) -> None:
    """Make columns longer, in the format of their last row, or shorter."""
    sheet.changed = True
    if area.height + change < 1:
        raise _no_room(sheet, area)
    for row, column in area._replace(top=area.bottom + change + 1).cells():
        sheet.remove(row, column)
    added = area._replace(top=area.bottom + 1, bottom=area.bottom + change)
    if change > 0 and (obstacle := sheet.obstacle(added)):
        raise XlriskError(
            f"{qualified(sheet.name, str(area))} needs {change:,} more rows for the new data, "
            f"but {obstacle} is in the way. Move it aside."
        )
    for column in range(area.left, area.right + 1):
        if model := sheet.cell(area.bottom, column):
            for row in range(added.top, added.bottom + 1):
                sheet.rows.setdefault(row, {})[column] = Cell(style=model.style)


def _resize_array(block: Block, change: int) -> None:
    _resize(block.sheet, block.area, change)
    block.area = block.area._replace(bottom=block.area.bottom + change)
    block.formula.attributes["ref"] = str(block.area)


def _resize_run(run: Run, change: int) -> None:
    sheet, last = run.last.sheet, run.last
    if run.area.height + change < 2:  # one formula alone would not be known as a column next time
        raise _no_room(sheet, run.area)
    model = sheet.rows[last.row][last.column]
    _resize(sheet, run.area, change)
    for down in range(1, change + 1):
        attributes = dict(last.formula.attributes)
        if "ref" in attributes:
            attributes["ref"] = cell_name(last.row + down, last.column)
        formula = Formula(formulas.shifted(last.formula.text, down, 0), attributes)
        sheet.rows[last.row + down][last.column] = replace(model, value=None, formula=formula, source=None)


def _no_room(sheet: Sheet, area: Area) -> XlriskError:
    return XlriskError(
        f"The new data ends before the formulas in {qualified(sheet.name, str(area))} begin, "
        "so they would be lost. Use longer data, or delete them."
    )


def _drop_calculation_chain(book: Workbook) -> None:
    """It lists the cells with formulas. Excel builds a missing one anew, but calls a wrong one damage."""
    package = book.package
    for part in package.related(package.workbook_part, "calcChain"):
        package.remove(part, owner=package.workbook_part)


def _name_source(book: Workbook, files: Sequence[str]) -> None:
    name = book.name(SOURCE_NAME)
    if name and (cells := book.range_of(name.text)):
        sheet, (row, column, _, _) = cells
        cell = sheet.cell(row, column)
        if not (cell and cell.formula):
            text = f"Source: {listing([PurePath(file).name for file in files])}."
            sheet.put(row, column, text)
            sheet.rows[row][column].source = inline_text(sheet, text)
