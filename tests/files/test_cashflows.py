from datetime import date

import numpy as np
import pytest

from tests.files.tables import said
from xlrisk.errors import XlriskError
from xlrisk.market.curves import read_curve
from xlrisk.positions.cashflows import read_cashflows

TODAY = date(2024, 12, 31)


@pytest.mark.parametrize(
    "content",
    [
        "years,amount¦1,50.5¦2,-1050",
        "1,50.5¦2,-1050",
        "Amount,Time¦50.5,1¦(1050),2",
        "Term (months);Cash flow¦12;50,5¦24;-1.050",
        "tenor,amount¦12M,50.5¦2Y,-1050¦Total,-999.5",
        "bond,date,amount¦X,2024-06-30,50¦X,2025-12-31,50.5¦X,2026-12-31,-1050",
        "Tanggal;Jumlah¦31 Des 25;50,5¦31 Des 26;-1.050",
        "date,amount¦46022,50.5¦46387,-1050",
    ],
)
def test_ways_to_write_cash_flows(write, content):
    flows = read_cashflows(write(content), TODAY)
    assert (flows.times.tolist(), flows.amounts.tolist()) == ([1, 2], [50.5, -1050])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("years,amount¦1,¦2,5", "line 2: a cash flow needs both"),
        ("years,amount¦one,five¦2,5", 'line 2: "five" is not a number'),
        ("year,amount¦2025,5¦2026,5", "2025 years away"),
        ("date,amount¦2020-01-01,5", "every cash flow lies before"),
        ("years,side,amount¦1,receive,5¦2,Pay,5", 'line 3: the amount is positive, but marked "Pay"'),
        ("a,b,c¦1,2,3", "cannot tell which columns"),
        ("date,amount¦2025-12-31,5¦soon,5", 'line 3: "soon" is not a date'),
    ],
)
def test_cash_flows_that_are_refused(write, content, cause):
    with pytest.raises(XlriskError, match=cause):
        read_cashflows(write(content), TODAY)


@pytest.mark.parametrize("heading", ["10 Yr,6 Mo", "10Y,6m", "10,0.5", "DGS10,DGS6MO", "10 tahun,6 bulan"])
@pytest.mark.parametrize("yields", ["4.5,-0.1", "4.5%,-0.1%", "0.045,-0.001"])
def test_ways_to_write_a_curve(write, heading, yields):
    curve = read_curve(write(f"date,{heading}¦2024-01-15,{yields}¦2024-01-16,{yields}"))
    assert curve.vertices.tolist() == [0.5, 10]
    np.testing.assert_allclose(curve.yields, [[-0.001, 0.045]] * 2)
    assert curve.is_par == heading.startswith(("10 Yr", "DGS"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("date,1Y,long¦2024-01-15,1,2¦2024-01-16,1,2", '"long" is not a term'),
        ("date,1Y,12M¦2024-01-15,1,2¦2024-01-16,1,2", "the same term"),
        ("date,1Y¦2024-01-15,0.1¦2024-01-16,0.12", "per cent signs"),
        ("date,1Y¦2024-01-15,4.1", "needs a history"),
    ],
)
def test_curves_that_are_refused(write, content, cause):
    with pytest.raises(XlriskError, match=cause):
        read_curve(write(content))


def test_the_treasurys_history(shared):
    curve = read_curve(shared / "data" / "ust_par_yields.csv")
    assert curve.is_par
    assert curve.yields.loc["2024-12-31", "10 Yr"] == pytest.approx(0.0458)
    assert "from 2022-10-19" in said(curve)
