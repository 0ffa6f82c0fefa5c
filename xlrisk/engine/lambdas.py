"""LET and LAMBDA, and the functions that apply a lambda to the parts of an array."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from xlrisk.engine.frames import Code, Frame, Machine, Mode, Scope, constant, uncertain
from xlrisk.engine.operands import (
    FormulaError,
    Grid,
    Ref,
    UncertainError,
    Value,
    as_grid,
    first_of,
    grid_of,
    require,
    shape_of,
    stretched,
)
from xlrisk.engine.signatures import Array, CellsOrError, builtin
from xlrisk.engine.syntax import Call, Lookup, Node, declared_variables, variable_name
from xlrisk.xlsx.addresses import Area
from xlrisk.xlsx.values import Error, Scalar

MAX_DEPTH = 1_000
MAX_RECURSIVE_CALLS = 100_000
MAX_CALLS = 1_000_000
_PYTHON_FRAMES_A_CALL = 40

_NESTED = Error("#CALC!", "The LAMBDA gives an array where one value is needed.")


@dataclass(frozen=True, slots=True)
class Lambda(Error):
    """A function as a value. Wherever it is not called, it is the error that Excel shows for it."""

    code: str = "#CALC!"
    cause: str = "The LAMBDA is not called."
    run: Callable[[Sequence[Value]], Value] = field(kw_only=True)
    counts: range = field(kw_only=True)


def compile_let(machine: Machine, call: Call, scope: Scope) -> Code:
    names = declared_variables(call)
    if not names or len(call.arguments) != 2 * len(names) + 1:
        return uncertain("LET needs pairs of a name and a value, and then a calculation.")
    steps = []
    for name, node in zip(names, call.arguments[1::2], strict=True):
        steps.append((name, machine.compile(node, scope.in_mode(Mode.ARRAY))))
        scope = scope._replace(variables=scope.variables | {name})
    body = machine.compile(call.arguments[-1], scope)

    def code(frame: Frame) -> Value:
        for name, step in steps:
            frame = Frame(frame.rows, frame.columns, {**frame.variables, name: step(frame)})
        return body(frame)

    return code


def compile_lambda(machine: Machine, call: Call, scope: Scope) -> Code:
    names = declared_variables(call)
    if len(call.arguments) != len(names) + 1:
        return uncertain("LAMBDA needs the names of its parameters, and then a calculation.")
    inner = scope._replace(mode=Mode.ARRAY, variables=scope.variables.union(names))
    body = machine.compile(call.arguments[-1], inner)
    counts = range(len(names) - sum(map(_is_optional, call.arguments[:-1])), len(names) + 1)
    omitted: dict[str, Value] = dict.fromkeys(names)

    def code(frame: Frame) -> Value:
        def run(arguments: Sequence[Value]) -> Value:
            variables = {**frame.variables, **omitted}
            variables.update(zip(names, arguments, strict=False))
            return _within_limits(machine, body, Frame(frame.rows, frame.columns, variables))

        return Lambda(run=run, counts=counts)

    return code


def compile_passed_function(machine: Machine, name: str, scope: Scope) -> Code:
    """A function that is passed by its name alone, as SUM is in `BYROW(A1:C9,SUM)`."""
    bodies: dict[int, Code] = {}

    def run(arguments: Sequence[Value]) -> Value:
        names = [f"_{place}" for place in range(len(arguments))]
        if len(names) not in bodies:
            inner = Scope(scope.sheet, Mode.ARRAY, scope.names_of, frozenset(names))
            bodies[len(names)] = machine.compile(Call(name, tuple(map(Lookup, names))), inner)
        return bodies[len(names)](Frame(0, 0, dict(zip(names, arguments, strict=True))))

    return constant(Lambda(run=run, counts=range(256)))


def compile_application(machine: Machine, callee: Code, arguments: Sequence[Node], scope: Scope) -> Code:
    codes = [machine.compile(argument, scope.in_mode(Mode.ARRAY)) for argument in arguments]

    def code(frame: Frame) -> Value:
        try:
            run = _runner(callee(frame), len(codes))
        except FormulaError as stopped:
            return stopped.error
        return run([argument(frame) for argument in codes])

    return code


def compile_is_omitted(call: Call, scope: Scope) -> Code:
    """Only a parameter without an argument holds nothing: one that is given a blank cell holds that cell."""
    match call.arguments:
        case [Lookup(text)] if (name := variable_name(text)) in scope.variables:
            return lambda frame: frame.variables[name] is None
    return constant(False)


def _is_optional(parameter: Node) -> bool:
    return isinstance(parameter, Lookup) and parameter.text.lower().startswith(("_xlop.", "["))


def _within_limits(machine: Machine, body: Code, frame: Frame) -> Value:
    call = machine.lambda_calls = machine.lambda_calls + 1
    _check_calls(call)
    if machine.lambda_depth >= MAX_DEPTH:
        raise UncertainError(f"A LAMBDA calls itself more deeply than the limit of {MAX_DEPTH:,} levels.")
    began = machine.open_lambdas.setdefault(body, call)
    if call - began > MAX_RECURSIVE_CALLS:
        raise UncertainError(
            f"A LAMBDA calls itself more often than the limit of {MAX_RECURSIVE_CALLS:,} times."
        )
    machine.lambda_depth += 1
    room = sys.getrecursionlimit()
    sys.setrecursionlimit(room + _PYTHON_FRAMES_A_CALL)
    try:
        return body(frame)
    finally:
        sys.setrecursionlimit(room)
        machine.lambda_depth -= 1
        if began == call:
            del machine.open_lambdas[body]


def _check_calls(count: int) -> None:
    if count > MAX_CALLS:
        raise UncertainError(f"The formula calls a LAMBDA more often than the limit of {MAX_CALLS:,} times.")


def _runner(function: Value, count: int) -> Callable[[Sequence[Value]], Value]:
    if not isinstance(function, Lambda):
        if isinstance(function, Error):
            raise FormulaError(function)
        raise FormulaError(Error("#VALUE!", "Something that is not a LAMBDA is called like one."))
    if count not in function.counts:
        raise FormulaError(Error("#VALUE!", f"The LAMBDA cannot take {count} arguments."))
    return function.run


def _parts(array: Value, height: int, width: int) -> list[Value]:
    """Its pieces of this size, row by row. Those of a range stay references."""
    rows, columns = shape_of(array)
    _check_calls((rows // height) * (columns // width))
    grid = as_grid(array)  # so that a range's formulas are computed first, and not one at each attempt
    corners = [(row, column) for row in range(0, rows, height) for column in range(0, columns, width)]
    if isinstance(array, Ref):
        top, left, _, _ = array.area
        return [array.at(Area(top + r, left + c, 0, 0).resized(height, width)) for r, c in corners]
    if (height, width) == (1, 1):
        return [0.0 if value is None else value for value in grid.ravel().tolist()]
    return [grid[r : r + height, c : c + width] for r, c in corners]


def _gathered(results: Sequence[Value], height: int, width: int) -> Grid:
    values: list[Scalar] = []
    for result in results:
        if isinstance(result, Ref | np.ndarray) and shape_of(result) != (1, 1):
            raise FormulaError(_NESTED)
        values.append(first_of(result))
    return grid_of([values]).reshape(height, width)


@builtin("MAP")
def map_cells(first: Array, second: CellsOrError, *others: CellsOrError) -> Grid:
    given: list[Value] = [first, second, *others]
    arrays, function = given[:-1], given[-1]
    run = _runner(function, len(arrays))
    shape = max(shape_of(array)[0] for array in arrays), max(shape_of(array)[1] for array in arrays)
    filler = Error("#N/A", "MAP: its arrays differ in size.")
    arrays = [a if shape_of(a) == shape else stretched(as_grid(a), *shape, filler) for a in arrays]
    return _gathered([run(each) for each in zip(*[_parts(a, 1, 1) for a in arrays], strict=True)], *shape)


@builtin("BYROW")
def by_row(array: Array, function: CellsOrError) -> Grid:
    run, (height, width) = _runner(function, 1), shape_of(array)
    return _gathered([run([row]) for row in _parts(array, 1, width)], height, 1)


@builtin("BYCOL")
def by_column(array: Array, function: CellsOrError) -> Grid:
    run, (height, width) = _runner(function, 1), shape_of(array)
    return _gathered([run([column]) for column in _parts(array, height, 1)], 1, width)


@builtin("SCAN")
def scan(total: CellsOrError, array: Array, function: CellsOrError) -> Grid:
    run = _runner(function, 2)
    return _gathered([total := run([total, part]) for part in _parts(array, 1, 1)], *shape_of(array))


@builtin("REDUCE")
def reduce(total: CellsOrError, array: Array, function: CellsOrError) -> Value:
    run = _runner(function, 2)
    for part in _parts(array, 1, 1):
        total = run([total, part])
    return total


@builtin("MAKEARRAY")
def make_array(height: int, width: int, function: CellsOrError) -> Grid:
    require(min(height, width) >= 1, "it needs at least one row and one column", "#VALUE!")
    run = _runner(function, 2)
    _check_calls(height * width)
    return _gathered([run([r + 1.0, c + 1.0]) for r in range(height) for c in range(width)], height, width)
