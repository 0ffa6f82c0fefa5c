"""Dates as people write them. The order of day, month and year is decided once for a file."""

import re
import unicodedata
from calendar import monthrange
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from xlrisk.days import as_date
from xlrisk.errors import XlriskError
from xlrisk.files.grid import Grid, text_of
from xlrisk.files.options import DateOrder, ReadOptions
from xlrisk.files.words import vocabulary
from xlrisk.names import quoted

# English, Indonesian, German, French, Spanish, Portuguese and Dutch. Any unambiguous start of a name serves.
_MONTH_NAMES = (
    "january januari januar janner janvier enero janeiro",
    "february februari pebruari februar fevrier febrero fevereiro",
    "march maret marz maerz mrz mars marzo marco maart mrt",
    "april avril abril",
    "may mei mai mayo maio",
    "june juni juin junio junho",
    "july juli juillet julio julho",
    "august agustus agt ags agst aout agosto augustus",
    "september septembre septiembre setembro",
    "october oktober octobre octubre outubro",
    "november nopember novembre noviembre novembro",
    "december desember dezember decembre diciembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_RUSSIAN_MONTHS = dict(
    zip(
        vocabulary("янв фев мар апр май мая июн июл авг сен окт ноя дек"),
        vocabulary("jan feb mar apr may may jun jul aug sep oct nov dec"),
        strict=True,
    )
)
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|senin|selasa|rabu|kamis|jum'?at"
    r"|sabtu|minggu|(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch|mo|di|mi|do|fr|sa|so)\b[., ]*"
)
_TIME = re.compile(
    r"(?:t|,? (?:at |pukul )?)(?:\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?|\d\d\.\d\d\.\d\d$|(?<=\d{4} )\d\d\.\d\d"
    r"|(?<=\d{8}[t ])\d{6}) ?(?:[ap]\.?m\b\.?)? ?"
    r"(?P<zone>(?:[a-z]+/[a-z_]+|[a-z]{1,4}\b ?)?(?:[-+]\d\d?:?(?:\d\d)?)?)"
    r"(?: \(.*\)| [a-z]+/[a-z_]+)?"
)
_ORDER_NAMES = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
# Any other year is a typing error.
_YEARS = range(1700, 2200)
_CALENDARS = (("Taiwanese", range(60, 200), 1911), ("Thai", range(2480, 2650), -543))


class _Written(NamedTuple):
    """A date's three parts as they stand, and the orders in which they could be meant."""

    parts: tuple[str, ...]
    orders: tuple[DateOrder, ...]
    #: Whether the way it is written shows the order, as with a month's name and a full year.
    evident: bool = False
    zoned: bool = False

    def read(self, order: DateOrder, last_year: int) -> date | None:
        if self.evident:
            order = self.orders[0]
        elif order not in self.orders:
            return None
        year, month, day = (self.parts[order.index(letter)] for letter in "ymd")
        full_year = int(year) if len(year) == 4 else last_year - (last_year - int(year)) % 100
        if full_year not in _YEARS or len(year) == 3:
            return None
        try:
            # A month without a day stands for its last day.
            return date(full_year, int(month), int(day) if day else monthrange(full_year, int(month))[1])
        except ValueError:
            return None


@lru_cache(maxsize=65536)
def _written(cell: str) -> _Written | None:
    if len(cell) > 80:
        return None
    if iso := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", cell, re.ASCII):
        return _Written(iso.groups(), ("ymd",), evident=True)
    text = re.sub("[\u2010-\u2015\u2212年月日년월일]", "-", text_of(cell).lower())
    text = re.sub("[\u0430-\u044f]{3,}", lambda word: _RUSSIAN_MONTHS.get(word[0][:3], word[0]), text)
    text = re.sub(r"\s*\u0433\.?$|\s*\(\w?-?\)$", "", text)  # "year" in Russian; a weekday in East Asia
    text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    zoned = False
    if time := _TIME.search(text):
        text, zoned = f"{text[: time.start()]} {text[time.end() :]}", bool(time["zone"].strip())
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|of)\b", "", _WEEKDAY.sub("", text)).strip(" -")
    written = _with_month_name(text) if re.search("[a-z]{3}", text) else _in_digits(text)
    return written._replace(zoned=zoned) if written else None


def _in_digits(text: str) -> _Written | None:
    if found := re.fullmatch(r"((?:19|20)\d\d)([01]\d)([0-3]\d)", text):
        return _Written(found.groups(), ("ymd",), evident=True)
    if found := re.fullmatch(r"(\d{4})[-/m](\d\d?)", text):
        return _Written((*found.groups(), ""), ("ymd",), evident=True)
    if found := re.fullmatch(r"(\d\d?)[-/](\d{4})", text):
        return _Written((found[2], found[1], ""), ("ymd",), evident=True)
    if found := re.fullmatch(r"(1\d\d)([-/])([01]\d)\2([0-3]\d)", text):
        return _Written(found.group(1, 3, 4), ("ymd",), evident=True)
    if not (found := re.fullmatch(r"(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?", text)):
        return None
    parts = found.group(1, 3, 4)
    if len(parts[0]) == 4:
        return _Written(parts, ("ymd",), evident=True) if len(parts[2]) < 4 else None
    return _Written(parts, _orders_with_a_year(parts, _ORDERS))


