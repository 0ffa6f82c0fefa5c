"""Whether the stored values of iterated circles satisfy their formulas."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

from xlrisk.engine.block_index import BlockIndex
from xlrisk.engine.evaluator import Evaluator
from xlrisk.engine.inputs import CellsAsTheyAre, InputFinder
from xlrisk.engine.operands import Grid, UncertainError
from xlrisk.engine.shapes import Shapes
from xlrisk.xlsx.addresses import Area
from xlrisk.xlsx.sheet import Block, Sheet
from xlrisk.xlsx.values import Scalar
from xlrisk.xlsx.workbook import Workbook

#: A value is off if it misses by this many times the workbook's "maximum change".
_MARGIN = 100
_MOST_PASSES = 25


class Circles(CellsAsTheyAre):
    """Iterates the `members` on trial. The workbook stays as it is."""

    def __init__(self, book: Workbook, blocks: Sequence[Block], members: Iterable[Block]) -> None:
        super().__init__(blocks)
        self._finder, self._shapes = InputFinder(book, blocks), Shapes(book)
        self._members = [b for b in members if not (b.is_array or self._finder.of(b).volatile)]
        self._evaluator = Evaluator(book, self, lambda block, text: None)
        self._trial: dict[tuple[Sheet, int, int], float] = {}
        self._index = BlockIndex(self._members)
        self._tolerance = _setting(book, "iterateDelta", 0.001)
        self._passes = int(min(_setting(book, "iterateCount", 100) / 4, _MOST_PASSES))
        is_rounded = book.has_precision_as_displayed
        #: The formulas that the stored values do not satisfy.
        self.unsatisfied = [] if is_rounded else [b for b in self._members if self._is_off(b)]

    def value(self, sheet: Sheet, row: int, column: int) -> Scalar:
        return self._trial.get((sheet, row, column), sheet.value(row, column))

    def read(self, sheet: Sheet, area: Area) -> Grid:
        grid = super().read(sheet, area)
        if self._trial and (members := self._index.within(sheet, area)):
            grid = grid.copy()
            for block in members:
                grid[block.row - area.top, block.column - area.left] = self.value(*block.key)
        return grid

    def settle_quickly(self) -> bool:
        """If so, Excel would not have stopped at the stored values. A counter may stop anywhere."""
        for block in self.unsatisfied:
            areas = self._finder.of(block).areas
            if any(sheet is block.sheet and area.meets(block.area) for sheet, area in areas):
                return False
        for _ in range(self._passes):
            largest = 0.0
            for block in self._members:
                if step := self._step(block):
                    largest = max(largest, abs(step[1] - step[0]))
                    self._trial[block.key] = step[1]
            if largest <= self._tolerance:
                return True
        return False

    def _is_off(self, block: Block) -> bool:
        step = self._step(block)
        return step is not None and not math.isclose(*step, rel_tol=1e-6, abs_tol=_MARGIN * self._tolerance)

    def _step(self, block: Block) -> tuple[float, float] | None:
        """The cell's number, and the one that its formula gives."""
        self._evaluator.addin_results.clear()
        with suppress(UncertainError, RecursionError):
            old, new = self.value(*block.key), self._evaluator.result(block, self._shapes[block])
            if isinstance(old, float) and isinstance(new, float):
                return old, new
        return None


def _setting(book: Workbook, name: str, default: float) -> float:
    with suppress(ValueError):
        if (number := float(book.setting("calcPr", name) or default)) >= 0:
            return number
    return default
