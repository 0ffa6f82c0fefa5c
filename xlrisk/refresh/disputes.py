"""Formulas for which LibreOffice gives another value than the file stores, although no input has changed.

Either LibreOffice differs from Excel there, or the file was edited without being calculated. The embedded
engine, which is tested against Excel, tells which wherever it can compute the formula.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat

from xlrisk.engine.block_index import BlockIndex
from xlrisk.engine.calculation import Calculation
from xlrisk.engine.inputs import InputFinder
from xlrisk.engine.shapes import Shapes
from xlrisk.engine.support import IN_EXCEL, Gap
from xlrisk.names import listing
from xlrisk.notices import Notice, warning
from xlrisk.refresh.changes import ROUNDING, Changes
from xlrisk.refresh.external_gaps import UNREADABLE
from xlrisk.refresh.kept import Keeper
from xlrisk.refresh.readers import with_readers
from xlrisk.xlsx.sheet import Block
from xlrisk.xlsx.values import Error, Scalar
from xlrisk.xlsx.workbook import Workbook

Rows = list[list[Scalar]]

_DISPUTED = Gap(
    "a formula for which LibreOffice does not give the stored value",
    "LibreOffice gives another value although no input has changed, so it may differ from Excel here.",
    advice=IN_EXCEL,
)
_OVERRULED = warning(
    "calc-overruled",
    "LibreOffice computes this differently from Excel, so the embedded engine's value is written.",
)
_OUTDATED = warning(
    "stored-value-replaced",
    "the stored value is replaced, as both engines give another. An input was probably edited.",
)
_UNDECIDED = warning(
    "calc-undecided",
    "LibreOffice's value is written, though the file stored another and no input is seen to have changed. "
    "Other stored values were out of date too. Check it in Excel.",
)
_DOUBTED = warning(
    "calc-doubted",
    "LibreOffice's value is written, but the embedded engine, which follows Excel, gives another. "
    "Check it and its readers in Excel, or use --engine embedded.",
)
_CONVERGENCE = 1e-6  # the share by which two searches for a rate may end apart
_LAST_DIGITS = 1e-12  # what is left of two equal numbers' difference


class Disputes:
    """Made while the workbook still holds its stored values, and used until the last pass."""

    def __init__(self, book: Workbook, blocks: Sequence[Block], keeper: Keeper) -> None:
        self._book, self._blocks, self._keeper = book, blocks, keeper
        self._finder = InputFinder(book, blocks)
        #: Only LibreOffice has "precision as displayed".
        self._is_rounded = book.has_precision_as_displayed
        #: The formulas that the embedded engine has computed in LibreOffice's place.
        self.overruled: list[Block] = []
        self._misfits: set[Block] = set()
        self._notes: dict[Notice, list[Block]] = {_OVERRULED: [], _OUTDATED: [], _UNDECIDED: []}
        #: Those whose stored value says nothing about the right one.
        self._moved: set[Block] | None = None

    @property
    def warnings(self) -> list[Notice]:
        return [notice.at(listing(b.place for b in found)) for notice, found in self._notes.items() if found]

    def settle(self, results: Mapping[Block, Rows], *, at_once: bool) -> dict[Block, Gap]:
        """The new gaps. Unless `at_once`, only the first formulas of a chain, as the rest may then agree."""
        differing = [block for block, rows in results.items() if not agree(rows, block.values())]
        if not differing:
            return {}
        if self._moved is None:
            self._moved = self._find_moved(results)
        moved = [block for block in differing if block in self._moved]
        unread = [block for block in moved if _is_name_error(results[block][0][0]) and _has_value(block)]
        disputed = [block for block in differing if block not in self._moved]
        if not at_once:
            unread, disputed = self._first(unread), self._first(disputed)
        gaps, renewed = self._arbitrate(disputed, results)
        self._moved |= self._with_readers([*renewed, *self._notes[_UNDECIDED]])
        return dict.fromkeys(unread, UNREADABLE) | gaps

    def unchecked(self, results: Mapping[Block, Rows]) -> list[Block]:
        """The formulas that had no stored value to compare with, and that two engines should agree on."""
        moved = [block for block in results if block in (self._moved or ())]
        random = self._with_readers([block for block in moved if self._finder.of(block).volatile])
        return [] if self._is_rounded else [block for block in moved if block not in random]

    def compare(self, blocks: Iterable[Block], results: Mapping[Block, Rows]) -> None:
        """Warn where LibreOffice's results are not the embedded engine's, which these cells hold now."""
        differing = [block for block in blocks if not agree(results[block], block.values(), _CONVERGENCE)]
        with_value = [block for block in differing if not isinstance(results[block][0][0], Error)]
        self._notes[_DOUBTED] = self._first(with_value)

    def _arbitrate(
        self, disputed: list[Block], results: Mapping[Block, Rows]
    ) -> tuple[dict[Block, Gap], list[Block]]:
        """Ask the embedded engine. Returns the gaps, and the formulas to which it gave new values."""
        stored = {block: block.values() for block in disputed}
        computed = self._compute(disputed)
        for block in computed:
            self._weigh(block, stored[block], results[block])
        gaps = {}
        for block in disputed:
            if block not in computed and (gap := self._gap_or_note(block, results[block][0][0])):
                gaps[block] = gap
        return gaps, [block for block in computed if not agree(stored[block], block.values())]

    def _weigh(self, block: Block, stored: Rows, its: Rows) -> None:
        """For a formula whose cells hold the embedded engine's values now."""
        ours = block.values()
        if not agree(its, ours):
            self.overruled.append(block)
            both_failed = not _has_value(block) and isinstance(its[0][0], Error)
            if not both_failed and block not in self._misfits:
                self._notes[_OVERRULED].append(block)
        elif not agree(stored, ours, _CONVERGENCE):
            self._notes[_OUTDATED].append(block)

    def _gap_or_note(self, block: Block, its: Scalar) -> Gap | None:
        """With no second opinion, LibreOffice's value is taken only in a file that is seen to be outdated."""
        if _is_name_error(its):
            return UNREADABLE
        if isinstance(its, Error) or not self._notes[_OUTDATED]:
            return _DISPUTED
        self._notes[_UNDECIDED].append(block)
        return None

    def _find_moved(self, computed: Iterable[Block]) -> set[Block]:
        before, record = self._keeper.before, self._keeper.record
        changes = Changes(self._book, self._blocks, before)
        return self._with_readers(
            [
                block
                for block in computed
                if not before.has_result(block)
                or _is_name_error(before.value(block))  # saved by a program that lacked the function
                or block.key in record.failed
                or block.key in record.edited
                or block.formula.text != before.text(block)
                or changes.within(block.sheet, block.area)
                or changes.to(self._finder.of(block))
            ]
        )

    def _with_readers(self, roots: list[Block]) -> set[Block]:
        return set(with_readers(roots, self._blocks, self._finder))

    def _first(self, blocks: list[Block]) -> list[Block]:
        index = BlockIndex(blocks)
        return [
            b for b in blocks if not any(index.within(*cells) for cells in self._finder.of(b).areas)
        ] or blocks

    def _compute(self, blocks: list[Block]) -> dict[Block, None]:
        """Store the embedded engine's values of those that it can compute, and return these."""
        if self._is_rounded:
            return {}
        shapes = Shapes(self._book)
        chosen = [block for block in blocks if not shapes[block].gap]
        calculation = Calculation(self._book, self._blocks, chosen, shapes=shapes)
        calculation.run()
        self._misfits |= calculation.misfits
        return {block: None for block in chosen if block not in calculation.gaps}


def agree(rows: Rows, others: Rows, share: float = ROUNDING) -> bool:
    if (len(rows), len(rows[0])) != (len(others), len(others[0])):
        return False
    return all(a == b or all(map(_same, a, b, repeat(share))) for a, b in zip(rows, others, strict=True))


def _same(one: Scalar, other: Scalar, share: float) -> bool:
    if isinstance(one, float | bool) and isinstance(other, float | bool):  # Calc may store TRUE as 1
        return math.isclose(one, other, rel_tol=share, abs_tol=_LAST_DIGITS if one and other else ROUNDING)
    if isinstance(one, Error) and isinstance(other, Error):
        return one.stored_code == other.stored_code
    return one == other or (one in (None, "") and other in (None, ""))


def _is_name_error(value: Scalar) -> bool:
    return isinstance(value, Error) and value.code == "#NAME?"


def _has_value(block: Block) -> bool:
    return not isinstance(block.sheet.value(block.row, block.column), Error | None)
