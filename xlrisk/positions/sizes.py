"""Which column says how much is held. It is money only if its heading says so or the rows prove it."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Vector
from xlrisk.errors import XlriskError
from xlrisk.files.words import heading_key, vocabulary
from xlrisk.names import listing
from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.roles import OPTION, advice, refuse_same_headings
from xlrisk.positions.vocabulary import currency_in, meaning, words_of

#: Bare numbers up to this size are weights: no position is five times the portfolio.
LARGEST_WEIGHT = 5
_MOST_COLUMNS = 30
_LOCAL = {"local", "locale", "lokale", "lokaler", "lokal"}
#: Words that are a portfolio's or a date's, or mean money, over a list's only column of numbers.
_OF_MONEY = frozenset(
    vocabulary(
        "portfolio holding holdings fund net long short capital trade total current target investment sum "
        "cash nav value delta w saldo dana montant importe importo bedrag q1 q2 q3 q4 jan january feb "
        "february mar march apr april may jun june jul july aug august sep september oct october nov "
        "november dec december"
    )
)


class _Product(NamedTuple):
    quantity: int
    price: int
    value: int
    #: How far the prices are from the market's last, as the median of the ratios' logarithms.
    distance: float


def settle_sizes(table: PositionTable, totalled: set[int], base: str | None) -> None:
    """Leave at most one column each of "value", "base value", "weight" and "quantity".

    `totalled` has the columns that a row of totals adds up.
    """
    if not table.columns("value", "notional"):
        _find_product(table)
    if table.columns("notional") and not table.columns("value", "quantity", "kind"):
        table.roles[table.columns("notional")[0]] = "value"
    _settle_amounts(table)
    if not table.columns("value", "weight", "quantity", "notional"):
        _take_the_only_one(table, totalled)
    _settle_values(table, base)
    for role in ("weight", "quantity", "price", "notional"):
        _keep_the_best(table, table.columns(role), role)


def _agree(one: Vector, other: Vector, tolerance: float) -> bool:
    """Whether they are equal on most rows: a bond's or an option's price has a factor of its own."""
    both = np.isfinite(one) & np.isfinite(other) & (other != 0)
    close = np.abs(one - other)[both] <= tolerance * np.abs(other[both])
    return bool(2 * both.sum() >= np.isfinite(other).sum() and both.any() and close.mean() > 0.6)


def _products(table: PositionTable) -> list[_Product]:
    open_ = [column for column in table.columns("", "amount") if column in table.numeric][:_MOST_COLUMNS]
    quantities, prices = table.columns("quantity") or open_, table.columns("price") or open_
    last = table.last_prices()
    found = []
    for price in prices:
        quoted = table.evidence(price)
        if (quoted < 0).any() or not (quoted[np.isfinite(quoted)] != 1).any():
            continue
        comparable = (quoted > 0) & (last > 0)
        distance = np.median(np.abs(np.log(quoted[comparable] / last[comparable]))) if comparable.any() else 0
        found += [
            _Product(quantity, price, value, float(distance))
            for quantity in quantities
            for value in open_
            if len({quantity, price, value}) == 3
            and (table.roles[price] or distance < np.log(2))
            and _agree(table.evidence(quantity) * quoted, table.evidence(value), 0.002)
        ]
    return sorted(found, key=lambda product: product.distance)


def _find_product(table: PositionTable) -> None:
    products = _products(table)
    values = {product.value for product in products}
    if len(values) > 1:
        products = _not_the_cost(table, products)
    if not products:
        return
    quantity, price, value, _ = products[0]
    reason = f"since {table.title(quantity)} x {table.title(price)} = {table.title(value)}"
    table.assign(value, "value", reason)
    table.grid.note("value-column", f"took {table.title(value)} as money, {reason}.")
    if len(products) == 1 or products[0].distance < products[1].distance / 2:
        for column, role in ((quantity, "quantity"), (price, "price")):
            if table.roles[column] != role:
                table.assign(column, role, reason)
    for column in table.columns(""):
        if _is_converted(table, column, value):
            table.assign(column, "value", f"since it is {table.title(value)} in one currency")


def _not_the_cost(table: PositionTable, products: list[_Product]) -> list[_Product]:
    """Cost is a quantity times a price too. The gain tells them apart, or else the market's prices."""
    values = sorted({product.value for product in products})
    ahead = {
        value
        for value, cost in permutations(values, 2)
        for gain in table.numeric
        if gain not in values
        and _agree(table.evidence(value) - table.evidence(cost), table.evidence(gain), 0.01)
    }
    rival = next(product for product in products if product.value != products[0].value)
    if len(ahead) != 1 and products[0].distance < min(0.03, rival.distance / 3):
        ahead = {products[0].value}
    if len(ahead) != 1:
        raise XlriskError(
            f"{table.grid.label}: cannot tell which column holds the market value, and which the cost: "
            f"{listing([*map(table.title, values)])}. Name the value with {OPTION} value=HEADING."
        )
    return [product for product in products if product.value in ahead]


