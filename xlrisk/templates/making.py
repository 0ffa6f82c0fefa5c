"""From users' files to a saved workbook with its values."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from xlrisk.errors import XlriskError
from xlrisk.files.options import ReadOptions
from xlrisk.market.history import NameClashError
from xlrisk.market.pairing import pair_liabilities
from xlrisk.market.prices import PriceTable, left_out_note, read_prices
from xlrisk.names import counted, listing, name_key
from xlrisk.notices import Notice, note
from xlrisk.positions.choices import HoldingsOptions
from xlrisk.positions.lists import Positions, read_positions
from xlrisk.refresh import RefreshResult, refresh_workbook
from xlrisk.sheets import BookWriter
from xlrisk.templates.catalogue import Template
from xlrisk.templates.dataset import Dataset
from xlrisk.templates.portfolio import loading

MAX_SERIES = 500
_MAX_DATES = 1_048_574
_EARLIEST = datetime(1900, 3, 1)


def load_dataset(
    template: Template,
    files: Sequence[Path],
    positions: Path | None,
    reading: ReadOptions,
    choices: HoldingsOptions,
) -> tuple[Dataset, list[Notice]]:
    """The data for a template, and everything that was dropped or assumed."""
    if template.takes_holdings:
        data, notices = loading.load(files, positions, reading, choices)
        _check_dates(data)
        return data, notices
    if replace(choices, columns=(), skip_unknown=False) != HoldingsOptions():
        raise XlriskError(
            f"{template.name} takes a list of amounts, and of the options on holdings only --position-column "
            "and --skip-unknown. For the others, use the template portfolio."
        )
    if positions and not template.takes_positions:
        raise XlriskError(f"{template.name} works out the weights itself. Leave out --positions.")
    if files:
        return _from_files(template, files, positions, reading, choices)
    data = template.sample()
    held = read_positions(positions, data.asset_names, reading, choices) if positions else None
    return replace(data, given_positions=held), held.notices if held else []


def _from_files(
    template: Template,
    files: Sequence[Path],
    positions: Path | None,
    reading: ReadOptions,
    choices: HoldingsOptions,
) -> tuple[Dataset, list[Notice]]:
    table = _read(template, files, reading)
    notices = list(table.notices)
    assets, others = _divide(template, files, reading, list(table.frame))
    held = read_positions(positions, assets, reading, choices) if positions else None
    left_out: list[str] = []
    if held:
        notices += held.notices
        table, assets, others, left_out = _without_idle_gaps(template, table, held, others)
        held = replace(held, amounts=held.amounts[assets])
    elif template.takes_positions:
        notices.append(
            note("equal-weights", "No positions were given, so the weights are equal and add up to 1.")
        )
    source = f"Source: {listing([source.path.name for source in table.sources], most=3)}."
    data = Dataset(table.frame[assets + others], source, len(assets), held)
    _check_fit(template, data, left_out)
    if left_out:
        advice = "To refresh from such data, name the series that stay, each with --column."
        notices.append(note("series-left-out", f"{left_out_note(left_out)} {advice}"))
    if template.groups:
        first, second = template.groups
        notices.append(
            note("series-grouped", f"Took {listing(assets)} as {first}, and {listing(others)} as {second}.")
        )
    return data, notices


def _read(template: Template, files: Sequence[Path], reading: ReadOptions) -> PriceTable:
    try:
        return read_prices(files, reading)
    except NameClashError as error:
        if not template.has_liabilities:
            raise
        raise error.followed_by(
            "A workbook keeps assets and liabilities in one table, so each needs its own name. "
            'Call the liability of X "X liability": they are then paired in any order.'
        ) from error


def _divide(
    template: Template, files: Sequence[Path], reading: ReadOptions, names: list[str]
) -> tuple[list[str], list[str]]:
    """The assets, and the template's second group if it has one."""
    if not template.groups or len(names) == 1:
        return names, []
    others = _last_file(files, reading, names) if len(files) == 2 or template.has_factors else []
    others = others or names[-1 if template.has_factors else len(names) // 2 :]
    assets = [name for name in names if name not in others]
    if not template.has_liabilities:
        return assets, others
    try:
        return assets, [*dict.fromkeys(pair_liabilities(assets, assets, others))]
    except XlriskError as error:
        raise XlriskError(
            f"{template.name}: {error} The assets are the first of two files, or else the first half of the "
            "series."
        ) from error


def _without_idle_gaps(
    template: Template, table: PriceTable, held: Positions, others: list[str]
) -> tuple[PriceTable, list[str], list[str], list[str]]:
    """Drop what is not held and would shorten the history. Returns the table, both groups and the rest."""
    assets, needed = list(held.amounts.index), list(held.amounts.index[held.amounts != 0])
    in_pairs = template.has_liabilities and len(others) > 1
    backs = dict(zip(assets, others, strict=True)) if in_pairs else {}
    kept = table.around(needed + ([backs[name] for name in needed] if backs else others))
    assets = [name for name in assets if name in kept.frame and backs.get(name, name) in kept.frame]
    others = [backs[name] for name in assets] if backs else others
    return kept, assets, others, [name for name in table.frame if name not in assets + others]


def _last_file(files: Sequence[Path], reading: ReadOptions, names: list[str]) -> list[str]:
    """Those of `names` that the last file holds, or none if it does not divide them."""
    if len(files) == 1:
        return []
    own = {name_key(name) for name in read_prices(files[-1:], replace(reading, columns=())).frame}
    held = [name for name in names if name_key(name) in own]
    return held if len(held) < len(names) else []


def _check_fit(template: Template, data: Dataset, left_out: list[str]) -> None:
    count = len(data.names)
    if not template.fewest_series <= count <= MAX_SERIES:
        advice = "Add more with --data." if count < MAX_SERIES else "Choose some with --column."
        if left_out:
            advice += f" {left_out_note(left_out)}"
        raise XlriskError(
            f"{template.name} takes {template.fewest_series} to {MAX_SERIES} series, and the data has "
            f"{count:,}. {advice}"
        )
    if data.return_count < template.fewest_returns:
        fewest = data.prices.count().idxmin()
        cause = f' "{fewest}" has the fewest prices.' if data.prices.isna().any(axis=None) else ""
        raise XlriskError(
            f"The history is too short: {template.name} needs {template.fewest_returns + 1} dates on which "
            "every series has a price, and the data has "
            f"{counted(data.return_count + 1, 'such date')}.{cause}"
        )
    _check_dates(data)


def _check_dates(data: Dataset) -> None:
    if (first := data.prices.index[0]) < _EARLIEST:
        raise XlriskError(
            f"The data starts on {first:%Y-%m-%d}, and spreadsheets have no reliable dates before "
            f"{_EARLIEST:%Y-%m-%d}. Leave out the earlier rows."
        )
    if len(data.prices) > _MAX_DATES:
        raise XlriskError(f"{len(data.prices):,} dates are more than the {_MAX_DATES:,} that a sheet holds.")


def save_with_values(book: BookWriter, target: Path) -> RefreshResult:
    """Nothing is written to `target` until the values are in."""
    with TemporaryDirectory() as folder:
        draft = Path(folder, "draft.xlsx")
        book.save(draft)
        return refresh_workbook(draft, target)
