"""`xlrisk demo`: a fund's two files, its live workbook and its report, and a workbook on a surplus."""

import shutil
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from xlrisk.cli.console import out
from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.market.prices import read_unchecked
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.portfolio import read_holdings
from xlrisk.reports import write_report
from xlrisk.sample import fund
from xlrisk.saving import replacing
from xlrisk.sheets import BookWriter
from xlrisk.templates import portfolio
from xlrisk.templates.catalogue import TEMPLATES
from xlrisk.templates.making import save_with_values
from xlrisk.templates.portfolio.loading import load

_POSITIONS, _PRICES = "fund_positions.csv", "fund_prices.csv"
_PORTFOLIO, _SURPLUS, _REPORT = "portfolio.xlsx", "surplus.xlsx", "report.xlsx"
_FILES = {
    _POSITIONS: "what the fund holds",
    _PRICES: "its market",
    _PORTFOLIO: "live VaR, contributions, stress tests, what-if trades and backtest",
    _SURPLUS: "live surplus VaR of simulated assets and liabilities",
    _REPORT: "the risk report",
}


def command(
    folder: Annotated[Path, typer.Argument(help="Where to write the files.")] = Path("xlrisk-demo"),
    force: Annotated[bool, typer.Option("--force", help="Replace the files of an earlier run.")] = False,
) -> None:
    """Write a sample fund's files, live workbooks and a risk report, and print the headline figures."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise XlriskError(f"Cannot make the folder {folder}: {error.strerror}. Name another.") from error
    kept = [name for name in _FILES if (folder / name).exists() and not force]
    with TemporaryDirectory() as scratch:
        # Everything comes from fresh copies of the two files, whatever a user has done to earlier ones.
        positions, prices = Path(scratch, _POSITIONS), Path(scratch, _PRICES)
        fund.write_fund(positions, prices)
        reading, choices = ReadOptions(), HoldingsOptions(currency=fund.CURRENCY)
        if _PORTFOLIO not in kept:
            data, _ = load([prices], positions, reading, choices)
            _save(portfolio.build(replace(data, source=fund.CREDIT)), folder / _PORTFOLIO)
        if _SURPLUS not in kept:
            surplus = TEMPLATES["surplus_varc"]
            _save(surplus.build(surplus.sample()), folder / _SURPLUS)
        for path in (path for path in (positions, prices) if path.name not in kept):
            with replacing(folder / path.name) as draft:
                shutil.copyfile(path, draft)
        if not {_POSITIONS, _PRICES}.intersection(kept):  # the report records where its files are
            positions, prices = folder / _POSITIONS, folder / _PRICES
        table = read_unchecked([prices], reading)
        held = read_holdings(positions, table, reading, choices)
        target = Path(scratch if _REPORT in kept else folder, _REPORT)
        report = write_report(target, table, held, credit=fund.CREDIT, method="adaptive")

    head = report.headline
    out.print(f"A fund of shares, a put, futures, a bond and cash, as of {report.as_of}", style="bold")
    out.print(
        f"  VaR {fund.CURRENCY} {head.var:,.0f} ({head.var_share:.2%})   ES {fund.CURRENCY} {head.es:,.0f} "
        f"({head.es_share:.2%})   (one day, {head.confidence:.0%}, {head.method})"
    )
    out.print(f"  {fund.CREDIT}\n")
    for name, holds in _FILES.items():
        path = folder / name
        out.print(f"Kept {path} as it is; --force replaces it" if name in kept else f"Wrote {path}: {holds}")
    out.print("\nWith your own files: xlrisk new portfolio --data prices.csv --positions positions.csv")
    out.print(f"To edit it live: xlrisk install excel (or calc), then xlrisk open {folder / _PORTFOLIO}")


def _save(book: BookWriter, target: Path) -> None:
    if errors := save_with_values(book, target).errors:
        raise XlriskError(f"{target} has an error, so check the installation. {errors[0]}")
