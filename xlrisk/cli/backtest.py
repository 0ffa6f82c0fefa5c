"""`xlrisk backtest`: VaR methods and models, compared on each series."""

from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer
from rich.progress import MofNCompleteColumn, Progress

from xlrisk.cli.console import DONE_WITH_ERRORS, err, out, warn
from xlrisk.cli.options import reads_files, refuse_to_replace, warn_all
from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.market.prices import read_prices
from xlrisk.reports.batch import DEFAULT_METHODS, Failure, make_plan, run_batch
from xlrisk.reports.batch_executors import cluster_executor, local_executor
from xlrisk.reports.batch_output import check_target, describe, text_lines, write_ranking

_METHOD_HELP = (
    f"A method such as adaptive, or a model; may be repeated. Default: {', '.join(DEFAULT_METHODS)}."
)
_DIST_HELP = "The models' distribution: normal (default), t, skewt or ged; may be repeated."


@reads_files
def command(
    files: Annotated[list[Path], typer.Argument(help="Files of prices: CSV, TSV, xlsx, xls or ods.")],
    reading: ReadOptions,
    method: Annotated[list[str] | None, typer.Option(help=_METHOD_HELP, metavar="M")] = None,
    dist: Annotated[list[str] | None, typer.Option(help=_DIST_HELP, metavar="D")] = None,
    confidence: Annotated[str, typer.Option(help="0.95, 95 or 95%.", metavar="C")] = "0.95",
    window: Annotated[int, typer.Option(help="Returns behind each forecast.", metavar="N")] = 250,
    refit: Annotated[int, typer.Option(help="Periods between fits of a model.", metavar="N")] = 1,
    jobs: Annotated[int, typer.Option(help="Local processes to use.", min=1, metavar="N")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(help="Run on this Dask cluster.", metavar="ADDRESS")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write every column to this .csv or .xlsx file.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace that file even if it has been edited.")
    ] = False,
) -> None:
    """Roll VaR methods and models over each series, test their forecasts, and rank them."""
    plan = make_plan(method or (), dist or (), confidence, window, refit)
    if scheduler is not None and jobs > 1:
        raise XlriskError("Give --jobs or --scheduler, not both: a cluster sets its own number of workers.")
    if output:
        refuse_to_replace(output, files)
        check_target(output, force)
    table = read_prices(files, reading)
    warn_all([*table.notices, *plan.notices])
    series = {name: table.returns_of(name).to_numpy() for name in table.frame}
    pieces = len(series) * len(plan.contenders)
    place = local_executor(min(jobs, pieces)) if scheduler is None else cluster_executor(scheduler, warn)
    with (
        place as executor,
        Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=err) as bar,
    ):
        task = bar.add_task("Backtesting", total=pieces)
        ranking = run_batch(series, plan, executor, lambda: bar.advance(task))
    warn_all(ranking.notices)
    _list_failures(ranking.failures)
    if not ranking.rows:
        raise XlriskError("No series could be backtested.")
    out.print("\n".join([describe(plan), *text_lines(ranking)]))
    if output:
        write_ranking(output, ranking, plan)
        out.print(f"\nWrote {output}")
    if ranking.failures:
        raise typer.Exit(DONE_WITH_ERRORS)


def _list_failures(failures: list[Failure]) -> None:
    for (series, cause), alike in groupby(failures, key=lambda failure: (failure.series, failure.cause)):
        err.print(f"error: {series} ({', '.join(failure.method for failure in alike)}): {cause}", style="red")
