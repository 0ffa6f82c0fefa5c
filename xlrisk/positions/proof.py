"""What the market's last prices and exchange rates prove of the currency and the scale of a file's values."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean, median

import pandas as pd

from xlrisk.errors import XlriskError
from xlrisk.instruments.currencies import split_pair
from xlrisk.names import listing
from xlrisk.notices import warnings_in
from xlrisk.positions.arithmetic import own_conversion
from xlrisk.positions.currencies import has_hundredths, major
from xlrisk.positions.exchange import Rates
from xlrisk.positions.lines import Line
from xlrisk.positions.statement import Statement

#: Misfits are logarithms of ratios. Prices move about this much between a statement and the market's end.
_DRIFT = 0.15
#: No drift explains this, and only prices of the same day agree to within that.
_GROSS, _EXACT = 0.4, 0.01
#: The reading in which each value is in its own row's currency.
_OWN = ""


def _worth(line: Line, last: Mapping[str, float]) -> float:
    """A stock's quantity at the market's price, or NaN."""
    price = last.get(line.series or "", math.nan) if line.kind.is_share else math.nan
    return line.units * price


def _is_about(ratio: float, expected: float) -> bool:
    return ratio > 0 and abs(math.log(ratio / expected)) <= _DRIFT


def settle_scales(statement: Statement, last: Mapping[str, float]) -> None:
    """Values in thousands that no heading announces, and series in pence beside prices in pounds."""
    rescaled = []
    for line in statement.lines:
        if not line.price > 0 or line.by_value or math.isnan(worth := _worth(line, last)):
            continue
        ratio = last[line.series or ""] / line.price
        if line.currency == major(line.currency) and _is_about(ratio, 100):
            line.value = worth / 100
        elif line.currency != major(line.currency) and _is_about(ratio, 0.01):
            line.value = worth
        else:
            continue
        line.quantity = math.nan
        line.currency = line.value_currency = major(line.currency)
        rescaled.append(line.name)
    if rescaled:
        statement.grid.note(
            "pence",
            f"the market's prices and the file's differ by a factor of 100 for {listing(rescaled)}, as pence "
            "and pounds do; valued them in the larger unit.",
        )
    _settle_thousands(statement, last)


def forget_counts_in_pence(lines: list[Line], rates: Rates, last: Mapping[str, float]) -> None:
    """Beside a value in pounds, a quantity at a series in pence would look like a mistake."""
    for line in lines:
        if not (line.by_value and line.value and line.currency == major(line.currency)):
            continue
        is_quoted_so = (
            has_hundredths(line.currency)
            or (line.series or "").upper().endswith((".L", ".JO", ".TA"))
            or _is_about(line.quantity * line.price / line.value, 100)
        )
        ratio = _worth(line, last) * rates.of(line.currency) / (line.value * rates.of(line.value_currency))
        if is_quoted_so and ratio > 0 and abs(math.log(ratio / 100)) <= _GROSS:
            line.quantity = math.nan


def _settle_thousands(statement: Statement, last: Mapping[str, float]) -> None:
    rows = [line for line in statement.lines if line.value and abs(_worth(line, last) / line.value) > 0]
    rows = [line for line in rows if line.currency in ("", line.value_currency)]
    if len(rows) < 2 or statement.amounts.unit != "money" or statement.states_kinds:
        return
    if any(_is_about(line.quantity * line.price / line.value, 1) for line in rows):
        return
    for scale in (1e3, 1e6):
        if sum(_is_about(_worth(line, last) / line.value, scale) for line in rows) <= 0.8 * len(rows):
            continue
        raise XlriskError(
            f"{statement.label}: quantity x the market's price is {scale:,.0f} times each value. If the "
            f"values are in {'thousands' if scale == 1e3 else 'millions'}, say so in their heading, as in "
            f'"value (x {scale:.0f})". If they are right as they are, delete the column of quantities.'
        )


def prove_currency(
    statement: Statement, account: str, base: str | None, market: pd.DataFrame, last: Mapping[str, float]
) -> str:
    """The account's currency, by the rows' own arithmetic or else the market. All values may be in it."""
    lines = statement.lines
    if statement.states_kinds or statement.amounts.unit != "money" or statement.amounts.is_named:
        return account
    if any(not math.isnan(line.base_value) for line in lines) or not any(line.currency for line in lines):
        return account
    if not (valued := [line for line in lines if line.currency and abs(line.value) > 0]):
        return account
    pairs = market[[name for name in market.columns.tolist() if split_pair(name)]]
    codes = {major(line.currency) for line in valued}.union(*filter(None, map(split_pair, pairs.columns)))
    rates = {code: Rates(pairs, code) for code in sorted(codes)}
    own = own_conversion(valued)
    if own.gap and (proved := own.currency(rates, base)):
        say = statement.grid.note if base in (None, proved) else statement.grid.warn
        say(
            "currency-inferred",
            f"took all values as {proved}, since each is quantity x price at about that exchange rate.",
        )
        return _all_in(lines, proved)
    if own.is_certain and not statement.amounts.is_inferred:
        if base:
            raise _unnamed(statement, base)
        statement.grid.note(
            "currency-inferred",
            "took all values as one currency, since each is quantity x price at one rate.",
        )
        return _all_in(lines, "")
    said = len(warnings_in(statement.grid.notices))
    account = _by_market(statement, valued, account, base, rates, last, is_priced=bool(own.rates))
    is_doubted = len(warnings_in(statement.grid.notices)) > said
    if own.gap > _EXACT and not is_doubted and any(line.value_currency for line in valued):
        _warn_of_assumption(
            statement, f"they differ from quantity x price by up to {math.expm1(own.gap):.0%}", base
        )
    return account


def _warn_of_assumption(statement: Statement, doubt: str, likely: str | None) -> None:
    statement.grid.warn(
        "currency-assumed",
        f"took the values to be in the currency that the file gives, but {doubt}. If they are all in one "
        f'currency, name it in their heading, as in "Market Value ({likely or "USD"})".',
    )


def _by_market(
    statement: Statement,
    valued: list[Line],
    account: str,
    base: str | None,
    rates: dict[str, Rates],
    last: Mapping[str, float],
    *,
    is_priced: bool,
) -> str:
    """The account's currency where the file's own prices show no conversion."""
    lines, pairs = statement.lines, next(iter(rates.values())).market
    rows = _with_quantities(valued, [*rates.values()], last)
    misfits = {code: _misfits(rows, into, last) for code, into in rates.items()}
    is_one = not any(line.value_currency for line in lines)
    assumed = (account or base or "") if is_one else _OWN
    if assumed not in misfits:
        misfits[assumed] = _misfits(rows, Rates(pairs, assumed) if assumed else None, last)
    scores = {code: fmean(found.values()) for code, found in misfits.items() if code and found}
    best = min(scores, key=lambda code: (scores[code], code != assumed), default="")
    if is_one and statement.amounts.is_inferred:
        proved = _inferred(scores, best, account, misfits.get(account, {}))
        if not proved and base:
            raise _unnamed(statement, base)
        return _all_proved(statement, proved, scores)
    if not best:
        return account
    fit, usual = misfits[best], misfits[assumed]
    if not _fits_better(fit, usual, len(rows)):
        if not is_priced and _fits_somewhat_better(fit, usual):
            likely = base if base and scores.get(base, math.inf) <= scores[best] + _DRIFT / 2 else best
            _warn_of_assumption(statement, f"at the market's last prices they fit {likely} better", likely)
        return account
    if len(fit) > 1 or (best == base and not is_priced and _is_gross(usual)):
        return _all_proved(statement, best, scores)
    # Within one currency, a move in prices looks just like an exchange rate.
    if not is_priced or _is_gross(usual):
        _warn_of_assumption(statement, f"at the market's last prices they fit {best}", best)
    return account


def _all_proved(statement: Statement, code: str, scores: dict[str, float]) -> str:
    if code:
        fits = scores.get(code, math.inf) <= _DRIFT
        why = (
            "which fits the quantities at the market's prices and rates"
            if fits
            else "since only there is quantity x price the value"
        )
        statement.grid.note("currency-inferred", f"took all values as {code}, {why}.")
    return _all_in(statement.lines, code)


def _all_in(lines: list[Line], account: str) -> str:
    for line in lines:
        line.value_currency = ""
    return account


def _unnamed(statement: Statement, base: str) -> XlriskError:
    return XlriskError(
        f"{statement.label}: the values are all in one currency, and neither the file nor the prices "
        f'show which. Name it in their heading, as in "Market Value ({base})".'
    )


def _is_gross(misfits: dict[str, float]) -> bool:
    return max(misfits.values()) > _GROSS


def _with_quantities(lines: list[Line], rates: list[Rates], last: Mapping[str, float]) -> list[Line]:
    """The rows that the market can value. A column of unknown meaning serves if it fits in some currency."""

    def usable(rows: list[Line]) -> list[Line]:
        return [line for line in rows if _worth(line, last) / line.value > 0]

    for column in range(len(lines[0].unread)):
        rows = usable([replace(line, quantity=line.unread[column]) for line in lines if line.unread])
        for fit in (_misfits(rows, into, last) for into in rates if len(rows) > 1):
            # Within one currency, any column may come near by chance.
            if fit and max(fit.values()) <= (_DRIFT if len(fit) > 1 else _EXACT):
                return rows
    return usable(lines)


def _inferred(scores: dict[str, float], best: str, account: str, own: dict[str, float]) -> str:
    """The file shows that its values are in one currency, and at most hints that this is `account`."""
    if best and scores[best] <= _DRIFT:
        rivals = [code for code, score in scores.items() if score <= 2 * scores[best] + _EXACT]
        return best if len(rivals) == 1 else account if account in rivals else ""
    return account if own.get(account, 0) < _GROSS else ""


def _fits_better(fit: dict[str, float], assumed: dict[str, float], rows: int) -> bool:
    """Whether a reading fits much better than the assumed one."""
    shared = fit.keys() & assumed.keys()
    if not shared:
        return False
    new, old = max(fit[code] for code in shared), max(assumed[code] for code in shared)
    return (
        new <= max(_DRIFT, min(old / 4, _GROSS))
        if old > _GROSS
        else rows > 1 and new <= _EXACT and old > 4 * _EXACT
    )


def _fits_somewhat_better(fit: dict[str, float], assumed: dict[str, float]) -> bool:
    """Too little to overrule the file, since prices drift, and too much to pass over."""
    gains = [assumed[code] - fit[code] for code in fit.keys() & assumed.keys()]
    return bool(gains) and max(gains) > _DRIFT / 2 and sum(gains) > _DRIFT / 2


def _misfits(rows: list[Line], rates: Rates | None, last: Mapping[str, float]) -> dict[str, float]:
    """How far the values usually are from the market's, for each currency of listing that has a rate."""
    found = defaultdict(list)
    for line in rows:
        code = major(line.currency)
        if rates is None and major(line.value_currency) != code:
            found[code].append(0.0)  # the file names both currencies
            continue
        rate = rates.of(code) if rates else 1 if line.value_currency == code else 100
        if (ratio := _worth(line, last) * rate / line.value) > 0:
            units = (1, 100) if has_hundredths(code) else (1,)
            found[code].append(min(abs(math.log(ratio / unit)) for unit in units))
    return {code: median(misfits) for code, misfits in found.items()}
