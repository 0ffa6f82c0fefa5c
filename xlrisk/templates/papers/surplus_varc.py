"""Sukono et al. (2018): VaR contributions of asset-liability surpluses, with EWMA volatility."""

import numpy as np
import pandas as pd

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
)
from xlrisk.templates import inputs, layout, tables
from xlrisk.templates.charts import bars_beside
from xlrisk.templates.dataset import Dataset
from xlrisk.templates.papers import common
from xlrisk.templates.papers.common import LIVE, PRINTED, SIX_PLACES, Figure, cells, erratum, numbered

_CITATION = (
    'Sukono, Lesmana, Subartini, Hidayat and Bon (2018), "Value-at-Risk Contribution under Asset Liability '
    'Models by Using Exponential Weighted Moving Average Approaches", International Conference on Industrial '
    "Engineering and Operations Management, 2920-2928."
)
_CONTENTS = {
    "Inputs": "Settings, and each pair's proportion and funding ratio",
    "Live VaRC": "The surplus VaR of Data, and each pair's contribution",
    "Table 1": "Normality of the returns",
    "Table 2": "EWMA volatility",
    "Table 3": "Variance of each surplus",
    "Table 4": "Correlation of the surpluses",
    "Section 3.5": "The paper's VaR and contributions",
    "Covariance": "EWMA covariance of the surplus returns",
    "Returns": "Log returns (eq. 1)",
    "Data": "Values of the assets, then of one liability for all, or one for each in the same order",
}

_ASSETS, _LIABILITIES, _SURPLUSES = (numbered(letter, 4) for letter in "ALS")
_MEANS = (0.0, 0.0002, 0.0001, 0.0001, 0.0004, 0.0001, 0.0, 0.0003)
_P_VALUES = (0.09713, 0.06621, 0.07045, 0.09234, 0.05985, 0.07445, 0.09463, 0.07856)
_VOLATILITIES = (0.00311, 0.00247, 0.00256, 0.00412, 0.00232, 0.00423, 0.00321, 0.00332)
_COVARIANCES = (0.00112, 0.00223, 0.00121, 0.00231)
_SURPLUS_VARIANCES = (0.00431, 0.00447, 0.00456, 0.00513)
_SURPLUS_VOLATILITIES = (0.06565, 0.06686, 0.06753, 0.07162)
_CORRELATIONS = (
    (1, 0.61424, 0.65933, 0.78452),
    (None, 1, 0.59871, 0.63411),
    (None, None, 1, 0.58583),
    (None, None, None, 1),
)
_PROPORTIONS = (0.20, 0.20, 0.25, 0.35)
_CONTRIBUTIONS = (0.006740, 0.006245, 0.008016, 0.013262)
_FIVE_PLACES = formats.decimals(5)


def sample() -> Dataset:
    """500 simulated values of four assets and four liabilities, as in the paper."""
    draws = np.random.RandomState(2018).standard_normal((499, 9))  # this generator's stream never changes
    market, own_assets, own_liabilities = draws[:, :1], draws[:, 1:5], draws[:, 5:]
    assets = 0.8 * market + 0.6 * own_assets
    liabilities = 0.5 * own_assets + np.sqrt(0.75) * own_liabilities
    returns = np.hstack([assets, liabilities]) * _VOLATILITIES + _MEANS
    values = 100 * np.exp(np.vstack([np.zeros(8), returns]).cumsum(axis=0))
    prices = pd.DataFrame(values.round(4), pd.bdate_range("2023-01-02", periods=500), _ASSETS + _LIABILITIES)
    return Dataset(
        prices, "Source: simulated values, normal and seeded. They are not market data.", 4, is_sample=True
    )


