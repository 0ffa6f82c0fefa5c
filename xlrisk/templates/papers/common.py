"""The first sheet of a paper's workbook, and printed figures beside recomputed ones."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xlrisk.sheets import (
    Area,
    Array,
    BookWriter,
    Column,
    Field,
    Formula,
    PerRow,
    Rule,
    SheetWriter,
    Value,
    formats,
    styles,
)
from xlrisk.templates import inputs, layout
from xlrisk.templates.dataset import Dataset

PRINTED = "As printed"
LIVE = "Live on the Data sheet, not the paper's data"
SIX_PLACES = formats.decimals(6)
#: For a sheet of comparisons: the label, printed, recomputed, difference, and room for notes.
COMPARISON_WIDTHS = (38, 14, 14, 14, 14, 14)


class Figure(NamedTuple):
    label: str
    printed: Value
    formula: str
    format: str = SIX_PLACES


def add_about(book: BookWriter, data: Dataset, citation: str, edit: str, contents: Mapping[str, str]) -> None:
    """Call it last. `contents` says what each sheet holds, and orders the tabs."""
    sheet = book.add_sheet("About", [18, 90], book.workbook.properties.title)
    sheet.note(
        f"This workbook follows: {citation}",
        "Each printed figure stands beside the same figure recomputed from the paper's own inputs; a "
        "sentence in red says where the paper is wrong. The paper's data is not published, so its method "
        "also runs live on the Data sheet.",
        f"Edit {edit}. {inputs.EDIT_HINT} {layout.HOST_HINT}",
        gap=False,
    )
    layout.source_and_alert(book, sheet, data)
    sheet.table(
        Column("Sheet", list(contents), formats.TEXT), Column("Holds", list(contents.values()), formats.TEXT)
    )
    book.put_first("About", *contents)


def paper_quantile(sheet: SheetWriter, *more: Field) -> None:
    """The Inputs block for the recomputed tables."""
    sheet.heading("For recomputing the paper's tables")
    sheet.fields(
        Field(
            "z",
            1.645,
            formats.decimals(3),
            "PaperZ",
            "The 95% normal quantile, rounded.",
            Rule.number(0.1, 5),
        ),
        Field(
            "Its confidence", Formula("_xlfn.NORM.S.DIST(PaperZ,TRUE)"), formats.percent(4), "PaperConfidence"
        ),
        *more,
    )
    sheet.heading("For the live sheets")


def erratum(sheet: SheetWriter, *sentences: str) -> None:
    sheet.note(*sentences, style=styles.ERRATUM)


def compare(
    sheet: SheetWriter,
    subject: str,
    labels: Sequence[Value],
    printed: Sequence[Value] | Array,
    recomputed: Sequence[Value] | Array,
    number_format: str = SIX_PLACES,
) -> Area:
    """Returns the body: label, printed, recomputed, difference."""
    return sheet.table(
        *_columns(subject, labels, printed, recomputed), row_formats=[number_format] * len(labels)
    )


def compare_figures(sheet: SheetWriter, *figures: Figure, subject: str = "Figure") -> Area:
    """As `compare`, for figures of different kinds."""
    labels, printed, formulas, row_formats = zip(*figures, strict=True)
    recomputed = [Array(formula) for formula in formulas]
    return sheet.table(*_columns(subject, labels, printed, recomputed), row_formats=row_formats)


def _columns(
    subject: str,
    labels: Sequence[Value],
    printed: Sequence[Value] | Array,
    recomputed: Sequence[Value] | Array,
) -> list[Column]:
    return [
        Column(subject, labels, formats.TEXT),
        Column("Printed", printed),
        Column("Recomputed", recomputed),
        Column("Difference", PerRow("{2}-{1}")),
    ]


def printed_table(
    sheet: SheetWriter,
    corner: str,
    labels: Sequence[str],
    headers: Sequence[str],
    rows: Sequence[Sequence[Value]],
    number_format: str = SIX_PLACES,
    caption: str = PRINTED,
) -> Area:
    """Returns the body, labels first."""
    columns = zip(headers, zip(*rows, strict=True), strict=True)
    return sheet.table(
        Column(corner, labels, formats.TEXT),
        *(Column(header, values, number_format) for header, values in columns),
        caption=caption,
    )


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def cells(area: Area) -> list[Area]:
    """The cells of one column."""
    return [area.cell(row) for row in range(area.height)]