def _is_converted(table: PositionTable, column: int, local: int) -> bool:
    """Whether a column names a currency, and is the local value at one rate for each currency."""
    code = currency_in(table.headings[column])
    with np.errstate(all="ignore"):
        rates = table.evidence(column) / table.evidence(local)
    currencies = np.array(table.texts(table.column("currency")))
    if not code or not (rates > 0).any() or not currencies.all():
        return False
    usual = [1 if own == code else np.nanmedian(rates[currencies == own]) for own in currencies]
    return _agree(rates, np.array(usual), 0.01)


def _settle_amounts(table: PositionTable) -> None:
    """Amount, Position and the like are money in a plain list, and numbers of shares at many brokers."""
    amounts = sorted(table.columns("amount"), key=lambda column: meaning(table.headings[column])[1])
    if not amounts:
        return
    column, values = amounts[0], table.evidence(amounts[0])
    refuse_same_headings(table, _called_alike(table, amounts), "value")
    if table.columns("value", "weight"):
        product = values * table.evidence(table.column("price"))
        proved = any(_agree(np.abs(product), np.abs(table.evidence(c)), 0.01) for c in table.columns("value"))
        if proved and not table.columns("quantity"):
            table.assign(column, "quantity", "since times the price it gives the value")
        return
    is_marked = currency_in(table.headings[column]) or table.numbers(column).units_of(0) != {""}
    is_priced = [c for c in table.numeric if "price" in (table.roles[c], *words_of(table.headings[c]))]
    if is_priced and not is_marked and not table.columns("quantity", "lots") and not _add_up_to_one(values):
        raise XlriskError(
            f"{table.grid.label}: cannot tell whether {table.title(column)} is money or a number of shares. "
            f"Add {advice(table, 'value', column)} or {advice(table, 'quantity', column)}."
        )
    table.roles[column] = "size"


def _add_up_to_one(values: Vector) -> bool:
    return bool(abs(np.nansum(values) - 1) <= 0.02)


def _take_the_only_one(table: PositionTable, totalled: set[int]) -> None:
    if table.columns("size"):
        return
    label = table.grid.label
    numeric = [c for c in table.numeric if table.roles[c] not in ("key", "ignore", "account", "identifier")]
    if not numeric:
        raise XlriskError(f"{label}: found no amounts. Write a name and an amount on each row.")
    if lots := table.columns("lots"):
        raise XlriskError(
            f"{label} holds numbers of lots, not numbers of shares. Add a column called value, or if a lot "
            f"is one share, {advice(table, 'quantity', lots[0])}."
        )
    unknown = [column for column in numeric if not table.roles[column]]
    added_up = [column for column in unknown if column in totalled]
    if len(added_up) == 1 and (len(unknown) == 1 or _has_cents(table.evidence(added_up[0]))):
        table.assign(added_up[0], "size", "since the total adds it up")
    elif shares := [c for c in table.columns("share") if not unknown]:
        table.roles[shares[0]] = "weight"
    elif len(numeric) == 1 and _is_evident(table, numeric[0]):
        table.assign(numeric[0], "size", "since it is the only column of numbers")
        if meaning(table.headings[numeric[0]])[0] == "cost":
            table.grid.warn(
                "cost-as-value",
                f"{table.title(numeric[0])} is what was paid; it stands in for today's value.",
            )
    else:
        column = (unknown or numeric)[-1]
        doubt = (
            f"whether {table.title(column)} is money or a number of shares"
            if len(numeric) == 1
            else f"which column holds the amounts: {listing([table.entries.title(c) for c in numeric])}"
        )
        ways = f"{OPTION} value=HEADING or {OPTION} quantity=HEADING"
        last = table.last_prices()
        if len(left := [c for c in unknown if not _agree(last, table.evidence(c), 0.05)]) == 1:
            ways = f"{advice(table, 'value', left[0])} or {advice(table, 'quantity', left[0])}"
        elif len(valued := _at_market_prices(table, unknown)) == 1:
            ways = advice(table, "value", valued[0])
        raise XlriskError(
            f"{label}: cannot tell {doubt}. Call it value, weight or quantity, or name it, as in {ways}."
        )


