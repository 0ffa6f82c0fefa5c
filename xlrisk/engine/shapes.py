"""Formulas that are copies of each other, so that each shape is parsed and checked only once."""

from xlrisk.engine.operands import UncertainError
from xlrisk.engine.support import Gap, checked_tree, outside_source
from xlrisk.engine.syntax import Constant, Node
from xlrisk.xlsx.formulas import pattern_of
from xlrisk.xlsx.sheet import Block
from xlrisk.xlsx.workbook import Workbook


class Shape:
    """The tree has the addresses of the first formula of this shape."""

    def __init__(self, book: Workbook, first: Block) -> None:
        self.first = first
        self.tree: Node = Constant(None)
        self.gap = outside_source(book, first)
        try:
            if not self.gap and not first.is_data_table:
                self.tree = checked_tree(book, first)
        except UncertainError as error:
            self.gap = Gap.unsupported(str(error), error.code, is_in_calc=error.is_in_calc)
        except RecursionError:
            self.gap = Gap.unsupported("a formula that is nested so deeply")
        self._pattern = pattern_of(first.formula.text)

    def fits(self, block: Block) -> bool:
        first = self.first
        return (
            block.sheet is first.sheet
            and block.is_array == first.is_array
            and self._pattern.shifted(block.row - first.row, block.column - first.column)
            == block.formula.text
        )


class Shapes(dict[Block, Shape]):
    """Finds each formula's shape when first asked for it."""

    def __init__(self, book: Workbook) -> None:
        self._book = book
        self._in_column: dict[tuple[int, bytes], Shape] = {}
        self._latest: Shape | None = None

    def __missing__(self, block: Block) -> Shape:
        key = block.column, block.formula.text.encode().translate(None, b"0123456789")
        shape = self._in_column.get(key)
        if not (shape and shape.fits(block)):
            is_filled_across = self._latest and self._latest.fits(block)
            shape = self._latest if self._latest and is_filled_across else Shape(self._book, block)
            self._in_column[key] = shape
        self[block] = self._latest = shape
        return shape