def build(data: Dataset) -> BookWriter:
    book = layout.start_book("surplus_varc", "VaR contribution of asset-liability surpluses")
    _add_inputs(book, data)
    _add_live_contributions(book, data)
    _add_table_1(book, data)
    variances = _add_table_2(book, data)
    printed_volatilities, right_volatilities = _add_table_3(book, data, variances)
    _add_section_3_5(book, printed_volatilities, right_volatilities, _add_table_4(book, data))
    # The IF repeats a lone liability's column for each asset.
    owed = "LiabilityReturns" if len(data.other_names) > 1 else "IF(COLUMN(AssetReturns)>0,LiabilityReturns)"
    surplus = f"SURPLUS_COV(AssetReturns,{owed},FundingRatios,Decay,EwmaMethod)"
    title = "Covariance of the surplus returns"
    sheet, covariance = layout.add_matrix(book, "Covariance", title, data.asset_names, "AssetNames", surplus)
    sheet.define("SurplusCovariance", covariance)
    layout.add_returns(book, data, "log", ("AssetReturns", "LiabilityReturns"))
    layout.add_data(book, data, ("AssetNames", "LiabilityNames"))
    common.add_about(book, data, _CITATION, "the Inputs sheet", _CONTENTS)
    return book


def _add_inputs(book: BookWriter, data: Dataset) -> None:
    sheet = book.add_sheet(
        "Inputs", [data.name_width(22), data.name_width(14), data.amount_width, 16, 34], "Inputs"
    )
    ratio = Rule.number(0.01, 19)
    common.paper_quantile(
        sheet, Field("Funding ratio", 1, formats.decimals(2), "PaperFundingRatio", rule=ratio)
    )
    sheet.fields(
        inputs.CONFIDENCE,
        inputs.HORIZON,
        inputs.DECAY,
        Field(
            "EWMA method",
            "centered",
            name="EwmaMethod",
            remark="centered is the paper's choice, eq. 13; riskmetrics is eq. 9 and recursive eq. 12.",
            rule=Rule.choice("centered", "riskmetrics", "recursive"),
        ),
        Field(
            "Normality test",
            "lilliefors",
            name="NormalityTest",
            remark="classic takes the mean and variance as known, and so rejects too seldom.",
            rule=Rule.choice("lilliefors", "classic"),
        ),
        Field("Significance", 0.05, formats.percent(1), "Significance", rule=Rule.number(0.002, 0.5)),
    )
    sheet.note("A position is an asset's value or proportion. The funding ratio is assets / liabilities.")
    positions = list(_PROPORTIONS) if data.is_sample and not data.given_positions else data.positions
    sheet.table(
        layout.series_column("AssetNames", "Asset"),
        layout.series_column("LiabilityNames", "Liability")
        if len(data.other_names) > 1
        else Column("Liability", PerRow("LiabilityNames"), formats.TEXT),
        Column("Position", positions, data.amount_format, "Amounts", Rule.number()),
        Column("Funding ratio", [1] * data.assets, formats.decimals(2), "FundingRatios", ratio),
    )


def _add_live_contributions(book: BookWriter, data: Dataset) -> None:
    widths = [data.name_width(16), *[data.amount_width] * 2, 12, 14]
    sheet = book.add_sheet("Live VaRC", widths, "Surplus VaR and its contributions, live")
    risk = "Amounts,SurplusCovariance,ConfidenceLevel,Horizon"
    sheet.fields(
        Field(
            "VaR",
            Formula(f"VAR_NORMAL({risk})"),
            data.amount_format,
            "HeadlineVaR",
            "In the unit of the positions.",
        ),
        Field(
            "ES", Formula(f"ES_NORMAL({risk})"), data.amount_format, "HeadlineES", "The mean loss beyond VaR."
        ),
    )
    body = sheet.table(
        layout.series_column("AssetNames", "Surplus of"),
        Column("Position", Array("Amounts"), data.amount_format),
        Column("VaRC (eq. 30)", Array(f"VARC({risk})"), data.amount_format, "Contributions"),
        Column("Share", Array(f"VARC_PCT({risk})"), formats.percent(), "VarShares"),
        Column("Volatility", Array("SurplusVolatilities"), SIX_PLACES),
        rows=data.assets,
        total=["Total", *tables.sums("Amounts", "Contributions", "VarShares")],
    )
    sheet.freeze(body)
    bars_beside(
        sheet, "Share of surplus VaR", body, [Series("Share", body.column(3))], "Share", formats.percent(0)
    )


