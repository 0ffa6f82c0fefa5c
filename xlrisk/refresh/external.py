"""Refreshing with a spreadsheet program: it computes a scratch copy, and only the values come back."""

import tempfile
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from xlrisk.engine.calculation import Calculation
from xlrisk.engine.operands import UncertainError
from xlrisk.engine.support import Gap, checked_tree, elementwise_arguments, works_on_range
from xlrisk.engine.syntax import Call, Node
from xlrisk.errors import XlriskError
from xlrisk.functions import FUNCTIONS
from xlrisk.notices import Notice, warning
from xlrisk.refresh.disputes import Disputes, Rows
from xlrisk.refresh.embedded import refuse, warnings_of
from xlrisk.refresh.external_gaps import UnknownFunction, foreseen_gaps, unknown_calls, with_sound_advice
from xlrisk.refresh.kept import Keeper, Outcome
from xlrisk.refresh.results import errors_in
from xlrisk.xlsx.sheet import Block, Sheet
from xlrisk.xlsx.values import Error, Scalar
from xlrisk.xlsx.workbook import Workbook

#: Computes the workbook at the first path, saves it at the second, and returns xlrisk's error messages
#: and the functions that the program lacks.
Recalculate = Callable[[Path, Path], Sequence[str | UnknownFunction]]
#: In the first workbook, the formula of cells that are to be taken as the constants that they hold.
AS_STORED = "_xlrisk.AS_STORED"

#: After these, all that still differs from the stored values is settled at once.
_CAREFUL_PASSES = 3
_CAUSES = {
    "#NAME?": "LibreOffice does not know a function or name in the formula.",
    "#DIV/0!": "Division by zero.",
    "#N/A": "A value is not found, or an array's range is larger than its result.",
    "#REF!": "The formula refers to cells that do not exist.",
}
_OTHER_CAUSE = (
    "LibreOffice could not compute it. Unless a warning names the cause, look for a wrong argument, "
    "a missing array formula or a circular reference."
)


def calculate(
    book: Workbook,
    blocks: Sequence[Block],
    held: Mapping[Block, Gap],
    recalculate: Recalculate,
    keeper: Keeper,
    *,
    strict: bool = False,
) -> Outcome:
    """Store the value of every formula that LibreOffice can be trusted with."""
    gaps, disputes = foreseen_gaps(book, blocks) | dict(held), Disputes(book, blocks, keeper)
    # Each pass withholds what the one before has found, so that its readers get the right value.
    for number in count(1):
        if strict:
            refuse(gaps)
        withheld = {*gaps, *disputes.overruled}
        given = [block for block in blocks if block not in withheld]
        messages, computed = _compute_copy(book, withheld, recalculate) if given else ([], {})
        if unknown := unknown_calls(book, given, messages):
            gaps |= unknown
            continue
        results = _results(given, computed)
        gaps |= disputes.settle(results, at_once=number >= _CAREFUL_PASSES)
        if len(gaps) + len(disputes.overruled) == len(withheld):
            break
    _resize(results)
    for block, rows in results.items():
        block.store(rows)
    warnings = _examine(book, blocks, results, disputes) + disputes.warnings
    explained = {error.cause.rstrip(".") for error in errors_in(blocks)}
    failures = dict.fromkeys(map(str, messages))
    warnings += [warning("failed-in-calc", text) for text in failures if text.rstrip(".") not in explained]
    return Outcome(warnings, with_sound_advice(book, blocks, gaps))


def _compute_copy(
    book: Workbook, withheld: Collection[Block], recalculate: Recalculate
) -> tuple[Sequence[str | UnknownFunction], dict[Sheet, Sheet]]:
    with tempfile.TemporaryDirectory(prefix="xlrisk-") as folder:
        source, target = Path(folder, "source.xlsx"), Path(folder, "computed.xlsx")
        book.save(source)
        if withheld:
            _mark(source, {block.place for block in withheld})
        messages = recalculate(source, target)
        return messages, _twins(book, Workbook(target))


def _mark(path: Path, places: Collection[str]) -> None:
    copy = Workbook(path)
    for block in copy.blocks():
        block.formula.unshare()
        block.sheet.changed = True
        if block.place in places:
            block.formula.text = AS_STORED
            block.formula.attributes = {"t": "array", "ref": str(block.area)}
    copy.save(path)


