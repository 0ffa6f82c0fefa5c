"""What xlrisk tells a user beside a result. Code goes by a notice's fields, and never by its wording."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Self


class Severity(IntEnum):
    #: What was dropped or assumed as a matter of routine.
    NOTE = 1
    #: What bears on the figures so much that it belongs beside them.
    WARNING = 2
    #: Why there is no figure.
    ERROR = 3


@dataclass(frozen=True)
class Notice:
    #: What it is about, whatever the particulars, such as "late-listing".
    code: str
    severity: Severity
    sentence: str
    #: The file, line, cell or series that is named before the sentence, if any.
    place: str = ""

    def at(self, place: str) -> Self:
        return replace(self, place=place)

    def __str__(self) -> str:
        return f"{self.place}: {self.sentence}" if self.place else self.sentence


def note(code: str, sentence: str, place: str = "") -> Notice:
    return Notice(code, Severity.NOTE, sentence, place)


def warning(code: str, sentence: str, place: str = "") -> Notice:
    return Notice(code, Severity.WARNING, sentence, place)


def notes_in(notices: Iterable[Notice]) -> list[Notice]:
    return [notice for notice in notices if notice.severity is Severity.NOTE]


def warnings_in(notices: Iterable[Notice]) -> list[Notice]:
    return [notice for notice in notices if notice.severity is Severity.WARNING]


def by_severity(notices: Iterable[Notice]) -> list[Notice]:
    """The gravest last, where a reader of the terminal sees them."""
    return sorted(notices, key=lambda notice: notice.severity)


def as_one(notices: Sequence[Notice]) -> Notice:
    """Under the first one's code."""
    return replace(notices[0], sentence=paragraph(notices), place="")


def paragraph(notices: Iterable[Notice]) -> str:
    return " ".join(map(str, notices))
