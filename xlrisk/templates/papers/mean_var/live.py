"""The paper's chain on Data: GPH, the choice of model, forecasts, Mean-VaR weights and reward to VaR."""

from collections.abc import Sequence
from dataclasses import replace

from xlrisk.functions.rolling import DISTRIBUTIONS
from xlrisk.sheets import (
    Area,
    Array,
    BookWriter,
    Column,
    Field,
    Formula,
    Rule,
    Series,
    SheetWriter,
    formats,
    line_chart,
    scatter_chart,
)
from xlrisk.templates import inputs, layout, tables
from xlrisk.templates.dataset import Dataset
from xlrisk.templates.inputs import WEIGHT_LIMITS
from xlrisk.templates.papers import common
from xlrisk.templates.papers.common import LIVE
from xlrisk.templates.papers.mean_var.printed import MODEL_WIDTH, MODELS

_BEST = "best"
_CANDIDATES = ("GARCH(1,1)", "GJR(1,1)", "AR(1)-GARCH(1,1)", "ARFIMA(0,d,0)-GARCH(1,1)")
_CANDIDATE_ROWS = 10
#: Daily means are far smaller than the paper's, so the frontier needs far larger tolerances.
_TAUS = (0, 0.5, 1, 2, 3, 4, 6, 10, 20, 50)


def add_inputs(book: BookWriter, data: Dataset) -> None:
    sheet = book.add_sheet("Inputs", [max(MODEL_WIDTH, data.name_width()), MODEL_WIDTH, 3, 14, 40], "Inputs")
    risk_free = "Not stated in the paper; this value reproduces Table 2."
    common.paper_quantile(
        sheet,
        Field(
            "Risk-free return",
            0.002649,
            common.SIX_PLACES,
            "PaperRiskFree",
            risk_free,
            Rule.number(-0.1, 0.5),
        ),
    )
    sheet.fields(
        inputs.CONFIDENCE,
        Field("Distribution", "normal", name="Distribution", rule=Rule.choice(*DISTRIBUTIONS)),
        Field(
            "Correlation",
            "constant",
            name="CorrelationModel",
            remark="dcc lets the correlations change over time.",
            rule=Rule.choice("constant", "dcc"),
        ),
        *inputs.MEAN_VAR,
    )
    sheet.heading("Models and tolerances")
    sheet.note(f'Type a model for each series, or "{_BEST}" for the candidate with the lowest BIC.')
    any_model = Rule.suggestion("CandidateModels")
    candidates = sheet.table(
        Column("Candidate models", _CANDIDATES, formats.TEXT, "CandidateModels", any_model),
        rows=_CANDIDATE_ROWS,
    )
    taus = Column("Frontier taus", _TAUS, formats.decimals(2), "FrontierTaus", Rule.number(0))
    sheet.table(taus, beside=replace(candidates, width=2))
    models = MODELS if data.is_sample else [_BEST] * len(data.names)
    sheet.table(layout.series_column(), Column("Model", models, formats.TEXT, "ModelChoices", any_model))


def table_1(sheet: SheetWriter, data: Dataset, printed: Area) -> None:
    numbers = range(1, len(data.names) + 1)
    models = [
        Formula(
            f'IF(INDEX(ModelChoices,{number})="{_BEST}",'
            f"INDEX(GARCH_SELECT(INDEX(ReturnColumns,0,{number}),CandidateModels,Distribution),2,1),"
            f"INDEX(ModelChoices,{number}))"
        )
        for number in numbers
    ]
    variances = [
        Formula(f"INDEX(Covariance_{letter},{place},{place})")
        for letter, names in (("A", data.asset_names), ("B", data.other_names))
        for place in range(1, len(names) + 1)
    ]
    means = Array("TRANSPOSE(GARCH_MEANS(ReturnTable,ModelsUsed,Distribution))")
    body = sheet.table(
        layout.series_column(),
        Column("Model", models, formats.TEXT, "ModelsUsed"),
        Column("d", format=formats.decimals(4)),
        Column("p", format=formats.decimals(4)),
        Column("Mean", means, common.SIX_PLACES, "ForecastMeans"),
        Column("Variance", variances, formats.SCIENTIFIC, "ForecastVariances"),
        caption=f"{LIVE}; d and its p are by GPH",
        beside=printed,
    )
    sheet.freeze(body)
    for column, of_gph in ((2, 2), (3, 5)):
        sheet.array(body.with_header().column(column), Array(f"INDEX(GPH(ReturnTable),0,{of_gph})"))
    for letter, rows in (("A", body.rows(0, data.assets)), ("B", body.rows(data.assets))):
        sheet.define(f"Models_{letter}", rows.column(1))
        sheet.define(f"Means_{letter}", rows.column(4))


