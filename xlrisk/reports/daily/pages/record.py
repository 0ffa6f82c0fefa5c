"""The last sheet: what went into the report."""

from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.pages.parts import column
from xlrisk.sheets import BookWriter, Column, SheetWriter, formats, styles

_MOST_LINES = 200


def add(book: BookWriter, report: RiskReport) -> SheetWriter:
    record, sample = report.record, report.sample
    sheet = book.add_sheet("Inputs", [16, 28, 12, 68], "Inputs and settings")
    sheet.note(
        " ".join([f"Made by xlrisk {record.version} on {record.made.isoformat(' ')}.", record.credit]).strip()
    )
    if record.files:
        sheet.table(
            column("File of", record.files, "role"),
            column("Name", record.files, "name"),
            column("Bytes", record.files, "bytes", formats.COUNT),
            column("SHA-256", record.files, "sha256"),
        )
    facts = {"first return": sample.start, "last return": sample.end, "observations": sample.observations}
    settings = facts | {"period": sample.period} | record.settings
    sheet.table(
        Column("Setting", [name.replace("_", " ") for name in settings], formats.TEXT),
        Column(
            "Value",
            [f"{v:,.15g}" if type(v) in (int, float) else str(v) for v in settings.values()],
            formats.TEXT,
        ),
    )
    for title, lines, style in (
        ("Dropped or assumed in reading", record.notes, styles.NOTE),
        ("Data warnings", report.warnings, styles.ERRATUM),
    ):
        if lines:
            sheet.heading(title)
            rest = (
                [f"And {len(lines) - _MOST_LINES:,} more, which --json lists."] if lines[_MOST_LINES:] else []
            )
            sheet.note(*map(str, lines[:_MOST_LINES]), *rest, style=style)
    return sheet
