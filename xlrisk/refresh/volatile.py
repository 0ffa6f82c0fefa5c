"""Dates and random numbers that stay as stored, because new ones would cost a kept formula its value."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date

from xlrisk.engine.block_index import BlockIndex
from xlrisk.engine.inputs import InputFinder, Inputs
from xlrisk.engine.support import IN_EXCEL, Gap
from xlrisk.names import counted, listing
from xlrisk.notices import Notice, warning
from xlrisk.xlsx.sheet import Block
from xlrisk.xlsx.workbook import Workbook

HELD = Gap(
    "a date or random number that a kept formula builds on",
    "It has a date or random number that a kept formula needs as it was.",
    advice=IN_EXCEL,
)
_CLOCK = ("NOW", "TODAY")


def volatile_sources(blocks: Sequence[Block], finder: InputFinder, needs: Iterable[Inputs]) -> list[Block]:
    """The volatile formulas behind these inputs. With one clock come all, so that there is one date."""
    unseen, waiting, found = BlockIndex(blocks), list(needs), []
    for inputs in waiting:  # which grows meanwhile
        read = (b for cells in inputs.areas for b in unseen.within(*cells))
        for block in blocks if inputs.anywhere else read:
            if block in unseen:
                unseen.remove(block)
                waiting.append(finder.of(block))
                found.append(block)
    if any(inputs.volatile in _CLOCK for inputs in waiting):
        found += [block for block in blocks if block in unseen and finder.of(block).volatile in _CLOCK]
    return [block for block in found if finder.of(block).volatile]


def held_warnings(book: Workbook, kept: Iterable[Block], finder: InputFinder) -> list[Notice]:
    held = [block for block in kept if finder.of(block).volatile]
    clocks = [block for block in held if finder.of(block).volatile in _CLOCK]
    draws = [block for block in held if finder.of(block).volatile not in _CLOCK]
    groups = (clocks, f"the date stays {_age(book, clocks)}"), (draws, "nothing is drawn anew")
    return [
        warning(
            "volatile-held",
            f"{text}, as formulas that are not computed would lose their values. Calculate the "
            "workbook in Excel to renew it.",
            listing((block.place for block in group), 10),
        )
        for group, text in groups
        if group
    ]


def _age(book: Workbook, clocks: Sequence[Block]) -> str:
    day = None
    for part in book.package.related("", "core-properties") if clocks else ():
        with suppress(ValueError):
            saved = book.package.xml(part).findtext("{*}modified", "") if part in book.package else ""
            day = date.fromisoformat(saved[:10])
    for block in clocks:
        value = block.sheet.value(block.row, block.column)
        is_plain = block.formula.text.upper().lstrip("+") in ("NOW()", "TODAY()")
        if is_plain and isinstance(value, float) and book.dates.covers(value):
            day = book.dates.moment(value).date()
    last = "that of the last calculation"
    return f"{last} ({day}, {counted((date.today() - day).days, 'day')} ago)" if day else last
