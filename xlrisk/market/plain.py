"""The rows of a CSV file that holds nothing but ISO dates and bare numbers, at pandas' speed."""

import io
import re
import warnings
from datetime import date

import numpy as np
import pandas as pd

from xlrisk.arrays import Matrix
from xlrisk.files import limits

_ISO_DATE = re.compile(r"(?:19|20)\d\d-\d\d-\d\d")
# Unlike 7.450, these cannot be marks of thousands.
_DECIMAL_POINT = re.compile(rb"\.(?:\d\d?(?!\d)|\d{4})")


def read_plain_body(content: bytes, series: int) -> tuple[list[date], Matrix] | None:
    """The dates and values below the first line. Anything else in them gives None or a ValueError."""
    start = content.find(b"\n") + 1
    codes = np.frombuffer(content, np.uint8, offset=start)
    rows = int(np.count_nonzero(codes == ord("\n"))) + (not content.endswith(b"\n"))
    limits.check_size("The file", rows + 1, series + 1)
    if content.find(b'"', start) >= 0 or np.count_nonzero(codes == ord(",")) != rows * series:
        return None
    if content.find(b".", start) >= 0 and not _DECIMAL_POINT.search(content, start):
        return None
    with warnings.catch_warnings(action="ignore"):  # of columns with mixed types, which are turned down below
        body = pd.read_csv(
            io.BytesIO(content),
            header=None,
            skiprows=1,
            index_col=0,
            keep_default_na=False,
            na_values=["", "NA", "N/A", "NaN", "nan", "null", "#N/A"],
        )
    if body.shape != (rows, series) or any(dtype.kind not in "fi" for dtype in set(body.dtypes)):
        return None
    written = body.index.tolist()
    if len(set(written)) < rows or not all(_ISO_DATE.fullmatch(str(day)) for day in written):
        return None
    values = body.to_numpy(dtype=float)
    return None if np.isinf(values).any() else ([date.fromisoformat(day) for day in written], values)
