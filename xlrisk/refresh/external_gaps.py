"""The formulas that LibreOffice is not given: it would destroy their values, or end elsewhere than Excel."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlrisk.engine.block_index import BlockIndex
from xlrisk.engine.inputs import InputFinder
from xlrisk.engine.shapes import Shapes
from xlrisk.engine.support import IN_EXCEL, ITERATED_CIRCLE, Gap, outside_source, reachable_names
from xlrisk.xlsx.formulas import expand_spills, function_names
from xlrisk.xlsx.sheet import Block
from xlrisk.xlsx.workbook import Workbook


def _limit(what: str, sentence: str, code: str = "#VALUE!") -> Gap:
    advice = " Try --engine embedded, or calculate the workbook in Excel."
    return Gap(what, sentence, code, advice, limit_of="libreoffice")


DATA_TABLE = _limit("a what-if data table", "LibreOffice is not given what-if data tables.")
UNREADABLE = _limit("a formula that LibreOffice cannot read", "LibreOffice cannot read it.", "#NAME?")


@dataclass(frozen=True)
class UnknownFunction:
    """LibreOffice's report that it lacks a function."""

    name: str

    def __str__(self) -> str:
        return f"LibreOffice does not know the function {self.name}."

    @property
    def gap(self) -> Gap:
        return _limit(f"the function {self.name}", str(self), "#NAME?")


def foreseen_gaps(book: Workbook, blocks: Sequence[Block]) -> dict[Block, Gap]:
    gaps = dict.fromkeys(_circles(book, blocks), ITERATED_CIRCLE)
    for block in blocks:
        if gap := DATA_TABLE if block.is_data_table else outside_source(book, block):
            gaps[block] = gap
    return gaps


def unknown_calls(
    book: Workbook, blocks: Sequence[Block], messages: Sequence[str | UnknownFunction]
) -> dict[Block, Gap]:
    """The formulas that call a function which, by these messages, LibreOffice does not know."""
    unknown = {message.name: message.gap for message in messages if isinstance(message, UnknownFunction)}
    gaps: dict[Block, Gap] = {}
    for block in blocks if unknown else ():
        for text in (block.formula.text, *reachable_names(book, block.sheet, block.formula.text)):
            plain = expand_spills(text, lambda _: "A1")  # as it reaches Calc
            for name in function_names(plain):
                if name in unknown:
                    gaps.setdefault(block, unknown[name])
    return gaps


def with_sound_advice(book: Workbook, blocks: Sequence[Block], gaps: dict[Block, Gap]) -> dict[Block, Gap]:
    """The embedded engine is no remedy where it lacks something too, and would only point back here."""
    shapes = Shapes(book)
    limits = {block: gap for block, gap in gaps.items() if gap.limit_of == "libreoffice"}
    if limits and any((gap := shapes[block].gap) and not gap.is_outside for block in blocks):
        return gaps | {block: gap._replace(advice=IN_EXCEL) for block, gap in limits.items()}
    return gaps


def _circles(book: Workbook, blocks: Sequence[Block]) -> list[Block]:
    """The formulas that may read their own result, if the workbook iterates."""
    if not book.iterates:
        return []
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    finder, index = InputFinder(book, blocks), BlockIndex(blocks)
    numbers = {block: number for number, block in enumerate(blocks)}
    links = {
        (numbers[block], numbers[read])
        for block in blocks
        for cells in finder.of(block).areas
        for read in index.within(*cells)
    }
    if not links:
        return []
    graph = coo_array(([1] * len(links), tuple(zip(*links, strict=True))), shape=(len(blocks),) * 2)
    _, groups = connected_components(graph, connection="strong")
    return [blocks[number] for number in sorted({a for a, b in links if groups[a] == groups[b]})]
