"""Reading new files for a workbook: for one on a holdings table, as its first files were read."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.instruments.catalogue import Catalogue, Role
from xlrisk.instruments.curves import split_term
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.needs import needs_of
from xlrisk.instruments.units import is_in_percent
from xlrisk.market.curves import serial_days
from xlrisk.market.names import SeriesNames
from xlrisk.market.prices import PriceTable, read_prices, read_unchecked
from xlrisk.names import listing, name_key, name_text, quoted
from xlrisk.positions.lines import Line
from xlrisk.positions.market import Market
from xlrisk.refresh import layout
from xlrisk.refresh.data.recipe import Recipe, Source, curve_of
from xlrisk.refresh.data.replace import NewData
from xlrisk.registry.inputs.books import series_needed
from xlrisk.registry.inputs.holdings import read_currency, read_holdings_table
from xlrisk.xlsx.values import Date, Error
from xlrisk.xlsx.workbook import Workbook

#: On the dates that old and new data share, a converted series may differ by so much.
_MOST_REVISED = 0.25
_PRICED = ("stock", "future", "option")


class Incoming:
    """Given to `refresh_workbook` as its data. Afterwards it holds what was read, and the notes on that."""

    def __init__(self, files: Sequence[Path], reading: ReadOptions) -> None:
        self.files, self.reading = files, reading
        self.notes: list[str] = []
        self.prices = pd.DataFrame()

    def __call__(self, book: Workbook, made: layout.Layout | None) -> NewData:
        has_holdings = made is not None and made.version >= 2
        if has_holdings and len(stored := _rows(book, layout.PRICES_NAME)) > 1:
            self.prices = self._as_before(book, stored)
        else:
            table = read_prices(self.files, self.reading)
            self.prices, self.notes = table.frame, table.notes
        return NewData(self.prices, [str(file) for file in self.files], may_widen=has_holdings)

    def _as_before(self, book: Workbook, stored: list[list[Any]]) -> pd.DataFrame:
        recipe = Recipe.from_rows(
            _rows(book, layout.SERIES_SOURCES_NAME)[1:], _rows(book, layout.READING_NAME)[1:]
        )
        prices = self._read(recipe)
        table = _rows(book, layout.HOLDINGS_NAME)
        currency = next((row[0] for row in _rows(book, layout.CURRENCY_NAME)), None)
        try:
            holdings = read_holdings_table(table)
        except XlriskError as error:
            raise XlriskError(
                f"{layout.HOLDINGS_NAME}: {error} New data needs that table mended first."
            ) from None
        header = ["" if cell is None else name_text(cell) for cell in stored[0][1:]]
        if "" in header or len({*map(name_key, header)}) < len(header):
            raise XlriskError(f"Each series of {layout.PRICES_NAME} needs a name of its own.")
        given = SeriesNames([*prices.as_read()])
        sources = self._matched(header, recipe, given)
        if added := _newly_needed(holdings, currency, sources, given, recipe):
            self.notes.append(f"Added {listing([*added])} to Data.")
        sources |= added
        if left := [*{*given.names} - {source.column for source in sources.values()}]:
            self.notes.append(f"Left out series that the workbook does not need: {listing(sorted(left))}.")
        roles = series_needed(table, [*sources], currency)
        _check_units(prices, sources, roles)
        market = Market(prices, Recipe.apply(prices.as_read(), sources))
        _check_against_old(market.values, sources, header, stored[1:])
        _convert_newly_used(market, holdings, sources)
        frame = _trimmed(market, holdings, roles, recipe)
        self.notes += [*prices.notes, *market.notes, *market.warnings]
        # An index of returns leaves out the idle series that have gaps.
        return frame.reindex(columns=[*sources])

    def _read(self, recipe: Recipe) -> PriceTable:
        reading = recipe.overridden(self.reading)
        try:
            return read_unchecked(self.files, reading)
        except XlriskError as error:
            if reading == self.reading:
                raise
            options = listing([" ".join(row) for row in replace(recipe, gaps=None).option_rows()])
            raise XlriskError(
                f"{error}\nThe workbook repeats {options}. To stop that, clear the row on its Sources sheet."
            ) from error

    def _matched(self, header: list[str], recipe: Recipe, given: SeriesNames) -> dict[str, Source]:
        """The workbook's series, each with its column of the files."""
        wanted = {name: recipe.source_of(name) for name in header}
        taken = {given.exact(source.column) for source in wanted.values()}
        sources, missing = {}, []
        for name, source in wanted.items():
            column = given.exact(source.column)
            if column is None:  # under another spelling, or an exchange rate under its full name
                near = given.find(source.column) or given.exact(name)
                if near is None or near in taken:
                    missing.append(source.column)
                    continue
                taken.add(column := near)
                self.notes.append(f"Took {column} as {name}.")
            sources[name] = source._replace(column=column)
        if missing:
            raise XlriskError(
                f"The data lacks series that the workbook has: {listing(missing, 10)}. Add their files with "
                "--data, or delete their columns on Data and any rows that name them."
            )
        return sources


