"""The paper's own figures, recomputed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from xlrisk.sheets import (
    Area,
    Array,
    BookWriter,
    Column,
    Field,
    Formula,
    PerRow,
    Rule,
    Series,
    SheetWriter,
    formats,
    scatter_chart,
    styles,
)
from xlrisk.templates import tables
from xlrisk.templates.dataset import Dataset
from xlrisk.templates.papers import common
from xlrisk.templates.papers.common import PRINTED, SIX_PLACES, Figure, erratum, numbered

MODELS = (
    "ARFIMA(1,d,0)-GARCH(1,1)",
    "ARFIMA(2,d,2)-ARCH(1)-M",
    "ARFIMA(0,d,1)-GARCH(3,3)",
    "ARFIMA(1,d,1)-GARCH(1,1)",
    "ARFIMA(0,d,1)-GARCH(1,1)",
    "ARFIMA(1,d,1)-FIGARCH(1,1)",
    "ARFIMA(1,d,1)-GARCH(1,1)",
    "ARFIMA(0,d,1)-EGARCH(1,1)",
    "ARFIMA(2,d,2)-TGARCH(1,1)",
    "ARFIMA(0,d,1)-GARCH(1,1)",
)
MODEL_WIDTH = 30
_STOCKS = numbered("S", 10)
_D = (0.333742, 0, 0, 0, 0, 0, 0.016421, 0, 0, -0.062398)
_MEANS = (
    0.015399,
    0.039007,
    0.003315,
    0.008672,
    -0.000262,
    0.022085,
    0.003564,
    0.001594,
    0.020709,
    -0.000865,
)
_VARIANCES = (
    0.002643,
    0.002797,
    0.001331,
    0.001921,
    0.001873,
    0.001181,
    0.001073,
    0.001411,
    0.013362,
    0.001237,
)
_COVARIANCE_A = (
    (0.002643, -2.49868e-7, -9.11399e-9, -3.79169e-8, -3.92689e-8),
    (-2.49868e-7, 0.002797, 8.90245e-8, -1.27711e-7, -2.23112e-8),
    (-9.11399e-9, 8.90245e-8, 0.001331, 9.74434e-8, 6.30434e-7),
    (-3.79169e-8, -1.27711e-7, 9.74434e-8, 0.001921, 7.96921e-8),
    (-3.92689e-8, -2.23112e-8, 6.30434e-7, 7.96921e-8, 0.0001873),
)
_COVARIANCE_B = (
    (0.001181, 2.05888e-7, 2.63104e-7, 1.60945e-7, 1.60497e-7),
    (2.05888e-7, 0.001073, -2.65181e-8, -4.58792e-8, -2.38116e-8),
    (2.63104e-7, -2.65181e-8, 0.001411, 7.18467e-7, 7.62223e-7),
    (1.60945e-7, -4.58792e-8, 7.18467e-7, 0.0013362, 6.47969e-7),
    (1.60497e-7, -2.38116e-8, 7.62223e-7, 6.47969e-7, 0.001233),
)
_TAUS = (0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.658)
_RVAR_A = (
    0.666721,
    0.697884,
    0.728374,
    0.757918,
    0.786218,
    0.812914,
    0.835589,
    0.859494,
    0.878353,
    0.893241,
    0.900935,
)
_RVAR_B = (
    *(0.387433, 0.405700, 0.423855, 0.441876, 0.459663, 0.477149, 0.494258),
    *(0.510899, 0.526912, 0.542234, 0.556655, 0.570065, 0.582166, 0.594192),
)
_FIVE_PLACES = formats.decimals(5)


class _Results(NamedTuple):
    """What the text states of a portfolio: at tau = 0, and at its largest tau."""

    least_mean: float
    least_var: float
    tau: float
    mean: float
    var: float
    rvar: float
    weights: tuple[float, ...]


_A = _Results(
    0.015736, 0.019629, 0.486, 0.025191, 0.025022, 0.90099912, (0.21701, 0.51389, 0.09856, 0.17038, 0.00016)
)
_B = _Results(
    0.013436, 0.014542, 0.409, 0.018832, 0.017021, 0.9509312, (0.46850, 0.09989, 0.04210, 0.38933, 0.00018)
)


class Problem(NamedTuple):
    means: Area
    cov: Area

    def __str__(self) -> str:
        return f"{self.means},{self.cov}"

    def weights(self, tau: object) -> str:
        return f"MEANVAR_W({self},{tau},PaperConfidence)"

    def rvar(self, tau: object) -> str:
        return f"RVAR({self.weights(tau)},{self},PaperRiskFree,PaperConfidence)"

    @property
    def largest_tau(self) -> str:
        return f"MEANVAR_TAU_MAX({self},PaperConfidence)"


def add_table_1(book: BookWriter, data: Dataset) -> tuple[SheetWriter, Area]:
    widths = [7, MODEL_WIDTH, 11, 11, 11, 3, data.name_width(11), MODEL_WIDTH, 11, 11, 11, 11]
    sheet = book.add_sheet("Table 1", widths, "Table 1. Each series' model, mean and variance")
    erratum(
        sheet,
        "Eq. 3 adds a noise term to the variance, which has none. Eq. 6 counts each covariance twice; eq. 9 "
        "is right.",
    )
    return sheet, sheet.table(
        Column("Stock", _STOCKS, formats.TEXT),
        Column("Model", MODELS, formats.TEXT),
        Column("d", _D, SIX_PLACES),
        Column("Mean", _MEANS, SIX_PLACES),
        Column("Variance", _VARIANCES, SIX_PLACES),
        caption=PRINTED,
    )


def add_portfolios(book: BookWriter, table_1: Area) -> tuple[Problem, Problem, Problem]:
    """Returns A with Table 1's variances, B with Table 1's variances, and B with its printed matrix."""
    sheet = book.add_sheet("Portfolio A", [34, *[12] * 9], "Section 3.2. Portfolio A")
    erratum(
        sheet,
        "The matrix misprints S5's variance as 0.0001873. The results follow from Table 1's 0.001873, used "
        "here.",
    )
    _, a = _matrices(sheet, table_1.rows(0, 5), _STOCKS[:5], _COVARIANCE_A)
    _results(sheet, a, _A, _STOCKS[:5])
    _beyond_the_paper(sheet, a, _STOCKS[:5])

    sheet = book.add_sheet("Portfolio B", [34, *[12] * 9], "Section 3.2. Portfolio B")
    erratum(
        sheet,
        "The matrix and Table 1 disagree on the variances of S9 (0.0013362 or 0.013362) and S10. The results "
        "in the text follow from the matrix, used here; Table 2 follows from Table 1.",
    )
    b_as_printed, b = _matrices(sheet, table_1.rows(5), _STOCKS[5:], _COVARIANCE_B)
    _results(sheet, b_as_printed, _B, _STOCKS[5:])
    return a, b, b_as_printed


def _matrices(
    sheet: SheetWriter, table_1: Area, stocks: Sequence[str], rows: Sequence[Sequence[float]]
) -> tuple[Problem, Problem]:
    """The problem with the printed matrix, and with Table 1's variances on its diagonal."""
    scientific = "0.0000E+00"
    printed = common.printed_table(sheet, "Covariance", stocks, stocks, rows, scientific).columns(1)
    places = range(len(stocks))
    links = [
        [Formula(str(table_1.cell(i, 4) if i == j else printed.cell(i, j))) for j in places] for i in places
    ]
    mended = common.printed_table(
        sheet, "Covariance", stocks, stocks, links, scientific, "With Table 1's variances"
    )
    return Problem(table_1.column(3), printed), Problem(table_1.column(3), mended.columns(1))


