"""Matching a file's names with the market's series."""

import re
from collections import defaultdict
from collections.abc import Sequence

from xlrisk.files.grid import text_of
from xlrisk.names import name_key

# A, B, C, U and the like are missing on purpose: they mark another class of share, not an exchange.
_EXCHANGES = (
    "us|uk|l|t|f|v|o|n|oq|to|ne|de|pa|as|br|mi|mc|ls|sw|vi|st|ol|co|he|ir|wa|at|is|ta|jo|sa|mx|ax|nz|hk|ss|sz"
    "|ks|kq|tw|two|si|kl|bk|jk|ns|bo|jp"
)
_BLOOMBERG = "us|un|uq|uw|ua|uf|ur|ln|gr|gy|fp|na|sw|se|im|sm|ss|dc|no|cn|ct|jp|jt|hk|au|ks|tt|sp|ij|in|bz"
_LISTED = re.compile(
    rf"(?:[a-z]{{2,8}}:)(?P<after>.+)|(?P<before>.+?)(?:\.(?:{_EXCHANGES})|(?: [a-z]{{2}})? (?:equity|index)"
    rf"| (?:{_BLOOMBERG})|(?:_[a-z]{2})?_eq|-(?:eq|be|usd))"
)


def _spelling(name: str) -> str:
    """The same for BRK.B, BRK-B, BRK/B and BRKB, and for ^SPX and SPX."""
    text = name.casefold().strip("*^$. ")
    return re.sub(r"[-./ ]", ".", re.sub(r"[-./ ](?=[abc]$)", "", text))


def _without_exchange(name: str) -> str | None:
    found = _LISTED.fullmatch(name.casefold())
    return _spelling(found["after"] or found["before"]) if found else None


class SeriesNames:
    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        self._exact = {name_key(name): name for name in names}
        self._spelt: dict[str, list[str]] = defaultdict(list)
        self._bare: dict[str | None, list[str]] = defaultdict(list)
        self._same: dict[str, str | None] = {}
        self._found: dict[str, list[str]] = {}
        for name in names:
            self._spelt[_spelling(name)].append(name)
            self._bare[_without_exchange(name)].append(name)

    def exact(self, text: str) -> str | None:
        if text not in self._same:
            self._same[text] = self._exact.get(name_key(text))
        return self._same[text]

    def candidates(self, text: str) -> list[str]:
        """The series that a name may stand for. Two listings on different exchanges are never the same."""
        if text not in self._found:
            exact, spelt, bare = self.exact(text), _spelling(text), _without_exchange(text)
            near = self._spelt.get(spelt) or self._bare.get(spelt) or self._spelt.get(bare or "")
            self._found[text] = [exact] if exact else near if near and spelt else []
        return self._found[text]

    def find(self, text: str) -> str | None:
        found = self.candidates(text)
        return found[0] if len(found) == 1 else None

    def knows(self, cell: object) -> bool:
        return self.find(text_of(cell)) is not None
