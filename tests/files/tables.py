from xlrisk.notices import paragraph, warnings_in


def columns(table):
    """A price table as plain lists, with None for a gap."""
    return {name: [None if v != v else v for v in values] for name, values in table.frame.items()}


def days(table):
    return [f"{day:%Y-%m-%d}" for day in table.frame.index]


def said(table):
    return paragraph(table.notices)


def warned(tables):
    return [str(notice) for notice in warnings_in(tables.notices)]