def _twins(book: Workbook, computed: Workbook) -> dict[Sheet, Sheet]:
    """Calc may shorten a sheet's name, but keeps its place."""
    if len(computed.sheets) < len(book.sheets):
        raise XlriskError("LibreOffice did not load all the sheets of the workbook.")
    pairs = zip(book.sheets.values(), computed.sheets.values(), strict=False)
    return {sheet: computed.sheet(sheet.name) or twin for sheet, twin in pairs}


def _results(blocks: Sequence[Block], computed: dict[Sheet, Sheet]) -> dict[Block, Rows]:
    shapes = {(s, b.row, b.column): b.area.shape for s, twin in computed.items() for b in twin.blocks()}
    return {
        block: _values(block, computed[block.sheet], shapes.get(block.key, (1, 1)) if block.spills else None)
        for block in blocks
    }


def _resize(results: Mapping[Block, Rows]) -> None:
    for block, rows in results.items():
        if (shape := (len(rows), len(rows[0]))) != block.area.shape:
            block.resize(*shape)


def _values(block: Block, computed: Sheet, new_shape: tuple[int, int] | None) -> Rows:
    def explained(value: Scalar) -> Scalar:
        if isinstance(value, Error):
            return Error(value.code, _CAUSES.get(value.code, _OTHER_CAUSE))
        return "" if value is None else value

    if computed.value(block.row, block.column) is None and not computed.is_used(block.row, block.column):
        raise XlriskError(f"LibreOffice did not load the formula in {block.place}.")
    area = block.area.resized(*new_shape) if new_shape else block.area
    return [[explained(value) for value in row] for row in computed.values(area)]


def _examine(
    book: Workbook, blocks: Sequence[Block], results: Mapping[Block, Rows], disputes: Disputes
) -> list[Notice]:
    """Calc gives no causes, and cuts a long result off without a word. The embedded engine finds both."""
    trees = {}
    for block in results:
        with suppress(UncertainError):
            trees[block] = checked_tree(book, block)
    unchecked = dict.fromkeys(block for block in disputes.unchecked(results) if block in trees)
    examined = {b: tree for b, tree in trees.items() if b in unchecked or _is_suspect(book, b, tree)}
    calculation = _calculated(book, blocks, examined)
    if calculation.misfits:  # whatever reads them is wrong too
        examined, calculation = trees, _calculated(book, blocks, trees)
    cut_off = {block.place for block in calculation.misfits}
    if not cut_off:
        disputes.compare(unchecked, results)

    def chosen(ours: Scalar, its: Scalar) -> Scalar:
        return ours if isinstance(ours, Error) and (isinstance(its, Error) or ours.origin in cut_off) else its

    _resize(results)
    for block in examined:
        rows = zip(block.values(), results[block], strict=True)
        block.store([list(map(chosen, ours, its)) for ours, its in rows])
    return warnings_of(calculation)


def _calculated(book: Workbook, blocks: Sequence[Block], trees: dict[Block, Node]) -> Calculation:
    calculation = Calculation(book, blocks, trees)
    with suppress(XlriskError):  # a circle that Calc has iterated
        calculation.run()
    return calculation


def _is_suspect(book: Workbook, block: Block, tree: Node) -> bool:
    has_failed = any(Error in map(type, row) for row in block.values())
    needs_array = not block.is_array and _computes_argument(book, block.sheet, tree)
    return has_failed or needs_array or (not block.spills and _may_overflow(tree))


def _computes_argument(book: Workbook, sheet: Sheet, tree: Node) -> bool:
    return isinstance(tree, Call) and any(
        (tree.name in FUNCTIONS and works_on_range(book, sheet, argument))
        or _computes_argument(book, sheet, argument)
        for argument in tree.arguments
    )


def _may_overflow(tree: Node) -> bool:
    """Whether an xlrisk function's result reaches the cells whole, or changed only value by value."""
    if not isinstance(tree, Call) or tree.name == "PAD_ROWS":
        return False
    if tree.name in FUNCTIONS:
        return True
    whole = tree.arguments if tree.name in ("TRANSPOSE", "MMULT", "MINVERSE") else elementwise_arguments(tree)
    return any(map(_may_overflow, whole))