def _results(sheet: SheetWriter, problem: Problem, printed: _Results, stocks: Sequence[str]) -> None:
    sheet.heading("The text's results")
    largest = Figure("Largest tau without a short position", printed.tau, problem.largest_tau, _FIVE_PLACES)
    tau = common.compare_figures(sheet, largest).cell(0, 1)

    def at(label: str, value: object, mean: float, var: float) -> list[Figure]:
        weights = problem.weights(value)
        return [
            Figure(f"Mean at {label}", mean, f"SUMPRODUCT({weights},{problem.means})"),
            Figure(
                f"VaR at {label}",
                var,
                f"VAR_NORMAL({weights},{problem.cov},PaperConfidence,1,{problem.means})",
            ),
        ]

    label = f"tau = {printed.tau}"
    common.compare_figures(
        sheet,
        *at("tau = 0", 0, printed.least_mean, printed.least_var),
        *at(label, tau, printed.mean, printed.var),
        Figure(f"RVaR at {label}", printed.rvar, problem.rvar(tau)),
    )
    common.compare(
        sheet, f"Weight at {label}", stocks, printed.weights, Array(problem.weights(tau)), _FIVE_PLACES
    )
    sheet.heading("Frontier, recomputed")
    taus = [*(value for value in _TAUS if value < printed.tau), Formula(str(tau))]
    tau_column, *results = tables.frontier_columns(stocks, SIX_PLACES)
    body = sheet.table(replace(tau_column, header="Given tau", content=taus), tau_column, *results).columns(1)
    labelled = replace(problem.cov, left=problem.cov.left - 1, width=problem.cov.width + 1).with_header()
    given = replace(body, left=1, width=1)
    call = f"MEANVAR_FRONTIER({problem.means},{labelled},{given},PaperConfidence,PaperRiskFree)"
    sheet.array(body.with_header(), Array(call))
    series = [Series("Frontier", body.column(1), body.column(2), markers=True)]
    sheet.chart(scatter_chart("Mean against VaR", series, "VaR", "Mean", *[formats.decimals(3)] * 2), rows=16)


