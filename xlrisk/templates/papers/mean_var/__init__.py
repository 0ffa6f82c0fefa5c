"""Sukono et al. (2019): Mean-VaR portfolios from ARFIMA-GARCH forecasts, compared by reward to VaR."""

from xlrisk.sheets import BookWriter
from xlrisk.templates import layout
from xlrisk.templates.dataset import Dataset
from xlrisk.templates.papers import common
from xlrisk.templates.papers.mean_var import live, printed

_CITATION = (
    'Sukono, Susanti, Hasbullah, Hidayat and Subiyanto (2019), "Expansion of the investment portfolio '
    'performance assessment model based on value-at-risk using a time series approach", IOP Conference '
    "Series: Materials Science and Engineering 567, 012015."
)
_CONTENTS = {
    "Inputs": "Settings, candidate models, and each series' model",
    "Table 1": "Long memory, model, mean and variance of each series",
    "Portfolio A": "The paper's first portfolio and its frontier",
    "Portfolio B": "The paper's second portfolio and its frontier",
    "Table 2": "Reward to VaR of both; Figure 1",
    "Model choice": "The candidate models ranked for one series of Data",
    "Live A": "Weights, reward to VaR and frontier of the first group of series",
    "Live B": "The same for the second group",
    "Covariance A": "Next period's covariance of the first group",
    "Covariance B": "The same for the second group",
    "Returns": "Log returns",
    "Data": "Prices: portfolio A's series, then portfolio B's",
}


def sample() -> Dataset:
    """Ten series over about as many days as the paper has."""
    return Dataset.sample(assets=5, since="2021-07-01")


def build(data: Dataset) -> BookWriter:
    book = layout.start_book("mean_var", "Mean-VaR portfolios and reward to VaR")
    live.add_inputs(book, data)
    sheet, table_1 = printed.add_table_1(book, data)
    live.table_1(sheet, data, table_1)
    sheet, table_2, figure = printed.add_table_2(book, *printed.add_portfolios(book, table_1))
    live.add_model_choice(book)
    live.table_2(sheet, table_2, figure, [live.add_portfolio(book, data, letter) for letter in "AB"])
    returns = layout.add_returns(book, data, "log", ("Returns_A", "Returns_B"))
    book.define("ReturnColumns", returns.with_header().columns(1))
    layout.add_data(book, data, ("Names_A", "Names_B"))
    common.add_about(
        book, data, _CITATION, "the Inputs sheet, and the series number on Model choice", _CONTENTS
    )
    return book