def _add_table_1(book: BookWriter, data: Dataset) -> None:
    widths = [10, 10, 10, 3, data.name_width(), *[10] * 7]
    sheet = book.add_sheet("Table 1", widths, "Table 1. Kolmogorov-Smirnov test of normality")
    erratum(sheet, "Eq. 3 takes the root of N x D. The statistic is Z = D x the root of N.")
    rows = list(zip(_MEANS, _P_VALUES, strict=True))
    printed = common.printed_table(sheet, "Series", _ASSETS + _LIABILITIES, ("Mean", "p"), rows, _FIVE_PLACES)
    body = sheet.table(
        Column("series", format=formats.TEXT),
        *(Column(header, format=_FIVE_PLACES) for header in ("D+", "D-", "D", "Z", "p")),
        Column("mean", format=_FIVE_PLACES),
        Column("Normal?", PerRow('IF(ISNUMBER({5}),IF({5}>Significance,"yes","no"),"constant")')),
        rows=len(data.names),
        caption=LIVE,
        beside=printed,
    )
    sheet.array(body.with_header().columns(0, 6), Array("KS_TEST(ReturnTable,NormalityTest)"))
    sheet.array(body.with_header().column(6), Array("INDEX(RETURN_STATS(ReturnTable),0,3)"))
    sheet.freeze(body)


def _add_table_2(book: BookWriter, data: Dataset) -> Area:
    """Returns the printed figures, assets first."""
    sheet = book.add_sheet("Table 2", [12, 14, 3, data.name_width(), 16, 16, 12], "Table 2. EWMA volatility")
    erratum(sheet, "The paper calls these figures volatilities, but Table 3 uses them as variances.")
    rows = [[value] for value in _VOLATILITIES]
    printed = common.printed_table(
        sheet, "Series", _ASSETS + _LIABILITIES, ["Volatility"], rows, _FIVE_PLACES
    )
    sheet.table(
        layout.series_column(),
        Column(
            "Volatility", Array("TRANSPOSE(EWMA_VOL(ReturnTable,Decay,EwmaMethod))"), SIX_PLACES, "EwmaVols"
        ),
        Column("Variance", PerRow("{1}^2"), formats.SCIENTIFIC, "EwmaVariances"),
        rows=len(data.names),
        caption=LIVE,
        beside=printed,
    )
    sheet.freeze(printed)
    return printed.column(1)


def _add_table_3(book: BookWriter, data: Dataset, variances: Area) -> tuple[Area, Area]:
    """Returns the printed volatilities and the right ones."""
    widths = [14, 14, 14, 14, 3, data.name_width(), 14, 14, 14]
    sheet = book.add_sheet("Table 3", widths, "Table 3. Variance and volatility of each surplus")
    erratum(
        sheet,
        "The table subtracts the covariance once, where eq. 16 has it twice, so every variance is too high.",
        "Eq. 14 needs the funding ratio f = assets / liabilities, not its inverse.",
    )
    rows = list(zip(_COVARIANCES, _SURPLUS_VARIANCES, _SURPLUS_VOLATILITIES, strict=True))
    headers = ("Covariance", "Variance", "Volatility")
    printed = common.printed_table(sheet, "Surplus", _SURPLUSES, headers, rows, _FIVE_PLACES)
    by_eq_16 = [
        Formula(f"SURPLUS_COV_FROM({asset},{liability},{covariance},PaperFundingRatio)")
        for asset, liability, covariance in zip(
            cells(variances.rows(0, 4)), cells(variances.rows(4)), cells(printed.column(1)), strict=True
        )
    ]
    right = common.compare(
        sheet, "Variance", _SURPLUSES, Array(str(printed.column(2))), by_eq_16, _FIVE_PLACES
    )
    roots = Array(f"SQRT({right.column(2)})")
    volatilities = common.compare(
        sheet, "Volatility", _SURPLUSES, Array(str(printed.column(3))), roots, _FIVE_PLACES
    )
    _live_table_3(sheet, data, printed)
    return printed.column(3), volatilities.column(2)


