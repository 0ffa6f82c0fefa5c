"""What xlrisk raises and warns of."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from xlrisk.notices import Notice


class XlriskError(ValueError):
    """Input that xlrisk refuses. The message names the cause and, where there is one, the remedy."""

    #: The error value that a spreadsheet cell shows for it.
    code = "#VALUE!"

    def __init__(self, sentence: str = "", *, argument: str = "") -> None:
        """`argument` is the function's argument or the command's option that is at fault, if one is."""
        super().__init__(f"{argument}: {sentence}" if argument else sentence)
        self.sentence, self.argument = sentence, argument

    def without(self, argument: str) -> str:
        """The message, for a place where this argument goes without saying."""
        return self.sentence if self.argument == argument else str(self)

    def laid_to(self, argument: str) -> Self:
        """As the fault of an argument, or of the option that stands for it."""
        return type(self)(self.without(argument.removeprefix("--")), argument=argument)

    def followed_by(self, advice: str) -> Self:
        return type(self)(f"{self.sentence} {advice}", argument=self.argument)


class NumericalError(XlriskError):
    """Well-formed input that has no answer, such as an unbounded problem or a fit that did not converge."""

    code = "#NUM!"


class XlriskWarning(UserWarning):
    """Something to know about a result that is still usable."""

    notice: Notice | None = None


@contextmanager
def blaming(argument: str) -> Iterator[None]:
    """Lay what is refused in the block to this argument or option."""
    try:
        yield
    except XlriskError as error:
        raise error.laid_to(argument) from None
