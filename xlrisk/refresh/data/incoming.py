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
from xlrisk.instruments.currencies import Currency
from xlrisk.instruments.curves import split_term
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.needs import needs_of
from xlrisk.instruments.terms import PROXY
from xlrisk.market.demand import Demand, Use
from xlrisk.market.names import SeriesNames
from xlrisk.market.preparing import are_in_percent, on_held_dates, prepare_market
from xlrisk.market.prices import PriceTable, read_prices, read_unchecked
from xlrisk.market.recipe import Origin, Recipe, curve_of
from xlrisk.names import listing, name_key, name_text, quoted
from xlrisk.notices import Notice, by_severity, note
from xlrisk.refresh import layout
from xlrisk.refresh.data.replace import NewData
from xlrisk.refresh.data.stored_recipe import option_rows, read_recipe
from xlrisk.registry.inputs.books import series_needed
from xlrisk.registry.inputs.holdings import read_currency, read_holdings_table
from xlrisk.xlsx.values import Date, Error
from xlrisk.xlsx.workbook import Workbook

#: On the dates that old and new data share, a converted series may differ by so much.
_MOST_REVISED = 0.25


class Incoming:
    """Given to `refresh_workbook` as its data. Afterwards it holds what was read, and the notes on that."""

    def __init__(self, files: Sequence[Path], reading: ReadOptions) -> None:
        self.files, self.reading = files, reading
        self.notices: list[Notice] = []
        self.prices = pd.DataFrame()

    def __call__(self, book: Workbook, made: layout.Layout | None) -> NewData:
        has_holdings = made is not None and made.version >= 2
        if has_holdings and len(stored := _rows(book, layout.PRICES_NAME)) > 1:
            self.prices = self._as_before(book, stored)
        else:
            table = read_prices(self.files, self.reading)
            self.prices, self.notices = table.frame, table.notices
        return NewData(self.prices, [str(file) for file in self.files], may_widen=has_holdings)

    def _as_before(self, book: Workbook, stored: list[list[Any]]) -> pd.DataFrame:
        recipe = read_recipe(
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
        given, base = SeriesNames([*prices.as_read()]), read_currency(currency) if currency else None
        origins = self._matched(header, recipe, given)
        if added := _newly_needed(holdings, base, origins, given, recipe):
            self.notices.append(note("series-added", f"Added {listing([*added])} to Data."))
        origins |= added
        if left := [*{*given.names} - {origin.column for origin in origins.values()}]:
            self.notices.append(
                note(
                    "series-left-out",
                    f"Left out series that the workbook does not need: {listing(sorted(left))}.",
                )
            )
        roles = series_needed(holdings, [*origins], base)
        _check_units(prices, origins, roles)
        recipe = replace(recipe, origins=origins)
        _check_against_old(prices, recipe, header, stored[1:])
        demand = _demand(holdings, roles, [*origins])
        frame, _, notices, _ = prepare_market(prices, recipe, demand, curve_as="zero")
        self.notices += [*prices.notices, *by_severity(notices)]
        if demand.is_list and demand.prices and not demand.proxied:
            frame = on_held_dates(frame, demand.prices)
        # An index of returns leaves out the idle series that have gaps.
        return frame.reindex(columns=[*origins])

    def _read(self, recipe: Recipe) -> PriceTable:
        reading = replace(
            recipe.reading, **{name: value for name, value in vars(self.reading).items() if value}
        )
        try:
            return read_unchecked(self.files, reading)
        except XlriskError as error:
            if reading == self.reading:
                raise
            options = listing([" ".join(row) for row in option_rows(replace(recipe, gaps=None))])
            raise XlriskError(
                f"{error}\nThe workbook repeats {options}. To stop that, clear the row on its Sources sheet."
            ) from error

    def _matched(self, header: list[str], recipe: Recipe, given: SeriesNames) -> dict[str, Origin]:
        """The workbook's series, each with its column of the files."""
        listed = {name_key(name): origin for name, origin in reversed([*recipe.origins.items()])}
        wanted = {name: listed.get(name_key(name), Origin(name)) for name in header}
        taken = {given.exact(origin.column) for origin in wanted.values()}
        origins, missing = {}, []
        for name, origin in wanted.items():
            column = given.exact(origin.column)
            if column is None:  # under another spelling, or an exchange rate under its full name
                near = given.find(origin.column) or given.exact(name)
                if near is None or near in taken:
                    missing.append(origin.column)
                    continue
                taken.add(column := near)
                self.notices.append(note("names-matched", f"Took {column} as {name}."))
            origins[name] = origin._replace(column=column)
        if missing:
            raise XlriskError(
                f"The data lacks series that the workbook has: {listing(missing, 10)}. Add their files with "
                "--data, or delete their columns on Data and any rows that name them."
            )
        return origins


def _newly_needed(
    holdings: list[Holding],
    base: Currency | None,
    origins: Mapping[str, Origin],
    given: SeriesNames,
    recipe: Recipe,
) -> dict[str, Origin]:
    """The series that the workbook lacks for rows that were added to it."""
    known, added = {*map(name_key, origins)}, {}
    for listed, origin in recipe.origins.items():  # a row that the user typed on Sources
        if name_key(listed) not in known and (column := given.exact(origin.column)):
            known.add(name_key(listed))
            added[listed] = origin._replace(column=column)
    priced = (row for row in holdings if row.kind.follows_price)
    for name in (name for row in priced for name in (row.underlying, row.get(PROXY))):
        if name and name_key(name) not in known and (column := given.find(name)):
            known.add(name_key(name))
            added[name] = Origin(column)
    with suppress(XlriskError):
        needs_of(holdings, Catalogue([*origins, *added]), 0, base)
        return added
    used = {origin.column for origin in (*origins.values(), *added.values())}
    curves = {*map(curve_of, origins)} - {""}
    unused = [
        c for c in given.names if c not in used and name_key(c) not in known and curve_of(c) not in curves
    ]
    needed = {
        need.series for need in needs_of(holdings, Catalogue([*origins, *added, *unused]), 0, base).series
    }
    wanted_curves = {*map(curve_of, needed)} - {""}
    return added | {c: Origin(c) for c in unused if c in needed or curve_of(c) in wanted_curves}


def _demand(holdings: list[Holding], roles: Mapping[str, Role], names: list[str]) -> Demand:
    uses = [
        Use(row.kind, row.underlying, row.terms, is_valued=row.value is not None or row.kind.is_cash)
        for row in holdings
        if not row.is_empty
    ]
    return Demand(uses, [name for name, role in roles.items() if role is Role.EXCHANGE_RATE], names)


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


def _check_units(prices: PriceTable, origins: Mapping[str, Origin], roles: Mapping[str, Role]) -> None:
    """Refuse files that `xlrisk new` would not have divided as it did the first ones."""
    groups: dict[str, list[str]] = {}
    for name, origin in origins.items():
        if origin.divisor != 1:
            groups.setdefault(term[0] if (term := split_term(name)) else name, []).append(origin.column)
    for name, columns in groups.items():
        if not are_in_percent(prices, columns, roles.get(name, Role.YIELD)):
            raise _other_unit(name, "differ: the first were in percent, and these look like fractions")


def _check_against_old(prices: PriceTable, recipe: Recipe, header: list[str], rows: list[list[Any]]) -> None:
    """A converted series must continue the stored one. A price may change, as after a split."""
    dated = [row for row in rows if hasattr(row[0], "year")]
    new = recipe.apply(prices.as_read())
    for place, name in enumerate(header, start=1):
        origin = recipe.origins[name]
        if not origin.is_converted and name_key(origin.column) == name_key(name):
            continue
        old = pd.Series({row[0]: row[place] for row in dated if isinstance(row[place], float)}, dtype=float)
        ratios = (new[name].reindex(old.index) / old).replace([np.inf, -np.inf], np.nan).dropna()
        if len(ratios) and abs(ratios.median() - 1) > (_MOST_REVISED if origin.is_converted else 0.02):
            raise _other_unit(
                name, f"differ: on the same dates the new values are {ratios.median():.3g} times the old"
            )


def _other_unit(name: str, how: str) -> XlriskError:
    return XlriskError(
        f"The files' {quoted(name)} and the workbook's {how}. Give files in the same unit and quote, or "
        "correct its row on the Sources sheet and clear its column on Data."
    )