def _with_month_name(text: str) -> _Written | None:
    if not re.fullmatch(r"[a-z\d\-/., ']+", text):
        return None
    parts = re.findall(r"[a-z]+|\d+", text)
    numbers = [part for part in parts if part.isdigit()]
    names = [part for part in parts if part in _MONTHS]
    if len(names) != 1 or len(numbers) != len(parts) - 1 or any(len(n) not in (1, 2, 4) for n in numbers):
        return None
    month = str(_MONTHS[names[0]])
    if len(numbers) == 1 and (len(numbers[0]) == 4 or (parts[0] in _MONTHS and len(numbers[0]) == 2)):
        # "Jan-24" is how Excel shows a month.
        return _Written((numbers[0], month, ""), ("ymd",), evident=True)
    if len(numbers) != 2:
        return None
    first, last = numbers
    if len(first) == 4:
        return _Written((first, month, last), ("ymd",), evident=True)
    if len(last) == 4 or parts[0] in _MONTHS:
        return _Written((first, month, last), ("dmy",), evident=True)
    return _Written((first, month, last), _orders_with_a_year((first, month, last), ("dmy", "ymd")))


def _orders_with_a_year(parts: tuple[str, ...], orders: tuple[DateOrder, ...]) -> tuple[DateOrder, ...]:
    return tuple(o for o in orders if len(parts[o.index("y")]) > 1 and len(parts[o.index("d")]) < 3)


def is_date(cell: object) -> bool:
    """Whether a cell is written as a date, even an impossible one. Bare numbers are `is_date_number`'s."""
    if isinstance(cell, str):
        return not cell.strip().isdigit() and _written(cell) is not None
    return isinstance(cell, date)


def is_date_number(cell: object) -> bool:
    return _from_number(cell) is not None


def _from_number(cell: object) -> tuple[date, str] | None:
    """The date that a number can stand for, and the name of that way to count."""
    text = text_of(cell)
    if not re.fullmatch(r"\d{4,16}(?:[.,]\d+)?", text, re.ASCII):
        return None
    number = float(text.replace(",", "."))
    if (written := _in_digits(text)) and (day := written.read("ymd", 0)):
        return day, "year, month and day"
    if re.fullmatch(r"(?:18|19|20)\d\d(?:0[1-9]|1[0-2])", text):
        year, month = int(text[:4]), int(text[4:])
        return date(year, month, monthrange(year, month)[1]), "year and month, and took each month's last day"
    if 10_000 <= number < 80_000:
        return as_date(number), "spreadsheet serial numbers (1900 system)"
    for per_second in (1, 1000, 1_000_000):
        if 3e8 <= number / per_second < 4e9:
            return datetime.fromtimestamp(number / per_second, UTC).date(), "Unix times, in UTC"
    return None


def read_dates(
    grid: Grid, rows: Sequence[int], column: int, options: ReadOptions, *, future: bool = False
) -> list[date]:
    """The dates of a column whose cells all pass `is_date` or `is_date_number`."""
    cells = grid.cells[rows, column].tolist()
    first_rows = dict(zip(reversed(cells), reversed(rows), strict=True))
    dates: dict[object, date] = {}
    texts: dict[object, _Written] = {}
    countings = set()
    for cell in dict.fromkeys(cells):
        if isinstance(cell, date):
            dates[cell] = cell.date() if isinstance(cell, datetime) else cell
        elif is_date(cell) and (written := _written(cell)):
            texts[cell] = written
        elif counted := _from_number(cell):
            dates[cell] = counted[0]
            countings.add(counted[1])
        else:
            raise XlriskError(f"{grid.place(first_rows[cell])}: {quoted(cell)} is not a date.")
    for counting in sorted(countings):
        grid.note("dates-as-numbers", f"read the numbers in the date column as {counting}.")
    texts = texts if dates else _in_common_era(grid, texts)
    _refuse_half_converted(grid, dates, texts, first_rows)
    _refuse_days_without_years(grid, texts, first_rows)
    # A two-digit year lies in the past, unless the file is one of payments to come.
    last_year = date.today().year + (80 if future else 1)
    dates |= _read_texts(grid, texts, first_rows, options, last_year)
    if any(written.zoned for written in texts.values()):
        grid.note("time-zones", "kept each date as it is written, in its own time zone.")
    if any("" in written.parts for written in texts.values()):
        grid.note("month-ends", "took each month as its last day.")
    return [dates[cell] for cell in cells]


