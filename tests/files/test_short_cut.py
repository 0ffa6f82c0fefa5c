"""Clean files go through pandas. Whatever is done to one, the outcome must be that of the general reader."""

import numpy as np
import pandas as pd
import pytest

from xlrisk.errors import XlriskError
from xlrisk.market import history
from xlrisk.market.prices import read_prices
from xlrisk.sample import PRICES_FILE

CLEAN = "".join(PRICES_FILE.read_text().splitlines(keepends=True)[:21])
LAST = CLEAN.splitlines()[-1]
CELL = LAST.split(",")[1]
CHANGES = [
    *(
        (CELL, new)
        for new in ["", "NA", ".", "inf", "-inf", "True", "1_0", "1e400", " 1.5", "1,5", '"1,5"', "5%"]
    ),
    *((LAST, new) for new in [f"{LAST}\n{LAST}", f"\n{LAST}", f"{LAST},", f"{LAST}\nSource: ECB", LAST[:40]]),
    *((LAST[:10], new) for new in ["2019-02-30", "2018-12-31", "2019-W09-1", "0019-01-29", "", "29/01/2019"]),
    ("\n", "\r\n"),
    ("date", "\ufeffDate"),
    ("USD", '"US, dollar"'),
    ("USD,GBP,JPY,CHF,AUD", "Open,High,Low,Close,Volume"),
]


def outcome(path):
    try:
        table = read_prices([path])
    except XlriskError as error:
        return str(error)
    return table.frame.round(12).to_csv(), table.notices


@pytest.mark.parametrize(("old", "new"), CHANGES)
def test_the_short_cut_changes_nothing(write, monkeypatch, old, new):
    path = write(CLEAN.replace(old, new))
    quick = outcome(path)
    monkeypatch.setattr(history, "_read_clean", lambda *_: None)
    assert quick == outcome(path)


def test_a_clean_file_takes_the_short_cut(monkeypatch, prices):
    monkeypatch.setattr(history, "_read_any", None)
    frame = read_prices([PRICES_FILE]).frame
    np.testing.assert_array_equal(frame, prices)
    assert list(frame.index) == list(pd.to_datetime(prices.index))


def test_thousands_that_appear_only_after_the_first_lines(read):
    rows = [f"2024-01-{day},{price}" for day, price in enumerate([970, 980, 985, 990, 995, "1.005"], 10)]
    with pytest.raises(XlriskError, match="--decimal"):
        read("¦".join(["date,A", *rows]))
