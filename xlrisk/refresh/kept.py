"""The rule for formulas that are not computed: a stored value stays only while it may be current."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from xlrisk.engine.block_index import BlockIndex
from xlrisk.engine.circles import Circles
from xlrisk.engine.inputs import InputFinder, Inputs
from xlrisk.engine.support import ITERATED_CIRCLE, Gap
from xlrisk.names import counted, listing
from xlrisk.notices import Notice, warning
from xlrisk.refresh.changes import Changes, Snapshot
from xlrisk.refresh.fingerprints import Record, write_record
from xlrisk.refresh.readers import dependants, with_readers
from xlrisk.refresh.volatile import HELD, held_warnings, volatile_sources
from xlrisk.xlsx.addresses import Area
from xlrisk.xlsx.sheet import Block, Sheet
from xlrisk.xlsx.values import Error
from xlrisk.xlsx.workbook import Workbook

_UNSEEN = (
    "A kept value is as old as the file's last calculation. Refresh cannot see which cells a macro or "
    "add-in reads beside its arguments{}."
)
_UNSATISFIED = warning(
    "circle-unsatisfied",
    "the kept values DO NOT SATISFY their formulas. Either the circle had not converged, or an input was "
    "edited since. Calculate the workbook in Excel.",
)
_VOLATILE = re.compile("NOW|TODAY|RAND", re.IGNORECASE)
_WITNESSES = 200  # each is held against every kept formula
_FIRST_SIGHT = ", nor what was edited without a calculation before this first refresh"

#: Outdated formulas, by the typed cells that they read.
_Witnesses = Mapping[tuple[tuple[Sheet, Area], ...], Block]


class Outcome(NamedTuple):
    """What an engine has done."""

    warnings: list[Notice]
    #: The formulas whose cells it left as they were. It computed their readers from those values.
    gaps: Mapping[Block, Gap]


class Settlement(NamedTuple):
    kept: int
    warnings: list[Notice]
    outdated: Sequence[str] = ()


class Keeper:
    """Made as soon as the workbook is read, before anything in it changes."""

    def __init__(self, book: Workbook, *, may_hold: bool = False) -> None:
        """`may_hold` lets dates and random numbers stay as stored where kept formulas need that."""
        self._book, self._may_hold = book, may_hold
        self.before = Snapshot(book)
        self.record = Record(book)

    def to_hold(self, blocks: Sequence[Block], gaps: Mapping[Block, Gap]) -> set[str]:
        """The places of the volatile formulas that must stay as stored if the gaps are to keep their values.

        Once some are held, it shows which formulas have changed for other reasons. These need none.
        """
        if not (self._may_hold and gaps and self._mentions_volatile()):
            return set()
        finder = InputFinder(self._book, blocks)
        spoilt = set(with_readers(self._lost_anyway(blocks, gaps, finder), blocks, finder))
        needs = [
            finder.beside_feeds(block) if gap.is_outside else finder.of(block)
            for block, gap in gaps.items()
            if gap is not HELD and block not in spoilt
        ]
        return {
            block.place
            for block in volatile_sources(blocks, finder, needs)
            if gaps.get(block, HELD) is HELD and block not in spoilt and not self._lack(block)
        }

    def settle(
        self, blocks: Sequence[Block], gaps: Mapping[Block, Gap], *, strict: bool = False
    ) -> Settlement:
        """Turn the values that cannot be kept into errors, with all that builds on them."""
        if not gaps:
            write_record(self._book, {}, (), (), ())
            return Settlement(0, [])
        finder = InputFinder(self._book, blocks)
        review = _Review(self._book, blocks, gaps, finder, self.before, self.record)
        circles = Circles(self._book, blocks, [b for b, gap in gaps.items() if gap is ITERATED_CIRCLE])
        errors, changed_feeds = self._judge(gaps, review, circles, strict=strict)
        errors |= _errors_of_readers(errors, blocks, gaps, finder)
        kept = {block: gap for block, gap in gaps.items() if block not in errors}

        failed = BlockIndex(errors)
        stale = _feeds_without_input(kept, failed, finder) | changed_feeds
        mixed = [block for block in stale if review.mixes_old_and_new(block, failed)]
        outdated = with_readers(mixed, (block for block in blocks if block not in errors), finder)

        _store_errors(errors, kept)
        current = {block: finder.of(block) for block in kept if block not in stale}
        write_record(self._book, current, mixed, stale.keys() - set(mixed), gaps.keys() - kept.keys())
        warnings = [
            *_warnings(kept, stale, review.unrecorded, list(review.outdated)),
            *held_warnings(self._book, current, finder),
            *_circle_warnings(circles, kept),
        ]
        return Settlement(len(kept), warnings, [block.place for block in outdated])

    def _mentions_volatile(self) -> bool:
        texts = {*self.before.texts(), *(name.text for name in self._book.names.values())}
        return any(map(_VOLATILE.search, texts))

    def _lost_anyway(
        self, blocks: Sequence[Block], gaps: Mapping[Block, Gap], finder: InputFinder
    ) -> list[Block]:
        """The gaps whose values no held date or random number would save."""
        lost = [block for block in gaps if self._lack(block)]
        if any(gap is HELD for gap in gaps.values()):
            review = _Review(self._book, blocks, gaps, finder, self.before, self.record)
            lost += [b for b, gap in gaps.items() if not gap.is_outside and review.change(b, volatile=False)]
        return lost

    def _judge(
        self, gaps: Mapping[Block, Gap], review: "_Review", circles: Circles, *, strict: bool
    ) -> tuple[dict[Block, Error], dict[Block, str]]:
        """The errors of the gaps that lose their values, and what has changed for feeds and links."""
        refuted = set(circles.unsatisfied) if circles.unsatisfied and circles.settle_quickly() else set()
        errors, changed_feeds = {}, {}
        for block, gap in gaps.items():
            lack = "--strict keeps no value" if strict else self._lack(block)
            change = review.change(block, volatile=gap.is_outside or not self._may_hold)
            if not change and block in refuted:
                change = "it no longer satisfies its formula, so an input was edited"
            if lack:
                errors[block] = _error(block, gap, lack)
            elif change and gap.is_outside:  # data from outside cannot be had again, so it stays even then
                changed_feeds[block] = change
            elif change:
                errors[block] = _error(block, gap, f"its stored value is out of date: {change}")
        return errors, changed_feeds

    def _lack(self, block: Block) -> str | None:
        """Why there is no value to keep."""
        if block.key in self.record.failed:
            return "it has had no value since an earlier refresh"
        is_recorded = block.key in self.record.unchanged or block.key in self.record.edited
        return None if is_recorded or self.before.has_result(block) else "it has no stored value"


class _Review:
    """What has changed for the gaps, in this refresh or by an edit before it."""

    def __init__(
        self,
        book: Workbook,
        blocks: Sequence[Block],
        gaps: Mapping[Block, Gap],
        finder: InputFinder,
        before: Snapshot,
        record: Record,
    ) -> None:
        self._finder, self._before, self._record = finder, before, record
        self._changes = Changes(book, blocks, before)
        #: The gaps that no earlier refresh vouches for.
        self.unrecorded = {block for block in gaps if block.key not in record.unchanged}
        #: Computed formulas that betray an edit, with the typed cells that they read.
        self.outdated = {
            block: _typed_cells(finder.of(block))
            for block in (blocks if self.unrecorded else ())
            if block not in gaps and self._was_outdated(block)
        }
        self._witnesses = _witnesses(self.outdated)

    def change(self, block: Block, *, volatile: bool) -> str | None:
        """Why the stored value is out of date."""
        inputs = self._finder.of(block)
        if change := self._changes.to(inputs, volatile=volatile):
            return change
        if block.key in self._record.edited:
            return "it or a cell that it reads was changed after its last calculation"
        if block.formula.text != self._before.text(block) or self._changes.within(block.sheet, block.area):
            return "it covers other cells now"
        return _shared_edit(inputs, self._witnesses) if block in self.unrecorded else None

    def mixes_old_and_new(self, block: Block, failed: BlockIndex) -> bool:
        """Whether what has changed for a formula with a feed may lie outside that feed's arguments."""
        beside = self._finder.beside_feeds(block)
        if self._changes.to(beside, volatile=False) or _first_read(beside, failed):
            return True
        is_edited = block.key in self._record.edited and block.key not in self._record.late
        return is_edited and bool(beside.areas or beside.definitions or beside.anywhere)

    def _was_outdated(self, block: Block) -> bool:
        """Whether it has a new result although this refresh changed none of its inputs: one was edited."""
        old, new = self._before.value(block), block.sheet.value(block.row, block.column)
        if not (isinstance(old, float) and isinstance(new, float) and self._before.has_result(block)):
            return False
        if math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-9):
            return False
        if not self._changes.within(block.sheet, block.area):
            return False
        return block.formula.text == self._before.text(block) and not self._changes.to(self._finder.of(block))


