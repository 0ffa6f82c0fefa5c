"""Held prices that jump as an unadjusted split or a typing error does."""

import numpy as np

from xlrisk.days import as_date
from xlrisk.instruments.catalogue import Role
from xlrisk.instruments.market import Market
from xlrisk.names import listing
from xlrisk.notices import Notice, warning
from xlrisk.risk.data_check import check_prices

_LEAST_RISE, _LEAST_FALL = 0.4, -0.28


def jump_notices(market: Market) -> list[Notice]:
    moves = market.moves
    large = (moves.max(axis=0, initial=0) > _LEAST_RISE) | (moves.min(axis=0, initial=0) < _LEAST_FALL)
    priced = market.by_ratio & market.having(Role.PRICE, Role.FUTURE, Role.EXCHANGE_RATE)
    found = [
        f'"{name}" on {as_date(market.days[finding.row])} ({finding.detail})'
        for name in (market.names[column] for column in np.flatnonzero(large & priced).tolist())
        for finding in check_prices(market.history_of(name)[:, None], None)
        if finding.issue in ("likely split", "spike")
    ]
    doubt = f"These moves count as risk, but may be faults in the data: {listing(found, 3)}."
    return [warning("price-jump", doubt)] if found else []
