import pytest

from xlrisk.files.options import ReadOptions
from xlrisk.market.prices import read_prices


@pytest.fixture
def write(tmp_path):
    """Saves text, in which "¦" ends a line, or bytes."""

    def save(content, name="file.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(
            content if isinstance(content, bytes) else content.replace("¦", "\n").encode(encoding)
        )
        return path

    return save


@pytest.fixture
def read(write):
    return lambda content, **options: read_prices([write(content)], ReadOptions(**options))
