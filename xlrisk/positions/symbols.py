"""Option symbols: the exchanges' standard one, and the ways in which brokers rewrite it."""

import re
from contextlib import suppress
from datetime import date, datetime
from typing import NamedTuple

_ROOT = r"[-.+]?(?:O:)?(?P<flex>[1-4])?(?P<root>[$^]?[A-Z][A-Z./]{0,5})"
_STRIKE = r"\$?(?P<strike>\d+(?:\.\d+)?)"
_RIGHT = r"(?P<right>C|P|CALL|PUT)"
_FORMS = [
    (re.compile(_ROOT + pattern), layout)
    for pattern, layout in (
        (rf" ?(?P<day>\d{{6}}){_RIGHT}(?P<thousandths>\d{{8}})", "%y%m%d"),  # AAPL  250117C00150000
        (rf" ?(?P<day>\d{{6}}){_RIGHT}{_STRIKE}", "%y%m%d"),  # -AAPL250117C150
        (rf" (?P<day>\d\d/\d\d/\d{{4}}) {_STRIKE} {_RIGHT}", "%m/%d/%Y"),  # AAPL 01/17/2025 150.00 C
        (rf" (?P<day>\d\d[A-Z]{{3}}\d\d) {_STRIKE} {_RIGHT}", "%d%b%y"),  # AAPL 17JAN25 150 C
        (rf" (?P<day>[A-Z]{{3}} \d\d? \d{{4}}) {_STRIKE} {_RIGHT}", "%b %d %Y"),  # AAPL JAN 17 2025 $150 CALL
        (rf" (?P<day>[A-Z]{{3}} \d\d? '\d\d) {_STRIKE} {_RIGHT}", "%b %d '%y"),  # AAPL Jan 17 '25 $150 Call
        (rf" (?P<day>\d{{6}}) {_RIGHT} {_STRIKE}", "%y%m%d"),  # AAPL 250117 C 150.00
    )
]
#: Roots of options on US indices, which cannot be exercised early, and the index of each.
_INDICES = {"SPXW": "SPX", "NDXP": "NDX", "RUTW": "RUT"} | {n: n for n in ("SPX", "XSP", "NDX", "RUT", "DJX")}
_SHORTEST = len("F250117C9")
CONTRACT_SIZE = 100.0


class OptionSymbol(NamedTuple):
    underlying: str
    right: str
    strike: float
    expiry: date
    style: str


_MONTH = "(?:JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)"
_DAY = re.compile(
    rf"\b(?:\d{{4}}-\d\d-\d\d|\d\d?([-/.])\d\d?\1(?:20)?\d\d|\d\d?[- ]?{_MONTH}[- ]?(?:20)?\d\d"
    rf"|{_MONTH} \d\d?,? '?(?:20)?\d\d|(?:20)?[2-4]\d[01]\d[0-3]\d)\b(?!\.\d)"
)
_LAYOUTS = [
    layout.replace("y", year)
    for layout in ("%y %m %d", "%m %d %y", "%d %m %y", "%d %b %y", "%b %d %y")
    for year in "yY"
][1:]
_WORDED_RIGHT = re.compile(r"\b(?:CALL|PUT)S?\b|(?<= )[CP](?= ?\d|$)|(?<=\d)[CP]\b")
_FILLERS = re.compile(r"\(100 SHS\)|\b(?:EXP|EXPIRES|EXPIRY|STRIKE|OPTION|OPT|USD|EUR)\b[.:]?|@")
_CODED = re.compile(
    r"#[A-X]\d{4}[A-Z]\d|\d{6} ?[CP] ?\d|\d{3} ?[CP]E$|^(?:CALL|PUT)(?:$| .*\d)|\d (?:CALL|PUT)S?$"
    rf"|\b(?:CALL|PUT)S? (?:\$?\d|{_MONTH}\b)"
)
#: A coupon, money at call, an ISIN or a CUSIP.
_NO_OPTION = re.compile(r"%|\bCALL (?:ACCOUNT|DEPOSIT|MONEY)|^(?:[A-Z]{2}\w{9}|\d\w{7})\d$")
_FRIDAY = 4


def looks_like_option(text: str) -> bool:
    """Even if it does not say enough to be priced. A "Nasdaq 100 Covered Call ETF" does not."""
    text = text.upper()
    if _NO_OPTION.search(text):
        return False
    is_dated = _WORDED_RIGHT.search(text) and _DAY.search(text)
    return bool(is_dated or _CODED.search(text))


def read_description(text: str, ticker: str = "") -> OptionSymbol | None:
    """An option in words, in any order: "PUT SPY 480 EXP 12-18-26", or "ASM C700.00 19DEC25"."""
    text = text.upper()
    if not (day := _DAY.search(text)) or "%" in text or not (expiry := _expiry(day[0])):
        return None
    rest = " ".join(_FILLERS.sub(" ", text.replace(day[0], " ")).split())
    if len(rights := _WORDED_RIGHT.findall(rest)) != 1:
        return None
    parts = _WORDED_RIGHT.sub(" ", rest).split()
    numbers = [part for part in parts if re.fullmatch(r"\$?\d+(?:\.\d+|,\d\d?)?", part)]
    strikes = [number for number in numbers if "$" in number] or numbers
    names = [part[1:-1] for part in parts if re.fullmatch(r"\([A-Z.]+\)", part)]
    names = names or [part for part in parts if part not in numbers]
    root = names[0] if len(names) == 1 else ticker
    if len(strikes) != 1 or not root:
        return None
    return _option(root, rights[0], float(strikes[0].lstrip("$").replace(",", ".")), expiry)


def _expiry(text: str) -> date | None:
    """Of two ways to read 03-06-26, options expire on the one that is a Friday, or at least a weekday."""
    if text.isdecimal():
        text = f"20{text[-6:-4]}-{text[-4:-2]}-{text[-2:]}"
    days = set()
    for layout in _LAYOUTS:
        with suppress(ValueError):
            days.add(datetime.strptime(" ".join(re.findall(r"\d+|[A-Z]+", text)), layout).date())
    likely = [day for day in days if day.weekday() == _FRIDAY] or [d for d in days if d.weekday() < _FRIDAY]
    return days.pop() if len(days) == 1 else likely[0] if len(likely) == 1 else None


def _option(root: str, right: str, strike: float, expiry: date) -> OptionSymbol:
    style = "european" if root in _INDICES else "american"
    return OptionSymbol(_INDICES.get(root, root), "call" if right[0] == "C" else "put", strike, expiry, style)


def read_symbol(text: str) -> OptionSymbol | None:
    for pattern, layout in _FORMS if len(text) >= _SHORTEST else ():
        if found := pattern.fullmatch(text.upper()):
            parts, root = found.groupdict(), found["root"].lstrip("$^")
            with suppress(ValueError):
                option = _option(
                    root,
                    parts["right"],
                    float(parts["strike"]) if "strike" in parts else int(parts["thousandths"]) / 1000,
                    datetime.strptime(parts["day"], layout).date(),
                )
                # Before a FLEX option's root, an even digit says that it is European.
                return option._replace(style="european") if parts["flex"] in ("2", "4") else option
    return None
