"""Which kind of holding a file's label means."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache

from xlrisk.files.words import vocabulary
from xlrisk.instruments.kinds import KINDS, Bond, Cash, Future, Kind, Option, Stock
from xlrisk.names import quoted
from xlrisk.positions.vocabulary import is_cash, words_of

#: Brokers put funds in these classes too, and options among futures. Any other class settles the kind.
LOOSE_CLASSES = (Cash, Future, Option, Bond)
#: Contracts whose value says nothing of their risk. No such word is a label of the user's own.
_CONTRACTS = frozenset(
    vocabulary("forward forwards fwd ndf swap swaps irs swaption swaptions warrant warrants")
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
    # A contract is called after what it is on too, as in "Options on bond futures".
    fitting = {
        (len(phrase), kind.is_curved, not kind.is_paid_for, phrase == [kind.name]): kind
        for kind in kinds
        if kind.also_called and not kind.is_plain
        for phrase in map(str.split, (kind.name, *kind.also_called))
        if found >= {*phrase}
    }
    return fitting[max(fitting)] if fitting else None


def named_kind(label: str) -> type[Kind] | None:
    """By its own name, or else as an asset class."""
    return KINDS.get(label.lower()) or kind_of(label)


def stated_kind(label: str) -> type[Kind] | None:
    """The kind in a cell of the column `kind`."""
    kind = named_kind(label) or (Stock if _SHARE.search(label) else None)
    return None if kind and kind.is_paid_for and _is_contract(label) else kind


def label_faults(labels: Sequence[str]) -> Iterator[str]:
    """Beside mere values a column `kind` may hold labels of the user's own, but not among kinds.

    Cash is no sign of kinds, since it stands apart whatever a list is sorted by.
    """
    labels = [unicodedata.normalize("NFKC", label).lower() for label in labels]
    names = {name for kind in KINDS.values() if not kind.is_cash for name in (kind.name, *kind.also_called)}
    singulars = (label.removesuffix("s") for label in labels if not _is_contract(label))
    are_kinds = any(label in names or f"{label}s" in names for label in singulars)
    for label in labels:
        kind = stated_kind(label) if are_kinds else kind_of(label)
        if _is_contract(label) or (are_kinds and label and not kind):
            yield not_a_kind(label)
        elif kind and not (kind.takes_value or kind in LOOSE_CLASSES):
            yield f"the kind {kind.name} needs a quantity and its terms, and not only a value."
        else:
            yield ""


def not_a_kind(label: str) -> str:
    return (
        f"{quoted(label)} is not a kind of holding. The kinds are {', '.join(KINDS)}. If the column only "
        "sorts the rows into groups, give it another heading."
    )


def _is_contract(label: str) -> bool:
    kind = named_kind(label)
    is_priced = kind is not None and kind not in LOOSE_CLASSES
    return not is_priced and not _CONTRACTS.isdisjoint(words_of(label))
