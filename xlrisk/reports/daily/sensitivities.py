"""Greeks, losses for one basis point, and how near to VaR they alone would come."""

from xlrisk.arrays import Matrix
from xlrisk.errors import XlriskError
from xlrisk.instruments.sensitivities import bond_risks, curve_terms, option_risks
from xlrisk.reports.daily.basis import Basis
from xlrisk.reports.daily.figures.repricing import BondFigures, OptionGreeks, Sensitivities


def sensitivities(basis: Basis) -> Sensitivities | None:
    book = basis.book
    rows, values, bonds = book.holdings, book.values.tolist(), bond_risks(book)
    options = [
        OptionGreeks(rows[risk.place].name, rows[risk.place].underlying, values[risk.place], *risk[1:])
        for risk in sorted(option_risks(book))
    ]
    if not (options or bonds):
        return None
    first, second = book.approximate_gains(basis.settings.horizon)
    return Sensitivities(
        _var(basis, first),
        _var(basis, second),
        options,
        [
            BondFigures(rows[place].name, values[place], duration, convexity, sum(by_term.values()))
            for place, duration, convexity, by_term in bonds
        ],
        {term: sum(bond.by_term.get(term, 0.0) for bond in bonds) for term in curve_terms(book)},
    )


def _var(basis: Basis, gains: Matrix) -> float | None:
    """Not held to what can be lost, since the figure is there to show the approximation's error."""
    risk = basis.risk(basis.settings.method, gains)
    try:
        return float(risk.method.total(gains, risk.confidence).at_horizon("var", risk.horizon)[0])
    except XlriskError:
        return None
