"""A second history beside the prices."""

import numpy as np
import pandas as pd
import pytest

from xlrisk.errors import XlriskError
from xlrisk.market.pairing import pair_liabilities, paired_returns
from xlrisk.market.prices import PriceTable, read_prices

DAYS = pd.bdate_range("2023-01-02", "2024-12-31").drop(pd.Timestamp("2024-03-29"))  # Good Friday
DAILY = pd.DataFrame({"A": 100 + np.random.RandomState(1).standard_normal(len(DAYS)).cumsum()}, DAYS)
MONTHLY = DAILY.resample("ME").last()
LAST_TRADED = DAILY.groupby(DAYS.to_period("M")).tail(1)
WEEKLY = DAILY.resample("W").last()[:-1]


def pair(first, second):
    return paired_returns(PriceTable(first, [], []), PriceTable(second, [], []))


@pytest.mark.parametrize(
    ("first", "second", "periods"),
    [
        (DAILY, MONTHLY, MONTHLY),
        (MONTHLY, DAILY, MONTHLY),
        (LAST_TRADED, MONTHLY, MONTHLY),
        (MONTHLY, LAST_TRADED, MONTHLY),
        (DAILY, WEEKLY, WEEKLY),
        (DAILY, DAILY.resample("W").last(), WEEKLY),  # its last week is not over
        (DAILY, DAILY.resample("D").ffill(), DAILY),
    ],
)
def test_no_period_is_lost_to_a_weekend(first, second, periods):
    paired, expected = pair(first, second), periods["A"].pct_change()[1:].tolist()
    assert paired.first["A"].tolist() == pytest.approx(expected)
    assert paired.second["A"].tolist() == pytest.approx(expected)
    assert paired.unmatched.empty
    assert paired.left_out.empty


def test_a_month_without_a_price_near_its_end_gives_no_return_over_two():
    paired = pair(DAILY.drop(DAILY["2023-05-20":"2023-05-31"].index), MONTHLY)
    expected = MONTHLY["A"].pct_change()[1:].drop(["2023-05-31", "2023-06-30"])
    assert paired.first["A"].tolist() == pytest.approx(expected.tolist())
    assert (paired.unmatched.month.tolist(), paired.left_out.month.tolist()) == ([5], [6])


def test_months_labelled_by_their_first_day_are_not_matched_with_the_month_before():
    assert pair(DAILY.resample("MS").last(), MONTHLY).first.empty


def test_one_table_warns_of_the_month_ends_that_it_cannot_join(tmp_path):
    DAILY.to_csv(tmp_path / "daily.csv")
    MONTHLY.add_prefix("M").to_csv(tmp_path / "monthly.csv")
    notes = [*map(str, read_prices([tmp_path / "daily.csv", tmp_path / "monthly.csv"]).notices)]
    assert f'"MA" has {(MONTHLY.index.day_of_week > 4).sum()} dates on which "A" has no' in " ".join(notes)


@pytest.mark.parametrize(
    ("liabilities", "expected"),
    [
        (["L"], ["L", "L"]),
        (["L2", "L1"], ["L2", "L1"]),
        (["b", "a"], ["a", "b"]),
        (["B liability", "Liab_A"], ["Liab_A", "B liability"]),
    ],
)
def test_which_liability_an_asset_backs(liabilities, expected):
    assert pair_liabilities(["A", "B"], ["A", "B"], liabilities) == expected


def test_liabilities_that_are_named_in_part_are_not_paired_by_place():
    with pytest.raises(XlriskError, match="cannot pair"):
        pair_liabilities(["A", "B"], ["A", "B"], ["B liability", "other"])
