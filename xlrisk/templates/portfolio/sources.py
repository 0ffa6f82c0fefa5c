"""The Sources sheet: what `xlrisk refresh --data` repeats."""

from xlrisk.refresh.data.stored_recipe import OPTION_COLUMNS, SOURCE_COLUMNS, option_rows, source_rows
from xlrisk.refresh.layout import READING_NAME, SERIES_SOURCES_NAME
from xlrisk.sheets import BookWriter, Column, Rule, formats, width_for
from xlrisk.templates.portfolio.plan import SPARE_ROWS, Plan


def add_sources(book: BookWriter, plan: Plan) -> None:
    recipe = plan.tables.recipe
    sheet = book.add_sheet("Sources", [width_for(plan.data.names, 18), 28, 14, 14], "How the files were read")
    sheet.leave_unprinted()
    sheet.note(
        "xlrisk refresh --data reads new files in the same way. Clear a row that no longer holds, and type "
        "new ones into the empty rows."
    )
    for name, headings, rows, spare in (
        (READING_NAME, OPTION_COLUMNS, option_rows(recipe), SPARE_ROWS // 2),
        (SERIES_SOURCES_NAME, SOURCE_COLUMNS, source_rows(recipe), 2 * SPARE_ROWS),
    ):
        columns = (
            Column(heading, [row[at] for row in rows], formats.TEXT, rule=Rule.text())
            for at, heading in enumerate(headings)
        )
        sheet.define(name, sheet.table(*columns, rows=len(rows) + spare).with_header())
