"""Names that the market does not have: refused all at once, left out, or given a proxy."""

import math

from xlrisk.errors import XlriskError
from xlrisk.files.words import unknown_name
from xlrisk.instruments.kinds import Cash, Option
from xlrisk.instruments.terms import MULTIPLIER
from xlrisk.market.names import SeriesNames
from xlrisk.names import listing, name_key, quoted
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.lines import Line
from xlrisk.positions.statement import Statement

_MOST_LISTED = 40


def settle_unknown(statement: Statement, sizes: list[float], choices: HoldingsOptions) -> list[Line]:
    """The lines that can be valued. `sizes` are their values in one currency, NaN where that is not known."""
    lines = statement.lines
    gross = math.fsum(abs(size) for size in sizes if not math.isnan(size))
    shares = {
        id(line): abs(size) / gross if gross else math.nan for line, size in zip(lines, sizes, strict=True)
    }
    if proxied := give_proxies(lines, statement.series, choices.proxies):
        pairs = [f"{line.name} ({line.series or Cash.name})" for line in proxied]
        statement.grid.warn(
            "proxy",
            f"a proxy stands in, one for one, for {_share(proxied, shares)}: "
            f"{listing([*dict.fromkeys(pairs)], _MOST_LISTED)}. Their own risk is not counted.",
        )
    if nothing := [line.name for line in lines if line.is_unknown and line.is_empty]:
        statement.grid.note("empty-holdings", f"left out {listing(nothing)}, with no series and no value.")
    unknown = [line for line in lines if line.is_unknown and not line.is_empty]
    if unknown and not choices.skip_unknown:
        raise _refusal(statement, unknown, shares)
    unread = [line for line in unknown if _is_unread_option(line)]
    lacking = [line for line in unknown if not _is_unread_option(line)]
    for left, why in ((lacking, "for lack of a series"), (unread, "in options that cannot be read")):
        if left:
            statement.grid.warn(
                "holdings-left-out", f"left out {_share(left, shares)}, {why}: {_listed(left, shares)}."
            )
    return [line for line in lines if not line.is_unknown]


def _is_unread_option(line: Line) -> bool:
    return bool(line.fault) and line.kind is Option


def give_proxies(lines: list[Line], series: SeriesNames, settings: tuple[str, ...]) -> list[Line]:
    """A known series gets its proxy for the time before it starts. Returns the lines that become one."""
    proxies: dict[str, str] = {}
    known = {name_key(text) for line in lines for text in (line.name, line.wanted)}
    for setting in settings:
        name, proxy = _split(series, setting)
        if name and name_key(name) not in known:
            raise unknown_name(f"--proxy {setting}", name, [line.name for line in lines], "holding")
        proxies[name_key(name)] = proxy
    proxied = []
    for line in lines:
        named = proxies.get(name_key(line.name)) or proxies.get(name_key(line.wanted) or "=")
        if line.series and named:
            line.terms["proxy"] = named
        elif line.is_unknown and not line.is_empty and (chosen := named or proxies.get("")) and _worth(line):
            line.value, line.quantity = _worth(line), math.nan
            line.terms.pop("multiplier", None)
            line.kind, line.series = (Cash, None) if chosen == Cash.name else (line.kind, chosen)
            proxied.append(line)
    return proxied


def _split(series: SeriesNames, setting: str) -> tuple[str, str]:
    """NAME and SERIES, either of which may hold an equals sign, as CL=F does."""
    cuts = [
        ("", setting),
        *((setting[:at], setting[at + 1 :]) for at, mark in enumerate(setting) if mark == "="),
    ]
    for name, text in cuts:
        if proxy := series.find(text.strip()):
            return name.strip(), proxy
        if text.strip().lower() == Cash.name:
            return name.strip(), Cash.name
    raise unknown_name(f"--proxy {setting}", cuts[-1][1], series.names, "series")


def _worth(line: Line) -> float:
    """The money that a proxy can take over, or 0: a number of units of one series says nothing of another."""
    if not (line.kind.is_share or line.kind.is_margined):
        return 0.0
    size = line.terms.get(MULTIPLIER.name, 1.0 if line.kind.is_share else math.nan)
    worth = line.value if not math.isnan(line.value) else line.quantity * line.price * float(size)
    return 0.0 if math.isnan(worth) else worth


def _share(lines: list[Line], shares: dict[int, float]) -> str:
    share = math.fsum(shares[id(line)] for line in lines)
    return "holdings of unknown value" if math.isnan(share) else f"{share:.1%} of the value"


def _listed(lines: list[Line], shares: dict[int, float]) -> str:
    by_name: dict[str, float] = {}
    for line in lines:
        by_name[line.wanted or line.name] = by_name.get(line.wanted or line.name, 0) + shares[id(line)]
    ranked = sorted(by_name.items(), key=lambda pair: 0 if math.isnan(pair[1]) else -pair[1])
    return listing(
        [name if math.isnan(share) else f"{name} ({share:.1%})" for name, share in ranked], _MOST_LISTED
    )


def _refusal(statement: Statement, unknown: list[Line], shares: dict[int, float]) -> XlriskError:
    first = unknown[0]
    name = first.wanted or first.name
    text = str(unknown_name(first.place, name, statement.series.names, "series"))
    if len(rivals := statement.series.candidates(name)) > 1:
        text = f"{first.place}: {quoted(name)} could be {' or '.join(rivals)}. Write it as the prices do."
    if _is_unread_option(first):
        return XlriskError(f"{first.place}: {first.fault} Or leave it out with --skip-unknown.")
    if first.fault:
        text = f"{first.place}: {first.fault}"
    elif first.kind is Option and not first.symbol and first.wanted == first.name:
        text = (
            f"{first.place}: cannot read the option {quoted(name)}. Write it as AAPL 250117C00150000, or "
            "give the columns series, right, strike and expiry."
        )
    elif statement.other_names:
        text += f" If another column has the series' names, add {statement.other_names}."
    without = f"No series for {_share(unknown, shares)}: {_listed(unknown, shares)}."
    advice = "Add their prices, leave them out with --skip-unknown"
    if all(map(_worth, unknown)):
        advice += ", or name a stand-in with --proxy SERIES or --proxy NAME=SERIES, where SERIES may be cash"
    return XlriskError(f"{text} {without} {advice}.")
