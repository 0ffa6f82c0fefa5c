"""Preparing the price files for the holdings: the names of rates, units, par yields and the dates to use."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.instruments.catalogue import Catalogue, Role
from xlrisk.instruments.currencies import WELL_KNOWN, parse_currency
from xlrisk.instruments.curves import split_term
from xlrisk.instruments.filling import LEAST_SHARED
from xlrisk.instruments.units import is_in_percent
from xlrisk.market.curves import is_treasury, serial_days, term_in, zero_yields
from xlrisk.market.options import CurveKind, Gaps
from xlrisk.market.prices import PriceTable, price_fault
from xlrisk.names import counted, listing, quoted
from xlrisk.positions.lines import Line

#: A late listing is filled, not dropped, when dropping would cost more than this share of the history.
_MOST_DROPPED = 0.1
#: A spread whose usual size is above this is in basis points.
_MOST_PERCENT = 30


@dataclass
class Market:
    """`values` are prices, or the returns that the files held."""

    prices: PriceTable
    values: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def has_levels(self) -> bool:
        return self.prices.given_returns is None

    def last_prices(self) -> dict[str, float]:
        if not self.has_levels:
            return {}
        values = self.values.to_numpy()
        rows = len(values) - 1 - np.isfinite(values[::-1]).argmax(axis=0)
        return dict(zip(self.values.columns, values[rows, range(len(rows))].tolist(), strict=True))

    def name_exchange_rates(self, quote: str) -> None:
        """Call the column USD either EURUSD or USDEUR. A holding called USD is then cash."""
        found = re.fullmatch(r"(per|in)[-_: ]?([a-z]{3})", quote.strip().lower())
        if not found or not parse_currency(found[2]):
            raise XlriskError(
                f"--fx {quote}: write per-EUR if the column USD has the dollars that 1 euro buys, or in-EUR "
                "if it has the price of 1 dollar in euros. Any currency may stand in place of EUR."
            )
        home = found[2].upper()
        pairs = {
            name: home + name.upper() if found[1] == "per" else name.upper() + home
            for name in self.values.columns
            if name.upper() in WELL_KNOWN - {home}
        }
        if not pairs:
            raise XlriskError(
                f"--fx {quote}: no series is called by a bare currency code. Leave the option out."
            )
        twice = [name for name, pair in pairs.items() if pair in self.values]
        self.values = self.values.drop(columns=twice).rename(columns=pairs)
        self.notes.append(f"Took {listing([f'{name} as {pair}' for name, pair in pairs.items()])}.")

    def prepare_curves(self, lines: list[Line], kind: CurveKind | None, fills_in: bool) -> list[list[str]]:
        """The terms of each curve that the lines use, as zero yields in fractions.

        With `fills_in`, a bond that names no curve gets the only one.
        """
        lacking = [line for line in lines if line.kind in ("bond", "flow") and "curve" not in line.terms]
        named = [*dict.fromkeys(str(line.terms["curve"]) for line in lines if "curve" in line.terms)]
        par = self._name_bare_terms(named) if lacking or named else None
        catalogue = Catalogue([*self.values.columns])
        if lacking and (fills_in or par) and len(only := _curve_names(catalogue.names)) == 1:
            for line in lacking:
                line.terms["curve"] = only[0]
            named = [*dict.fromkeys([*named, *only])]
            self.notes.append(f"Priced {listing([line.name for line in lacking])} on the curve {only[0]}.")
        elif lacking and fills_in:
            raise XlriskError(
                f"{lacking[0].place}: {quoted(lacking[0].name)} needs a yield curve. Add one to the prices, "
                "with series such as USD 2Y and USD 10Y; of several, name its own in a column called curve."
            )
        curves = {tuple(catalogue.curve(name)): name for name in named if catalogue.curve(name)}
        for terms, name in curves.items():
            years, series = np.array([term.years for term in terms]), [term.series for term in terms]
            self._to_fractions(series, Role.YIELD, f"The yields of {name} are")
            if kind == "par" or (kind is None and par == (name, True)):
                self.values[series] = zero_yields(self.values[series], years)
                hint = (
                    ""
                    if kind
                    else ", since it has the US Treasury's headings; --curve-as zero says otherwise"
                )
                self.notes.append(
                    f"Took the curve {name} as par yields, and turned them into zero yields{hint}."
                )
        return [[term.series for term in terms] for terms in curves]

    def _name_bare_terms(self, named: list[str]) -> tuple[str, bool] | None:
        """Columns such as "10 Yr" are the one curve that is missing. Also says if it is the Treasury's."""
        catalogue = Catalogue([*self.values.columns])
        missing = [name for name in named if not catalogue.curve(name)]
        bare = {name: years for name in self.values.columns if (years := _bare_term(name))}
        if not bare or len(missing) > 1 or (named and not missing):
            return None
        treasury = is_treasury([*bare])
        curve = missing[0] if missing else "UST" if treasury else "Curve"
        renamed = {name: f"{curve} {_term_text(years)}" for name, years in bare.items()}
        self.values = self.values.rename(columns=renamed)
        percent = self.prices.percent | {renamed[name] for name in self.prices.percent & renamed.keys()}
        self.prices = replace(self.prices, percent=percent)
        self.notes.append(f"Took {listing([*bare])} as the curve {curve}.")
        return curve, treasury

    def prepare_terms(self, lines: list[Line]) -> list[str]:
        """The series of volatilities and spreads that the lines use, in fractions."""
        used = {
            str(line.terms[term]): role
            for line in lines
            for term, role in (("vol", Role.VOLATILITY), ("spread", Role.SPREAD))
            if line.terms.get(term) in self.values.columns
        }
        for name in used.keys() & {line.series for line in lines}:
            # It is a price too, as for a future on the VIX, and a price must keep its size.
            copy = f"{name} as a fraction"
            self.values[copy], used[copy] = self.values[name], used.pop(name)
            for line in lines:
                line.terms |= {term: copy for term in ("vol", "spread") if line.terms.get(term) == name}
        for name, role in used.items():
            self._to_fractions([name], role, f"The {role.value} {quoted(name)} is")
        return [*used]

    def _to_fractions(self, names: list[str], role: Role, subject: str) -> None:
        """A curve is in one unit, though its short end near zero would pass for either."""
        values, days = self.values[names], serial_days(self.values.index)
        if self.prices.percent & {*names} or any(
            is_in_percent(role, days, values[n].to_numpy()) for n in names
        ):
            in_points = role is Role.SPREAD and values.abs().median().max() > _MOST_PERCENT
            unit, size = ("basis points", 10_000) if in_points else ("percent", 100)
            last = values[names[-1]].dropna().iloc[-1]
            self.warnings.append(f"{subject} in {unit}: {last:g} was taken as {last / size:g}.")
            self.values[names] = values / size

    def refuse_non_prices(self, names: list[str], futures: set[str | None]) -> None:
        """A future may have had days below zero, but not as many as a series of returns."""
        if not self.has_levels or not names:
            return
        values = self.values[names]
        checked = [name for name in names if name not in futures or (values[name] <= 0).mean() > 0.1]
        if fault := price_fault(replace(self.prices, frame=values[checked])):
            raise XlriskError(fault)

    def presence(self, names: list[str], curves: list[list[str]]) -> pd.DataFrame:
        """On which dates each has a value. A curve has one if any of its terms does."""
        by_curve = {terms[-1]: self.values[terms].notna().any(axis=1) for terms in curves}
        return self.values[names].notna().assign(**by_curve)

    def trim_start(
        self, known: pd.DataFrame, held: list[str], gaps: Gaps | None, proxied: set[str | None]
    ) -> None:
        """Start where all that is needed has begun, if that is cheap or asked for."""
        own = known.index[known[held or [*known]].any(axis=1)]
        starts = known.idxmax()
        lost = int((own < starts.max()).sum())
        if lost and (gaps == "drop" or (gaps is None and not proxied and lost <= _MOST_DROPPED * len(own))):
            self.values = self.values.loc[starts.max() :]
            self.notes.append(
                f"Dropped the first {counted(lost, 'date')}, before {starts.idxmax()} starts. --gaps fill "
                "keeps them."
            )
        elif lost:
            self._refuse_unfillable(known.loc[own], [name for name in held if name not in proxied])

    def _refuse_unfillable(self, known: pd.DataFrame, names: list[str]) -> None:
        returns = known.sum() - self.has_levels
        if late := [name for name in names if not known[name].iloc[0] and returns[name] < LEAST_SHARED]:
            raise XlriskError(
                f"{quoted(late[0])} starts on {known[late[0]].idxmax():%Y-%m-%d}, and its "
                f"{counted(returns[late[0]], 'return')} are too few to say how it would have moved before. "
                f'Name a series like it with --proxy "{late[0]}=SERIES", or start all series there with '
                "--gaps drop."
            )

    def trim_end(self, known: pd.DataFrame, held: list[str], together: bool) -> None:
        """End with the held prices, though other series go on; if `together`, on the last date with all."""
        own, shared = known.index[known[held or [*known]].any(axis=1)], known.index[known.all(axis=1)]
        self.values = self.values.loc[: shared[-1] if together and len(shared) else own[-1]]

    def levels(self, needed: list[str]) -> pd.DataFrame:
        """Prices, or an index of the returns on the dates that the needed series share once begun."""
        if self.has_levels:
            return self.values
        begun = self.values.notna().cummax()
        whole = (self.values.notna() | ~begun)[needed].all(axis=1) & begun[needed].any(axis=1)
        returns, begun = self.values[whole], begun[whole]
        if returns.empty:
            raise XlriskError(f"There is no date on which all of {listing(needed)} have a return.")
        names = [*returns.columns[(returns.notna() == begun).all() & begun.any()]]
        index = replace(self.prices, given_returns=returns[names].fillna(0)).only(names).frame
        return index.where(np.vstack([begun[names], begun[names].iloc[-1:]]))


def is_yield(name: str) -> bool:
    """Whether a series is called as a curve's terms are."""
    return bool(split_term(name) or _bare_term(name))


def _bare_term(name: str) -> float | None:
    return term_in(name) if re.fullmatch(r"\d[\d.]* ?[A-Za-z]+|DGS\d+(?:MO)?", name) else None


def _term_text(years: float) -> str:
    return f"{years:g}Y" if years >= 1 else f"{12 * years:.4g}M"


def _curve_names(names: list[str]) -> list[str]:
    return [*dict.fromkeys(found[0] for found in map(split_term, names) if found)]
