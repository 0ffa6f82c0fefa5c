"""What a reader should know of a report's data, and the record of what went into it."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from datetime import date, datetime

import pandas as pd

import xlrisk
from xlrisk.instruments.catalogue import Role
from xlrisk.instruments.measuring import FEWEST_IN_TAIL
from xlrisk.market.pairing import Paired
from xlrisk.market.prices import left_out_note
from xlrisk.names import counted, listing
from xlrisk.notices import Notice, note, notes_in, warning, warnings_in
from xlrisk.reports.daily.basis import Basis
from xlrisk.reports.daily.extras import Extras
from xlrisk.reports.daily.figures.basics import InputFile, Record, Sample
from xlrisk.reports.daily.linear import Linear
from xlrisk.reports.daily.request import DECAY, Inputs

_STALE_AFTER_DAYS = {"day": 7, "week": 14, "month": 62, "quarter": 184}


def warnings(basis: Basis, extras: Extras) -> list[Notice]:
    """The most harmful first."""
    values, book = _as_read(basis), basis.book
    found = [
        *warnings_in(basis.tables.notices),
        *_date_warnings(basis, values, extras),
        *book.notices,
        *book.omissions,
        *_data_warnings(basis, values),
        *_pairing_warnings(extras.paired),
    ]
    return [*dict.fromkeys(found)]


def _as_read(basis: Basis) -> pd.DataFrame:
    """The needed series before any date was dropped, on the dates that a held price has."""
    market, read = basis.book.market, basis.prices.as_read()
    renamed = basis.tables.market[[name for name in market.names if name not in read]]
    values = read.filter(market.names)
    values = values.join(renamed) if renamed.shape[1] else values
    prices = [name for name, roles in market.roles.items() if any(role.is_price for role in roles)]
    return values.dropna(how="all", subset=prices or market.names)


def _date_warnings(basis: Basis, values: pd.DataFrame, extras: Extras) -> Iterator[Notice]:
    """Figures that are older than they seem."""
    sample = basis.sample
    # Where the market itself runs on, the book's notes say so.
    if len(values) and values.index[-1] > basis.tables.market.index[-1]:
        late = values.columns[values.iloc[-1].isna()].tolist()
        yield warning(
            "early-end",
            f"The report is as of {sample.end}, though the data run to {values.index[-1]:%Y-%m-%d}: "
            f"there is no value on that date for {listing(late)}.",
        )
    age = (date.today() - sample.end).days
    if basis.settings.limit and _is_stale(age, sample):
        yield warning(
            "stale-limit", f"The limit was checked on data that end {age:,} days before this report was made."
        )
    parts = {
        "Surplus VaR": extras.surplus,
        "Factor VaR": extras.factors,
        "Cash-flow VaR": extras.cashflows,
        "Incremental VaR": extras.trades,
    }
    for figure, own in ((name, part.sample) for name, part in parts.items() if part):
        lag = (sample.end - own.end).days
        if _is_stale(abs(lag), own if lag > 0 else sample):
            yield warning(
                "other-date",
                f"{figure} is as of {own.end}, where its data end: {abs(lag):,} days "
                f"{'before' if lag > 0 else 'after'} the rest of the report.",
            )


def _is_stale(days: int, sample: Sample) -> bool:
    return days > _STALE_AFTER_DAYS.get(sample.period, 400)


def _pairing_warnings(paired: Mapping[str, Paired]) -> Iterator[Notice]:
    for role, pair in paired.items():
        if len(pair.unmatched):
            yield warning(
                "unmatched-dates",
                f"The {role} and the prices do not match on {counted(len(pair.unmatched), 'date')}, left out "
                f"of that sheet: {listing(pair.unmatched.date, 3)}.",
            )
        if len(pair.left_out):
            yield warning(
                "returns-left-out",
                f"Beside the {role}, left out {counted(len(pair.left_out), 'return')} that would span a gap, "
                f"ending {listing(pair.left_out.date, 3)}.",
            )


def _data_warnings(basis: Basis, values: pd.DataFrame) -> Iterator[Notice]:
    used = basis.dates if basis.prices.given_returns is None else basis.dates[1:]
    if len(lost := values[~values.index.isin(used)]):
        gaps = (
            lost.drop(columns=_waiting(basis, lost)).isna().sum().sort_values(ascending=False, kind="stable")
        )
        culprits = listing([f"{name} ({count:,})" for name, count in gaps.items() if count], 3)
        yield warning(
            "dates-dropped",
            f"{len(lost):,} of {counted(len(values), 'date')} are left out, for gaps in {culprits}.",
        )
    count = basis.recent.sample.observations
    in_tail = count * (1 - basis.settings.confidence)
    if round(in_tail, 9) < FEWEST_IN_TAIL:
        yield warning(
            "short-history",
            f"The history is short: of its {count:,} returns about {in_tail:.1f} lie beyond VaR, so VaR and "
            "ES are rough.",
        )
    yield from _checks(basis)


def _waiting(basis: Basis, lost: pd.DataFrame) -> list[str]:
    """The filled series that lack these dates only because they had not begun, which costs no date."""
    market = basis.tables.market
    late = {fill.series for fill in basis.book.market.filled}
    return [name for name in late if lost.loc[market[name].first_valid_index() :, name].notna().all()]


def _checks(basis: Basis) -> Iterator[Notice]:
    """Of prices and exchange rates: a yield or a volatility may well double, or stand still."""
    market = basis.book.market
    checked = market.by_ratio & ~market.having(Role.VOLATILITY)
    # On the rows that are used, so that a return that spans a long gap is found too.
    levels = basis.tables.market.reindex(basis.dates).loc[:, pd.Index(market.names)[checked]]
    missing = levels.isna().sum()
    for start in sorted(set(missing)):
        if len(part := levels.iloc[start:].loc[:, missing == start]) > 2:
            for issue, series, day, detail in xlrisk.data_check(part).itertuples():
                if issue != "none":
                    whose = "All series" if issue in ("gap", "weekend") else series
                    yield warning("data-check", f"{issue} ({detail}).", f"{whose}, {day:%Y-%m-%d}")


def record(inputs: Inputs, linear: Linear, extras: Extras) -> Record:
    settings, paired = linear.basis.settings, extras.paired
    flows, curve = inputs.cashflows or (None, None)
    tables = {"prices": inputs.prices, "liabilities": inputs.liabilities, "factors": inputs.factors}
    others = {
        "positions": inputs.tables,
        "trades": extras.trades_file,
        "cash flows": flows,
        "curve": curve,
        "scenarios": inputs.scenarios,
    }
    sources = [(role, source) for role, table in tables.items() if table for source in table.sources]
    sources += [(role, part.source) for role, part in others.items() if part and part.source]
    notes = notes_in(n for part in (*tables.values(), *others.values()) if part for n in part.notices)
    if unused := [name for name in linear.candidates if name not in linear.listed[0]]:
        notes.append(left_out_note(unused))
    notes += [
        note(
            "dates-matched",
            f"Matched the {role} with prices up to four days away on {counted(pair.moved, 'date')}.",
        )
        for role, pair in paired.items()
        if pair.moved
    ]
    if inputs.liabilities and settings.funding_ratio is None:
        notes.append(
            note("funding-ratio", "No --funding-ratio was given; took the assets to equal the liabilities.")
        )
    chosen = asdict(settings) | {"returns": "simple", "decay": DECAY, "limit": None}
    if settings.limit:
        amount = settings.limit.amount
        chosen["limit"] = f"{100 * amount:.10g}%" if settings.limit.is_share else amount
    reading = asdict(inputs.reading)
    reading |= {"columns": ", ".join(reading["columns"]), "returns_as": reading["returns"]}
    reading |= asdict(inputs.choices) | {
        "columns": reading["columns"],
        "proxies": ", ".join(inputs.choices.proxies),
    }
    reading["position_columns"] = ", ".join(inputs.choices.columns)
    return Record(
        xlrisk.__version__,
        datetime.now().astimezone().replace(microsecond=0),
        [InputFile(role, source.name, source.size, source.sha256) for role, source in sources],
        {name: value for name, value in (reading | chosen).items() if value},
        notes,
        inputs.credit,
    )
