"""Days as spreadsheets count them."""

from datetime import date, datetime, timedelta

DAY_ZERO = datetime(1899, 12, 30)


def as_date(day: float) -> date:
    return DAY_ZERO.date() + timedelta(days=int(day))
