"""The columns and formats of the tables that worksheet functions return."""

from collections.abc import Sequence

from xlrisk.sheets import Area, Array, Column, Formula, SheetWriter, formats

_P_VALUE = formats.decimals(4)
_LONGEST_VERDICT = "Rejected: too many breaches, VaR is too low; breaches are not independent"


def sums(*names: str) -> list[Formula]:
    return [Formula(f"SUM({name})") for name in names]


def return_stats_columns(mean_format: str) -> list[Column]:
    return [
        Column("series", format=formats.TEXT),
        Column("count", format=formats.COUNT),
        Column("mean", format=mean_format),
        Column("variance", format=formats.SCIENTIFIC),
        Column("skewness", format=formats.decimals(3)),
        Column("kurtosis", format=formats.decimals(3)),
        Column("Jarque-Bera", format=formats.decimals(1)),
        Column("p", format=_P_VALUE),
    ]


def frontier_columns(names: Sequence[str], number_format: str) -> list[Column]:
    return [
        Column("tau", format=formats.decimals(3)),
        Column("mean", format=number_format),
        Column("VaR", format=number_format),
        Column("RVaR", format=formats.decimals(4)),
        *(Column(name, format=formats.percent()) for name in names),
    ]


def backtests(sheet: SheetWriter, arguments: str, forecasts: int, loss_format: str) -> Area:
    """BACKTEST_TABLE on its side, a column for each forecast. Returns the body."""
    row_formats = {
        "observations": formats.COUNT,
        "breaches": formats.COUNT,
        "expected": formats.decimals(1),
        "correct VaR": formats.percent(),
        "QPS": formats.decimals(6),
        "Kupiec LR": formats.decimals(3),
        "Kupiec p": _P_VALUE,
        "independence p": _P_VALUE,
        "coverage p": _P_VALUE,
        "zone": formats.GENERAL,
        "first failure": formats.COUNT,
        "first failure p": _P_VALUE,
        "mean time between": formats.decimals(1),
        "time between p": _P_VALUE,
        "quantile loss": loss_format,
        "verdict": formats.GENERAL,
    }
    body = sheet.table(
        Column("forecast", format=formats.TEXT),
        *[Column(None)] * forecasts,
        rows=len(row_formats),
        row_formats=list(row_formats.values()),
    )
    sheet.array(body.with_header(), Array(f"TRANSPOSE(BACKTEST_TABLE({arguments}))"))
    sheet.define("BacktestResults", body)
    for label in ("breaches", "expected", "zone", "verdict"):
        sheet.define(f"Backtest{label.title()}", body.row(list(row_formats).index(label)).columns(1))
    verdicts = body.row(-1).columns(1)
    sheet.wrap(verdicts, _LONGEST_VERDICT)
    sheet.highlight(verdicts, 'LEFT({0},8)="Rejected"')
    return body
