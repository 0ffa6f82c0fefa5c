"""Headings that say that their numbers are in thousands, millions and so on."""

import math
import re
import unicodedata
from functools import lru_cache

from xlrisk.errors import XlriskError
from xlrisk.files.grid import Grid
from xlrisk.instruments.currencies import WELL_KNOWN
from xlrisk.names import quoted

_WORDS = {
    word: size
    for size, spellings in {
        1e3: "thousand thousands thous ths tsd tausend ribu ribuan milliers migliaia tkr тыс",
        1e5: "lakh lakhs lac lacs",
        1e6: "million millions mn mln mio millionen juta jutaan millones milioni milhões miljoen mkr млн",
        1e7: "crore crores",
        1e9: "billion billions bn bln mrd milliards milliarden miliar milyar млрд",
        math.nan: "mil",  # a million in English, a thousand in Spanish and Portuguese
    }.items()
    for word in spellings.split()
}
#: These are a scale only in brackets or beside a currency: "Fund B" is a name.
_LETTERS = {"k": 1e3, "m": 1e6, "mm": 1e6, "cr": 1e7, "b": 1e9}
_IDEOGRAPHS = {"百万": 1e6, "百萬": 1e6, "백만": 1e6, "千": 1e3, "천": 1e3, "万": 1e4, "萬": 1e4}
_IDEOGRAPHS |= dict.fromkeys("亿億억", 1e8)
_CODE = "|".join(sorted(code.lower() for code in WELL_KNOWN))
_MONEY = rf"(?:[$€£¥₹]|(?<![^\W_])(?:{_CODE}|rs\.?|rp\.?))"
_LETTER = "|".join(_LETTERS)
_START, _END = r"(?<![^\W_])", r"(?![^\W_])"
# After a number, as in "Buy 5 million", the word is part of a name.
_SCALE = re.compile(
    rf"{_START}(?<!\d )(?P<word>{'|'.join(_WORDS)}){_END}"
    rf"|(?:{_MONEY}[ _']?(?:in )?|[(\[](?:in )?(?=\w+ ?{_MONEY}?[)\]]))(?P<letter>{_LETTER}){_END}"
    rf"|{_START}(?P<prefix>[ktm])(?:(?:{_CODE}){_END}|[$€£])"
    rf"|(?<![\d.,])(?:x ?{_MONEY}? ?1|(?:in |[(\[]){_MONEY}? ?1|)[,.']?(?P<zeros>000(?:[,.']?000)*)(?!\d)'?s?"
    rf"|(?P<ideograph>{'|'.join(_IDEOGRAPHS)})(?:[円元원株股]|\))"
)


def _find(heading: str) -> re.Match[str] | None:
    return _SCALE.search(unicodedata.normalize("NFKC", heading).lower().replace("\u2019", "'"))


@lru_cache(maxsize=4096)
def scale_in(heading: str) -> float:
    """What the numbers under a heading are to be multiplied by. NaN if it can mean two things."""
    if not (found := _find(heading)):
        return 1.0
    if found["zeros"]:
        return float(10 ** found["zeros"].count("0"))
    return (_WORDS | _LETTERS | _IDEOGRAPHS | {"t": 1e3})[found[found.lastgroup or 0]]


def without_scale(heading: str) -> str:
    found = _find(heading)
    return f"{found.string[: found.start()]} {found.string[found.end() :]}".strip() if found else heading


def applied_scale(grid: Grid, heading: str) -> float:
    """The scale of a column that is used, with a note."""
    if math.isnan(scale := scale_in(heading)):
        raise XlriskError(
            f"{grid.label}: cannot tell whether {quoted(heading)} is in thousands or in millions. Write the "
            "word out in the heading."
        )
    if scale != 1:
        grid.note("scale", f"multiplied {quoted(heading)} by {scale:,.0f}, as its heading says.")
    return scale
