"""What a row's other cells show of its kind. Options and bonds are often listed under a share's ticker."""

import math
import re

from xlrisk.files.words import vocabulary
from xlrisk.instruments.kinds import Bond, Option
from xlrisk.positions.kinds import kind_of
from xlrisk.positions.position_table import PositionTable
from xlrisk.positions.symbols import looks_like_option
from xlrisk.positions.vocabulary import is_cash, words_of

_POOLED = {"etf", "etfs", "etn", "fund", "funds", "ucits"}
_OF_OPTIONS = frozenset(
    (
        Option.name,
        *Option.also_called,
        *vocabulary("equity stock index listed long short and on future futures contract contracts"),
        *vocabulary("derivative derivatives"),
    )
)
_COUPON_AND_YEAR = re.compile(r"(?:\d ?%|\d\.\d+|\d \d/\d)\s.*(?:\b20\d\d\b|\d[-/.]\d\d\b)")
#: As in "4.25% 10/01/2027" and "NOTE 0.250% 5/0". A share's par value has no per cent sign.
_PLAINLY_DEBT = re.compile(
    r"(?i)\d ?%\s.*(?:\b20\d\d\b|\d[-/.]\d\d\b)|\b(?:notes?|nts?|bonds?|dbcv|deb|debentures?|mtn)\b.*\d ?%"
)
_PAR_VALUE = re.compile(r"(?i)\b(?:ord|ordinary|common|shs)\b|(?:\b(?:usd|eur|gbp)|[$€£]) ?0?\.\d")
#: Longer names, such as an ISIN or a CUSIP, are a security's own.
_LONGEST_TICKER = 8


class Row:
    def __init__(self, table: PositionTable, row: int, labels: list[str], series: str | None) -> None:
        self.table, self.row, self.labels, self.series = table, row, labels, series
        self.class_labels = [table.texts(column)[row] for column in table.columns("class", "kind")]
        self.classes = [*map(kind_of, self.class_labels)]

    def text(self, role: str) -> str:
        return self.table.texts(self.table.column(role))[self.row]

    def has(self, *roles: str) -> bool:
        return all(self.text(role).strip("0.") for role in roles)

    def number(self, *roles: str) -> float:
        return float(self.table.evidence(self.table.column(*roles))[self.row])

    @property
    def value(self) -> float:
        return self.number("value", "base value", "size")

    @property
    def is_debt(self) -> bool:
        """A bond may be called too."""
        return Bond in self.classes or self.has("coupon")

    @property
    def _last(self) -> float:
        return self.table.last.get(self.series or "", math.nan)

    def is_option(self) -> bool:
        if self.has("strike", "quantity") or self.text("right").lower() in ("put", "call", "p", "c"):
            return True
        if Option in self.classes and not self.series:
            return True
        if self._has_its_own_series():
            return False
        if abs(self.number("price") - self._last) < 0.05 * self._last and not self._is_classed_apart():
            return False
        if self._is_a_premium():
            return True
        # A fund may be classed as "Covered Call" or "Options Income".
        if any(
            kind is Option and {*words_of(label)} <= _OF_OPTIONS
            for kind, label in zip(self.classes, self.class_labels, strict=True)
        ):
            return True
        others = (label for label in self.labels if not self.table.series.exact(label))
        return not self.is_debt and any(map(looks_like_option, others))

    def is_flagged_as_cash(self) -> bool:
        flags = [column for column in self.table.columns("") if is_cash(self.table.headings[column])]
        return any(self.table.texts(column)[self.row].lower() in ("y", "yes", "true") for column in flags)

    def is_issuers_bond(self) -> bool:
        """Whether it is a bond, and its series the issuer's share. A fund of bonds has its own series."""
        if not self.series:
            return False
        texts = [*self.labels[1:], *(self.table.texts(c)[self.row] for c in self.table.columns("", "class"))]
        is_classed, is_dated = Bond in self.classes, self.has("maturity", "quantity")
        is_principal = "PRN" in texts  # Form 13F's mark of a face amount
        is_plain = any(map(_PLAINLY_DEBT.search, texts))
        is_described = is_plain or any(map(_has_coupon_and_year, self.labels[1:]))
        if not (is_classed or is_dated or is_described or is_principal) or self._is_listed_itself():
            return False
        if is_principal or (is_classed and self._is_classed_apart()):
            return True
        per_hundred = self._is_priced_per_hundred()
        if per_hundred and is_described:
            return is_plain or is_classed or not self._is_priced_as_its_series(0.05)
        # A gilt has a ticker of its own, such as TR28, and a listed note trades at its series' price.
        if is_plain and not re.search(r"[A-Z]\d", self.series):
            return not self._is_priced_as_its_series(0.25, units=(1,))
        looks_like_one = is_dated or (is_classed and (per_hundred or is_described))
        return looks_like_one and not self._is_priced_as_its_series(0.05 if per_hundred else 0.25)

    def _is_priced_per_hundred(self) -> bool:
        quantity = self.number("quantity")
        if math.isnan(worth := quantity * self.number("price")) and quantity:
            return 0.5 < self.value / quantity < 1.3  # a face amount
        return abs(worth / 100 - self.value) < 0.1 * abs(self.value)

    def _is_a_premium(self) -> bool:
        """Whether its price is far below the share's, and its value that of contracts for 100."""
        worth = 100 * self.number("quantity") * self.number("price")
        is_cheap = self.number("price") < self._last / 2 and not self._is_priced_as_its_series(0.05)
        return is_cheap and abs(worth - self.value) < 0.01 * abs(worth) and not self.has("multiplier")

    def _has_its_own_series(self) -> bool:
        find = self.table.series.find
        return any(
            len(label) > _LONGEST_TICKER and find(label) and re.search(r"\d|(?i:put|call)", label)
            for label in self.labels
        )

    def _is_listed_itself(self) -> bool:
        labels = [*self.labels[1:], *self.class_labels]
        return self._has_its_own_series() or any(_POOLED.intersection(words_of(label)) for label in labels)

    def _is_priced_as_its_series(self, tolerance: float, units: tuple[float, ...] = (1, 0.01, 100)) -> bool:
        last, price = self._last, self.number("price")
        if math.isnan(price) and self.number("quantity"):
            price = self.value / self.number("quantity")
        return any(abs(price - last * unit) <= tolerance * last * unit for unit in units)

    def _is_classed_apart(self) -> bool:
        """Whether another row has the same name as a share."""
        names = self.table.texts(self.table.column("key"))
        return any(
            name == names[self.row] and label and own and not kind_of(label)
            for column, own in zip(self.table.columns("class", "kind"), self.classes, strict=True)
            for name, label in zip(names, self.table.texts(column), strict=True)
        )


def _has_coupon_and_year(label: str) -> bool:
    return bool(_COUPON_AND_YEAR.search(label)) and not _PAR_VALUE.search(label)
