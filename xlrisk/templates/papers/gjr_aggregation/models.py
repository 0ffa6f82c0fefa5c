"""The four models: their fits, VaR and record (Tables 2 to 4)."""

from collections.abc import Callable
from dataclasses import replace

from xlrisk.sheets import (
    Area,
    Array,
    BookWriter,
    Column,
    Field,
    Formula,
    PerRow,
    Series,
    SheetWriter,
    formats,
    styles,
)
from xlrisk.templates import layout
from xlrisk.templates.charts import over_time, plottable
from xlrisk.templates.dataset import Dataset
from xlrisk.templates.papers import common
from xlrisk.templates.papers.common import LIVE, SIX_PLACES, Figure, erratum

#: Each model's label in the paper, its volatility process and its distribution.
_MODELS = (
    ("GARCH (N)", "GARCH(1,1)", "normal"),
    ("GARCH (T)", "GARCH(1,1)", "t"),
    ("GJR-GARCH (N)", "GJR(1,1)", "normal"),
    ("GJR-GARCH (T)", "GJR(1,1)", "t"),
)
_LABELS = [label for label, _, _ in _MODELS]
_NUMBERS = range(1, len(_MODELS) + 1)
LEVELS = (0.99, 0.95, 0.90)
_PARAMETERS = (
    (0.000057, 0.112582, 0.828179, None),
    (0.000039, 0.092127, 0.865562, None),
    (0.000059, 0.056319, 0.836278, 0.089101),
    (0.000037, 0.004760, 0.880418, 0.062939),
)
_VARS = (
    (0.0176, 0.0124, 0.0097),
    (0.2727, 0.1751, 0.1315),
    (0.0223, 0.0143, 0.0107),
    (0.3176, 0.2113, 0.1585),
)
_CORRECT = (
    (0.821612, 0.751286, 0.706689),
    (0.976132, 0.890331, 0.778566),
    (0.981355, 0.771869, 0.722126),
    (0.971904, 0.942419, 0.884391),
)
_PRINTED_LEVELS = [f"{level:.0%}" for level in LEVELS]
_FIT_ROWS = 9
_KUPIEC_P_ROW = 6


def add_models(book: BookWriter, data: Dataset) -> None:
    _add_fits(book)
    _add_table_3(book, data, _add_table_2(book))
    _add_table_4(book, data, _add_paths(book, data))


def _fit(number: int) -> str:
    """The arguments that name one of the four fits."""
    return f'Gains,INDEX(ModelNames,{number}),"{_MODELS[number - 1][2]}"'


def _by_level(cell: Callable[[int, int], str], number_format: str, corner: str = "Model") -> list[Column]:
    """A row for each model and a column for each confidence. `cell` gives the formula for their numbers."""
    levels = (
        Column(
            Formula(f'ROUND(100*INDEX(ConfidenceLevels,{level}),2)&"%"'),
            [Formula(cell(number, level)) for number in _NUMBERS],
            number_format,
        )
        for level in range(1, len(LEVELS) + 1)
    )
    return [Column(corner, _LABELS, formats.TEXT), *levels]


def _add_fits(book: BookWriter) -> None:
    sheet = book.add_sheet("Fits", [20, 20, 20, 23, 12], "The four models, fitted to the aggregate's returns")
    names = [Formula(f'IF(MeanModel="zero","ZERO-","")&"{process}"') for _, process, _ in _MODELS]
    sheet.table(
        Column("Model", _LABELS, formats.TEXT), Column("Written as", names, formats.TEXT, "ModelNames")
    )
    sheet.fields(Field("Rows for the mean", Formula('IF(MeanModel="zero",0,1)'), name="MeanRows"))
    figure = "0.00000E+00"
    for number, label in enumerate(_LABELS, 1):
        sheet.heading(label)
        body = sheet.table(
            Column("name", format=formats.TEXT),
            *(
                Column(header, format=figure)
                for header in ("estimate", "standard error", "robust standard error")
            ),
            Column("p", format=formats.decimals(4)),
            rows=_FIT_ROWS,
        )
        sheet.define(f"FitRows_{number}", layout.ruler_for(body))
        sheet.array(
            body.with_header(), Array(f"PAD_ROWS(GARCH_FIT({_fit(number)}),ROWS(FitRows_{number})+1)")
        )
        sheet.define(f"Fit_{number}", body)


