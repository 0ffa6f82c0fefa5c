"""From price files to the market table of some holdings: its units, its par yields and its dates."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.instruments.catalogue import Role
from xlrisk.instruments.currencies import without_pairs
from xlrisk.instruments.filling import LEAST_SHARED
from xlrisk.instruments.units import is_in_percent
from xlrisk.market.curves import is_treasury, serial_days
from xlrisk.market.demand import Demand
from xlrisk.market.options import CurveKind, Gaps
from xlrisk.market.prices import PriceTable, price_fault
from xlrisk.market.recipe import Origin, Recipe
from xlrisk.names import counted, listing, quoted
from xlrisk.notices import Notice, note, warning

#: A late listing is filled, not dropped, when dropping would cost more than this share of the history.
_MOST_DROPPED = 0.1
#: A spread whose usual size is above this is in basis points.
_MOST_PERCENT = 30


class PreparedMarket(NamedTuple):
    #: Prices, or an index of the returns that the files held; with the series that are not needed too.
    levels: pd.DataFrame
    recipe: Recipe
    notices: list[Notice]
    #: The last date on which all that is needed has a value, if there is one.
    today: pd.Timestamp | None


def prepare_market(
    prices: PriceTable, recipe: Recipe, demand: Demand, curve_as: CurveKind | None = None
) -> PreparedMarket:
    """`recipe` names the series, and has what is settled of them. The one returned has the rest too."""
    notices: list[Notice] = []
    _refuse_non_prices(prices, recipe, demand)
    recipe = _with_units(prices, recipe, demand, curve_as, notices)
    values = recipe.apply(prices.as_read())
    # A curve has a value on a date if any of its terms does.
    by_curve = {tenors[-1]: values[tenors].notna().any(axis=1) for tenors in demand.curves.values()}
    known = values[demand.series].notna().assign(**by_curve)
    shared = known.index[known.all(axis=1)]
    today = shared[-1] if len(shared) else None
    if known.size:
        held = known.index[known[without_pairs(demand.prices) or [*known]].any(axis=1)]
        first = _first_date(known, held, demand, recipe.gaps, notices)
        if first is None:
            _refuse_unfillable(known.loc[held], demand, are_returns=prices.given_returns is not None)
        # Other series may go on after the held prices.
        ends_together = today is not None and (demand.is_list or recipe.gaps == "drop")
        values = values.loc[first : today if ends_together else held[-1]]
    levels = values if prices.given_returns is None else _index_of_returns(prices, values, demand.series)
    return PreparedMarket(levels, recipe.only(levels.columns), notices, today)


def on_held_dates(market: pd.DataFrame, held: Sequence[str]) -> pd.DataFrame:
    return market[market[list(held)].notna().any(axis=1)]


def _refuse_non_prices(prices: PriceTable, recipe: Recipe, demand: Demand) -> None:
    """A future may have had days below zero, but not as many as a series of returns."""
    if prices.given_returns is not None:
        return
    values = recipe.only([*demand.prices, *demand.exchange_rates]).apply(prices.frame)
    checked = [name for name in values if name not in demand.futures or (values[name] <= 0).mean() > 0.1]
    if fault := price_fault(replace(prices, frame=values[checked])):
        raise fault


def _with_units(
    prices: PriceTable, recipe: Recipe, demand: Demand, curve_as: CurveKind | None, notices: list[Notice]
) -> Recipe:
    """The recipe that also makes fractions and zero yields of whatever is needed as such."""

    def is_settled(name: str) -> bool:
        return recipe.origins[name].is_converted or name in demand.prices  # a price must keep its size

    for curve, names in demand.curves.items():
        if any(map(is_settled, names)):
            continue
        columns = [recipe.origins[name].column for name in names]
        divisor = _divisor(prices, columns, Role.YIELD, f"The yields of {curve} are", notices)
        is_par = curve_as == "par" or (curve_as is None and columns != names and is_treasury(columns))
        if is_par:
            why = (
                ""
                if curve_as
                else ", since it has the US Treasury's headings; --curve-as zero says otherwise"
            )
            notices.append(
                note(
                    "par-yields",
                    f"Took the curve {curve} as par yields, and turned them into zero yields{why}.",
                )
            )
        recipe = recipe.with_origins({n: Origin(recipe.origins[n].column, divisor, is_par) for n in names})
    for name, role in demand.fractions.items():
        if not is_settled(name):
            column = recipe.origins[name].column
            divisor = _divisor(prices, [column], role, f"The {role.value} {quoted(name)} is", notices)
            recipe = recipe.with_origins({name: Origin(column, divisor)})
    return recipe


def are_in_percent(prices: PriceTable, columns: list[str], role: Role) -> bool:
    """A curve is in one unit, though its short end near zero would pass for either."""
    read = prices.as_read()
    days = serial_days(read.index)
    return any(c in prices.percent or is_in_percent(role, days, read[c].to_numpy()) for c in columns)


def _divisor(
    prices: PriceTable, columns: list[str], role: Role, subject: str, notices: list[Notice]
) -> float:
    if not are_in_percent(prices, columns, role):
        return 1.0
    values = prices.as_read()[columns]
    in_points = role is Role.SPREAD and values.abs().median().max() > _MOST_PERCENT
    unit, size = ("basis points", 10_000.0) if in_points else ("percent", 100.0)
    last = values[columns[-1]].dropna().iloc[-1]
    notices.append(warning("divided", f"{subject} in {unit}: {last:g} was taken as {last / size:g}."))
    return size


def _first_date(
    known: pd.DataFrame, held: pd.DatetimeIndex, demand: Demand, gaps: Gaps | None, notices: list[Notice]
) -> pd.Timestamp | None:
    """Where all that is needed has begun, if that is cheap or asked for. None if the past is to be filled."""
    starts = known.idxmax()
    if not (lost := int((held < starts.max()).sum())):
        return known.index[0]
    is_cheap = not demand.proxied and lost <= _MOST_DROPPED * len(held)
    if gaps == "fill" or (gaps is None and not is_cheap):
        return None
    dropped = f"Dropped the first {counted(lost, 'date')}, before {starts.idxmax()} starts."
    notices.append(note("dates-dropped", f"{dropped} --gaps fill keeps them."))
    return starts.max()


def _refuse_unfillable(known: pd.DataFrame, demand: Demand, *, are_returns: bool) -> None:
    returns = known.sum() if are_returns else known.sum() - 1
    for name in without_pairs(demand.prices):
        if name not in demand.proxied and not known[name].iloc[0] and returns[name] < LEAST_SHARED:
            raise XlriskError(
                f"{quoted(name)} starts on {known[name].idxmax():%Y-%m-%d}, and its "
                f"{counted(returns[name], 'return')} are too few to say how it would have moved before. "
                f'Name a series like it with --proxy "{name}=SERIES", or start all series there with '
                "--gaps drop."
            )


def _index_of_returns(prices: PriceTable, returns: pd.DataFrame, needed: list[str]) -> pd.DataFrame:
    """On the dates that the needed series share once they have begun."""
    begun = returns.notna().cummax()
    whole = (returns.notna() | ~begun)[needed].all(axis=1) & begun[needed].any(axis=1)
    returns, begun = returns[whole], begun[whole]
    if returns.empty:
        raise XlriskError(f"There is no date on which all of {listing(needed)} have a return.")
    names = [*returns.columns[(returns.notna() == begun).all() & begun.any()]]
    index = replace(prices, given_returns=returns[names].fillna(0)).only(names).frame
    return index.where(np.vstack([begun[names], begun[names].iloc[-1:]]))