def _error(block: Block, gap: Gap, reason: str) -> Error:
    return Error(gap.code, f"{gap.sentence} {reason[0].upper()}{reason[1:]}.{gap.advice}", block.place)


def _errors_of_readers(
    errors: Mapping[Block, Error], blocks: Sequence[Block], gaps: Mapping[Block, Gap], finder: InputFinder
) -> dict[Block, Error]:
    """An error spreads through every formula but a feed or link."""
    if not errors:
        return {}
    outside = {block for block, gap in gaps.items() if gap.is_outside}
    inputs = {block: finder.of(block) for block in blocks if block not in outside}
    return {reader: errors[root] for reader, root in dependants(errors, inputs)}


def _feeds_without_input(
    kept: Mapping[Block, Gap], failed: BlockIndex, finder: InputFinder
) -> dict[Block, str]:
    return {
        block: f"it reads {lost.place}, which has no value"
        for block, gap in kept.items()
        if gap.is_outside and (lost := _first_read(finder.of(block), failed))
    }


def _first_read(inputs: Inputs, blocks: BlockIndex) -> Block | None:
    return next((block for cells in inputs.areas for block in blocks.within(*cells)), None)


def _typed_cells(inputs: Inputs) -> list[tuple[Sheet, Area]]:
    return [cells for cells in inputs.areas if not _is_one_formula(*cells)]


