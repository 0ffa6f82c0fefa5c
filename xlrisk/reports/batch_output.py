"""A batch's ranking as text, CSV or a workbook."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from xlrisk.errors import XlriskError
from xlrisk.files.writing import write_csv
from xlrisk.reports.batch import Plan, Ranking
from xlrisk.reports.untouched import refuse_to_lose_edits, save_marked
from xlrisk.saving import replacing
from xlrisk.sheets import BookWriter, Column, formats, width_for

_TITLE = "VaR backtest"
_PRINTED = {
    "rank": ">d", "method": "<s", "breaches": ">.0f", "Kupiec p": ">.3f", "independence p": ">.3f",
    "zone": "<s", "quantile loss": ">.4e", "verdict": "<s",
}  # fmt: skip
_TEXTS = ("series", "method", "zone", "verdict")
_COUNTS = ("rank", "observations", "breaches", "first failure", "failed refits")
_FORMATS = {
    "expected": formats.decimals(1),
    "mean time between": formats.decimals(1),
    "correct VaR": formats.percent(),
    "quantile loss": formats.SCIENTIFIC,
    **dict.fromkeys(_TEXTS, formats.TEXT),
    **dict.fromkeys(_COUNTS, formats.COUNT),
}


def describe(plan: Plan) -> str:
    refits = "every period" if plan.refit == 1 else f"every {plan.refit:,} periods"
    models = any(not isinstance(contender.method, str) for contender in plan.contenders)
    return (
        f"One-period {plan.confidence * 100:g}% VaR of simple returns, from a window of {plan.window:,}"
        f"{f', models refitted {refits}' if models else ''}. "
        "Methods that are not rejected rank first, then the lowest quantile loss."
    )


def text_lines(ranking: Ranking) -> Iterator[str]:
    """The main columns, a block for each series."""
    table = [[format(row[name], style[1:]) for name, style in _PRINTED.items()] for row in ranking.rows]
    widths = [max(map(len, column)) for column in zip(_PRINTED, *table, strict=True)]

    def line(cells: list[str]) -> str:
        aligned = zip(cells, _PRINTED.values(), widths, strict=True)
        return "  ".join(f"{cell:{style[0]}{width}}" for cell, style, width in aligned).rstrip()

    for _, group in groupby(zip(ranking.rows, table, strict=True), key=lambda pair: pair[0]["series"]):
        rows, texts = zip(*group, strict=True)
        series, count, expected = (rows[0][name] for name in ("series", "observations", "expected"))
        yield ""
        yield f"{series}: {count:,.0f} forecasts, {expected:,.1f} breaches expected"
        yield from map(line, [list(_PRINTED), *texts])


def check_target(target: Path, force: bool) -> None:
    """Refuse before the work, not after it."""
    if target.suffix.lower() not in (".csv", ".xlsx"):
        raise XlriskError(f"Cannot write {target}: its name must end in .csv or .xlsx.")
    if not target.resolve().parent.is_dir():
        raise XlriskError(f"Cannot write {target}: the folder {target.parent} does not exist.")
    if not force and not _is_ranking_csv(target):
        refuse_to_lose_edits(target, _TITLE, "a backtest")


def _is_ranking_csv(path: Path) -> bool:
    """A CSV file has no place for a mark, so it is known by its first and last headings."""
    try:
        with path.open("rb") as stream:
            headings = stream.readline(2_000).strip().decode().split(",")
    except (OSError, UnicodeError):
        return False
    return headings[0] == "series" and headings[-1] == "failed refits"


def write_ranking(target: Path, ranking: Ranking, plan: Plan) -> None:
    """Every column. What failed is listed too, with its cause as the verdict, so that no file looks whole."""
    header = list(ranking.rows[0])
    failed = [{"series": s, "method": m, "verdict": f"Error: {cause}"} for s, m, cause in ranking.failures]
    rows = [
        [None if row.get(name) == "" else row.get(name) for name in header] for row in ranking.rows + failed
    ]
    if target.suffix.lower() == ".csv":
        with replacing(target) as scratch, scratch.open("w", newline="", encoding="utf-8") as stream:
            write_csv(stream, [header, *rows])
        return
    columns = [
        Column(name, values, _FORMATS.get(name, formats.decimals(4)))
        for name, values in zip(header, zip(*rows, strict=True), strict=True)
    ]
    widths = [
        width_for([str(row[place]) for row in rows], least=9)
        if name in _TEXTS
        else width_for(name.split(), 9)
        for place, name in enumerate(header)
    ]
    book = BookWriter(_TITLE)
    sheet = book.add_sheet("Backtest", widths, _TITLE)
    sheet.note(describe(plan))
    sheet.freeze(sheet.table(*columns))
    if ranking.notices:
        sheet.note(*map(str, ranking.notices))
    sheet.set_up_printing()
    save_marked(book.workbook, target)