def _live_table_3(sheet: SheetWriter, data: Dataset, printed: Area) -> None:
    pairs = range(1, data.assets + 1)
    one_for_all = len(data.other_names) == 1
    # Eq. 16 solved for the covariance, which saves a second matrix over all the series.
    covariances = [
        Formula(
            f"(INDEX(EwmaVariances,{pair})"
            f"+INDEX(EwmaVariances,{1 if one_for_all else pair}+COLUMNS(AssetNames))"
            f"/INDEX(FundingRatios,{pair})^2-INDEX(SurplusCovariance,{pair},{pair}))*INDEX(FundingRatios,{pair})/2"
        )
        for pair in pairs
    ]
    sheet.table(
        layout.series_column("AssetNames", "Surplus of"),
        Column("Covariance", covariances, formats.SCIENTIFIC, "PairCovariances"),
        Column("Variance", [Formula(f"INDEX(SurplusCovariance,{i},{i})") for i in pairs], formats.SCIENTIFIC),
        Column("Volatility", PerRow("SQRT({2})"), SIX_PLACES, "SurplusVolatilities"),
        caption=LIVE,
        beside=printed,
    )


def _add_table_4(book: BookWriter, data: Dataset) -> Area:
    """Returns the printed triangle."""
    widths = [*[10] * 5, 3, data.name_width(), *layout.series_widths(data.asset_names)]
    sheet = book.add_sheet("Table 4", widths, "Table 4. Correlation of the surplus returns")
    erratum(
        sheet,
        "Eq. 17 holds only if asset i with liability j has the same covariance as asset j with liability i. "
        "In general each of the two is divided by its own liability's funding ratio.",
    )
    printed = common.printed_table(sheet, "Surplus", _SURPLUSES, _SURPLUSES, _CORRELATIONS, _FIVE_PLACES)
    formula = "CORR_FROM_COV(SurplusCovariance)"
    live = layout.matrix(sheet, data.asset_names, "AssetNames", formula, _FIVE_PLACES, LIVE, printed)
    sheet.heat_map(live.columns(1))
    return printed.columns(1)


def _add_section_3_5(
    book: BookWriter, printed_volatilities: Area, right_volatilities: Area, correlations: Area
) -> None:
    sheet = book.add_sheet("Section 3.5", common.COMPARISON_WIDTHS, "Section 3.5. VaR and its contributions")
    rows = list(zip(_PROPORTIONS, _CONTRIBUTIONS, strict=True))
    given = common.printed_table(sheet, "Surplus", _SURPLUSES, ("Proportion", "VaRC"), rows, caption=PRINTED)
    weights, printed = given.column(1), given.column(2)

    def results(volatilities: Area) -> tuple[Area, Area]:
        risk = f"{weights},COV_FROM_CORR({volatilities},{correlations}),PaperConfidence"
        totals = common.compare_figures(
            sheet,
            Figure("Portfolio variance", 0.027920, f"(VAR_NORMAL({risk})/PaperZ)^2"),
            Figure("Portfolio volatility", 0.167094, f"VAR_NORMAL({risk})/PaperZ"),
            Figure("VaR", 0.034263, f"VAR_NORMAL({risk})"),
        )
        parts = common.compare(sheet, "VaRC", _SURPLUSES, Array(str(printed)), Array(f"VARC({risk})"))
        return totals.row(1), parts.column(2)

    sheet.heading("From Tables 3 and 4 as printed")
    erratum(
        sheet, "The printed volatility does not follow from these tables, and VaR is far too low as a result."
    )
    volatility, parts = results(printed_volatilities)
    sheet.heading("The same, scaled by recomputed / printed volatility")
    sheet.note("That one figure explains all four printed contributions, so their shares are right.")
    scaled = Array(f"{parts}*{volatility.column(2)}/{volatility.column(1)}")
    common.compare(sheet, "VaRC", _SURPLUSES, Array(str(printed)), scaled)
    printed_shares, shares = (Array(f"{column}/SUM({column})") for column in (printed, parts))
    common.compare(sheet, "Share", _SURPLUSES, printed_shares, shares, formats.percent())
    sheet.heading("With the right variances")
    sheet.note("Table 3 as recomputed, and Table 4 as printed. This is the answer to the paper's problem.")
    results(right_volatilities)