def _at_market_prices(table: PositionTable, columns: list[int]) -> list[int]:
    """Those that are another column times the market's last prices."""
    last = table.last_prices()
    return [
        column
        for column in columns[:_MOST_COLUMNS]
        if any(
            _agree(table.evidence(other) * last, table.evidence(column), 0.01)
            for other in table.numeric
            if other != column
        )
    ]


def _has_cents(values: Vector) -> bool:
    values = values[np.isfinite(values)]
    return bool((values != values.round()).any() and np.allclose(values, values.round(2), rtol=0, atol=1e-9))


def _is_evident(table: PositionTable, column: int) -> bool:
    """Whether a list's one column of numbers can be nothing but weights or money."""
    heading, values = table.headings[column], table.evidence(column)
    if not heading_key(heading) or currency_in(heading):
        return True
    if table.roles[column] == "cost":
        return not {"share", "unit", "per"} & {*words_of(heading)}
    sizes = np.abs(values[np.isfinite(values)])
    are_weights = (sizes <= LARGEST_WEIGHT).all() and ((sizes % 1).any() or (sizes <= 1).all())
    if (
        _OF_MONEY & {*words_of(heading)}
        and table.roles[column] != "other"
        and "price" not in words_of(heading)
    ):
        return True
    return not table.roles[column] and bool(
        are_weights
        or abs(np.nansum(values) - 100) <= 0.5
        or "%" in heading
        or _has_cents(values)
        or table.numbers(column).units_of(0) != {""}
    )


def _settle_values(table: PositionTable, base: str | None) -> None:
    """Of several values, one may be in each holding's currency and one in the account's."""
    if len(table.columns("value")) > 1 and not table.columns("notional"):
        for column in table.columns("value"):
            if "exposure" in words_of(table.headings[column]):
                table.roles[column] = "notional"
    values = table.columns("value")
    stated = [column for column in values if _is_in_one_currency(table.headings[column])]
    in_base = [column for column in stated if base and currency_in(table.headings[column]) == base]
    for column in stated:
        table.roles[column] = "base value" if column in (in_base or stated) else "other"
    _keep_the_best(table, table.columns("base value"), "value")
    _keep_the_best(table, table.columns("value"), "value")
    one, other = table.column("value"), table.column("base value")
    if one is not None and other is not None:
        rank, other_rank = (meaning(table.headings[column])[1] for column in (one, other))
        if (
            rank < other_rank
            and not table.columns("currency")
            and not _LOCAL & {*words_of(table.headings[one])}
        ):
            table.roles[other] = "other"


def _is_in_one_currency(heading: str) -> bool:
    found = {*words_of(heading)}
    is_marked = heading.endswith((")", "]", "$", "€", "£")) and not found & {"market", "quantity"} - {
        *words_of(heading.partition("(")[0])
    }
    return not found & _LOCAL and bool(currency_in(heading) or found & {"base", "reporting"} or is_marked)


def _called_alike(table: PositionTable, ranked: list[int]) -> list[int]:
    return [c for c in ranked if heading_key(table.headings[c]) == heading_key(table.headings[ranked[0]])]


def _keep_the_best(table: PositionTable, columns: list[int], role: str) -> None:
    ranked = sorted(columns, key=lambda c: (c not in table.reasons, meaning(table.headings[c])[1]))
    if ranked and ranked[0] not in table.reasons and role != "price":
        refuse_same_headings(table, _called_alike(table, ranked), role.replace("notional", "value"))
    for column in ranked[1:]:
        table.roles[column] = "other"
