"""`xlrisk refresh`: compute a workbook's formulas and store their values."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from xlrisk.cli.console import DONE_WITH_ERRORS, err, out
from xlrisk.cli.options import reads_files, refuse_to_replace, warn_all
from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.names import counted, listing
from xlrisk.refresh import Recalculate, refresh_workbook

if TYPE_CHECKING:
    from xlrisk.refresh.data.incoming import Incoming


class Engine(StrEnum):
    EMBEDDED = "embedded"
    LIBREOFFICE = "libreoffice"


@reads_files
def command(
    book: Annotated[Path, typer.Argument(help="The workbook, .xlsx or .xlsm.", readable=False)],
    reading: ReadOptions,
    data: Annotated[
        list[Path] | None,
        typer.Option(
            "--data", help="Replace the workbook's prices by these; may be repeated.", metavar="FILE"
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write a copy here, and leave BOOK as it is.", metavar="OUT"),
    ] = None,
    engine: Annotated[
        Engine,
        typer.Option(help="LibreOffice is slower, but knows more built-in functions.", case_sensitive=False),
    ] = Engine.EMBEDDED,
    strict: Annotated[
        bool,
        typer.Option("--strict", help="Refuse the workbook rather than keep any stored value."),
    ] = False,
    seed: Annotated[
        int | None, typer.Option(help="Make RAND and its kin draw the same numbers each time.", metavar="N")
    ] = None,
) -> None:
    """Compute a workbook's formulas and store their values. The formulas stay."""
    target = output or book
    refuse_to_replace(target, data or [])
    if seed is not None and engine is not Engine.EMBEDDED:
        raise XlriskError("LibreOffice's random numbers take no seed. Leave out --seed or --engine.")
    new_data = _read(data or [], reading)
    result = refresh_workbook(
        book, target, recalculate=_recalculator(engine), data=new_data, strict=strict, seed=seed
    )
    warn_all([*(new_data.notices if new_data else ()), *result.warnings])
    if new_data:
        days = new_data.prices.index
        out.print(f"New data: {counted(len(days), 'date')}, from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}.")
    kept = f", {result.kept:,} kept as stored" if result.kept else ""
    stale = f", {len(result.outdated):,} out of date" if result.outdated else ""
    failed = f", {len(result.errors):,} with an error" if result.errors else ""
    out.print(f"Refreshed {target}: {counted(result.formulas, 'formula')}{kept}{stale}{failed}.")
    if result.outdated:
        err.print(
            f"error: {listing(list(result.outdated), 50)}: out of date. A formula with a feed or link reads "
            "a cell that has changed, and keeps its old value. Update the workbook in Excel.",
            style="red",
        )
    if result.errors:
        err.print("\n".join(f"error: {error}" for error in result.error_lines()), style="red")
    if result.errors or result.outdated:
        raise typer.Exit(DONE_WITH_ERRORS)


def _read(files: list[Path], reading: ReadOptions) -> "Incoming | None":
    if not files:
        if reading != ReadOptions():
            raise XlriskError("The options for reading files apply to --data, which is missing.")
        return None
    from xlrisk.refresh.data.incoming import Incoming

    return Incoming(files, reading)


def _recalculator(engine: Engine) -> Recalculate | None:
    if engine is Engine.EMBEDDED:
        return None
    from xlrisk.hosts.calc.engine import recalculate_copy

    return recalculate_copy