def add_model_choice(book: BookWriter) -> None:
    sheet = book.add_sheet(
        "Model choice", [MODEL_WIDTH, 14, *[12] * 5, 50], "The candidate models, ranked by BIC"
    )
    sheet.note(
        "A small p means that the model leaves autocorrelation, or volatility clustering, unexplained."
    )
    name = Formula("INDEX(SeriesNames,1,RankedSeries)")
    sheet.fields(Field("Series number", 1, formats.COUNT, "RankedSeries", name, Rule.whole(1, 500)))
    body = sheet.table(
        Column("model", format=formats.TEXT),
        Column("parameters", format=formats.COUNT),
        *(Column(header, format=formats.decimals(2)) for header in ("loglik", "aic", "bic")),
        *(Column(header, format=formats.decimals(4)) for header in ("Ljung-Box p", "ARCH-LM p")),
        Column("note", format=formats.TEXT),
        rows=_CANDIDATE_ROWS,
    )
    ranking = "GARCH_SELECT(INDEX(ReturnColumns,0,RankedSeries),CandidateModels,Distribution)"
    sheet.define("RankingRows", layout.ruler_for(body))
    sheet.array(body.with_header(), Array(f"PAD_ROWS({ranking},ROWS(RankingRows)+1)"))
    sheet.define("Ranking", body)


def add_portfolio(book: BookWriter, data: Dataset, letter: str) -> Area:
    """Returns the frontier's body."""
    names = data.asset_names if letter == "A" else data.other_names
    means, cov, weights = (f"{name}_{letter}" for name in ("Means", "Covariance", "Weights"))
    formula = f"GARCH_COV(Returns_{letter},Models_{letter},Distribution,CorrelationModel)"
    title = f"Next period's covariance of portfolio {letter}"
    book.define(
        cov, layout.add_matrix(book, f"Covariance {letter}", title, names, f"Names_{letter}", formula)[1]
    )

    widths = [data.name_width(18), 12, 12, 12, *layout.series_widths(names), *[11] * (4 - len(names))]
    sheet = book.add_sheet(f"Live {letter}", widths, f"Portfolio {letter}, live on the Data sheet")
    percent = formats.percent(4)
    var = f"VAR_NORMAL({weights},{cov},ConfidenceLevel,1,{means})"
    sheet.fields(
        Field(
            "Mean",
            Formula(f"SUMPRODUCT({weights},{means})"),
            percent,
            remark="At the risk tolerance on Inputs.",
        ),
        Field("VaR", Formula(var), percent, f"VaR_{letter}", "For one period, net of the mean."),
        Field(
            "RVaR",
            Formula(f"RVAR({weights},{means},{cov},RiskFree,ConfidenceLevel)"),
            formats.decimals(4),
            f"Reward_{letter}",
        ),
    )
    sheet.heading("Frontier")
    body = sheet.table(*tables.frontier_columns(names, percent), rows=len(_TAUS))
    problem = f"{means},Covariance{letter}Table,FrontierTaus,ConfidenceLevel,RiskFree,{WEIGHT_LIMITS}"
    frontier = f"MEANVAR_FRONTIER({problem})"
    sheet.array(body.with_header(), Array(f"PAD_ROWS({frontier},ROWS(FrontierTaus)+1)"))
    series = [Series("Frontier", body.column(1), body.column(2), markers=True)]
    sheet.chart(
        scatter_chart("Mean against VaR", series, "VaR", "Mean", formats.percent(), formats.percent(3)),
        rows=16,
    )
    sheet.heading("Weights at the risk tolerance on Inputs")
    optimal = Array(f"MEANVAR_W({means},{cov},RiskTolerance,ConfidenceLevel,{WEIGHT_LIMITS})")
    sheet.table(
        layout.series_column(f"Names_{letter}"),
        Column("Weight", optimal, formats.percent(), weights),
        rows=len(names),
    )
    return body


def table_2(sheet: SheetWriter, printed: Area, space: Area, frontiers: Sequence[Area]) -> None:
    body = sheet.table(
        Column("tau", Array(str(frontiers[0].column(0))), formats.decimals(2)),
        *(
            Column(f"RVaR of {letter}", Array(str(frontier.column(3))), common.SIX_PLACES)
            for letter, frontier in zip("AB", frontiers, strict=True)
        ),
        rows=len(_TAUS),
        caption=LIVE,
        beside=replace(printed, width=5),
    )
    series = [Series(letter, body.column(column), markers=True) for column, letter in enumerate("AB", 1)]
    sheet.chart_in(
        space,
        line_chart(
            "Live",
            body.column(0),
            series,
            "tau",
            "RVaR",
            formats.decimals(2),
            dated=False,
            x_format=formats.GENERAL,
        ),
    )
