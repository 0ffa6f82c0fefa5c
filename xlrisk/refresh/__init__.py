"""Recalculating a workbook and storing the values in it."""

from xlrisk.refresh.external import Recalculate
from xlrisk.refresh.results import CellError, RefreshResult
from xlrisk.refresh.run import refresh_workbook, stored_values

__all__ = ["CellError", "Recalculate", "RefreshResult", "refresh_workbook", "stored_values"]