def _in_common_era(grid: Grid, texts: dict[object, _Written]) -> dict[object, _Written]:
    """Taiwan and Thailand count years in their own ways. One such year among others is a typing error."""
    for calendar, years, shift in _CALENDARS:
        for place in (0, 2):
            own = (written.parts[place] for written in texts.values())
            if all(year and int(year) in years for year in own) and any(
                len(w.parts[place]) > 2 for w in texts.values()
            ):
                grid.note(
                    "calendar", f"read the years in the {calendar} calendar, in which {2024 - shift} is 2024."
                )
                return {
                    cell: written._replace(
                        parts=tuple(
                            str(int(part) + shift) if at == place else part
                            for at, part in enumerate(written.parts)
                        )
                    )
                    for cell, written in texts.items()
                }
    return texts


def _refuse_half_converted(
    grid: Grid, dates: dict[object, date], texts: dict[object, _Written], rows: dict[object, int]
) -> None:
    """A spreadsheet that expects the other order swaps the dates that it can, and leaves the rest as text."""
    left = [cell for cell, written in texts.items() if not written.evident and len(written.orders) > 1]
    if not (dates and left) or any(day.day > 12 for day in dates.values()):
        return
    if all(max(map(int, texts[cell].parts[:2])) > 12 for cell in left):
        raise XlriskError(
            f"{grid.place(rows[left[0]])}: {quoted(left[0])} is text, while the dates up to the 12th of a "
            "month are real dates: a spreadsheet has probably swapped their days and months. Use the file "
            "as it was before it was opened there."
        )


def _refuse_days_without_years(grid: Grid, texts: dict[object, _Written], rows: dict[object, int]) -> None:
    """Taken as months, "Jan 15" and "Jan 16" would be a year apart."""
    for (cell, one), (_, other) in pairwise(texts.items()):
        if len(one.parts[0]) == 2 and one.parts[1:] == other.parts[1:] and not one.parts[2]:
            raise XlriskError(f"{grid.place(rows[cell])}: {quoted(cell)} needs a day and a year.")


def _read_texts(
    grid: Grid, texts: dict[object, _Written], rows: dict[object, int], options: ReadOptions, last_year: int
) -> dict[object, date]:
    doubtful = [cell for cell, written in texts.items() if not written.evident]
    named_months = all("mdy" not in texts[cell].orders for cell in doubtful)
    asked = options.date_order
    orders = (asked,) if asked and not (asked == "mdy" and named_months) else _ORDERS
    readings: dict[DateOrder, list[date]] = {}
    failures: dict[DateOrder, list[object]] = {}
    for order in orders if doubtful else orders[:1]:
        days = [written.read(order, last_year) for written in texts.values()]
        failures[order] = [cell for cell, day in zip(texts, days, strict=True) if day is None]
        if not failures[order]:
            readings[order] = [day for day in days if day]
    if not readings:
        order = min(failures, key=lambda order: len(failures[order]))
        cell = failures[order][0]
        why = "as --date-order says" if asked else "which fits the file best; write all dates in one way"
        how = "" if texts[cell].evident else f" in the order {_ORDER_NAMES[order]}, {why}"
        raise XlriskError(f"{grid.place(rows[cell])}: {quoted(cell)} is not a date{how}.")
    order = _choose_order(grid, _likely(readings, named_months), list(texts), rows)
    if doubtful and not asked:
        grid.note("date-order", f"read dates such as {quoted(doubtful[0])} as {_ORDER_NAMES[order]}.")
    return dict(zip(texts, readings[order], strict=True))


def _likely(readings: dict[DateOrder, list[date]], named_months: bool) -> dict[DateOrder, list[date]]:
    """Of two-digit years: taking days for years scatters a history over decades, out of sequence."""
    others: dict[DateOrder, list[date]] = {order: days for order, days in readings.items() if order != "ymd"}
    if "ymd" not in readings or not others:
        return readings
    turns, span = _disorder(readings["ymd"])
    other_turns, other_span = min(map(_disorder, others.values()))
    if 2 * turns < other_turns:
        return {"ymd": readings["ymd"]}
    return others if named_months or 2 * other_turns < turns or other_span <= span else readings


def _disorder(days: list[date]) -> tuple[int, timedelta]:
    rises = sum(earlier < later for earlier, later in pairwise(days))
    return min(rises, len(days) - 1 - rises), max(days) - min(days)


def _choose_order(
    grid: Grid, readings: dict[DateOrder, list[date]], cells: list[object], rows: dict[object, int]
) -> DateOrder:
    for cell, *days in zip(cells, *readings.values(), strict=True):
        if len(set(days)) > 1:
            choices = " or ".join(f"--date-order {order} ({_ORDER_NAMES[order]})" for order in readings)
            raise XlriskError(
                f"{grid.place(rows[cell])}: the date {quoted(cell)} is ambiguous. It could be "
                f"{' or '.join(map(str, days))}, and no date in the file says which. Add {choices}."
            )
    return next(iter(readings))
