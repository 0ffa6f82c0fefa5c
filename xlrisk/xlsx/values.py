"""What a cell can hold."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import TypeAlias

from xlrisk.days import DAY_ZERO

_STORABLE_ERRORS = frozenset({"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"})


@dataclass(frozen=True, slots=True)
class Error:
    """An error value. It keeps its cause and first cell while it spreads through other formulas."""

    code: str
    cause: str = ""
    origin: str = ""
    #: The cause is not a sentence yet. The first built-in that meets it makes one, under its own name.
    is_phrase: bool = False

    @property
    def stored_code(self) -> str:
        """Excel itself stores its newer error values, such as #SPILL!, as #VALUE!."""
        return self.code if self.code in _STORABLE_ERRORS else "#VALUE!"


class Date(float):
    """A number from a cell that is formatted as a date. Arithmetic on it gives a plain number."""

    __slots__ = ()


Scalar: TypeAlias = float | str | bool | Error | None

_DAY = timedelta(days=1)


def same_value(old: Scalar, new: Scalar) -> bool:
    if isinstance(old, Error) and isinstance(new, Error):
        return old.code == new.code
    return old == new and isinstance(old, bool) == isinstance(new, bool)


@dataclass(frozen=True)
class DateSystem:
    from_1904: bool

    def serial(self, moment: date) -> float:
        moment = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
        days = (moment.replace(tzinfo=None) - self._zero) / _DAY
        return days - 1 if not self.from_1904 and days < 61 else days

    def moment(self, serial: float) -> datetime:
        # The 1900 system counts a 29 February 1900, number 60, that never was.
        days = serial + 1 if not self.from_1904 and serial < 60 else serial
        return self._zero + timedelta(milliseconds=round(days * 86_400_000))

    def covers(self, serial: float) -> bool:
        return 0 <= serial < (2_957_004 if self.from_1904 else 2_958_466)

    @property
    def _zero(self) -> datetime:
        return datetime(1904, 1, 1) if self.from_1904 else DAY_ZERO
