"""`xlrisk new`: a template workbook, with live formulas and their values."""

from pathlib import Path
from typing import Annotated

import typer

from xlrisk.cli.console import DONE_WITH_ERRORS, err, out
from xlrisk.cli.options import reads_files, reads_holdings, refuse_to_replace, warn_all
from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.templates.catalogue import SELF_TEST, TEMPLATES, find_template
from xlrisk.templates.making import load_dataset, save_with_values

_CHOICES = "; ".join(f"{template.name}, {template.summary}" for template in TEMPLATES.values())


@reads_files
@reads_holdings
def command(
    template: Annotated[str, typer.Argument(help=f"{_CHOICES}; {SELF_TEST}, a check of Excel or Calc.")],
    reading: ReadOptions,
    choices: HoldingsOptions,
    data: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Prices; may be repeated. Without it, sample data.", show_default=False
        ),
    ] = None,
    positions: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Holdings, or money or weights by name. Without it, equal weights."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="BOOK", help="Where to write it. By default TEMPLATE.xlsx."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the workbook if it exists.")] = False,
) -> None:
    """Make a workbook from a template, with live formulas and their values."""
    files = data or []
    name = SELF_TEST if template.lower() == SELF_TEST else find_template(template).name
    target = output or Path(f"{name}.xlsx")
    refuse_to_replace(target, [*files, positions])
    _check_target(target, force)
    if name == SELF_TEST:
        _save_self_test(target, bool(files or positions) or choices != HoldingsOptions())
        return
    if not files and (reading.columns or reading.sheet or reading.returns):
        raise XlriskError("--column, --sheet and --returns describe a file of prices. Give one with --data.")
    dataset, notices = load_dataset(TEMPLATES[name], files, positions, reading, choices)
    warn_all(notices)
    result = save_with_values(TEMPLATES[name].build(dataset), target)
    warn_all(result.warnings)
    out.print(f"Wrote {target}")
    for error in result.error_lines():
        err.print(f"error: {error}", style="red")
    if result.errors:
        raise typer.Exit(DONE_WITH_ERRORS)


def _check_target(target: Path, force: bool) -> None:
    if target.is_dir():
        raise XlriskError(f"{target} is a folder. Give the workbook's name, such as {target / 'risk.xlsx'}.")
    if target.suffix.lower() != ".xlsx":
        raise XlriskError(f"The workbook's name must end in .xlsx, unlike {target}.")
    if target.exists() and not force:
        raise XlriskError(
            f"{target} exists. Choose another name with -o, replace it with --force, or keep your edits and "
            "load new prices with xlrisk refresh --data."
        )


def _save_self_test(target: Path, has_files: bool) -> None:
    from xlrisk.templates import selftest

    if has_files:
        raise XlriskError(f"{SELF_TEST} has its own data. Leave out --data, --positions and their options.")
    selftest.build().save(target)  # without values: a stored PASS would show where no add-in runs
    out.print(f"Wrote {target}")
