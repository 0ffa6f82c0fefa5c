"""Computing a workbook's formulas, and storing their values."""

import secrets
from collections.abc import Iterable, Sequence

import numpy as np

from xlrisk.engine.block_index import BlockIndex
from xlrisk.engine.conversions import DATE_SYSTEM
from xlrisk.engine.data_tables import Model, data_table
from xlrisk.engine.evaluator import Evaluator
from xlrisk.engine.fitting import fit, lists_messages, require_all_answered
from xlrisk.engine.grids import Grids
from xlrisk.engine.inputs import InputFinder
from xlrisk.engine.noise import is_noise
from xlrisk.engine.operands import USE_CALC, FormulaError, Grid, Ref, UncertainError, as_grid
from xlrisk.engine.ordering import NotReadyError, compute_after_precedents
from xlrisk.engine.shapes import Shapes
from xlrisk.engine.support import ITERATED_CIRCLE, Gap
from xlrisk.errors import XlriskError
from xlrisk.notices import Notice, warning
from xlrisk.registry import messages
from xlrisk.xlsx.addresses import Area
from xlrisk.xlsx.sheet import Block, Sheet
from xlrisk.xlsx.values import Error, Scalar
from xlrisk.xlsx.workbook import Workbook

_AFTER_CIRCLE = "It builds on a circular reference, and so Excel does not calculate it either."
_TOO_DEEP = f"The formula is nested too deeply. {USE_CALC}"

_CUT_OFF = warning("cut-off", "the result has more values than the formula has cells; the rest is cut off")


