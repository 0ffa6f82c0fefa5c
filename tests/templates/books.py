"""Building, editing and reading workbooks."""

import math
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from xlrisk.refresh import refresh_workbook
from xlrisk.templates.catalogue import TEMPLATES
from xlrisk.templates.making import save_with_values

ROOT = Path(__file__).parents[2]
WORKBOOKS = ROOT / "workbooks"


def build_sample(name, folder):
    template, path = TEMPLATES[name], folder / f"{name}.xlsx"
    result = save_with_values(template.build(template.sample()), path)
    # The models that mean_var takes from its paper have more terms than the sample needs.
    expected = {"cancelling-roots", "rival-peaks"} if name == "mean_var" else set()
    warnings = [notice for notice in result.warnings if notice.code not in expected]
    assert (result.errors, warnings) == ([], [])
    return path


def area(book, name):
    """The rows of cells under a defined name, in an openpyxl workbook."""
    ((sheet, reference),) = book.defined_names[name].destinations
    cells = book[sheet][reference.replace("$", "")]
    return cells if isinstance(cells, tuple) else ((cells,),)


class Stored:
    """The values that a workbook stores, read without xlrisk."""

    def __init__(self, path):
        self.book = openpyxl.load_workbook(path, data_only=True)

    def rows(self, name):
        return [[cell.value for cell in row] for row in area(self.book, name)]

    def __getitem__(self, name):
        """One value, a list for a row or column, or an array. A list loses its spare cells."""
        values = np.array(self.rows(name), dtype=object).squeeze()
        if values.ndim == 1:
            return values[
                : np.flatnonzero([v not in (None, "") for v in values]).max(initial=-1) + 1
            ].tolist()
        return values if values.ndim else values.tolist()

    def numbers(self, name):
        return np.array(
            [[np.nan if v in ("", None) else v for v in row] for row in self.rows(name)], dtype=float
        )

    def prices(self):
        header, *rows = self.rows("Prices")
        return pd.DataFrame(rows, columns=header).set_index("Date").astype(float)

    def tables(self, sheet, corner):
        """Each table in column A whose header starts with `corner`, indexed by its first column."""
        rows = [*self.book[sheet].values, (None,)]
        found = []
        for top in (number for number, row in enumerate(rows) if row[0] == corner):
            width = (*rows[top], None).index(None)
            bottom = next(number for number in range(top, len(rows)) if rows[number][0] is None)
            body = [row[:width] for row in rows[top + 1 : bottom]]
            found.append(pd.DataFrame(body, columns=rows[top][:width]).set_index(corner))
        return found

    def recomputed(self, sheet, corner, index=0):
        return self.tables(sheet, corner)[index]["Recomputed"].tolist()


@cache
def shipped(name):
    return Stored(WORKBOOKS / f"{name}.xlsx")


def edited(source, target, change=None, **inputs):
    """Type into named cells as a user would, then refresh. Returns the refresh's result."""
    book = openpyxl.load_workbook(source)
    for name, values in inputs.items():
        cells = [cell for row in area(book, name) for cell in row]
        for cell, value in zip(cells, values if isinstance(values, list) else [values], strict=False):
            cell.value = value
    if change:
        change(book)
    book.save(target)
    return refresh_workbook(Path(target))


def differences(first, second, relative, absolute):
    """The cells in which the stored values of two workbooks differ."""

    def cells(path):
        book = openpyxl.load_workbook(path, data_only=True, read_only=True)
        found = {
            (sheet.title, row, column): value
            for sheet in book
            for row, values in enumerate(sheet.values, 1)
            for column, value in enumerate(values, 1)
            if value not in (None, "")
        }
        book.close()
        return found

    def same(one, other):
        if isinstance(one, int | float) and isinstance(other, int | float):
            return math.isclose(one, other, rel_tol=relative, abs_tol=absolute)
        return one == other

    ours, theirs = cells(first), cells(second)
    pairs = ((place, ours.get(place), theirs.get(place)) for place in sorted(ours.keys() | theirs.keys()))
    return [(place, one, other) for place, one, other in pairs if not same(one, other)]


def formulas(book):
    """(sheet, range, formula) for every formula of an openpyxl workbook."""
    return [
        (sheet.title, getattr(cell.value, "ref", cell.coordinate), getattr(cell.value, "text", cell.value))
        for sheet in book
        for cell in sheet._cells.values()
        if cell.data_type == "f"
    ]


def simulated_prices(series, dates, seed=1):
    """Correlated prices whose volatility clusters."""
    random = np.random.RandomState(seed)
    shocks = 0.7 * random.standard_t(6, (dates, series)) + 0.5 * random.standard_normal((dates, 1))
    returns, variance = np.zeros((dates, series)), np.ones(series)
    for row, shock in enumerate(shocks):
        returns[row] = np.sqrt(variance) * shock
        variance = 0.1 + 0.15 * returns[row] ** 2 + 0.75 * variance
    index = pd.bdate_range("2020-01-01", periods=dates, name="date")
    names = [f"S{number:03}.JK" for number in range(series)]
    return pd.DataFrame(100 * np.exp(0.01 * returns.cumsum(axis=0)), index, names).round(4)


def simple_returns(prices):
    return prices.dropna().pct_change().iloc[1:]


def log_returns(prices):
    return np.log(prices.dropna()).diff().iloc[1:]


def ewma_cov(returns, decay=0.94):
    weights = decay ** np.arange(len(returns))[::-1]
    values = np.asarray(returns)
    return (values.T * weights) @ values / weights.sum()
