"""TEXT and FIXED, for English format codes. Codes that are not known here are refused."""

import re
from decimal import Decimal

from xlrisk.engine.builtins.arithmetic import rounded
from xlrisk.engine.builtins.date_formats import date_text
from xlrisk.engine.builtins.format_codes import Piece, sections_of, unknown_format
from xlrisk.engine.conversions import as_shown, parse_number, to_text
from xlrisk.engine.operands import require
from xlrisk.engine.signatures import Plain, builtin

#: What each placeholder shows where the number has no digit.
_PADDING = {"0": "0", "#": "", "?": " "}
_NUMBER_CODES = re.compile(r"%*(?:[0#?]+(?:,[0#?]+)*)?,*(?:\.[0#?]*,*)?(?:e[+-]0+)?%*")
_DECIMAL_COMMA = re.compile(r"[0#]*0,[0#]{1,2}%?")
_GENERAL_WIDTH = 11


@builtin("TEXT")
def formatted(value: Plain, code: str) -> str:
    sections = sections_of(code)
    for_text = sections.pop() if len(sections) == 4 or "@" in _codes(sections[-1]) else None
    number = parse_number(value) if isinstance(value, str) else value or 0.0
    if not isinstance(number, float) or isinstance(value, bool):
        return _filled(for_text, to_text(value)) if for_text is not None else to_text(value)
    sections = sections or [[Piece("general", "")]]
    if number < 0 and len(sections) > 1:
        return _section_text(-number, sections[1], code)
    return _section_text(number, sections[2 if number == 0 and len(sections) == 3 else 0], code)


@builtin("FIXED")
def fixed(number: float, decimals: int = 2, no_commas: bool = False) -> str:
    require(decimals <= 127, "there can be at most 127 decimals", "#VALUE!")
    shown = rounded(number, decimals)
    return f"{shown or abs(shown):{'' if no_commas else ','}f}"


def _codes(section: list[Piece]) -> str:
    return "".join(piece.code for piece in section)


def _filled(section: list[Piece], text: str) -> str:
    return "".join(text if piece.code in ("@", "general") else piece.text for piece in section)


def _section_text(number: float, section: list[Piece], code: str) -> str:
    codes = _codes(section)
    if not section:
        return ""
    if codes in ("", "general"):
        sign = "-" if number < 0 else ""
        return sign + _filled(section, _general(abs(number)))
    if re.search("[ymdhs]", codes):
        require("#" not in codes, f'the format "{code}" mixes a date with a number', "#VALUE!")
        return date_text(number, section, code)
    if not _NUMBER_CODES.fullmatch(codes) or _DECIMAL_COMMA.fullmatch(codes):
        raise unknown_format(code)
    if "e" in codes and not re.match(r"0[.e]", codes):
        raise unknown_format(code)
    return _number_text(number, section)


def _general(size: float) -> str:
    """As many digits as fit a column of the standard width."""
    power = as_shown(size).adjusted()
    shown = rounded(size, max(_GENERAL_WIDTH - 2 - max(power, 0), 0)) if power >= -4 else as_shown(size)
    if len(plain := f"{shown.normalize():f}") <= _GENERAL_WIDTH:
        return plain
    mantissa, power = _scientific(as_shown(size), 5)
    return f"{mantissa.normalize():f}E{power:+03d}"


def _scientific(size: Decimal, decimals: int) -> tuple[Decimal, int]:
    power = rounded(float(size), decimals - size.adjusted()).adjusted() if size else 0
    return rounded(float(size.scaleb(-power)), decimals), power


def _number_text(number: float, section: list[Piece]) -> str:
    codes = _codes(section).partition("e")[0]
    whole_codes, _, fraction_codes = codes.replace("%", "").partition(".")
    thousands = sum(len(part) - len(part.rstrip(",")) for part in (whole_codes, fraction_codes))
    decimals = len(fraction_codes.rstrip(","))
    size = as_shown(abs(number)).scaleb(2 * _codes(section).count("%") - 3 * thousands)
    is_scientific = "e" in _codes(section)
    shown, power = _scientific(size, decimals) if is_scientific else (rounded(float(size), decimals), 0)
    whole, _, fraction = f"{shown:f}".partition(".")
    places = whole_codes.replace(",", "")
    digits = _whole_digits(whole.lstrip("0"), places, grouped="," in whole_codes.rstrip(","))
    significant = fraction.rstrip("0")
    digits += [*significant, *(_PADDING[place] for place in fraction_codes[len(significant) : decimals])]
    text, remaining = "-" if number < 0 and shown else "", iter(digits)
    for code, literal in section:
        if code in _PADDING:
            text += next(remaining)
        elif code == ".":
            text += "." if places else whole.lstrip("0") + "."
        elif code.startswith("e"):
            sign = "-" if power < 0 else code[1].strip("-")
            text += literal[0] + sign + str(abs(power)).zfill(len(code) - 2)
        elif code != ",":
            text += literal
    return text


def _whole_digits(digits: str, places: str, *, grouped: bool) -> list[str]:
    """What each placeholder before the point shows. The first takes all digits that the others do not."""
    shown = [*(_PADDING[place] for place in places[: max(len(places) - len(digits), 0)]), *digits]
    for from_right in range(4, len(shown) + 1, 3) if grouped else ():
        shown[-from_right] += "," if shown[-from_right].isdigit() else shown[-from_right]
    spare = len(shown) - len(places) + 1
    return ["".join(shown[:spare]), *shown[spare:]] if places else []
