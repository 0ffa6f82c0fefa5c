"""The one rule by which two names are the same, in files and in formulas; and names in messages."""

import unicodedata
from collections.abc import Iterable


def name_text(name: object) -> str:
    """A name as users see it: the ticker 7203 arrives from a cell as 7203.0."""
    return f"{name:.15g}" if isinstance(name, float) else str(name).strip()


def name_key(name: object) -> str:
    """The same for spellings that differ only in case, spacing or Unicode form (width, split accents)."""
    return "".join(unicodedata.normalize("NFKC", name_text(name)).casefold().split())


def listing(items: Iterable[object], most: int = 6) -> str:
    every = list(items)
    shown = ", ".join(map(str, every[:most]))
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def quoted(cell: object) -> str:
    text = " ".join(str(cell).split())
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'
