"""xlrisk's functions in workbooks that plain openpyxl wrote."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import optimize, stats

from tests.xlsx.books import make_book, stored
from xlrisk.refresh import refresh_workbook, stored_values

COV = {"A1": [[0.04, 0.01], [0.01, 0.09]], "D1": [[0.6], [0.4]]}
NAMES = {"cov": "D!$A$1:$B$2", "held": "D!$D$1:$D$2"}
VOLATILITY = np.sqrt(0.6**2 * 0.04 + 2 * 0.6 * 0.4 * 0.01 + 0.4**2 * 0.09)
Z = stats.norm.ppf(0.95)


@pytest.fixture
def book_of(tmp_path):
    return lambda cells: make_book(tmp_path / "book.xlsx", NAMES, S=cells, D=COV)


def ewma_cov(returns):
    weights = 0.94 ** np.arange(len(returns))[::-1]
    return (returns.T * weights) @ returns / weights.sum()


def test_the_six_formulas_on_real_prices_give_the_values_of_numpy(tmp_path, prices, cli):
    table = prices.iloc[-300:, :4]
    rows = [
        ["Date", *table.columns],
        *([day, *row] for day, row in zip(table.index, table.values, strict=True)),
    ]
    cells = {
        "H1": [[0.5, 0.1], [0.3, -0.1], [0.15, 0], [0.05, 0]],
        "A1:D1": "=EWMA_VOL(RETURNS(Prices))",
        "A2:B3": "=SURPLUS_COV(RETURNS(Data!B1:C301),RETURNS(Data!D1:E301))",
        "A4:A7": "=VARC(Held,Covariance,0.99)",
        "A8": "=IVAR_DEL(Held,I1:I4,Covariance)",
        "A9:A12": "=MEANVAR_W({0.0001;0.0002;0;0.0001},Covariance,0,,TRUE)",
        "A13": '=QPS(RETURNS(Data!B2:B301),0.005,,"binary")',
    }
    names = {"Prices": "Data!$A:$E", "Held": "S!$H$1:$H$4", "Covariance": "EWMA_COV(RETURNS(Prices))"}
    book = make_book(tmp_path / "book.xlsx", names, S=cells, Data={"A1": rows})

    assert cli("refresh", book) == (0, f"Refreshed {book}: 6 formulas.\n", "")

    returns = np.diff(np.log(table.to_numpy()), axis=0)
    cov, held, means = ewma_cov(returns), np.array([0.5, 0.3, 0.15, 0.05]), np.array([1, 2, 0, 1]) * 1e-4
    gradient = cov @ held / np.sqrt(held @ cov @ held)
    best = optimize.minimize(
        lambda w: 1e3 * (Z * np.sqrt(w @ cov @ w) - w @ means),
        held,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        tol=1e-13,
    )
    assert stored(book, "A1:D1") == pytest.approx(np.sqrt(np.diag(cov)))
    assert stored(book, "A2:B3") == pytest.approx(ewma_cov(returns[:, :2] - returns[:, 2:]).ravel())
    assert stored(book, "A4:A7") == pytest.approx(stats.norm.ppf(0.99) * held * gradient)
    assert stored(book, "A8") == pytest.approx(Z * gradient @ [0.1, -0.1, 0, 0])
    assert stored(book, "A9:A12") == pytest.approx(best.x, abs=1e-5)
    assert stored(book, "A13") == pytest.approx(2 * np.mean(((-returns[:, 0] > 0.005) - 0.05) ** 2))
    assert pd.read_excel(book, header=None, engine="calamine").iloc[7, 0] == stored(book, "A8")
    assert openpyxl.load_workbook(book)["S"]["A4"].value.text == cells["A4:A7"]


def test_bad_input_is_an_error_value_with_its_cause_and_the_rest_is_computed(book_of, cli):
    book = book_of({"A1": "=SUM(B1:B2)*2", "B1:B2": "=VARC(held,cov,0.05)", "C1": "=VAR_NORMAL(held,cov)"})
    status, stdout, stderr = cli("refresh", book)
    root, dependant = stderr.splitlines()
    assert status == 1
    assert "3 formulas, 2 with an error" in stdout
    assert root.startswith("error: S!B1: #VALUE! VARC: confidence")
    assert "write 0.95" in root.lower()
    assert dependant.startswith("error: S!A1: #VALUE! Comes from S!B1: VARC: confidence")
    assert stored(book, "A1:C1") == ["#VALUE!", "#VALUE!", pytest.approx(Z * VOLATILITY)]


def test_an_error_in_the_data_is_traced_to_its_cell(book_of):
    book = book_of({"A1": [[0.01], ["#N/A"], [0.02]], "B1": [["=SUM(A1:A3)"], ["=EWMA_VOL(A1:A3)"]]})
    refused, summed = refresh_workbook(book).errors
    assert (summed.cell, summed.cause) == ("B1", "Comes from S!A2, which holds #N/A.")
    assert refused.cell == "B2"
    assert "#N/A" in refused.cause


def test_a_skipped_or_blank_argument_takes_its_default_and_is_not_zero(book_of):
    book = book_of(
        {"A1": [["=VAR_NORMAL(held,cov,,4)", "=VAR_NORMAL(held,cov,Z9,Z10)", "=VAR_NORMAL(held,cov,,)"]]}
    )
    assert refresh_workbook(book).errors == []
    assert stored(book, "A1:C1") == pytest.approx(np.array([2, 1, 1]) * Z * VOLATILITY)


@pytest.mark.parametrize("place", ["A1", "A1:A1", "A1:B1"])
def test_a_result_without_room_is_an_error_rather_than_too_small_a_sum(book_of, place):
    book = book_of({place: "=VARC(held,cov)", "C1": "=SUM(A1:A2)"})
    cut, total = refresh_workbook(book).errors
    assert "2 x 1 values" in cut.cause
    assert "array formula over A1:A2" in cut.cause
    assert (total.origin, stored(book, "C1")) == ("S!A1", "#VALUE!")


def test_a_range_larger_than_its_result_is_padded_as_in_excel_and_reported(book_of):
    book = book_of({"A1:A3": "=VARC(held,cov)"})
    (error,) = refresh_workbook(book).errors
    assert (error.cell, error.value) == ("A3", "#N/A")
    assert sum(stored(book, "A1:A2")) == pytest.approx(Z * VOLATILITY)


def test_a_plain_formula_may_sum_or_pick_from_many_values(book_of):
    book = book_of({"A1": [["=SUM(VARC(held,cov))", "=INDEX(VARC(held,cov),2)"]]})
    result = refresh_workbook(book)
    assert (result.errors, result.warnings) == ([], [])
    assert stored(book, "A1:B1") == pytest.approx([Z * VOLATILITY, Z * 0.4 * 0.042 / VOLATILITY])


@pytest.mark.parametrize(
    ("formula", "value", "warning"),
    [
        ("=VAR_NORMAL(held*100,cov)", 100 * Z * VOLATILITY, "only if it is entered as an array formula"),
        ("=SUM(held*10)", 6, "cut to the formula's own row"),
        ("=MMULT(cov,held)", 0.028, "the rest is cut off"),
    ],
)
def test_a_formula_that_should_be_an_array_formula_is_pointed_out(book_of, formula, value, warning):
    book = book_of({"A1": formula})
    (given,) = map(str, refresh_workbook(book).warnings)
    assert given.startswith("S!A1: ")
    assert warning in given
    assert stored(book, "A1") == pytest.approx(value)


def test_a_repeated_call_that_depends_on_its_place_is_not_reused(book_of):
    book = book_of({"A1": [["=VAR_NORMAL(held,cov,0.95,ROW())"]] * 4})
    refresh_workbook(book)
    assert stored(book, "A1:A4") == pytest.approx(Z * VOLATILITY * np.sqrt([1, 2, 3, 4]))


def test_the_list_of_messages_is_made_last(book_of):
    book = book_of({"A1:B4": "=XLRISK_ERRORS()", "A9": "=VAR_NORMAL(held,cov,7)"})
    assert [error.cell for error in refresh_workbook(book).errors] == ["A9"]
    assert stored(book, "A2") == "VAR_NORMAL"


def test_a_chain_of_formulas_may_run_upwards_for_thousands_of_rows(book_of):
    book = book_of({"A1": [[f"=A{row + 1}+1"] for row in range(1, 3001)]})
    refresh_workbook(book)
    assert stored(book, "A1") == 3000


def test_a_circular_reference_is_named_and_the_rest_is_computed(book_of):
    book = book_of({"A1": [["=B1+1", "=SUM(A1:A2)", "=A1", "=IF(1,5,D1)"]]})
    errors = refresh_workbook(book).errors
    assert [error.cell for error in errors] == ["A1", "B1", "C1"]
    assert all("Circular reference: S!A1 -> S!B1 -> S!A1." in error.cause for error in errors)
    assert stored(book, "D1") == 5


def test_a_name_that_uses_itself_is_circular(tmp_path):
    book = make_book(tmp_path / "book.xlsx", {"one": "two+1", "two": "one"}, S={"A1": "=one"})
    assert "Circular reference" in refresh_workbook(book).errors[0].cause


@pytest.mark.parametrize(
    ("formula", "named"),
    [
        ("=IF(1,2,BESSELJ(1,2))", "the function BESSELJ"),
        ("=EWMA_VOLL(held)", "is EWMA_VOL meant?"),
        ("=hidden", "the function BESSELK"),
        ("=SUMPRODUCT(S:D!A1)", "spans sheets"),
        ("=SUM((B1,B2))", "a union of ranges"),
        ("=SUM(1", "cannot be read"),
    ],
)
def test_strict_refuses_what_is_not_computed_and_writes_nothing(tmp_path, cli, formula, named):
    book = make_book(tmp_path / "book.xlsx", NAMES | {"hidden": "BESSELK(1,2)"}, S={"C7": formula}, D=COV)
    before = book.read_bytes()
    status, _, stderr = cli("refresh", book, "--strict")
    assert status == 2
    assert all(words in stderr for words in ("S!C7", named, "--engine libreoffice"))
    assert book.read_bytes() == before


def test_stored_values_are_read_by_name(book_of):
    assert stored_values(book_of({}), "held") == {"held": [[0.6], [0.4]]}
