"""The rule for formulas that are not computed: a stored value stays only while it may be current."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from xlrisk.engine.block_index import BlockIndex
from xlrisk.engine.circles import Circles
from xlrisk.engine.inputs import InputFinder, Inputs
from xlrisk.engine.support import ITERATED_CIRCLE, Gap
from xlrisk.files.words import counted, listing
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
_UNSATISFIED = (
    "the kept values DO NOT SATISFY their formulas. Either the circle had not converged, or an input was "
    "edited since. Calculate the workbook in Excel."
)
_VOLATILE = re.compile("NOW|TODAY|RAND", re.IGNORECASE)
_WITNESSES = 200  # each is held against every kept formula
_FIRST_SIGHT = ", nor what was edited without a calculation before this first refresh"

#: Outdated formulas, by the typed cells that they read.
_Witnesses = Mapping[tuple[tuple[Sheet, Area], ...], Block]


class Outcome(NamedTuple):
    """What an engine has done."""

    warnings: list[str]
    #: The formulas whose cells it left as they were. It computed their readers from those values.
    gaps: Mapping[Block, Gap]


class Verdict(NamedTuple):
    kept: int
    warnings: list[str]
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
        if not (self._may_hold and gaps and any(map(_VOLATILE.search, self._all_texts()))):
            return set()
        finder, lost = InputFinder(self._book, blocks), [block for block in gaps if self._lack(block)]
        inner = {block: gap for block, gap in gaps.items() if not gap.is_outside}
        if any(gap is HELD for gap in gaps.values()):
            changes = Changes(self._book, blocks, self.before)
            witnesses = _witnesses(self._outdated(blocks, gaps, finder, changes))
            lost += [b for b in inner if self._change(b, finder.of(b), changes, witnesses, volatile=False)]
        spoilt = set(with_readers(lost, blocks, finder))
        needy = [block for block, gap in gaps.items() if gap is not HELD and block not in spoilt]
        needs = [finder.of(block) if block in inner else finder.beside_feeds(block) for block in needy]
        return {
            block.place
            for block in volatile_sources(blocks, finder, needs)
            if gaps.get(block, HELD) is HELD and block not in spoilt and not self._lack(block)
        }

    def _all_texts(self) -> set[str]:
        return {*self.before.texts(), *(name.text for name in self._book.names.values())}

    def settle(self, blocks: Sequence[Block], gaps: Mapping[Block, Gap], *, strict: bool = False) -> Verdict:
        """Turn the values that cannot be kept into errors, with all that builds on them."""
        if not gaps:
            write_record(self._book, {}, (), (), ())
            return Verdict(0, [])
        finder, changes = InputFinder(self._book, blocks), Changes(self._book, blocks, self.before)
        unrecorded = {block for block in gaps if block.key not in self.record.unchanged}
        outdated = self._outdated(blocks, gaps, finder, changes) if unrecorded else {}
        witnesses = _witnesses(outdated)
        circles = Circles(self._book, blocks, [b for b, gap in gaps.items() if gap is ITERATED_CIRCLE])
        refuted = set(circles.unsatisfied if circles.unsatisfied and circles.settle_quickly() else ())
        errors, stale = {}, {}
        for block, gap in gaps.items():
            reason = "--strict keeps no value" if strict else self._lack(block)
            change = self._change(
                block, finder.of(block), changes, witnesses, volatile=gap.is_outside or not self._may_hold
            )
            if not change and block in refuted:
                change = "it no longer satisfies its formula, so an input was edited"
            if reason or (change and not gap.is_outside):
                cause = _sentence(reason or f"its stored value is out of date: {change}")
                errors[block] = Error(gap.code, f"{gap.sentence} {cause}{gap.advice}", block.place)
            elif change:  # data from outside cannot be had again, so it stays even then
                stale[block] = change
        if errors:
            outside = {block for block, gap in gaps.items() if gap.is_outside}
            readers = {block: finder.of(block) for block in blocks if block not in outside}
            for reader, root in dependants(list(errors), readers):
                errors[reader] = errors[root]
        kept = {block: gap for block, gap in gaps.items() if block not in errors}
        failed, feeds = BlockIndex(errors), [block for block, gap in kept.items() if gap.is_outside]
        unfed = {block: lost for block in feeds if (lost := _first_read(finder.of(block), failed))}
        stale = {block: f"it reads {lost.place}, which has no value" for block, lost in unfed.items()} | stale
        wrong = [b for b in stale if self._mixes_old_and_new(b, finder.beside_feeds(b), changes, failed)]
        spoilt = dependants(wrong, {b: finder.of(b) for b in blocks if b not in errors}) if wrong else ()
        places = [block.place for block in (*wrong, *(reader for reader, _ in spoilt))]
        for block, error in errors.items():
            block.fill(error)
        for block, gap in kept.items():
            _explain_stored_errors(block, gap)
        current = {block: finder.of(block) for block in kept if block not in stale}
        write_record(self._book, current, wrong, stale.keys() - set(wrong), gaps.keys() - kept.keys())
        held = [block for block in current if finder.of(block).volatile]
        warnings = _warnings(kept, stale, unrecorded, list(outdated)) + held_warnings(
            self._book, held, finder
        )
        if unsatisfied := [block.place for block in circles.unsatisfied if block in kept]:
            warnings.append(f"{listing(unsatisfied, 10)}: {_UNSATISFIED}")
        return Verdict(len(kept), warnings, places)

    def _mixes_old_and_new(self, block: Block, beside: Inputs, changes: Changes, failed: BlockIndex) -> bool:
        """Whether what has changed for a formula with a feed may lie outside that feed's arguments."""
        is_edited = block.key in self.record.edited and block.key not in self.record.late
        is_changed = changes.to(beside, volatile=False) or _first_read(beside, failed)
        return bool(is_changed or (is_edited and (beside.areas or beside.definitions or beside.anywhere)))

    def _lack(self, block: Block) -> str | None:
        """Why there is no value to keep."""
        if block.key in self.record.failed:
            return "it has had no value since an earlier refresh"
        is_recorded = block.key in self.record.unchanged or block.key in self.record.edited
        return None if is_recorded or self.before.has_result(block) else "it has no stored value"

    def _change(
        self, block: Block, inputs: Inputs, changes: Changes, witnesses: _Witnesses, *, volatile: bool
    ) -> str | None:
        if change := changes.to(inputs, volatile=volatile):
            return change
        if block.key in self.record.edited:
            return "it or a cell that it reads was changed after its last calculation"
        is_moved = block.formula.text != self.before.text(block) or changes.within(block.sheet, block.area)
        if is_moved:
            return "it covers other cells now"
        return None if block.key in self.record.unchanged else _shared_edit(inputs, witnesses)

    def _outdated(
        self, blocks: Sequence[Block], gaps: Mapping[Block, Gap], finder: InputFinder, changes: Changes
    ) -> dict[Block, list[tuple[Sheet, Area]]]:
        """Formulas with a new result although this refresh changed none of their inputs: one was edited."""
        found = {}
        for block in blocks:
            old, new = self.before.value(block), block.sheet.value(block.row, block.column)
            if not (isinstance(old, float) and isinstance(new, float) and self.before.has_result(block)):
                continue
            if block in gaps or math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-9):
                continue
            if not changes.within(block.sheet, block.area):
                continue
            if block.formula.text == self.before.text(block) and not changes.to(finder.of(block)):
                found[block] = [cells for cells in finder.of(block).areas if not _is_one_formula(*cells)]
        return found


def _first_read(inputs: Inputs, blocks: BlockIndex) -> Block | None:
    return next((block for cells in inputs.areas for block in blocks.within(*cells)), None)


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
) -> list[str]:
    groups: dict[str, list[str]] = {}
    for block, gap in kept.items():
        groups.setdefault(gap.sentence, []).append(block.place)
    warnings = [
        f"{listing(places, 10)}: kept the stored value of {counted(len(places), 'formula')}. {text}"
        for text, places in groups.items()
    ]
    if stale:
        first, change = next(iter(stale.items()))
        warnings.append(
            f"{listing([block.place for block in stale], 10)}: the kept value is OUT OF DATE, and so is all "
            f"that builds on it. Update it in Excel. As for {first.place}, {change}."
        )
    doubtful = [block for block, gap in kept.items() if not gap.is_outside]
    is_first_sight = not unrecorded.isdisjoint(doubtful)
    if doubtful:
        warnings.append(_UNSEEN.format(_FIRST_SIGHT if is_first_sight else ""))
    if is_first_sight and outdated:
        warnings.append(
            f"{listing([block.place for block in outdated])}: the stored value was out of date, so the kept "
            "values may be too. Calculate the workbook in Excel, and save it."
        )
    return warnings


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."
