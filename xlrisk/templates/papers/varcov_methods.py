"""Ghazali, Riaman and Ulfatmi: variance-covariance VaR of a cash portfolio, a factor model and cash flows."""

from xlrisk.sheets import (
    Array,
    BookWriter,
    Column,
    Field,
    Formula,
    PerRow,
    Rule,
    Series,
    SheetWriter,
    bar_chart,
    formats,
)
from xlrisk.templates import inputs, layout, tables
from xlrisk.templates.dataset import Dataset
from xlrisk.templates.papers import cash_flows, common
from xlrisk.templates.papers.common import SIX_PLACES, Figure, erratum

_CITATION = (
    'Ghazali, Riaman and Ulfatmi, "Calculation of Value-at-Risk Variance-Covariance with the Approach of '
    'Simple Cash Portfolio, Factor Models and Cash Flow".'
)
_CONTENTS = {
    "Inputs": "Settings and positions",
    "Section 3.1": "VaR of a simple cash portfolio",
    "Section 3.2": "VaR from a factor model",
    "Section 3.3": "VaR of cash flows",
    "Section 3.4": "Backtest of the three",
    "Cash flows": "Your own cash flows and curve, mapped to vertices",
    "Betas": "Each asset's betas and specific variance",
    "Covariance": "Covariance of the assets' returns",
    "Factors": "Covariance of the factors' returns",
    "Forecasts": "The portfolio's gains beside the three VaRs",
    "Returns": "Simple returns",
    "Data": "Prices of the assets, then of the factors",
}
_BANKS = ("Bank Danamon", "Bank Mandiri")
_FACTORS = ("IHSG", "IDR per euro")
_APPROACHES = ("Cash portfolio", "Factor model", "Cash flow")
_SEVEN_PLACES = formats.decimals(7)
_FACTOR_MODEL = "Amounts,FactorBetas,FactorCovariance,SpecificVariances,ConfidenceLevel"


def sample() -> Dataset:
    return Dataset.sample(["AUD", "CAD", "MXN", "IDR", "USD", "GBP"], assets=4)


def build(data: Dataset) -> BookWriter:
    book = layout.start_book("varcov_methods", "Variance-covariance VaR in three ways")
    _add_inputs(book, data)
    _add_cash_portfolio(book, data)
    _add_factor_model(book, data)
    _add_cash_flow(book, data)
    _add_backtest(book, data)
    cash_flows.add_cash_flows(book)
    _add_betas(book, data)
    for name, group, names in (
        ("Covariance", "Asset", data.asset_names),
        ("Factors", "Factor", data.other_names),
    ):
        title, formula = f"Covariance of the {group.lower()}s' returns", f"SAMPLE_COV({group}Returns)"
        sheet, values = layout.add_matrix(book, name, title, names, f"{group}Names", formula)
        sheet.define(f"{group}Covariance", values)
    layout.add_returns(book, data, "simple", ("AssetReturns", "FactorReturns"))
    layout.add_data(book, data, ("AssetNames", "FactorNames"))
    common.add_about(book, data, _CITATION, "the Inputs and Cash flows sheets", _CONTENTS)
    return book


def _add_inputs(book: BookWriter, data: Dataset) -> None:
    sheet = book.add_sheet(
        "Inputs", [data.name_width(24), data.amount_width, data.amount_width, 50], "Inputs"
    )
    common.paper_quantile(
        sheet,
        Field("p", 0.05, formats.decimals(2), "PaperP", "The expected share of breaches.", Rule.number(0, 1)),
    )
    sheet.fields(
        inputs.CONFIDENCE,
        Field(
            "Years until payment",
            2,
            formats.decimals(2),
            "PaymentYears",
            "Section 3.3 takes each position as a cash flow; eq. 11 discounts it over two years.",
            Rule.number(0, 100),
        ),
        Field(
            "Interest rate",
            0.06,
            formats.percent(),
            "InterestRate",
            "A year. An example.",
            Rule.number(-0.5, 0.99),
        ),
    )
    sheet.table(
        layout.series_column("AssetNames", "Asset"),
        Column("Position", data.positions, data.amount_format, "Amounts", Rule.number()),
        Column(
            "Present value",
            PerRow('CASHFLOW_PV(PaymentYears,{1},PaymentYears,InterestRate,"forward")'),
            data.amount_format,
            "PresentValues",
        ),
    )


