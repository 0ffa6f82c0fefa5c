"""Refreshing with the embedded engine."""

from collections.abc import Mapping, Sequence

from xlrisk.engine.calculation import Calculation
from xlrisk.engine.shapes import Shapes
from xlrisk.engine.support import ITERATED_CIRCLE, Gap
from xlrisk.errors import XlriskError
from xlrisk.names import listing
from xlrisk.notices import Notice, warning
from xlrisk.refresh.kept import Outcome
from xlrisk.xlsx.sheet import Block
from xlrisk.xlsx.workbook import Workbook

_AS_DISPLAYED = Gap.unsupported('the option "precision as displayed"')


def calculate(
    book: Workbook,
    blocks: Sequence[Block],
    held: Mapping[Block, Gap],
    *,
    strict: bool = False,
    seed: int | None = None,
) -> Outcome:
    """Store the value of every formula that the engine can compute, but for those `held`."""
    shapes = Shapes(book)
    other = _AS_DISPLAYED if book.has_precision_as_displayed else None
    gaps = {block: gap for block in blocks if (gap := shapes[block].gap or other)} | dict(held)
    if strict:
        refuse(gaps)
    chosen = [block for block in blocks if block not in gaps]
    calculation = Calculation(book, blocks, chosen, shapes=shapes, seed=seed)
    calculation.run()
    if strict:
        refuse({b: gap for b, gap in calculation.gaps.items() if gap is ITERATED_CIRCLE or b.is_data_table})
    return Outcome(warnings_of(calculation), gaps | calculation.gaps)


def refuse(gaps: Mapping[Block, Gap]) -> None:
    """What --strict does in place of keeping values."""
    places: dict[str, list[str]] = {}
    for block, gap in gaps.items():
        places.setdefault(gap.what, []).append(block.place)
    if places:
        lines = [f"  {listing(cells)}: {what}" for what, cells in places.items()]
        advice = "Leave out --strict to keep their stored values."
        if any(gap.limit_of == "embedded" for gap in gaps.values()):
            advice += " With --engine libreoffice, more of Excel's own functions are computed."
        raise XlriskError("\n".join(["The engine does not compute:", *lines, advice]))


def warnings_of(calculation: Calculation) -> list[Notice]:
    """What several functions say is said once, under the first of them."""
    merged: dict[Notice, tuple[Notice, dict[str, None]]] = {}
    for notice, blocks in calculation.warnings.items():
        _, cells = merged.setdefault(notice.at(""), (notice, {}))
        cells |= dict.fromkeys(block.place for block in blocks)
    return [warning(first.code, str(first), listing(cells)) for first, cells in merged.values()]
