"""A market's recipe as the two tables of the Sources sheet."""

from collections.abc import Sequence
from typing import Any, get_args

from xlrisk.errors import XlriskError
from xlrisk.files.options import DateOrder, DecimalMark, ReadOptions, ReturnsKind
from xlrisk.market.options import Gaps
from xlrisk.market.recipe import Origin, Recipe
from xlrisk.names import name_text

SOURCE_COLUMNS = ("series", "column in the files", "divided by", "yields")
OPTION_COLUMNS = ("option", "value")
_PAR = "par"
_FIELDS = {
    "--date-order": "date_order",
    "--decimal": "decimal",
    "--sheet": "sheet",
    "--encoding": "encoding",
    "--returns-as": "returns",
}
_CHOICES = {"--date-order": DateOrder, "--decimal": DecimalMark, "--returns-as": ReturnsKind, "--gaps": Gaps}


def source_rows(recipe: Recipe) -> list[tuple[str, str, float, str | None]]:
    """Only for the series that are not simply the column of their name."""
    return [
        (name, origin.column, origin.divisor, _PAR if origin.is_par else None)
        for name, origin in recipe.origins.items()
        if origin != Origin(name)
    ]


def option_rows(recipe: Recipe) -> list[tuple[str, str]]:
    options = {flag: getattr(recipe.reading, name) for flag, name in _FIELDS.items()}
    rows = [*options.items(), ("--gaps", recipe.gaps), *(("--column", n) for n in recipe.reading.columns)]
    return [(flag, value) for flag, value in rows if value]


def read_recipe(sources: Sequence[Sequence[Any]], option_cells: Sequence[Sequence[Any]]) -> Recipe:
    origins = {}
    for name, column, divisor, yields in (row[:4] for row in sources if row[0] is not None):
        if column is None or divisor not in (None, 1, 100, 10_000) or yields not in (None, _PAR):
            raise XlriskError(
                f'On the Sources sheet, the row of "{name_text(name)}" needs a column, then 1, 100 or 10000, '
                "then par or nothing."
            )
        origins[name_text(name)] = Origin(name_text(column), float(divisor or 1), yields == _PAR)
    options = [(row[0], name_text(row[1])) for row in option_cells if None not in row[:2]]
    for flag, value in options:
        known = flag in (*_FIELDS, "--gaps", "--column")
        if not known or (flag in _CHOICES and value not in get_args(_CHOICES[flag])):
            raise XlriskError(
                f"On the Sources sheet, {flag} {value} is no option. Correct or clear that row."
            )
    given: dict[str, Any] = dict(options)
    reading = ReadOptions(
        columns=tuple(value for flag, value in options if flag == "--column"),
        **{name: given[flag] for flag, name in _FIELDS.items() if flag in given},
    )
    return Recipe(origins, reading, given.get("--gaps"))