def _live(sheet: SheetWriter, data: Dataset, call: str, name: str, remark: str) -> None:
    sheet.heading(common.LIVE)
    sheet.fields(Field("VaR for one period", Formula(call), data.amount_format, name, remark))


def _widths(data: Dataset) -> list[float]:
    return [max(30, data.name_width()), *[data.amount_width] * 3, 14, 14]


def _add_cash_portfolio(book: BookWriter, data: Dataset) -> None:
    sheet = book.add_sheet("Section 3.1", _widths(data), "Section 3.1. Simple cash portfolio")
    rows = [(1, 0.000250, 0.000245), (1, 0.000245, 0.000241)]
    given = common.printed_table(sheet, "Covariance", _BANKS, ("Position", *_BANKS), rows)
    sheet.define("PaperPositions", given.column(1))
    var = f"VAR_NORMAL(PaperPositions,{given.columns(2)},PaperConfidence)"
    common.compare_figures(sheet, Figure("Volatility", 0.0315, f"{var}/PaperZ"), Figure("VaR", 0.0518, var))
    erratum(
        sheet,
        "The printed matrix gives a slightly lower volatility, and so a lower VaR, than the paper states.",
    )
    risk = "Amounts,AssetCovariance,ConfidenceLevel"
    _live(sheet, data, f"VAR_NORMAL({risk})", "CashVaR", "Eq. 4, with the sample covariance.")
    sheet.table(
        layout.series_column("AssetNames", "Asset"),
        Column("Position", Array("Amounts"), data.amount_format),
        Column("VaR contribution", Array(f"VARC({risk})"), data.amount_format, "Contributions"),
        rows=data.assets,
        total=["Total", *tables.sums("Amounts", "Contributions")],
    )


def _add_factor_model(book: BookWriter, data: Dataset) -> None:
    sheet = book.add_sheet("Section 3.2", _widths(data), "Section 3.2. Factor model")
    betas = common.printed_table(
        sheet, "Betas", _BANKS, _FACTORS, [(3.332, -0.805), (1.174, -0.173)], formats.decimals(3)
    )
    rows = [(0.000113, 0.0000459), (0.0000459, 0.0000187)]
    cov = common.printed_table(sheet, "Covariance", _FACTORS, _FACTORS, rows, _SEVEN_PLACES, "As in the text")
    specific = sheet.fields(Field("Specific variance, as printed", 0.000992, _SEVEN_PLACES))
    exposures = f"MMULT(TRANSPOSE({betas.columns(1)}),PaperPositions)"
    factor_variance = f"SUMPRODUCT({exposures},MMULT({cov.columns(1)},{exposures}))"
    # The paper prints only the portfolio's specific variance, so it is shared out over the two positions.
    shared = f"{specific}/ROWS(PaperPositions)/PaperPositions^2"
    common.compare_figures(
        sheet,
        Figure("Factor variance", 0.0019069, factor_variance, _SEVEN_PLACES),
        Figure(
            "VaR",
            0.088569,
            f"VAR_FACTOR(PaperPositions,{betas.columns(1)},{cov.columns(1)},{shared},PaperConfidence)",
        ),
    )
    erratum(
        sheet,
        "The displayed matrix drops a zero from three entries (0.000459 and 0.000187), which makes it no "
        "covariance matrix at all. The figures in the text, used here, come close to the printed result.",
    )
    _live(
        sheet, data, f"VAR_FACTOR({_FACTOR_MODEL})", "FactorVaR", "Eq. 9, with uncorrelated specific risks."
    )
    body = sheet.table(
        Column("source", format=formats.TEXT),
        Column("exposure", format=data.amount_format),
        Column("contribution", format=data.amount_format),
        Column("share", format=formats.percent(1)),
        rows=len(data.other_names) + 1,
    )
    sheet.array(
        body.with_header(),
        Array(f"FACTOR_TABLE({_FACTOR_MODEL.replace('FactorCovariance', 'FactorsTable')})"),
    )


