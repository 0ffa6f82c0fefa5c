"""A report's figures as JSON."""

import json
from dataclasses import fields
from datetime import date
from typing import Any

from xlrisk.notices import Notice
from xlrisk.reports.daily.figures import RiskReport
from xlrisk.reports.daily.figures.basics import Caution
from xlrisk.risk.backtests import Verdict

#: Raised only when a key goes or changes its meaning.
FORMAT = 1


def to_json(report: RiskReport) -> str:
    return json.dumps({"format": FORMAT} | _fields(report), indent=1, allow_nan=False, default=_plain)


def _plain(value: object) -> object:
    if isinstance(value, Notice | Caution | Verdict):
        return str(value)
    return value.isoformat() if isinstance(value, date) else _fields(value)


def _fields(figures: Any) -> dict[str, object]:
    return {field.name: getattr(figures, field.name) for field in fields(figures)}
