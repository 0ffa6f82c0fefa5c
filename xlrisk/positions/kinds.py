"""Which kind of holding a file's label means."""

import re
from collections.abc import Sequence
from functools import lru_cache

from xlrisk.errors import XlriskError
from xlrisk.files.words import vocabulary
from xlrisk.instruments.kinds import KINDS, Cash, Kind, Stock
from xlrisk.names import quoted
from xlrisk.positions.vocabulary import is_cash, words_of

#: Contracts whose value says nothing of their risk. No such word is a label of the user's own.
_CONTRACTS = frozenset(
    vocabulary("forward forwards fwd ndf swap swaps irs cds swaption swaptions warrant warrants")
)
_SHARE = re.compile(rf"\b(?:{'|'.join((Stock.name, *Stock.also_called))})")


def kind_of(label: str) -> type[Kind] | None:
    """The kind that a broker's asset class stands for, where that is not a stock."""
    return _kind_among(tuple(KINDS.values()), label)


@lru_cache(maxsize=4096)
def _kind_among(kinds: tuple[type[Kind], ...], label: str) -> type[Kind] | None:
    if is_cash(label):
        return Cash
    found = {*words_of(label)}
    fitting = [
        (len(phrase), kind)
        for kind in kinds
        if not kind.is_plain
        for phrase in map(str.split, (kind.name, *kind.also_called))
        # A name that has no others is an everyday word, as in "Free cash flow".
        if found == {*phrase} or (kind.also_called and found >= {*phrase})
    ]
    # A contract is called after what it is on too, as in "Options on bond futures".
    best = max(fitting, key=lambda fit: (fit[0], fit[1].is_curved, not fit[1].is_paid_for), default=None)
    return best[1] if best else None


def stated_kind(label: str, place: str) -> type[Kind]:
    """The kind in a cell of the column `kind`."""
    kind = KINDS.get(label) or kind_of(label) or (Stock if _SHARE.search(label) else None)
    if kind is None or (kind.is_paid_for and _is_contract(label)):
        raise _not_a_kind(label, place)
    return kind


def check_labels(labels: Sequence[str], places: Sequence[str]) -> None:
    """Beside mere values a column `kind` may hold labels of the user's own, but not among kinds.

    Cash is no sign of kinds, since it stands apart whatever a list is sorted by.
    """
    are_kinds = any(label in KINDS and not KINDS[label].is_cash for label in labels)
    for label, place in zip(labels, places, strict=True):
        if _is_contract(label):
            raise _not_a_kind(label, place)
        if label and are_kinds:
            stated_kind(label, place)


def _is_contract(label: str) -> bool:
    return not (_CONTRACTS - KINDS.keys()).isdisjoint(words_of(label))


def _not_a_kind(label: str, place: str) -> XlriskError:
    return XlriskError(
        f"{place}: {quoted(label)} is not a kind of holding. The kinds are {', '.join(KINDS)}. If the "
        "column only sorts the rows into groups, give it another heading."
    )