def _newly_needed(
    holdings: list[Holding],
    currency: str | None,
    sources: Mapping[str, Source],
    given: SeriesNames,
    recipe: Recipe,
) -> dict[str, Source]:
    """The series that the workbook lacks for rows that were added to it."""
    known, added = {*map(name_key, sources)}, {}
    for listed, source in recipe.sources.items():  # a row that the user typed on Sources
        if name_key(listed) not in known and (column := given.exact(source.column)):
            known.add(name_key(listed))
            added[listed] = source._replace(column=column)
    priced = (row for row in holdings if row.kind in _PRICED)
    for name in (name for row in priced for name in (row.underlying, row.proxy)):
        if name and name_key(name) not in known and (column := given.find(name)):
            known.add(name_key(name))
            added[name] = Source(column)
    base = read_currency(currency) if currency else None
    with suppress(XlriskError):
        needs_of(holdings, Catalogue([*sources, *added]), 0, base)
        return added
    used = {source.column for source in (*sources.values(), *added.values())}
    curves = {*map(curve_of, sources)} - {""}
    unused = [
        c for c in given.names if c not in used and name_key(c) not in known and curve_of(c) not in curves
    ]
    needed = {
        need.series for need in needs_of(holdings, Catalogue([*sources, *added, *unused]), 0, base).series
    }
    wanted_curves = {*map(curve_of, needed)} - {""}
    return added | {c: Source(c) for c in unused if c in needed or curve_of(c) in wanted_curves}


def _convert_newly_used(market: Market, holdings: list[Holding], sources: Mapping[str, Source]) -> None:
    """Put into fractions, as `xlrisk new` would, the curves, volatilities and spreads that new rows use."""
    catalogue = Catalogue([*sources])
    rows = [holding for holding in holdings if not holding.is_empty]
    # A series that is also a price must keep its size.
    settled = {name for name, source in sources.items() if source.divisor != 1 or source.is_par}
    settled |= {catalogue.find(row.underlying) or "" for row in rows if row.kind in _PRICED}
    lines = []
    for row in rows:
        if row.curve and settled.isdisjoint(term.series for term in catalogue.curve(row.curve)):
            lines.append(Line("", row.name, terms={"curve": row.curve}))
        for term, name in (("vol", row.vol), ("spread", row.spread)):
            if isinstance(name, str) and (series := catalogue.find(name)) and series not in settled:
                lines.append(Line("", row.name, terms={term: series}))
    market.prepare_curves(lines, "zero", fills_in=False)
    market.prepare_terms(lines)


def on_held_dates(market: pd.DataFrame, held: Sequence[str]) -> pd.DataFrame:
    return market[market[list(held)].notna().any(axis=1)]


