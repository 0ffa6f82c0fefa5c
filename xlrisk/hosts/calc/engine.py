"""Recalculating a workbook with Calc, for `xlrisk refresh --engine libreoffice`."""

import tempfile
from pathlib import Path

import openpyxl

from xlrisk.engine.support import reachable_names
from xlrisk.errors import XlriskError
from xlrisk.functions import FUNCTIONS
from xlrisk.hosts.calc.binding import prepare_for_calc, rewrite_formulas
from xlrisk.hosts.calc.newer_functions import with_version_marks
from xlrisk.hosts.calc.office import require_office
from xlrisk.hosts.calc.private import JOBS, run_job
from xlrisk.hosts.calc.text import with_ordinary_text
from xlrisk.hosts.calc.whole_ranges import with_whole_ranges
from xlrisk.refresh.external import AS_STORED
from xlrisk.refresh.external_gaps import UnknownFunction
from xlrisk.xlsx.addresses import cell_name
from xlrisk.xlsx.formulas import function_names
from xlrisk.xlsx.sheet import Block
from xlrisk.xlsx.values import Scalar
from xlrisk.xlsx.workbook import Workbook

_TIME_LIMIT = 3600
_MOST_PASSES = 8

Shapes = dict[str, tuple[int, int]]


def recalculate_copy(source: Path, target: Path) -> list[str | UnknownFunction]:
    """Write `source`, fully recalculated, as the .xlsx `target`, and return the messages of failed calls.

    After these come the functions that Calc lacks.
    No macro runs and no link is followed. A dynamic array has the range in `target` that its result needs.
    """
    office = require_office()
    shapes: Shapes = {}
    with tempfile.TemporaryDirectory(prefix="xlrisk-", ignore_cleanup_errors=True) as folder:
        prepared = Path(folder, "prepared.xlsx").resolve()
        probe = Path(folder, "probe.xlsx").resolve()
        # Calc spills nothing, so where a result has outgrown its range, it takes another pass.
        for _ in range(_MOST_PASSES):
            workbook = Workbook(source)
            growing = [b for b in workbook.blocks() if b.spills and b.formula.text != AS_STORED]
            spills, blocked = _fit(growing, shapes)
            _prepare(workbook)
            functions = _write_probe(workbook, probe)
            workbook.save(prepared)
            request = {
                "source": prepared.as_uri(),
                "target": target.resolve().as_uri(),
                "probe": (probe.as_uri(), len(functions)),
                "spills": [(block.sheet.name, cell_name(block.row, block.column)) for block in spills],
            }
            answer = run_job(office, JOBS / "recalculate.py", request, seconds=_TIME_LIMIT)
            shapes |= {block.place: (h, w) for block, (h, w) in zip(spills, answer["shapes"], strict=True)}
            if all(block.area.shape == shapes[block.place] for block in spills):
                unknown = [UnknownFunction(functions[at]) for at in answer["unknown"]]
                return [*answer["messages"], *blocked, *unknown]
    raise XlriskError("The sizes of the dynamic arrays do not settle in Calc. Use --engine embedded.")


def _prepare(workbook: Workbook) -> None:
    """Rewrite the formulas so that Calc reads them as the embedded engine does."""
    withheld = {block: block.values() for block in workbook.blocks() if block.formula.text == AS_STORED}
    for block in workbook.blocks():
        text = block.formula.text
        if not block.is_array and (whole := with_whole_ranges(text, workbook, block.sheet)) != text:
            block.formula.text = whole
            block.formula.unshare()
            block.sheet.changed = True
    rewrite_formulas(workbook, lambda text, _: with_ordinary_text(with_version_marks(text)))
    prepare_for_calc(workbook)
    for block, rows in withheld.items():  # only now, as A1# has needed their ranges
        _make_constant(block, rows)
    # A circle that was not foreseen must end in an error, not wherever Calc stops.
    for settings in workbook.root.iterfind("{*}calcPr[@iterate]"):
        del settings.attrib["iterate"]
        workbook.package.replace(workbook.package.workbook_part, workbook.root)


def _make_constant(block: Block, rows: list[list[Scalar]]) -> None:
    block.store(rows)
    for place in block.area.cells():
        if cell := block.sheet.cell(*place):
            cell.formula = cell.other_attributes = None
    block.sheet.changed = True


def _write_probe(workbook: Workbook, path: Path) -> list[str]:
    """Call each function that the cells use, one a row: those that Calc lacks then show as #NAME?.

    In the workbook itself, IFERROR may hide that.
    """
    texts = {(block.sheet, block.formula.text) for block in workbook.blocks()}
    used = {each for sheet, text in texts for each in (text, *reachable_names(workbook, sheet, text))}
    functions = sorted({name for text in used for name in function_names(text)} - FUNCTIONS.keys())
    probe = openpyxl.Workbook()
    for name in functions:
        probe.worksheets[0].append([with_version_marks(f"={name}()")])
    probe.save(path)
    return functions


def _fit(spills: list[Block], shapes: Shapes) -> tuple[list[Block], list[str]]:
    """Resize dynamic arrays. Returns those that have room, and a message for each of the others."""
    for block in spills:
        if block.place in shapes:
            block.resize(1, 1)
    fitted, blocked = [], []
    for block in spills:
        area = block.area.resized(*shapes.get(block.place, block.area.shape))
        if obstacle := block.obstacle(area) if area.fits_sheet else "the edge of the sheet":
            block.formula.text = "#VALUE!"
            blocked.append(f"{block.place} cannot spill over {area}: {obstacle} is in the way.")
        else:
            block.resize(*area.shape)
            block.fill(0.0)  # so that the next array finds these cells taken
            fitted.append(block)
    return fitted, blocked
