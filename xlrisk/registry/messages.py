"""The latest errors and warnings. A cell can show only an error value, so its cause is kept here."""

import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from xlrisk.errors import XlriskWarning
from xlrisk.notices import Notice, Severity, warning

_latest: deque[tuple[str, Notice]] = deque(maxlen=50)
_given: ContextVar[list[Notice]] = ContextVar("given")


def record(function_name: str, refusal: str) -> None:
    _keep(function_name, Notice("refused", Severity.ERROR, refusal))


def _keep(function_name: str, notice: Notice) -> None:
    entry = (function_name, notice)
    if entry in _latest:  # a filled-down formula must not crowd out every other message
        _latest.remove(entry)
    _latest.appendleft(entry)


def latest_notices() -> list[tuple[str, Notice]]:
    """With their functions' names, newest first."""
    return list(_latest)


def latest() -> list[tuple[str, str]]:
    """The same, as users read them."""
    return [(name, _shown(notice)) for name, notice in _latest]


def _shown(notice: Notice) -> str:
    return str(notice) if notice.severity is Severity.ERROR else f"Note: {notice}"


def clear() -> None:
    _latest.clear()


def give(*notices: Notice | None) -> None:
    """Say something about the result of the running worksheet function, short of refusing it."""
    _given.get([]).extend(filter(None, notices))


def warn(code: str, sentence: str, place: str = "") -> None:
    give(warning(code, sentence, place))


@contextmanager
def reporting_notes(function_name: str, *, warn: bool) -> Iterator[None]:
    given: list[Notice] = []
    token = _given.set(given)
    try:
        yield
    finally:
        _given.reset(token)
    for notice in dict.fromkeys(given):
        _keep(function_name, notice)
        if warn:
            raised = XlriskWarning(f"{function_name}: {notice}")
            raised.notice = notice
            warnings.warn(raised, stacklevel=4)
