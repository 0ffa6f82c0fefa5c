"""A date or time as text."""

from xlrisk.engine.builtins.dates import calendar_day, days_since_monday
from xlrisk.engine.builtins.format_codes import Piece, unknown_format
from xlrisk.engine.conversions import DATE_SYSTEM
from xlrisk.engine.operands import require

# Not the calendar module's names, which follow the computer's language.
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SEPARATORS = ("", "/", ".", ",")


def date_text(serial: float, section: list[Piece], code: str) -> str:
    require(DATE_SYSTEM.get().covers(serial), "the number is not a date", "#VALUE!")
    date = calendar_day(serial)
    fields = [piece.code for piece in section if piece.code not in _SEPARATORS]
    letters = {field[0] for field in fields}
    if not letters <= set("ymdhsa"):
        raise unknown_format(code)
    text, place = "", 0
    for piece in section:
        if piece.code in _SEPARATORS:
            text += piece.text
            continue
        if piece.code[0] in "hsa" or _is_minute(fields, place):
            text += _time_field(piece.code, serial, has_am_pm="a" in letters)
        else:
            text += _date_field(piece.code, *date, days_since_monday(serial))
        place += 1
    return text


def _is_minute(fields: list[str], place: int) -> bool:
    """`m` and `mm` are the month, unless they follow hours or precede seconds."""
    follows_hours = place > 0 and fields[place - 1][0] == "h"
    precedes_seconds = place + 1 < len(fields) and fields[place + 1][0] == "s"
    return fields[place] in ("m", "mm") and (follows_hours or precedes_seconds)


def _date_field(field: str, year: int, month: int, day: int, weekday: int) -> str:
    letter, length = field[0], len(field)
    if letter == "y":
        return str(year) if length > 2 else str(year)[2:]
    if length <= 2:
        return str(month if letter == "m" else day).zfill(length)
    name = _MONTHS[month - 1] if letter == "m" else _DAYS[weekday]
    if field == "mmmmm":
        return name[0]
    return name[:3] if length == 3 else name


def _time_field(field: str, serial: float, *, has_am_pm: bool) -> str:
    minutes, second = divmod(int(serial % 1 * 86_400 + 0.5) % 86_400, 60)
    hour, minute = divmod(minutes, 60)
    if field[0] == "a":
        return "AM" if hour < 12 else "PM"
    if has_am_pm:
        hour = (hour - 1) % 12 + 1
    return str({"h": hour, "m": minute, "s": second}[field[0]]).zfill(min(len(field), 2))
