"""The warnings and refusals of worksheet functions, as a report passes them on."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from xlrisk.errors import XlriskError, XlriskWarning
from xlrisk.notices import Notice
from xlrisk.registry.messages import reporting_notes


@contextmanager
def remarks() -> Iterator[list[Notice]]:
    """A list that holds, once the block has ended, each notice that was given in it."""
    said: list[Notice] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", XlriskWarning)
        with reporting_notes("report", warn=True):
            yield said
    for each in caught:
        if not (isinstance(each.message, XlriskWarning) and each.message.notice):
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
        elif each.message.notice not in said:
            said.append(each.message.notice)


def cause(error: XlriskError) -> str:
    """A refusal as a sentence. It names an option, but no argument, which a report does not have."""
    text = str(error) if error.argument.startswith("--") else error.sentence
    return text[:1].upper() + text[1:]
