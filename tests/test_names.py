"""Two spellings of a name match in a file exactly when they match in a formula."""

import pytest

import xlrisk
from xlrisk.positions.lists import read_positions

SAME = [
    ("Nestl\u00e9", "NESTLE\u0301"),
    ("7203 JP", "\uff17\uff12\uff10\uff13\u3000\uff2a\uff30"),
    ("Stra\u00dfe AG", "strasse\u00a0ag"),
]


@pytest.mark.parametrize(("series", "held"), SAME)
def test_spellings_match_in_a_formula_and_in_a_file(series, held, tmp_path):
    returns = [["Other", series], [0.02, 0.01], [-0.01, -0.03]]
    assert xlrisk.aggregate_returns(returns, {held: 100, "Other": 0}) == pytest.approx([1, -3])
    (path := tmp_path / "held.csv").write_text(f"name,value\n{held},100\n", encoding="utf-8")
    assert read_positions(path, ["Other", series]).amounts[series] == 100


def test_an_accent_makes_another_name():
    with pytest.raises(xlrisk.XlriskError, match="Nestle"):
        xlrisk.aggregate_returns([["A", "Nestl\u00e9"], [0.02, 0.01], [-0.01, 0.0]], {"Nestle": 1, "A": 0})