def _rows(book: Workbook, name: str) -> list[list[Any]]:
    defined = book.name(name)
    cells = book.range_of(defined.text) if defined else None

    def plain(cell: object) -> object:
        if isinstance(cell, Date) and book.dates.covers(cell):
            return book.dates.moment(cell)
        return cell.code if isinstance(cell, Error) else None if cell == "" else cell

    if cells is None:
        return []
    cells = cells[0], cells[1]._replace(bottom=min(cells[1].bottom, max(cells[0].last_row(), cells[1].top)))
    return [
        [cell if type(cell) is float else plain(cell) for cell in row] for row in cells[0].values(cells[1])
    ]


def _check_units(prices: PriceTable, sources: Mapping[str, Source], roles: Mapping[str, Role]) -> None:
    """Refuse files that `xlrisk new` would not have divided as it did the first ones."""
    read = prices.as_read()
    days = serial_days(read.index)
    groups: dict[str, list[str]] = {}
    for name, source in sources.items():
        if source.divisor != 1:
            groups.setdefault(term[0] if (term := split_term(name)) else name, []).append(source.column)
    for name, columns in groups.items():
        role = roles.get(name, Role.YIELD)
        filled = (read[column].to_numpy() for column in columns if read[column].notna().any())
        if not prices.percent.intersection(columns) and not any(is_in_percent(role, days, v) for v in filled):
            raise _other_unit(name, "differ: the first were in percent, and these look like fractions")


def _check_against_old(
    new: pd.DataFrame, sources: Mapping[str, Source], header: list[str], rows: list[list[Any]]
) -> None:
    """A converted series must continue the stored one. A price may change, as after a split."""
    dated = [row for row in rows if hasattr(row[0], "year")]
    for place, name in enumerate(header, start=1):
        if sources[name][1:] == (1, False) and name_key(sources[name].column) == name_key(name):
            continue
        old = pd.Series({row[0]: row[place] for row in dated if isinstance(row[place], float)}, dtype=float)
        ratios = (new[name].reindex(old.index) / old).replace([np.inf, -np.inf], np.nan).dropna()
        is_rate = sources[name].divisor != 1 or sources[name].is_par
        if len(ratios) and abs(ratio := ratios.median() - 1) > (_MOST_REVISED if is_rate else 0.02):
            raise _other_unit(
                name, f"differ: on the same dates the new values are {ratio + 1:.3g} times the old"
            )


def _other_unit(name: str, how: str) -> XlriskError:
    return XlriskError(
        f"The files' {quoted(name)} and the workbook's {how}. Give files in the same unit and quote, "
        "or correct "
        "its row on the Sources sheet and clear its column on Data."
    )


def _trimmed(
    market: Market, holdings: list[Holding], roles: Mapping[str, Role], recipe: Recipe
) -> pd.DataFrame:
    """The dates that `read_holdings` would use for these holdings."""
    catalogue = Catalogue([*market.values])
    held = [name for name, role in roles.items() if role.is_price]
    others = [name for name, role in roles.items() if not role.is_price and role is not Role.YIELD]
    rates = [name for name in others if roles[name] is Role.EXCHANGE_RATE]
    rows = [holding for holding in holdings if not holding.is_empty]
    curves = [[term.series for term in catalogue.curve(name)] for name in {row.curve for row in rows} if name]
    market.refuse_non_prices([*held, *rates], {name for name in held if roles[name] is Role.FUTURE})
    is_list = not others and not curves and all(row.value is not None or row.kind == "cash" for row in rows)
    proxied = {catalogue.find(row.underlying) for row in rows if row.proxy}
    if (known := market.presence([*held, *others], curves)).size:
        market.trim_start(known, held, recipe.gaps, proxied)
        market.trim_end(known, held, together=is_list or recipe.gaps == "drop")
    frame = market.levels([*held, *others])
    return on_held_dates(frame, held) if is_list and held and not proxied else frame
