"""Reading a clean CSV file of prices, against pandas.read_csv."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import best_times, report
from xlrisk.market.prices import read_prices


def write_prices(folder: Path, days: int, series: int = 500) -> Path:
    """Simulated prices with one common factor and fat tails."""
    random = np.random.default_rng(7)
    returns = 0.006 * (random.standard_t(5, (days, 1)) + random.standard_t(5, (days, series)))
    frame = pd.DataFrame(
        1000 * np.exp(np.cumsum(returns, axis=0)),
        index=pd.bdate_range(end="2024-12-31", periods=days, name="date"),
        columns=[f"S{number:03}" for number in range(series)],
    )
    path = folder / f"{series}x{days}.csv"
    frame.to_csv(path, float_format="%.4f")
    return path


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        usual, long = write_prices(Path(folder), 2_500), write_prices(Path(folder), 25_000)
        ours, peer, ours_long = best_times(
            lambda: read_prices([usual]), lambda: pd.read_csv(usual), lambda: read_prices([long])
        )
    met = [
        report("Reading 500 series of 2,500 days, against pandas.read_csv", ours, peer, at_most=3),
        report("Reading 25,000 days, against 2,500", ours_long, ours, at_most=12),
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