class Calculation:
    """Computes the `chosen` ones of the `blocks`, and stores their values. The others keep theirs."""

    def __init__(
        self,
        book: Workbook,
        blocks: Sequence[Block],
        chosen: Iterable[Block],
        *,
        shapes: Shapes | None = None,
        seed: int | None = None,
    ) -> None:
        self._book, self._blocks = book, blocks
        self._chosen = sorted(chosen, key=_turn)
        self._shapes = Shapes(book) if shapes is None else shapes
        self._seed = secrets.randbits(64) if seed is None else seed
        self._anchors = {block.key: block for block in blocks if block.is_array}
        self._grids = Grids()
        self._waiting = BlockIndex()
        #: The circles that Excel does not iterate, with their readers. None while there are none.
        self._stuck: BlockIndex | None = None
        self._evaluator = Evaluator(book, self, self._warn, self._seed)
        self._inputs = InputFinder(book, blocks)
        #: A notice's place is the function that gave it, if one did.
        self.warnings: dict[Notice, dict[Block, None]] = {}
        #: Formulas whose result has no room in their cells.
        self.misfits: set[Block] = set()
        #: Formulas that turned out not to be computable. Their cells are left as they are.
        self.gaps: dict[Block, Gap] = {}

    def run(self) -> None:
        DATE_SYSTEM.set(self._book.dates)
        spills = [block for block in self._chosen if block.spills]
        # A spill that changes size may change what an earlier formula read, so all is computed again.
        for _ in range(len(spills) + 2):
            before = [block.area for block in spills]
            self._compute_all()
            moved = [block for block, area in zip(spills, before, strict=True) if block.area != area]
            if not moved:
                return
        raise XlriskError(f"Circular reference: the size of the spill at {moved[0].place} depends on itself.")

    def value(self, sheet: Sheet, row: int, column: int) -> Scalar:
        if block := self._waiting.at(sheet, row, column):
            raise NotReadyError(self._waiting, [block])
        if self._stuck and self._stuck.at(sheet, row, column):
            raise UncertainError(_AFTER_CIRCLE, "#REF!")
        return sheet.value(row, column)

    def read(self, sheet: Sheet, area: Area) -> Grid:
        if blocks := self._waiting.within(sheet, area):
            raise NotReadyError(self._waiting, blocks)
        if self._stuck and self._stuck.within(sheet, area):
            raise UncertainError(_AFTER_CIRCLE, "#REF!")
        return self._grids.read(sheet, area)

    def spill_of(self, anchor: Ref) -> Ref:
        sheet, (row, column, _, _) = anchor.sheet, anchor.area
        first = self.value(sheet, row, column)
        if block := self._anchors.get((sheet, row, column)):
            return anchor.at(block.area)
        cell = sheet.cell(row, column)
        if isinstance(first, Error):
            raise FormulaError(first)
        if cell and cell.formula:
            return anchor
        raise FormulaError(Error("#REF!", f"{sheet.place(row, column)} has no formula that spills."))

    def _compute_all(self) -> None:
        messages.clear()
        waiting = self._waiting = BlockIndex(self._chosen)
        self._grids = Grids()
        self._stuck = None
        self.warnings.clear()
        self.misfits.clear()
        self.gaps.clear()
        self._evaluator.addin_results.clear()
        for block in self._chosen:
            if block in waiting:
                compute_after_precedents(block, waiting, self._compute, self._break_circle)

    def _break_circle(self, circle: list[Block]) -> None:
        if self._book.iterates:
            for block in self._all_circles_through(circle):
                self._leave(block, ITERATED_CIRCLE)
            return
        places = [block.place for block in circle]
        if len(places) > 6:
            places[6:] = ["..."]
        route = " -> ".join([*places, places[0]])
        cause = f'Circular reference: {route}. Excel\'s "Enable iterative calculation" is off in this file.'
        if any(not isinstance(b.sheet.value(b.row, b.column), Error | None) for b in circle):
            for block in self._all_circles_through(circle):
                self._leave(block, Gap(ITERATED_CIRCLE.what, cause, "#REF!"))
            return
        for block in circle:
            self._waiting.remove(block)
            block.fill(Error("#REF!", cause))
            self._grids.update(block)

    def _all_circles_through(self, circle: list[Block]) -> list[Block]:
        """One more step for some of their formulas would leave them at odds with the others."""
        readers: dict[Block, list[Block]] = {block: [] for block in circle}
        upstream = list(circle)
        for block in upstream:  # which grows meanwhile, as does `members`
            for cells in self._inputs.of(block).areas:
                for precedent in self._waiting.within(*cells):
                    if precedent not in readers:
                        upstream.append(precedent)
                    readers.setdefault(precedent, []).append(block)
        members = list(circle)
        for block in members:
            members += readers.pop(block, ())
        return list(dict.fromkeys(members))

    def _leave(self, block: Block, gap: Gap) -> None:
        self._waiting.remove(block)
        self.gaps[block] = gap
        if gap.code == "#REF!":
            self._stuck = self._stuck or BlockIndex()
            self._stuck.add(block)

    def _compute(self, block: Block) -> None:
        result: Scalar | Grid
        try:
            if block.is_array and block.is_data_table:
                model = Model(self._book, self._blocks, self._shapes, self, self.gaps, self._seed)
                result = data_table(model, block)
            else:
                result = self._evaluator.result(block, self._shapes[block])
                require_all_answered(block, self._shapes[block].tree, result)
        except UncertainError as error:
            self._leave(block, Gap.uncertain(error))
            return
        except RecursionError:
            self._leave(block, Gap(_TOO_DEEP, _TOO_DEEP))
            return
        self._waiting.remove(block)
        if block.is_array or isinstance(result, (np.ndarray, Error)):
            self._store(block, as_grid(result))
        elif not self._is_noise(block, result):
            block.sheet.put(block.row, block.column, 0.0 if result is None else result)
        self._grids.update(block)

    def _is_noise(self, block: Block, result: Scalar) -> bool:
        stored = block.sheet.value(block.row, block.column)
        if not (isinstance(stored, float) and isinstance(result, float)) or stored == result:
            return False
        shape = self._shapes[block]
        moves = block.row - shape.first.row, block.column - shape.first.column
        return is_noise(stored, result, shape.tree, lambda term: self._evaluator.part(term, block, *moves))

    def _store(self, block: Block, result: Grid) -> None:
        grid, is_cut, is_misfit = fit(self._book, block, result)
        if is_cut:
            self._warn(block, _CUT_OFF)
        if is_misfit:
            self.misfits.add(block)
        if grid.shape != block.area.shape:
            block.resize(*grid.shape)
        block.store([[0.0 if value is None else value for value in row] for row in grid.tolist()])

    def _warn(self, block: Block, notice: Notice) -> None:
        self.warnings.setdefault(notice, {})[block] = None


def _turn(block: Block) -> int:
    """A data table would start anew for each cell that is not ready, and the messages are complete last."""
    return 2 if lists_messages(block) else block.is_array and block.is_data_table
