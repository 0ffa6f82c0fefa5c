"""The templates by name, and what each needs of the data."""

from collections.abc import Callable
from dataclasses import dataclass

from xlrisk.errors import XlriskError
from xlrisk.models.spec import MIN_RETURNS
from xlrisk.sheets import BookWriter
from xlrisk.templates import portfolio
from xlrisk.templates.dataset import Dataset
from xlrisk.templates.papers import gjr_aggregation, incremental_var, mean_var, surplus_varc, varcov_methods


@dataclass(frozen=True)
class Template:
    name: str
    summary: str
    build: Callable[[Dataset], BookWriter]
    sample: Callable[[], Dataset]
    fewest_series: int = 2
    fewest_returns: int = 20
    #: What the two groups of series are called, where there are two.
    groups: tuple[str, str] | None = None
    #: Unless the files say otherwise, the second group is then the last series, not the second half.
    has_factors: bool = False
    #: The second group is one liability for all assets, or one for each.
    has_liabilities: bool = False
    takes_positions: bool = True
    #: Any table of holdings, and not only a list of amounts.
    takes_holdings: bool = False


_TEMPLATES = (
    Template("portfolio", "the everyday workbook", portfolio.build, Dataset.sample, takes_holdings=True),
    Template(
        "surplus_varc",
        "VaR contributions of asset-liability surpluses",
        surplus_varc.build,
        surplus_varc.sample,
        groups=("assets", "their liabilities"),
        has_liabilities=True,
    ),
    Template(
        "varcov_methods",
        "cash portfolio, factor model and cash flows",
        varcov_methods.build,
        varcov_methods.sample,
        groups=("assets", "factors"),
        has_factors=True,
    ),
    Template(
        "incremental_var", "incremental and component VaR", incremental_var.build, incremental_var.sample
    ),
    Template(
        "mean_var",
        "Mean-VaR portfolios from ARFIMA-GARCH forecasts",
        mean_var.build,
        mean_var.sample,
        fewest_returns=MIN_RETURNS,
        groups=("portfolio A", "portfolio B"),
        takes_positions=False,
    ),
    Template(
        "gjr_aggregation",
        "GARCH and GJR-GARCH VaR of an aggregate",
        gjr_aggregation.build,
        gjr_aggregation.sample,
        fewest_series=1,
        fewest_returns=MIN_RETURNS,
    ),
)
TEMPLATES = {template.name: template for template in _TEMPLATES}
#: It checks a host, and has no data.
SELF_TEST = "selftest"


def find_template(name: str) -> Template:
    key = name.lower().removesuffix(".xlsx").replace("-", "_")
    if key not in TEMPLATES:
        raise XlriskError(
            f'There is no template "{name}". Choose one of: {", ".join([*TEMPLATES, SELF_TEST])}.'
        )
    return TEMPLATES[key]