def _estimates(name: str) -> list[Formula | None]:
    """One row of each fit. It is found by its place, because Calc cannot look up an add-in's text."""
    found: list[Formula | None] = []
    for number, (_, process, dist) in enumerate(_MODELS, 1):
        rows = [
            "omega",
            "alpha",
            *(["gamma"] if "GJR" in process else []),
            "beta",
            *(["nu"] if dist == "t" else []),
        ]
        rows += ["loglik", "aic", "bic"]
        found.append(
            Formula(f"INDEX(Fit_{number},MeanRows+{rows.index(name) + 1},2)") if name in rows else None
        )
    return found


def _add_table_2(book: BookWriter) -> Area:
    """Returns the printed parameters."""
    sheet = book.add_sheet("Table 2", [16, *[13] * 7], "Table 2. Parameters of the aggregation models")
    erratum(
        sheet,
        "The paper's condition for stationarity is wrong. It is alpha + gamma / 2 + beta < 1, which all four "
        "meet.",
    )
    persistence = Column("Persistence", PerRow("{2}+N({4})/2+{3}"), SIX_PLACES)
    headers = ("omega", "alpha", "beta", "gamma")
    printed = sheet.table(
        Column("Model", _LABELS, formats.TEXT),
        *(
            Column(h, values, SIX_PLACES)
            for h, values in zip(headers, zip(*_PARAMETERS, strict=True), strict=True)
        ),
        replace(persistence, name="PrintedPersistence"),
        caption="As printed, with the persistence that follows",
    )

    live = sheet.table(
        Column("Model", _LABELS, formats.TEXT),
        Column("omega", _estimates("omega"), formats.SCIENTIFIC),
        *(Column(name, _estimates(name), SIX_PLACES) for name in headers[1:]),
        persistence,
        Column("Degrees of freedom", _estimates("nu"), formats.decimals(2)),
        Column("BIC", _estimates("bic"), formats.decimals(1)),
        caption=LIVE,
    )
    sheet.define("Estimates", live.columns(1))
    sheet.note(
        "The live fits are to returns, so a positive gamma means that losses raise volatility more than "
        "gains. Fitting losses gives the same likelihood."
    )
    return printed.columns(1)


def _add_table_3(book: BookWriter, data: Dataset, parameters: Area) -> None:
    sheet = book.add_sheet(
        "Table 3", [38, 13, 13, 13, 3, 16, *[data.amount_width] * 3], "Table 3. VaR for the next period"
    )
    erratum(
        sheet,
        "VaR is the quantile times sigma, where the paper writes sigma squared, and a t quantile must first "
        "be scaled to unit variance. The table cannot be right: its VaR for GARCH (N) needs a volatility far "
        "below the least that Table 2's parameters allow.",
    )
    printed = common.printed_table(sheet, "Model", _LABELS, _PRINTED_LEVELS, _VARS, formats.decimals(4))

    def var(number: int, level: int) -> str:
        return f"GARCH_VAR({_fit(number)},INDEX(ConfidenceLevels,{level}))"

    live = sheet.table(*_by_level(var, data.amount_format), caption=LIVE, beside=printed)
    sheet.define("NextVaR", live.columns(1))
    level = sheet.fields(Field("Confidence of the first column", LEVELS[0], formats.percent(0)))
    z = f"_xlfn.NORM.S.INV({level})"
    least = f"SQRT({parameters.cell(0, 0)}/(1-{parameters.cell(0, 2)}))"
    common.compare_figures(
        sheet,
        Figure(
            "Volatility: implied, and least possible",
            Formula(f"{printed.cell(0, 1)}/{z}"),
            least,
            formats.decimals(4),
        ),
        Figure(
            "VaR: printed, and least possible",
            Formula(str(printed.cell(0, 1))),
            f"{z}*{least}",
            formats.decimals(4),
        ),
        subject="GARCH (N)",
    )
    _add_unit_quantiles(sheet)


