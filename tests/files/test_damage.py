"""However a file is damaged, the reader answers or refuses; it never crashes."""

import random
from datetime import date
from functools import partial

import pytest

from tests.files.test_layouts import LAYOUTS
from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.market.curves import read_curve
from xlrisk.market.prices import read_prices
from xlrisk.positions.cashflows import read_cashflows
from xlrisk.positions.lists import Positions, read_positions
from xlrisk.positions.trades import read_trades

PIECES = [
    *',;\t¦"% -.09',
    "",
    "¦¦",
    "AAA",
    "Date",
    "Close",
    "N/A",
    "Total",
    "2024-01-15",
    "1/2/24",
    "1e9",
    "é",
]
LISTS = [
    "name,side,value¦AAA,long,1500¦BBB,short,20.5",
    "AAA,BBB¦60%,40%",
    "trade,name,amount¦X,AAA,.1¦Y,BBB,.2",
]
READERS = {
    "prices": (lambda path: read_prices([path]), list(LAYOUTS.values())),
    "returns": (lambda path: read_prices([path], ReadOptions(returns="percent")), list(LAYOUTS.values())),
    "positions": (partial(read_positions, names=["AAA", "BBB"]), LISTS),
    "trades": (partial(read_trades, positions=Positions.equal(["AAA", "BBB"])), LISTS),
    "cash flows": (
        partial(read_cashflows, valuation_date=date(2024, 1, 1)),
        ["date,amount¦2025-01-15,5¦2026-01-15,105", "term,amount¦6M,5¦2Y,105", "0.5,5¦2,105"],
    ),
    "curve": (read_curve, ["date,6M,2Y¦2024-01-15,4.5,4.1¦2024-01-16,4.4,4.2"]),
}
ROUNDS = 250


@pytest.mark.parametrize("kind", READERS)
def test_damage_never_crashes_a_reader(write, kind):
    read, samples = READERS[kind]
    chance, refused = random.Random(7), 0
    for _ in range(ROUNDS):
        content = chance.choice(samples)
        for _ in range(chance.randint(1, 3)):
            start = chance.randint(0, len(content))
            content = (
                content[:start] + chance.choice(PIECES) + content[start + chance.choice([0, 1, 4, 12, 99]) :]
            )
        try:
            read(write(content))
        except XlriskError:
            refused += 1
    assert 0 < refused < ROUNDS