def _is_one_formula(sheet: Sheet, area: Area) -> bool:
    cell = sheet.cell(area.top, area.left)
    return area.shape == (1, 1) and cell is not None and cell.formula is not None


def _witnesses(outdated: Mapping[Block, list[tuple[Sheet, Area]]]) -> _Witnesses:
    return dict(islice({tuple(cells): b for b, cells in outdated.items() if cells}.items(), _WITNESSES))


def _shared_edit(inputs: Inputs, witnesses: _Witnesses) -> str | None:
    """Whichever input of an outdated formula was edited, one that reads them all is outdated too."""

    def is_read(sheet: Sheet, area: Area) -> bool:
        corners = (area.top, area.left), (area.bottom, area.right)
        return any(own is sheet and all(cells.holds(*c) for c in corners) for own, cells in inputs.areas)

    for suspects, witness in witnesses.items():
        if all(is_read(*cells) for cells in suspects):
            return f"so was that of {witness.place}, whose inputs it reads too"
    return None


def _store_errors(errors: Mapping[Block, Error], kept: Mapping[Block, Gap]) -> None:
    for block, error in errors.items():
        block.fill(error)
    for block, gap in kept.items():
        _explain_stored_errors(block, gap)


def _explain_stored_errors(block: Block, gap: Gap) -> None:
    rows = block.values()
    if any(Error in map(type, row) for row in rows):
        cause = f"{gap.sentence} This error is its stored value, which is kept."
        block.store([[Error(v.code, cause) if isinstance(v, Error) else v for v in row] for row in rows])


def _warnings(
    kept: Mapping[Block, Gap],
    stale: Mapping[Block, str],
    unrecorded: set[Block],
    outdated: Sequence[Block],
) -> Iterator[Notice]:
    groups: dict[str, list[str]] = {}
    for block, gap in kept.items():
        groups.setdefault(gap.sentence, []).append(block.place)
    for why, places in groups.items():
        count = counted(len(places), "formula")
        yield warning("value-kept", f"kept the stored value of {count}. {why}", listing(places, 10))
    if stale:
        first, change = next(iter(stale.items()))
        yield warning(
            "kept-out-of-date",
            "the kept value is OUT OF DATE, and so is all that builds on it. Update it in Excel. As for "
            f"{first.place}, {change}.",
            listing((block.place for block in stale), 10),
        )
    doubtful = [block for block, gap in kept.items() if not gap.is_outside]
    is_first_sight = not unrecorded.isdisjoint(doubtful)
    if doubtful:
        yield warning("unseen-inputs", _UNSEEN.format(_FIRST_SIGHT if is_first_sight else ""))
    if is_first_sight and outdated:
        yield warning(
            "saved-uncalculated",
            "the stored value was out of date, so the kept values may be too. Calculate the workbook in "
            "Excel, and save it.",
            listing(block.place for block in outdated),
        )


def _circle_warnings(circles: Circles, kept: Mapping[Block, Gap]) -> list[Notice]:
    places = [block.place for block in circles.unsatisfied if block in kept]
    return [_UNSATISFIED.at(listing(places, 10))] if places else []
