"""Section 2.2 of the GJR-GARCH paper: a simulated process, and what its mean and variance settle at."""

from xlrisk.sheets import (
    Array,
    BookWriter,
    Column,
    Field,
    Formula,
    PerRow,
    Rule,
    Series,
    formats,
    scatter_chart,
)
from xlrisk.templates.papers import common
from xlrisk.templates.papers.common import Figure

_PARAMETERS = {"omega": 0.1, "alpha[1]": 0.2, "gamma[1]": 0.3, "beta[1]": 0.1}
_DRAWS = 1000


def add_simulation(book: BookWriter) -> None:
    sheet = book.add_sheet(
        "Section 2.2", common.COMPARISON_WIDTHS, "Section 2.2. A simulated GJR-GARCH process"
    )
    given = sheet.table(
        Column("Parameter", list(_PARAMETERS), formats.TEXT),
        Column("Value", list(_PARAMETERS.values()), formats.decimals(3), rule=Rule.number(0, 100)),
        caption="The paper's parameters",
    )
    sheet.define("SimulatedParameters", given)
    omega, alpha, gamma, beta = common.cells(given.column(1))
    sheet.fields(
        Field("Seed", 1, formats.GENERAL, "SimulationSeed", rule=Rule.whole(0, 1_000_000_000)),
        Field(
            "Persistence",
            Formula(f"{alpha}+{gamma}/2+{beta}"),
            formats.decimals(3),
            "Persistence",
            "Stationary below 1.",
        ),
    )
    places = formats.decimals(4)
    common.compare_figures(
        sheet,
        Figure("Mean of the draws", 0, "AVERAGE(Draws)", places),
        Figure("Variance of the draws", 0, "_xlfn.VAR.S(Draws)", places),
        Figure("Variance in the long run", 0, f"{omega}/(1-Persistence)", places),
    )
    common.erratum(
        sheet,
        "The paper says that mean and variance both go to zero. The variance goes to omega / (1 - "
        "persistence).",
    )

    draws = book.add_sheet("Simulation", [10, 14, 16, 16], "Simulated returns")
    draws.leave_unprinted()
    call = 'GARCH_SIMULATE(SimulatedParameters,"ZERO-GJR(1,1)",ROWS(DrawNumbers),"normal",SimulationSeed)'
    so_far = f"{draws.area(draws.row + 1, 2).fixed}:{{1}}"
    body = draws.table(
        Column("Draw", list(range(1, _DRAWS + 1)), formats.COUNT, "DrawNumbers"),
        Column("Return", Array(call), places, "Draws"),
        Column("Mean so far", PerRow(f"AVERAGE({so_far})"), places),
        Column("Variance so far", PerRow(f"SUMSQ({so_far})/{{0}}-{{2}}^2"), places),
    )
    draws.freeze(body)
    series = [
        Series(label, body.column(column), body.column(0)) for label, column in (("Mean", 2), ("Variance", 3))
    ]
    sheet.chart(
        scatter_chart("Mean and variance so far", series, "Draw", "Value", formats.COUNT, formats.decimals(2))
    )