def _add_unit_quantiles(sheet: SheetWriter) -> None:
    """Backed out of VaR, because a spreadsheet's own T.INV drops the fraction of the degrees of freedom."""
    sheet.heading("Next period's forecast behind the live VaR")
    forecasts = [f"GARCH_FORECAST({_fit(number)})" for number in _NUMBERS]
    body = sheet.table(
        Column("Model", _LABELS, formats.TEXT),
        Column("Mean", [Formula(f"INDEX({call},1,1)") for call in forecasts], formats.SCIENTIFIC),
        Column("Volatility", [Formula(f"SQRT(INDEX({call},1,2))") for call in forecasts], formats.SCIENTIFIC),
    )

    def quantile(number: int, level: int) -> str:
        return f"(INDEX(NextVaR,{number},{level})+{body.cell(number - 1, 1)})/{body.cell(number - 1, 2)}"

    quantiles = sheet.table(
        *_by_level(quantile, formats.decimals(4), "Quantile"), beside=replace(body, width=4)
    )
    sheet.define("UnitQuantiles", quantiles.columns(1))


def _add_paths(book: BookWriter, data: Dataset) -> Area:
    """Returns the body: date, loss, gain, then each model's mean, volatility, residual and three VaRs."""
    amount = data.amount_format
    columns = [
        Column("Aggregate loss", Array("AGGREGATE_RETURNS(ReturnTable,Amounts)"), amount, "Losses"),
        Column("Aggregate return", Array("IF(ISNUMBER(Losses),-Losses,Losses)"), amount, "Gains"),
    ]
    for number, label in enumerate(_LABELS, 1):
        mean, volatility = (f"INDEX(Path_{number},0,{column})" for column in (1, 2))
        columns += [
            Column(f"{label} mean", Array(f"GARCH_PATH({_fit(number)})"), amount, f"Path_{number}"),
            Column(f"{label} volatility", format=amount),
            Column(f"{label} residual", format=formats.decimals(3)),
            *(
                Column(
                    f"{label} VaR at confidence {level}",
                    Array(
                        f'IF(ISNUMBER(Gains),INDEX(UnitQuantiles,{number},{level})*{volatility}-{mean},"")'
                    ),
                    amount,
                )
                for level in range(1, len(LEVELS) + 1)
            ),
        ]
    return layout.add_dated(book, data, "Paths", "The aggregate and each model's fitted path", *columns)[1]


def _var_path(paths: Area, number: int, level: int) -> Area:
    return paths.column(6 * number + level - 1)


def _add_table_4(book: BookWriter, data: Dataset, paths: Area) -> None:
    sheet = book.add_sheet("Table 4", [16, 12, 12, 12, 3, 16, 14, 14, 14], "Table 4. Correct VaR")
    erratum(
        sheet, "These rest on Table 3, so they cannot be right either. A sound share is near its confidence."
    )
    printed = common.printed_table(sheet, "Model", _LABELS, _PRINTED_LEVELS, _CORRECT, formats.percent())

    def correct(number: int, level: int) -> str:
        return f"CORRECT_VAR(Gains,{_var_path(paths, number, level)})"

    def kupiec(number: int, level: int) -> str:
        test = f"KUPIEC(Gains,{_var_path(paths, number, level)},INDEX(ConfidenceLevels,{level}))"
        return f"INDEX({test},{_KUPIEC_P_ROW},2)"

    shares = sheet.table(*_by_level(correct, formats.percent()), caption=LIVE, beside=printed)
    sheet.define("CorrectShares", shares.columns(1))
    tests = sheet.table(
        *_by_level(kupiec, formats.decimals(4)),
        caption="Kupiec's p: below 0.05 rejects the model",
        beside=replace(printed, top=sheet.row + 2),
    )
    sheet.define("KupiecP", tests.columns(1))
    sheet.note(
        "As in the paper, each model is judged on the returns that it was fitted to. VAR_ROLLING gives a "
        "test without hindsight."
    )
    series = [
        Series("Aggregate loss", paths.column(1), colour=styles.SILVER),
        *(Series(_LABELS[number - 1], _var_path(paths, number, 1)) for number in (1, 4)),
    ]
    days, lines = plottable(book, "VarChart", paths.column(0), series)
    sheet.chart(
        over_time(
            "Losses against VaR at the first confidence",
            days,
            lines,
            "Loss",
            data.axis_format,
            data.days,
        )
    )
