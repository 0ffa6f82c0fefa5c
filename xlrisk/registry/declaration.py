"""A worksheet function is declared once; every host, the Python API and the help are derived from it."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar, get_args

import numpy as np

from xlrisk.errors import NumericalError, XlriskError
from xlrisk.registry import messages
from xlrisk.registry.cells import Cells
from xlrisk.registry.inputs import lineage
from xlrisk.registry.inputs.binding import Kind, Layout, bind
from xlrisk.registry.inputs.grid import is_blank, is_pandas, lone_cell
from xlrisk.registry.results import Shape

Declaration = TypeVar("Declaration", bound=Callable[..., Any])


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Kind
    required: bool
    default: object
    received: object  #: the type that the declaration is handed

    @property
    def help(self) -> str:
        if self.required or self.default is None:
            return self.kind.help
        shown = str(self.default).upper() if isinstance(self.default, bool) else self.default
        return f"{self.kind.help} Default {shown}."


class WorksheetFunction:
    def __init__(self, declaration: Callable[..., Any], topic: str, example: str) -> None:
        signature = inspect.signature(declaration)
        summary, _, details = (inspect.getdoc(declaration) or "").partition("\n\n")
        self.name = declaration.__name__.upper()
        self.topic = topic
        self.example = example
        self.summary = " ".join(summary.split())
        self.details = details
        self.parameters = tuple(
            Parameter(
                name,
                _marker(p.annotation),
                required=p.default is p.empty,
                default=None if p.default is p.empty else p.default,
                received=get_args(p.annotation)[0],
            )
            for name, p in signature.parameters.items()
            if p.kind is not p.KEYWORD_ONLY
        )
        self._declaration = declaration
        self._kinds = {parameter.name: parameter.kind for parameter in self.parameters}
        self._takes_layout = "layout" in signature.parameters
        self.shape: Shape = _marker(signature.return_annotation)

    @property
    def usage(self) -> str:
        return f"{self.name}({', '.join(p.name if p.required else f'[{p.name}]' for p in self.parameters)})"

    def call_cells(self, arguments: Sequence[object]) -> Cells:
        """Call it for a spreadsheet: cells in, rows of cells out, and XlriskError for every failure."""
        with self._logging_failures(), messages.reporting_notes(self.name, warn=False):
            try:
                if len(arguments) > len(self.parameters):
                    raise XlriskError(f"Too many arguments. Write {self.usage}.")
                return self.shape.to_cells(*self._evaluate(dict(zip(self._kinds, arguments, strict=False))))
            except XlriskError:
                raise
            except Exception as error:  # a cell must show an error value whatever went wrong
                raise XlriskError(f"Internal error, please report it: {error!r}") from error

    def call_python(self, arguments: Mapping[str, object]) -> Any:
        with self._logging_failures(), messages.reporting_notes(self.name, warn=True):
            return self.shape.to_python(*self._evaluate(arguments), any(map(is_pandas, arguments.values())))

    def _evaluate(self, given: Mapping[str, object]) -> tuple[Any, Layout]:
        present = {}
        for parameter in self.parameters:
            if not is_blank(lone_cell(value := given.get(parameter.name))):
                present[parameter.name] = value
            elif parameter.required:
                raise XlriskError(f"it is missing or blank. Write {self.usage}.", argument=parameter.name)
        with np.errstate(all="ignore"):  # the result is checked instead
            arguments, layout = bind(self._kinds, present)
            if self._takes_layout:
                arguments["layout"] = layout
            try:
                result = self._declaration(**arguments)
            except np.linalg.LinAlgError as error:
                raise NumericalError(f"The matrix algebra failed: {error}.") from error
        if layout.asset_order is not None and isinstance(result, np.ndarray):
            lineage.remember(result, self.shape.axes, layout.asset_order)
        return result, layout

    @contextmanager
    def _logging_failures(self) -> Iterator[None]:
        try:
            yield
        except XlriskError as error:
            messages.record(self.name, str(error))
            raise


FUNCTIONS: dict[str, WorksheetFunction] = {}


def worksheet_function(*, topic: str, example: str) -> Callable[[Declaration], Declaration]:
    """Declare a function. `example` is its arguments as typed, over `examples.sample_ranges`."""

    def register(declaration: Declaration) -> Declaration:
        function = WorksheetFunction(declaration, topic, example)
        FUNCTIONS[function.name] = function
        return declaration

    return register


def _marker(annotation: object) -> Any:
    return get_args(annotation)[1]
