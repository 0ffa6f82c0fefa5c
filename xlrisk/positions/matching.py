"""The market that values a file's lines, and the lines' terms and amounts in that market."""

from xlrisk.errors import XlriskError
from xlrisk.instruments.terms import CURVE, MULTIPLIER
from xlrisk.market.demand import Demand, Use
from xlrisk.market.naming import curve_names, name_bare_terms
from xlrisk.market.options import CurveKind
from xlrisk.market.preparing import PreparedMarket, prepare_market
from xlrisk.market.prices import PriceTable
from xlrisk.market.recipe import Recipe
from xlrisk.names import listing, quoted
from xlrisk.notices import Notice, note
from xlrisk.positions import exchange
from xlrisk.positions.exchange import Rates
from xlrisk.positions.lines import Line


def match_market(
    lines: list[Line],
    prices: PriceTable,
    recipe: Recipe,
    rates: Rates,
    curve_as: CurveKind | None,
    *,
    needs_curves: bool,
) -> tuple[PreparedMarket, Demand]:
    """Afterwards the lines name the market's own series, and have their amounts as of its last date.

    With `needs_curves`, a bond that names no curve gets the only one.
    """
    notices: list[Notice] = []
    recipe = _settle_curves(lines, recipe, notices, needs_curves=needs_curves)
    recipe = _part_from_prices(lines, recipe)
    currencies = {code for line in lines for code in (line.currency, line.value_currency)}
    pairs = [*dict.fromkeys(name for code in sorted(currencies) for name in rates.series(code))]
    uses = [Use(line.kind, line.series or "", line.terms, line.by_value) for line in lines]
    demand = Demand(uses, pairs, [*recipe.origins])
    market = prepare_market(prices, recipe, demand, curve_as)
    until_today = market.levels.loc[: market.today]
    if rates.base:
        exchange.convert_values(lines, Rates(until_today, rates.base))
    for line in lines:
        if line.kind.is_margined and line.by_value:
            line.quantity = line.value / until_today[line.series].dropna().iloc[-1]
            line.terms[MULTIPLIER.name] = 1.0
    return market._replace(notices=[*notices, *market.notices]), demand


def _settle_curves(lines: list[Line], recipe: Recipe, notices: list[Notice], *, needs_curves: bool) -> Recipe:
    lacking = [line for line in lines if CURVE in line.kind.required and CURVE.name not in line.terms]
    wanted = [*dict.fromkeys(name for line in lines for name in line.kind.curves_named(line.terms))]
    if not (lacking or wanted):
        return recipe
    named = name_bare_terms(recipe, wanted, notices)
    if lacking and (needs_curves or named != recipe) and len(only := curve_names(named)) == 1:
        for line in lacking:
            line.terms[CURVE.name] = only[0]
        priced = listing(line.name for line in lacking)
        notices.append(note("curve-chosen", f"Priced {priced} on the curve {only[0]}."))
    elif lacking and needs_curves:
        raise XlriskError(
            f"{lacking[0].place}: {quoted(lacking[0].name)} needs a yield curve. Add one to the prices, "
            "with series such as USD 2Y and USD 10Y; of several, name its own in a column called curve."
        )
    return named


def _part_from_prices(lines: list[Line], recipe: Recipe) -> Recipe:
    """A volatility may be a price too, as for a future on the VIX. It then gets a series of its own."""
    held = {line.series for line in lines}
    for line in lines:
        for term in line.kind.terms:
            name = line.terms.get(term.name)
            if term.role and not term.role.is_price and isinstance(name, str) and name in held:
                line.terms[term.name] = copy = f"{name} as a fraction"
                recipe = recipe.with_origins({copy: recipe.origins[name]})
    return recipe
