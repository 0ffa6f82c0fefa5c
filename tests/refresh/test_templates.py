"""The real templates: both engines, new data, and a workbook from an earlier release."""

import math
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from tests.hosts.libreoffice import require_libreoffice
from tests.xlsx.books import saved_by_calc
from xlrisk.hosts.calc.engine import recalculate_copy
from xlrisk.refresh import refresh_workbook
from xlrisk.refresh.data.replace import NewData
from xlrisk.templates.catalogue import TEMPLATES

#: Made by release 0.1.0 from 60 dates of 3 series of the sample, the European Central Bank's euro
#: reference rates. Never make it anew.
FIRST_RELEASE = Path(__file__).with_name("portfolio_layout_1.xlsx")


def differences(first, second):
    """Read by calamine, which shares no code with the refresh."""
    found = []
    with CalamineWorkbook.from_path(first) as one, CalamineWorkbook.from_path(second) as other:
        for name in one.sheet_names:
            grids = (book.get_sheet_by_name(name).to_python(skip_empty_area=False) for book in (one, other))
            for row, lines in enumerate(zip(*grids, strict=True), 1):
                found += [(name, row, a, b) for a, b in zip(*lines, strict=True) if not same(a, b)]
    return found


def same(a, b):
    both_numbers = isinstance(a, int | float) and isinstance(b, int | float)
    return math.isclose(a, b, rel_tol=1e-8, abs_tol=1e-11) if both_numbers else a == b


@pytest.fixture
def new(tmp_path, cli):
    def make(template, frame, name):
        frame.to_csv(tmp_path / "prices.csv")
        assert cli("new", template, "--data", tmp_path / "prices.csv", "-o", tmp_path / name).status == 0
        return tmp_path / name

    return make


@pytest.mark.parametrize("template", TEMPLATES)
def test_new_data_gives_what_a_new_workbook_gives_and_both_engines_agree(new, prices, template):
    # Of nearly one length, as a new workbook fits its backtest window to the data.
    old, later = prices.iloc[:279, :2], prices.iloc[1000:1280, :2]
    book, fresh = new(template, old, "book.xlsx"), new(template, later, "fresh.xlsx")

    result = refresh_workbook(book, data=NewData(later.iloc[:, ::-1], ["prices.csv"]))
    assert (result.errors, differences(book, fresh)) == ([], [])

    if template not in ("portfolio", "incremental_var"):  # one of each layout; Calc meets all when new
        return
    require_libreoffice()
    by_calc = book.with_name("calc.xlsx")
    result = refresh_workbook(book, by_calc, recalculate=recalculate_copy)
    assert (result.errors, result.kept) == ([], 0)  # a value on which Calc disagrees would be kept
    assert not [text for text in map(str, result.warnings) if "LibreOffice" in text]
    assert differences(book, by_calc) == []


def check_headline(book, frame):
    """Historical VaR at 95% of equal weights."""
    workbook = openpyxl.load_workbook(book, data_only=True, read_only=True)
    ((sheet, cell),) = workbook.defined_names["HeadlineVaR"].destinations
    expected = -np.percentile(frame.pct_change().dropna().mean(axis=1), 5)
    assert workbook[sheet][cell.replace("$", "")].value == pytest.approx(expected)
    workbook.close()


@pytest.mark.parametrize("rows", [None, slice(100, 145), slice(200, 500)])
def test_a_workbook_of_the_first_release_still_refreshes(tmp_path, prices, rows):
    book, frame = tmp_path / "book.xlsx", prices.iloc[rows or slice(60), :3]
    result = refresh_workbook(FIRST_RELEASE, book, data=NewData(frame, ["new.csv"]) if rows else None)
    assert result.errors == []
    check_headline(book, frame)


def test_a_workbook_that_calc_has_saved_takes_longer_and_shorter_data(tmp_path, prices):
    (book,) = saved_by_calc(Path(shutil.copy(FIRST_RELEASE, tmp_path)))
    for frame in (prices.iloc[200:300, :3], prices.iloc[100:145, :3]):
        data = NewData(frame, ["new.csv"])
        assert refresh_workbook(book, data=data).errors == []
        check_headline(book, frame)
        refresh_workbook(FIRST_RELEASE, tmp_path / "direct.xlsx", data=data)
        assert differences(tmp_path / "direct.xlsx", book) == []
