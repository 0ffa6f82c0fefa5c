"""The kinds of holding. Each is one class, which states its terms and traits and prices itself."""

# Users see the kinds in the order in which they are defined.
# isort: skip_file
from xlrisk.instruments.kinds.base import KINDS, Kind, columns_of, terms_of
from xlrisk.instruments.kinds.linear import Cash, Future, Stock
from xlrisk.instruments.kinds.option import Option
from xlrisk.instruments.kinds.fixed_income import Bond, Discounted

__all__ = [
    "KINDS",
    "Bond",
    "Cash",
    "Discounted",
    "Future",
    "Kind",
    "Option",
    "Stock",
    "columns_of",
    "terms_of",
]