def _add_betas(book: BookWriter, data: Dataset) -> None:
    widths = [data.name_width(), 14, *layout.series_widths(data.other_names)]
    sheet = book.add_sheet("Betas", widths, "Betas and specific variance")
    first, *rest = data.other_names
    specific = "MMULT(SPECIFIC_COV(AssetReturns,FactorReturns),1+0*Amounts)"  # the diagonal, as row sums
    body = sheet.table(
        layout.series_column("AssetNames", "Asset"),
        Column("Specific variance", Array(specific), formats.SCIENTIFIC, "SpecificVariances"),
        Column(first, Array("FACTOR_BETAS(AssetReturns,FactorReturns)"), formats.decimals(4), "FactorBetas"),
        *(Column(name, format=formats.decimals(4)) for name in rest),
        rows=data.assets,
    )
    sheet.array(body.with_header().row(0).columns(2), Array("FactorNames"))
    sheet.freeze(body)


def _add_cash_flow(book: BookWriter, data: Dataset) -> None:
    sheet = book.add_sheet("Section 3.3", _widths(data), "Section 3.3. Cash flow")
    volatility = sheet.fields(Field("Volatility, as printed", 0.0143763, _SEVEN_PLACES))
    common.compare_figures(sheet, Figure("VaR", 0.0236490, f"PaperZ*{volatility}", _SEVEN_PLACES))
    sheet.note(
        "The product is right. The rates and dates behind the volatility are not given, so it cannot be "
        "checked."
    )
    call = "VAR_NORMAL(PresentValues,AssetCovariance,ConfidenceLevel)"
    _live(sheet, data, call, "DiscountedVaR", "Eqs. 10 to 12: each position at its present value.")
    sheet.note(
        "Discounting only shrinks the positions, so this VaR understates the risk of holding the assets "
        "today. For real cash flows, whose risk is that of interest rates, use the Cash flows sheet."
    )


def _add_backtest(book: BookWriter, data: Dataset) -> None:
    sheet = book.add_sheet("Section 3.4", [26, 22, 22, 22, 14], "Section 3.4. Backtest")
    rows = [(1.383069, 476), (1.19, 476), (13.07707, 476)]
    given = common.printed_table(
        sheet, "Approach", _APPROACHES, ("Sum of (C - p)^2", "n"), rows, formats.GENERAL
    )
    sums, counts = given.column(1), given.column(2)
    printed = (0.005811, 0.005, 0.054946)
    common.compare(sheet, "QPS", _APPROACHES, printed, Array(f"2*{sums}/{counts}"), SIX_PLACES)
    never = Figure("Sum without any breach", Formula(str(sums.cell(1))), f"{counts.cell(1)}*PaperP^2")
    common.compare_figures(sheet, never, subject="Factor model")
    erratum(
        sheet,
        "The factor model scores best only because its VaR was never breached in 476 days, where 24 breaches "
        "were due. QPS rewards a VaR that is too high, so read it with Kupiec's test.",
        "Eq. 14 needs p = 0.05, and with the loss function of eq. 13 QPS can exceed 2.",
    )
    sheet.heading(common.LIVE)
    sheet.note("As in the paper, each VaR is one number, tested on the returns that it was estimated from.")
    results = tables.backtests(sheet, "Gains,Forecasts,ConfidenceLevel", len(_APPROACHES), data.loss_format)
    series = [Series(label, results.row(row).columns(1)) for label, row in (("Breaches", 1), ("Expected", 2))]
    categories = results.with_header().row(0).columns(1)
    sheet.chart(bar_chart("Breaches", categories, series, "Approach", "Periods", formats.COUNT), rows=14)
    _add_forecasts(book, data)


def _add_forecasts(book: BookWriter, data: Dataset) -> None:
    sheet, body = layout.add_dated(
        book,
        data,
        "Forecasts",
        "Gains beside each approach's VaR",
        Column("Gain", Array("AGGREGATE_RETURNS(AssetReturns,Amounts)"), data.amount_format, "Gains"),
        *(
            Column(label, Array(f'IF(ISNUMBER(Gains),{name},"")'), data.amount_format)
            for label, name in zip(_APPROACHES, ("CashVaR", "FactorVaR", "DiscountedVaR"), strict=True)
        ),
    )
    sheet.define("Forecasts", body.columns(2).with_header())
