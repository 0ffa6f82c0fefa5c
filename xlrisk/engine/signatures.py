"""Declaring a built-in function. Its annotations say how each argument is read.

A parameter of type float, int, str, bool, Plain or Scalar takes one value; given an array, the function is
applied to each element. Cells, Array and Ref take a whole range.
"""

import inspect
import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Annotated, Any, NamedTuple, TypeAlias, TypeVar, get_args, get_origin

import numpy as np

from xlrisk.engine.conversions import to_number, to_text, to_truth, to_whole
from xlrisk.engine.operands import (
    FormulaError,
    Grid,
    Ref,
    UncertainError,
    Value,
    failure,
    first_of,
    grid_of,
    require,
    shape_of,
    stretched,
)
from xlrisk.xlsx.values import Error, Scalar

Function = TypeVar("Function", bound=Callable[..., object])


class Takes(Enum):
    ONE = auto()
    RANGE = auto()
    ARRAY = auto()  # a range, worked out as an array even in a formula that is not an array formula
    BRANCH = auto()  # worked out only if the function returns it


class Parameter(NamedTuple):
    takes: Takes
    convert: Callable[[Any], Any]
    #: What an argument stands for that is left out, as in `MROUND(,5)`.
    omitted: Scalar = None


def _as_given(value: Value) -> Value:
    return value


def _no_error(value: Value) -> Value:
    if isinstance(value, Error):
        raise FormulaError(value)
    return value


def _reference(value: Value) -> Value:
    if not isinstance(_no_error(value), Ref):
        raise failure("#VALUE!", "it needs a range of cells, not a computed value")
    return value


def _setting(value: Value) -> Scalar:
    if shape_of(value) != (1, 1):
        raise UncertainError("An array stands where a function that gives an array needs one value.")
    return None if value is None else to_number(first_of(value))


#: One value of any type, but not an error. A Scalar may be an error too.
Plain: TypeAlias = Annotated[Scalar, Parameter(Takes.ONE, _no_error)]
Cells: TypeAlias = Annotated[Value, Parameter(Takes.RANGE, _no_error)]
CellsOrError: TypeAlias = Annotated[Value, Parameter(Takes.RANGE, _as_given)]
Array: TypeAlias = Annotated[Value, Parameter(Takes.ARRAY, _no_error)]
ArrayOrError: TypeAlias = Annotated[Value, Parameter(Takes.ARRAY, _as_given)]
#: One number, or None if it is left out, as in `TAKE(A1:C9,,2)`. An empty cell is 0.
Setting: TypeAlias = Annotated[float | None, Parameter(Takes.ARRAY, _setting)]
Branch: TypeAlias = Annotated[object, Parameter(Takes.BRANCH, _as_given)]

_BY_TYPE: dict[object, Parameter] = {
    float: Parameter(Takes.ONE, to_number),
    int: Parameter(Takes.ONE, to_whole),
    str: Parameter(Takes.ONE, to_text),
    bool: Parameter(Takes.ONE, to_truth),
    Scalar: Parameter(Takes.ONE, _as_given),
    Ref: Parameter(Takes.RANGE, _reference),
    int | None: Parameter(Takes.ONE, to_whole),
    Ref | None: Parameter(Takes.RANGE, _reference),
}
_LEFT_OUT = Error("#N/A", "an argument that it needs is left out", is_phrase=True)
_DIVISION_BY_ZERO = Error("#DIV/0!", "division by zero, or too few numbers", is_phrase=True)
_OUT_OF_RANGE = Error("#NUM!", "a number is out of range", is_phrase=True)
_NO_PARTNER = Error("#N/A", "Arrays of different sizes are combined.")


