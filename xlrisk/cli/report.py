"""`xlrisk report`: the daily risk report."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from xlrisk.cli.console import OVER_LIMIT, err, out, warn
from xlrisk.cli.options import reads_files, reads_holdings, refuse_to_replace, warn_all
from xlrisk.errors import XlriskError, blaming
from xlrisk.files.options import ReadOptions
from xlrisk.market.curves import Curve, read_curve
from xlrisk.market.prices import ContentError, PriceTable, read_prices, read_unchecked
from xlrisk.market.scenarios import read_scenarios
from xlrisk.positions.cashflows import CashFlows, read_cashflows
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.portfolio import read_holdings
from xlrisk.positions.trades import read_trades
from xlrisk.reports.daily import request, summary
from xlrisk.reports.daily.as_json import to_json
from xlrisk.reports.daily.compute import compute
from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.workbook import TITLE, write_workbook
from xlrisk.reports.untouched import refuse_to_lose_edits

_Content = Literal["prices", "simple", "log", "percent", "log-percent"]
_MOST_WARNINGS = 10


def _extra(text: str, metavar: str | None = "FILE") -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="More sheets", show_default=False)


@reads_files
@reads_holdings
def command(
    files: Annotated[list[Path], typer.Argument(help="Files of prices: CSV, TSV, xlsx, xls or ods.")],
    reading: ReadOptions,
    choices: HoldingsOptions,
    positions: Annotated[
        Path | None,
        typer.Option(
            help="A broker's export, a holdings table, or names and amounts. By default equal weights.",
            metavar="FILE",
        ),
    ] = None,
    value: Annotated[
        str | None,
        typer.Option(help="The portfolio's value, which turns weights into money.", metavar="AMOUNT"),
    ] = None,
    confidence: Annotated[str, typer.Option(help="0.99, 99 and 99% are the same.", metavar="C")] = "0.95",
    horizon: Annotated[int, typer.Option(help="In periods of the data.", min=1, max=10_000, metavar="N")] = 1,
    method: Annotated[
        str, typer.Option(help="Page one's VaR method, or a model such as GJR(1,1).", metavar="NAME")
    ] = "historical",
    lookback: Annotated[
        int | None,
        typer.Option(help="Estimate from the last N returns. By default all.", min=10, metavar="N"),
    ] = None,
    window: Annotated[
        int, typer.Option(help="Returns behind each forecast that compares the methods.", min=10, metavar="N")
    ] = 250,
    limit: Annotated[
        str | None,
        typer.Option(help="End with status 3 if VaR is above this: 50000, or 2%.", metavar="AMOUNT"),
    ] = None,
    scenarios: Annotated[Path | None, _extra("Shocks or dates to replay, for the Stress sheet.")] = None,
    implied: Annotated[
        bool,
        typer.Option(
            "--implied",
            help="In those, let other series follow the shocked ones.",
            rich_help_panel="More sheets",
        ),
    ] = False,
    trades: Annotated[Path | None, _extra("Changes in the positions, for incremental VaR.")] = None,
    liabilities: Annotated[Path | None, _extra("A history of the liabilities, for surplus VaR.")] = None,
    liabilities_as: Annotated[
        _Content | None, _extra("What it holds, if not as the prices do.", None)
    ] = None,
    funding_ratio: Annotated[
        str | None, _extra("Assets / liabilities: 1.2 or 120%. By default 1.", "RATIO")
    ] = None,
    factors: Annotated[Path | None, _extra("A history of factors, for VaR by factor.")] = None,
    factors_as: Annotated[_Content | None, _extra("What it holds, if not as the prices do.", None)] = None,
    cashflows: Annotated[Path | None, _extra("Times and amounts, for cash-flow VaR.")] = None,
    curve: Annotated[Path | None, _extra("A history of yields for the cash flows.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Where to write it. By default report.xlsx.", metavar="OUT"),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace OUT even if it has been edited.")] = False,
    json: Annotated[
        bool, typer.Option("--json", help="Print the figures as JSON; write only with -o.")
    ] = False,
) -> None:
    """Write the risk report, a workbook that needs no add-in."""
    _refuse_lone("--funding-ratio", funding_ratio, "--liabilities", liabilities)
    _refuse_lone("--liabilities-as", liabilities_as, "--liabilities", liabilities)
    _refuse_lone("--factors-as", factors_as, "--factors", factors)
    _refuse_lone("--cashflows", cashflows, "--curve", curve)
    _refuse_lone("--curve", curve, "--cashflows", cashflows)
    _refuse_lone("--implied", implied or None, "--scenarios", scenarios)
    settings = request.Settings(
        request.parse_confidence(confidence),
        horizon,
        request.parse_method(method),
        window,
        None if value is None else request.parse_value(value),
        None if limit is None else request.parse_limit(limit),
        None if funding_ratio is None else request.parse_amount("--funding-ratio", funding_ratio),
        lookback,
        implied,
    )
    target = output or (None if json else Path("report.xlsx"))
    if target:
        refuse_to_replace(
            target, [*files, positions, trades, liabilities, factors, cashflows, curve, scenarios]
        )
        _check_target(target, force)
    with err.status("Reading the files") as status:
        table = read_unchecked(files, reading)
        inputs = request.Inputs(
            table,
            read_holdings(positions, table, reading, choices),
            partial(read_trades, trades, options=reading, value=settings.value) if trades else None,
            _history("--liabilities", liabilities, liabilities_as, reading),
            _history("--factors", factors, factors_as, reading),
            _flows(cashflows, curve, reading, choices) if cashflows and curve else None,
            read_scenarios(scenarios, reading) if scenarios else None,
            reading,
            choices,
        )
        report = compute(inputs, settings, status.update)
        if target:
            status.update("Writing the workbook")
            write_workbook(target, report)
    _show(report, target, json)
    if report.limit and report.limit.exceeded:
        raise typer.Exit(OVER_LIMIT)


def _refuse_lone(option: str, given: object, needed: str, partner: object) -> None:
    if given is not None and partner is None:
        raise XlriskError(f"{option} needs {needed} too.")


def _check_target(target: Path, force: bool) -> None:
    if target.suffix.lower() != ".xlsx":
        raise XlriskError(f"The report is an xlsx workbook: end the name {target} with .xlsx.")
    if not force:
        refuse_to_lose_edits(target, TITLE, "a report")


def _history(
    option: str, path: Path | None, content: _Content | None, reading: ReadOptions
) -> PriceTable | None:
    if path is None:
        return None
    options = reading.for_other_files()
    if content:
        options = replace(options, returns=None if content == "prices" else content)
    with blaming(option):
        try:
            return read_prices([path], options)
        except ContentError as error:
            raise error.followed_by(f"For this file alone, say what it holds with {option}-as.") from error


def _flows(
    cashflows: Path, curve: Path, reading: ReadOptions, choices: HoldingsOptions
) -> tuple[CashFlows, Curve]:
    yields = read_curve(curve, reading, choices.curve_as)
    return read_cashflows(cashflows, yields.yields.index[-1].date(), reading), yields


def _show(report: RiskReport, target: Path | None, json: bool) -> None:
    warn_all([*report.record.notes, *report.warnings[:_MOST_WARNINGS]])
    if (hidden := len(report.warnings) - _MOST_WARNINGS) > 0:
        warn(f"And {hidden:,} more, which the report lists.")
    if json:
        typer.echo(to_json(report))
        return
    out.print(f"Risk report as of {report.as_of}, by the {report.headline.method} method", style="bold")
    for paragraph in report.summary:
        out.print(f"\n{paragraph}", soft_wrap=not out.is_terminal)
    if report.limit:
        within = "bold yellow" if report.limit.current_exceeded else "green"
        out.print(f"\n{summary.limit(report)}", style="bold red" if report.limit.exceeded else within)
    out.print(f"\nWrote {target}")
