"""The everyday workbook: the holdings' VaR, where it comes from, what would change it, and its record.

Passing the history to a function is what takes time in a spreadsheet. Only HOLDINGS_SUMMARY is given it when
the confidence changes, and HOLDINGS_GAINS and HOLDINGS_STRESS too when an amount does.
"""

from dataclasses import replace

from xlrisk.refresh.layout import LAYOUT_VERSION
from xlrisk.sheets import BookWriter
from xlrisk.templates import layout
from xlrisk.templates.dataset import Dataset
from xlrisk.templates.portfolio import backtest, frontier, history, inputs, risk, sources, stress, summary
from xlrisk.templates.portfolio.figures import Figures
from xlrisk.templates.portfolio.plan import LEAST_MONEY, Plan

TITLE = "Portfolio risk"
_TABS = (
    "Summary", "Inputs", "Holdings", "Contributions", "Groups", "Stress", "Scenarios", "What-if", "Methods",
    "Backtest", "Volatility", "Weights", "Frontier", "Data check", "Data",
)  # fmt: skip


def build(data: Dataset) -> BookWriter:
    plan = Plan.of(data)
    book = layout.start_book("portfolio", TITLE, LAYOUT_VERSION)
    figures = Figures(book, plan)
    inputs.add_settings(book, plan)
    inputs.add_holdings(book, plan)
    risk.add_contributions(book, plan, figures)
    risk.add_groups(book, plan, figures)
    stress.add_stress(book, plan)
    risk.add_what_if(book, plan, figures)
    risk.add_methods(book, plan, figures)
    record = backtest.add_backtest(book, plan)
    history.add_volatility(book, plan)
    frontier.add_frontier(book, plan, figures)
    history.add_data_check(book, plan)
    history.add_covariance(book, plan)
    history.add_returns(book, plan, figures)
    sources.add_sources(book, plan)
    summary.add_summary(book, plan, TITLE, figures, record)
    _follow_larger_positions(book, plan)
    checked = plan.price_names
    order = [*checked, *(name for name in data.names if name not in set(checked))]
    prices = layout.add_data(book, replace(data, prices=data.prices[order])).with_header()
    if checked:
        book.define("CheckedPrices", prices.columns(0, 1 + len(checked)))
    book.put_first(*_TABS)
    return book


def _follow_larger_positions(book: BookWriter, plan: Plan) -> None:
    """Money typed over weights should not be shown as percentages."""
    for size in () if plan.is_money else (100_000, LEAST_MONEY):
        for sheet in book.sheets:
            for shown in (plan.amount_format, plan.input_format):
                sheet.switch_format(shown, plan.money_format(size), f"GrossExposure>={size}")