def _beyond_the_paper(sheet: SheetWriter, problem: Problem, stocks: Sequence[str]) -> None:
    sheet.heading("Beyond the paper's largest tau")
    sheet.note(
        "The closed form needs short sales from there on. Without them an optimum still exists at every tau."
    )
    inverse, means = f"MINVERSE({problem.cov})", problem.means
    solved = f"MMULT({inverse},{means})"
    limit = f"(PaperZ/SQRT(SUMPRODUCT({means},{solved})-SUM({solved})^2/SUM({inverse}))-1)/2"
    sheet.fields(Field("With short sales, unbounded from tau", Array(limit), _FIVE_PLACES, "UnboundedTau"))
    tau = sheet.fields(Field("Long only, at tau", 1, formats.decimals(2), "LongOnlyTau", rule=Rule.number(0)))
    sheet.table(
        Column("Stock", stocks, formats.TEXT),
        Column("Weight", Array(problem.weights(tau)), _FIVE_PLACES, "LongOnlyWeights"),
    )


def add_table_2(
    book: BookWriter, a: Problem, b: Problem, b_as_printed: Problem
) -> tuple[SheetWriter, Area, Area]:
    """Returns the sheet, the first table, and the room for a second chart."""
    sheet = book.add_sheet("Table 2", [24, 12, 12, 12, 12, 3, 20, 20, 20], "Table 2. Reward to VaR")
    erratum(
        sheet,
        "The risk-free return is not stated; 0.002649 reproduces column A. Its last row, printed as tau = "
        "0.50, is at 0.486, and its figure at 0.30 is a misprint. Column B is only near what Table 1's "
        "variances give.",
    )
    column_a = _rvar_column(sheet, "Portfolio A", a, (*_TAUS[:10], _A.tau), _RVAR_A)
    column_b = _rvar_column(sheet, "Portfolio B, with Table 1's variances", b, _TAUS, _RVAR_B)
    sheet.heading("Which portfolio wins")
    erratum(
        sheet,
        "The paper's verdict for A rests on one digit of S9's variance: with the matrix's figure, B wins.",
    )
    problems = (a, b, b_as_printed)
    sheet.table(
        Column("Portfolio", ["A", "B, S9 = 0.013362", "B, S9 = 0.0013362"], formats.TEXT),
        Column(
            "Largest tau", [Formula(problem.largest_tau) for problem in problems], _FIVE_PLACES, "LargestTaus"
        ),
        Column(
            "RVaR there",
            [Formula(p.rvar(f"INDEX(LargestTaus,{i})")) for i, p in enumerate(problems, 1)],
            formats.decimals(3),
            "BestRewards",
        ),
    )
    sheet.heading("Figure 1. Reward to VaR against risk tolerance")
    space = sheet.space()
    sheet.chart_in(space.columns(0, 5), _figure_1(column_a, column_b))
    return sheet, column_a, space.columns(6)


def _rvar_column(
    sheet: SheetWriter, caption: str, problem: Problem, taus: Sequence[float], printed: Sequence[float]
) -> Area:
    return sheet.table(
        Column("tau", taus, formats.decimals(3)),
        Column("Printed", printed, SIX_PLACES),
        Column("Recomputed", PerRow(problem.rvar("{0}")), SIX_PLACES),
        Column("Difference", PerRow("{2}-{1}"), SIX_PLACES),
        caption=caption,
    )


def _figure_1(a: Area, b: Area) -> Any:
    series = []
    for letter, body, colour in (("A", a, styles.BLUE), ("B", b, styles.RED)):
        series.append(Series(f"{letter}, printed", body.column(1), body.column(0), colour, line=False))
        series.append(Series(f"{letter}, recomputed", body.column(2), body.column(0), colour))
    return scatter_chart("The paper's", series, "tau", "RVaR", *[formats.decimals(1)] * 2)
