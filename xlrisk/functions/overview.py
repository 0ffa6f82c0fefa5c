"""Many figures from one reading of the history, which is what makes a live workbook quick."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, NamedTuple

import numpy as np

from xlrisk.arrays import Indices
from xlrisk.errors import XlriskError
from xlrisk.functions.holdings import (
    TOPIC,
    Base,
    HoldingsTable,
    MarketHistory,
    notices_on_gains,
    returns_table,
)
from xlrisk.functions.portfolio import MethodName, method_for
from xlrisk.instruments.book import Book
from xlrisk.instruments.grouping import BLANK, groups_by
from xlrisk.instruments.holding import Holding
from xlrisk.instruments.measuring import BookRisk
from xlrisk.instruments.trading import after_trade, one_of_each, row_labels
from xlrisk.names import name_key
from xlrisk.notices import Notice, as_one, paragraph
from xlrisk.registry import messages
from xlrisk.registry.declaration import worksheet_function
from xlrisk.registry.inputs import books
from xlrisk.registry.inputs.instruments import TradeTable, read_instruments
from xlrisk.registry.kinds import Confidence, Horizon, Kind
from xlrisk.registry.labelled import Dated, DatedTable
from xlrisk.registry.results import Labelled, Table
from xlrisk.risk.methods import METHODS, QUICK_METHODS, Measure, net

Instruments = Annotated[
    list[Holding], Kind("A table of holdings, which needs no quantity or value.", read_instruments)
]
Trades = Annotated[
    TradeTable | None,
    Kind("Changes in exposure: a header row, the holdings' names, then a column a trade.", TradeTable),
]

SUMMARY_COLUMNS = (
    "section", "by", "item", "value", "exposure", "VaR", "ES", "VaR contribution", "ES contribution",
    "previous VaR", "note",
)  # fmt: skip
_MEASURES: tuple[Measure, ...] = ("var", "es")


class _Row(NamedTuple):
    section: str
    by: str = ""
    item: str = ""
    value: float | None = None
    exposure: float | None = None
    var: float | None = None
    es: float | None = None
    var_part: float | None = None
    es_part: float | None = None
    previous: float | None = None
    note: str = ""


class _Summary:
    def __init__(self, book: Book, method: str, confidence: float, horizon: float) -> None:
        self.book, self.name = book, method
        chosen = method_for(method, len(book.market.days) - 1, confidence, "market")
        self.risk = BookRisk(book, chosen, confidence, horizon)
        self._columns = np.array([book.values, book.exposures, *map(self.risk.contributions, _MEASURES)])
        self._chosen, self.doubts = self._measured(self.risk, method)
        self._alone: dict[bytes, tuple[float | None, str]] = {}

    def total(self) -> _Row:
        value, exposure, var, es = self._columns.sum(axis=1).tolist()
        return self._chosen._replace(
            section="total", value=value, exposure=exposure, var_part=var, es_part=es
        )

    def by_method(self, name: str) -> _Row:
        if name == self.name:
            return self._chosen
        risk, method = self.risk, METHODS[name]
        if len(risk.gains) < method.min_observations:
            note = f"There are too few observations: it needs at least {method.min_observations}."
            return _Row("method", item=name, note=note)
        try:
            return self._measured(
                BookRisk(self.book, method, risk.confidence, risk.horizon, risk.gains), name
            )[0]
        except XlriskError as error:
            return _Row("method", item=name, note=error.without("method"))

    def part(self, section: str, by: str, label: str, members: Indices) -> _Row:
        if (key := members.tobytes()) not in self._alone:
            try:
                self._alone[key] = self.risk.standalone_var(members), ""
            except XlriskError as error:
                self._alone[key] = None, error.without("method")
        value, exposure, var, es = self._columns[:, members].sum(axis=1).tolist()
        alone, note = self._alone[key]
        return _Row(section, by, label, value, exposure, alone, None, var, es, note=note)

    def parts(self, section: str, by: str) -> list[_Row]:
        groups = groups_by(self.book.holdings, by, self.book.base)
        if [*groups] == [BLANK] and section == "group":
            return []
        rows = (self.part(section, by, label, members) for label, members in groups.items())
        return sorted(rows, key=lambda row: -(row.var_part or 0))

    def exchange_rates(self) -> Iterator[_Row]:
        var, es = map(self.risk.exchange_rate_parts, _MEASURES)
        return (_Row("exchange rate", "exchange rate", c, var_part=var[c], es_part=es[c]) for c in var)

    def trades(self, table: TradeTable, labels: list[str]) -> Iterator[_Row]:
        places = {name_key(label): place for place, label in enumerate(labels)}
        try:
            trades = table.read()
        except XlriskError as error:
            yield _Row("trade", note=f"trades: {error}")
            return
        for trade, sizes in trades:
            changes = {name: size for name, size in sizes.items() if size}
            try:
                if unknown := [name for name in changes if name_key(name) not in places]:
                    raise XlriskError(f'No holding is called "{unknown[0]}". Correct or clear its trades.')
                book = after_trade(self.book, {places[name_key(n)]: size for n, size in changes.items()})
                method = method_for(self.name, len(book.market.days) - 1, self.risk.confidence, "market")
                risk = BookRisk(book, method, self.risk.confidence, self.risk.horizon)
                value, exposure = float(book.values.sum()), float(book.exposures.sum())
                yield _Row("trade", "", trade, value, exposure, risk.total("var"), risk.total("es"))
            except XlriskError as error:
                yield _Row("trade", item=trade, note=str(error))

    def _measured(self, risk: BookRisk, name: str) -> tuple[_Row, list[Notice]]:
        method, gains, confidence = risk.method, risk.gains, risk.confidence
        var, es = map(risk.total, _MEASURES)
        previous = None
        if len(gains) > method.min_observations:
            with suppress(XlriskError):
                earlier = BookRisk(self.book, method, confidence, risk.horizon, gains[:-1], back=1)
                previous = earlier.total("var")
        on_size = method.sample_size_doubt(len(gains), confidence)
        doubts = [*dict.fromkeys(filter(None, [on_size, *risk.doubts(*_MEASURES)]))]
        return _Row("method", item=name, var=var, es=es, previous=previous, note=paragraph(doubts)), doubts


@worksheet_function(topic=TOPIC, example='holdings, market, 0.99, "adaptive", 1, "EUR"')
def holdings_summary(
    holdings: HoldingsTable,
    market: MarketHistory,
    confidence: Confidence = 0.95,
    method: MethodName = "historical",
    horizon: Horizon = 1,
    currency: Base = None,
    trades: Trades = None,
) -> Labelled:
    """The holdings' risk in one long table: in total, by every method, row, name and grouping, with notes.

    The sections are `total`; `method`, every method but copula; `note`; `trade`, the whole after each trade;
    `holding`, each row in the table's order; `name` and `group`, the largest contribution first; and
    `exchange rate`. A part's VaR is its standalone VaR, and previous VaR leaves out the last period. Where a
    figure other than the total cannot be had, its note says why.
    """
    book = books.join(holdings, market, currency)
    summary = _Summary(book, method, confidence, horizon)
    total, labels = summary.total(), row_labels([holding.name for holding in holdings])
    notices = notices_on_gains(book)
    if summary.doubts:
        notices.append(as_one(summary.doubts))
    messages.give(*notices)
    rows = [
        total,
        *map(summary.by_method, QUICK_METHODS),
        *(_Row("note", note=str(notice)) for notice in notices),
        *(summary.trades(trades, labels) if trades else ()),
        *(summary.part("holding", "", label, np.array([place])) for place, label in enumerate(labels)),
        *summary.parts("name", "name"),
        *(row for by in ("kind", "currency", *holdings[0].groups) for row in summary.parts("group", by)),
        *summary.exchange_rates(),
    ]
    return Table(SUMMARY_COLUMNS, rows)


@worksheet_function(topic=TOPIC, example='holdings, market, "EUR"')
def holdings_gains(holdings: HoldingsTable, market: MarketHistory, currency: Base = None) -> DatedTable:
    """What today's holdings would have gained in each past period, as one column with header and dates.

    It is the input of VAR_ROLLING, VAR_EXPANDING and the backtests.
    """
    book = books.join(holdings, market, currency)
    if len(book.market.days) < 2:
        raise XlriskError(
            "too few observations. Gains need two dates with all the series.", argument="market"
        )
    gains = net(book.gains())
    messages.give(*notices_on_gains(book))
    return Dated(book.market.days[1:], ["Gain"], gains[:, None])


@worksheet_function(topic=TOPIC, example='holdings, market, "EUR"')
def instrument_returns(instruments: Instruments, market: MarketHistory, currency: Base = None) -> DatedTable:
    """Each row's one-period gains over its exposure, whatever is held of it, with header and dates.

    Unlike HOLDINGS_RETURNS it needs no amounts, so it suits a list of candidates, and need not be computed
    again when an amount changes. A second row called Cash is headed "Cash (2)".
    """
    return returns_table(books.join(one_of_each(instruments), market, currency))