@dataclass(frozen=True)
class Builtin:
    name: str
    function: Callable[..., Any]
    required: int
    named: tuple[Parameter, ...]
    repeated: tuple[Parameter, ...]

    @property
    def passes_errors_on(self) -> bool:
        """Whether it works on single values, and an error among them is always its result."""
        return all(p.takes is Takes.ONE and p.convert is not _as_given for p in self.named + self.repeated)

    def parameters(self, count: int) -> Sequence[Parameter] | None:
        """Those of a call with so many arguments, or None if the function cannot be called with them."""
        extra = count - len(self.named)
        if extra <= 0:
            return self.named[:count] if count >= self.required else None
        if not self.repeated or extra % len(self.repeated):
            return None
        return self.named + self.repeated * (extra // len(self.repeated))

    def call(self, parameters: Sequence[Parameter], arguments: Sequence[object]) -> Any:
        try:
            # Most calls have one or two arguments, and a list of them would take longer than the call.
            if len(arguments) == 2:
                result = self.function(
                    parameters[0].convert(arguments[0]), parameters[1].convert(arguments[1])
                )
            elif len(arguments) == 1:
                result = self.function(parameters[0].convert(arguments[0]))
            else:
                result = self.function(*[p.convert(a) for p, a in zip(parameters, arguments, strict=True)])
        except FormulaError as stopped:
            return self._explained(stopped.error)
        except ZeroDivisionError:
            return self._explained(_DIVISION_BY_ZERO)
        except (ArithmeticError, ValueError):
            result = math.nan
        if type(result) is not float:
            if isinstance(result, bool) or not isinstance(result, (float, int)):
                return result
            if isinstance(result, (int, np.floating)):
                result = float(result) if abs(result) < 1.797e308 else math.inf
        return result if math.isfinite(result) else self._explained(_OUT_OF_RANGE)

    def call_each(
        self, parameters: Sequence[Parameter], arguments: Sequence[Value], spread: Sequence[int]
    ) -> Grid:
        """Apply the function to each element of the arrays at the places in `spread`."""
        grids: list[Any] = [arguments[place] for place in spread]
        height, width = max(grid.shape[0] for grid in grids), max(grid.shape[1] for grid in grids)
        current = list(arguments)

        def one(*elements: Scalar) -> Scalar:
            for place, element in zip(spread, elements, strict=True):
                current[place] = element
            result = self.call(parameters, current)
            return self._only_value(result) if isinstance(result, Ref | np.ndarray) else result

        grids = [stretched(grid, height, width, _NO_PARTNER) for grid in grids]
        distinct = max(map(_rows_before_repeats, grids))
        result = np.empty((height, width), dtype=object)
        values = list(map(one, *(grid[:distinct].ravel().tolist() for grid in grids)))
        result[:distinct] = grid_of([values]).reshape(distinct, width)
        result[distinct:] = result[distinct - 1]
        return result

    def _only_value(self, result: Value) -> Scalar:
        if shape_of(result) != (1, 1):
            raise UncertainError(f"{self.name} would give an array of arrays here.")
        return first_of(result)

    def _explained(self, error: Error) -> Error:
        """Make a sentence of a cause that arose in this call. One passed on from elsewhere is complete."""
        if not error.is_phrase:
            return error
        cause = f"{self.name}: {error.cause}." if self.name.isupper() else f"{error.cause}."
        return Error(error.code, cause[0].upper() + cause[1:])


def _rows_before_repeats(grid: Grid) -> int:
    """A whole column such as `A:A` ends in a million equal rows, of which one is worth computing."""
    if len(grid) < 10_000:
        return len(grid)
    differs = np.asarray(np.frompyfunc(operator.is_not, 2, 1)(grid, grid[-1:]), dtype=bool)
    differing = np.flatnonzero(differs.any(axis=1))
    return int(differing[-1]) + 2 if len(differing) else 1


BUILTINS: dict[str, Builtin] = {}


def builtin(
    *names: str, repeated: Sequence[object] = (), toolpak: bool = False
) -> Callable[[Function], Function]:
    """Declare a function under these names. `repeated` types a `*rest` whose arguments come in groups.

    `toolpak` marks those that Excel took over from its Analysis ToolPak, which read their arguments strictly.
    """

    def declare(function: Function) -> Function:
        declared = list(inspect.signature(function).parameters.values())
        named = [p for p in declared if p.kind is not p.VAR_POSITIONAL]
        rest = repeated or [p.annotation for p in declared if p.kind is p.VAR_POSITIONAL]
        required = sum(p.default is p.empty for p in named)
        for name in names:
            BUILTINS[name] = Builtin(
                name,
                function,
                required,
                tuple(_strict(p) if toolpak else _parameter(p.annotation) for p in named),
                tuple(map(_parameter, rest)),
            )
        return function

    return declare


def _strict(declared: inspect.Parameter) -> Parameter:
    lenient = _parameter(declared.annotation)

    def convert(value: Value) -> Any:
        require(not isinstance(value, bool), "a truth value is not a number", "#VALUE!")
        return lenient.convert(value)

    return Parameter(lenient.takes, convert, _LEFT_OUT if declared.default is declared.empty else None)


def _parameter(annotation: object) -> Parameter:
    parameter: Parameter = (
        get_args(annotation)[1] if get_origin(annotation) is Annotated else _BY_TYPE[annotation]
    )
    return parameter
