import subprocess
import zipfile
from shutil import which

import pytest
from pytest import approx

from tests.hosts.libreoffice import require_libreoffice
from tests.reports.portfolio import ASSETS, FLOWS
from tests.reports.reading import cells, row_of, text
from xlrisk.market.prices import read_prices
from xlrisk.reports import write_report

SHEETS = "Summary,Methods,Contributions,Stress,Volatility,Backtest,Worst periods,Frontier,Trades,Surplus"


def charted(book, reference):
    sheet, area = reference.rsplit("!", 1)
    found = book[sheet.strip("'")][area]
    return [row[0].value for row in found] if isinstance(found, tuple) else [found.value]


def test_the_sheets_hold_values_only(full, folder):
    assert full.book.sheetnames == [*SHEETS.split(","), "Factors", "Cash flows", "Inputs"]
    assert not [cell for sheet in full.book for cell in cells(sheet) if cell.data_type in "fe"]
    assert not [name for name in zipfile.ZipFile(folder / "full.xlsx").namelist() if "media" in name]


def test_page_one(full):
    page, head = full.book["Summary"], full.figures["headline"]
    tiles = [row for row in page.iter_rows(values_only=True) if isinstance(row[0], float)]
    for row, own in zip(tiles, (head, full.figures["current"]), strict=True):
        assert row == approx((own["var"], own["es"], own["var_change"], own["traffic_light"]["zone"].title()))
    for words in (
        f"{head['var_share']:.2%} of net value",
        "LIMIT EXCEEDED",
        "Largest hedges",
        *full.figures["summary"],
    ):
        assert words in text(page)
    assert row_of(page, "CAD")[0] == -900_000


def test_the_sheets_show_the_figures_of_the_json(full):
    book, figures = full.book, full.figures
    for row in figures["methods"]["rows"]:
        assert row_of(book["Methods"], row["method"])[:2] == approx([row["var"], row["es"]])
        keys = ("breaches", "quantile_loss", "kupiec_p", "independence_p", "zone", "verdict")
        assert row_of(book["Methods"], row["method"], 1) == approx([row["backtest"][key] for key in keys])
    tables = {
        "Contributions": (figures["contributions"], "position var share es marginal_var best_hedge"),
        "Trades": (figures["trades"]["legs"], "size first_order full by_headline_method"),
        "Surplus": (figures["surplus"]["rows"], "liability position var asset_only_var"),
        "Factors": (figures["factors"]["rows"], "exposure var share"),
        "Cash flows": (figures["cashflows"]["rows"], "rate volatility position var"),
        "Volatility": (figures["volatilities"], "ewma sample"),
    }
    for sheet, (rows, keys) in tables.items():
        for row in rows:
            expected = [row[key] for key in keys.split()]
            assert row_of(book[sheet], row["name"], -1)[: len(expected)] == approx(expected)
    assert figures["record"]["files"][0]["sha256"] in text(book["Inputs"])


def test_the_charts_point_at_their_figures(full):
    book, figures = full.book, full.figures
    profits, own, current, breaches = (
        charted(book, s.val.numRef.f) for s in book["Summary"]._charts[0].series
    )
    latest = figures["history"][-250:]
    assert profits == approx([row["profit"] for row in latest])
    assert own == approx([-row["headline_var"] for row in latest])
    assert current == approx([-row["current_var"] for row in latest])
    assert len([*filter(None, breaches)]) == figures["headline"]["traffic_light"]["breaches"]
    bars = book["Contributions"]._charts[0].series[0]
    assert charted(book, bars.val.numRef.f) == approx([row["var"] for row in figures["contributions"][:4]])
    recent = book["Volatility"]._charts[0].series[0]
    assert charted(book, recent.val.numRef.f) == approx([row["ewma"] for row in figures["volatilities"]])
    today = book["Frontier"]._charts[0].series[1]
    assert charted(book, today.xVal.numRef.f) == approx([figures["frontier"]["today"]["var"]])


def test_names_stay_text(make):
    names = ["=1+1", "+SUM(A1)", "-2", "@A1", "#N/A"]
    prices = ASSETS[-60:].set_axis(names, axis=1)
    made = make(
        prices, factors=prices.iloc[:, :1], liabilities=prices.iloc[:, 1:2], trades="name,=A1,@B\n-2,0.1,0.2"
    )
    assert not [cell for sheet in made.book for cell in cells(sheet) if cell.data_type in "fe"]
    assert set(names) <= {cell.value for cell in cells(made.book["Contributions"])}
    assert {"=A1", "@B"} <= {cell.value for cell in cells(made.book["Trades"])}


def test_the_treasurys_par_yields_are_called_that(make, shared):
    curve = shared / "data" / "ust_par_yields.csv"
    made = make(ASSETS[-60:], "--curve", curve, cashflows=FLOWS.to_frame())
    assert "These are par yields" in text(made.book["Cash flows"])
    assert "par yields" in text(made.book["Summary"])


@pytest.mark.skipif(not which("pdftotext"), reason="needs pdftotext")
def test_each_sheet_prints_on_one_page(full, folder, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = [
        require_libreoffice().soffice,
        profile,
        "--headless",
        "--convert-to",
        "pdf",
        "--outdir",
        tmp_path,
    ]
    subprocess.run([*convert, folder / "full.xlsx"], check=True, capture_output=True, timeout=180)
    printed = subprocess.run(
        ["pdftotext", tmp_path / "full.pdf", "-"], check=True, capture_output=True
    ).stdout
    assert printed.count(b"\f") == len(full.book.sheetnames)
    assert b"##" not in printed


def test_the_call_behind_the_demo(folder, tmp_path):
    report = write_report(
        tmp_path / "report.xlsx", read_prices([folder / "assets.csv"]), credit="Source: ECB"
    )
    assert report.headline.var == approx(-ASSETS.pct_change().mean(axis=1).quantile(0.05))
    assert (tmp_path / "report.xlsx").exists()
