"""Which kind of holding a file's label means."""

import re
from collections.abc import Sequence
from functools import lru_cache

from xlrisk.errors import XlriskError
from xlrisk.files.words import vocabulary
from xlrisk.instruments.kinds import KINDS, Bond, Cash, Future, Kind, Option, Stock
from xlrisk.names import quoted
from xlrisk.positions.vocabulary import is_cash, words_of

#: Brokers put funds in these classes too, and options among futures. Any other class settles the kind.
LOOSE_CLASSES = (Cash, Future, Option, Bond)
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
        if kind.also_called and not kind.is_plain
        for phrase in map(str.split, (kind.name, *kind.also_called))
        if found >= {*phrase}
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
    names = {name for kind in KINDS.values() if not kind.is_cash for name in (kind.name, *kind.also_called)}
    are_kinds = any(label in names or label.removesuffix("s") in names for label in labels)
    rows = [*zip(labels, places, strict=True)]
    if contracts := [(label, place) for label, place in rows if _is_contract(label)]:
        raise _not_a_kind(*contracts[0])
    for label, place in rows:
        kind = stated_kind(label, place) if label and are_kinds else kind_of(label)
        if kind and not (kind.takes_value or kind in LOOSE_CLASSES):
            raise XlriskError(
                f"{place}: the kind {kind.name} needs a quantity and its terms, and not only a value."
            )


def _is_contract(label: str) -> bool:
    kind = KINDS.get(label) or kind_of(label)
    is_priced = kind is not None and kind not in LOOSE_CLASSES
    return not is_priced and not _CONTRACTS.isdisjoint(words_of(label))


def _not_a_kind(label: str, place: str) -> XlriskError:
    return XlriskError(
        f"{place}: {quoted(label)} is not a kind of holding. The kinds are {', '.join(KINDS)}. If the "
        "column only sorts the rows into groups, give it another heading."
    )
