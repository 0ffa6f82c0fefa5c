"""Turning a formula's tree into code, and running it."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from xlrisk.engine import lambdas, references
from xlrisk.engine.addin import Addin
from xlrisk.engine.branches import Branch
from xlrisk.engine.builtins import BUILTINS
from xlrisk.engine.conversions import to_number
from xlrisk.engine.frames import CellSource, Code, Frame, Machine, Mode, Scope, constant, uncertain
from xlrisk.engine.operands import (
    FormulaError,
    Grid,
    Ref,
    UncertainError,
    Value,
    as_grid,
    first_of,
    grid_of,
    shape_of,
)
from xlrisk.engine.random_numbers import NEXT_DRAW
from xlrisk.engine.shapes import Shape
from xlrisk.engine.signatures import Builtin, Parameter, Takes
from xlrisk.engine.support import REFERENCE_FORMS, across_sheets, named_function
from xlrisk.engine.syntax import (
    APPLY,
    ArrayConstant,
    Call,
    Constant,
    Lookup,
    Node,
    passed_function,
    split_reference,
    variable_name,
    walk,
)
from xlrisk.functions import FUNCTIONS
from xlrisk.notices import Notice, warning
from xlrisk.xlsx.sheet import Block
from xlrisk.xlsx.values import Scalar
from xlrisk.xlsx.workbook import Workbook

OWN_ROW_ONLY = warning(
    "own-row-only",
    "a range is cut to the formula's own row or column, as in Excel; to use all of it, enter an array "
    "formula",
)
NEEDS_ARRAY = warning(
    "needs-array",
    "computed on whole ranges, which Excel and Calc do only if it is entered as an array formula",
)

_MANY = (Ref, np.ndarray)
_FAILURES = (FormulaError, ArithmeticError, ValueError)
_Finish: TypeAlias = Callable[[list[Any], Frame], Value]
_TAKE_ARRAYS_WHOLE = {"MAP", "REDUCE", "SCAN"}


class Evaluator(Machine):
    def __init__(
        self, book: Workbook, cells: CellSource, warn: Callable[[Block, Notice], None], seed: object = None
    ) -> None:
        super().__init__(book, cells)
        self._warn, self.seed = warn, seed
        self._codes: dict[Shape, Code] = {}
        self.addin_results: dict[object, Value] = {}
        self.addin_calls = 0
        self._addin = Addin(book.dates)
        #: The random numbers that the last formula drew.
        self.draws = 0

    def result(self, block: Block, shape: Shape) -> Scalar | Grid:
        code = self._codes.get(shape)
        if code is None:
            code = self._codes[shape] = self.compile(shape.tree, _scope(block))
        frame = Frame(block.row - shape.first.row, block.column - shape.first.column, {})
        value = self._run(block, code, frame)
        if self.draws and block.is_array and not block.spills and not isinstance(value, _MANY):
            height, width = block.area.shape  # each cell of {=RAND()} has its own draw
            return grid_of([[first_of(code(frame)) for _ in range(width)] for _ in range(height)])
        if not isinstance(value, Ref):
            return value
        if not block.is_array:
            return first_of(self.intersected(value))
        if not block.spills and value.area.height > 50_000:
            value = value.at(
                value.area.resized(max(value.used_shape()[0], block.area.height), value.area.width)
            )
        return as_grid(value)

    def part(self, node: Node, block: Block, rows: int, columns: int) -> Value:
        """The value of a part of a formula or name, with its addresses moved. A reference stays one."""
        code = self.compile(node, _scope(block)._replace(may_wrap=True))
        return self._run(block, code, Frame(rows, columns, {}))

    def _run(self, block: Block, code: Code, frame: Frame) -> Value:
        self.block = block
        self.lambda_calls = self.draws = 0
        self.open_names.clear()
        NEXT_DRAW.set(self._next_draw)
        return code(frame)

    def _next_draw(self) -> object:
        self.draws += 1
        self.uses_of_place += 1
        return self.seed, self.block.sheet.name, self.block.row, self.block.column, self.draws

    def compile(self, node: Node, scope: Scope) -> Code:
        match node:
            case Constant():
                return constant(node.value)
            case ArrayConstant():
                return constant(node.grid)
            case Lookup() if name := passed_function(node):
                return lambdas.compile_passed_function(self, name, scope)
            case Lookup():
                return references.compile_lookup(self, node, scope)
        return self._compile_call(node, scope)

    def _compile_call(self, call: Call, scope: Scope) -> Code:
        name, arguments = call.name, call.arguments
        if name == APPLY:
            callee = self.compile(arguments[0], scope.in_mode(Mode.ARRAY))
            return lambdas.compile_application(self, callee, arguments[1:], scope)
        is_variable = (
            variable_name(name) in scope.variables and name not in BUILTINS and name not in FUNCTIONS
        )
        if is_variable or named_function(self.book, name, scope.names_of):
            return lambdas.compile_application(self, self.compile(Lookup(name), scope), arguments, scope)
        if name in FUNCTIONS:
            return self._compile_addin(call, scope)
        if name in REFERENCE_FORMS:
            return references.compile_special_form(self, call, scope)
        if name in ("LET", "LAMBDA"):
            return (lambdas.compile_let if name == "LET" else lambdas.compile_lambda)(self, call, scope)
        if name == "ISOMITTED":
            return lambdas.compile_is_omitted(call, scope)
        if name in BUILTINS:
            nodes = [each for node in arguments for each in across_sheets(self.book, name, node) or [node]]
            return self._compile_builtin(BUILTINS[name], nodes, scope)
        return uncertain(f"The function {name} is not known.")

    def _compile_builtin(self, function: Builtin, nodes: Sequence[Node], scope: Scope) -> Code:
        parameters = function.parameters(len(nodes))
        if parameters is None:
            return uncertain(f"{function.name} cannot take {len(nodes)} arguments.")
        if function.name == "INDEX" and len(nodes) == 2 and _is_array_of_one(nodes[1]):
            return uncertain("INDEX would give an array of arrays. Write its row without braces.")
        if function.name in _TAKE_ARRAYS_WHOLE:
            scope = scope.in_mode(Mode.ARRAY)
        codes = [self._argument(node, p, scope) for node, p in zip(nodes, parameters, strict=True)]
        finish = _finisher(function, parameters)
        converters = [parameter.convert for parameter in parameters]
        if converters == [to_number, to_number]:
            return _on_two_numbers(function.function, codes[0], codes[1], finish)
        if converters == [to_number]:
            return _on_one_number(function.function, codes[0], finish)
        return lambda frame: finish([code(frame) for code in codes], frame)

    def _argument(self, node: Node, parameter: Parameter, scope: Scope) -> Callable[[Frame], Any]:
        if node == Constant(None) and parameter.takes is not Takes.BRANCH:
            return constant(parameter.omitted)
        match parameter.takes:
            case Takes.ONE:
                return self.compile_single(node, scope)
            case Takes.RANGE:
                is_plain = scope.mode is Mode.PLAIN
                return self.compile(node, scope.in_mode(Mode.INSIDE_RANGE) if is_plain else scope)
            case Takes.ARRAY:
                return self.compile(node, scope.in_mode(Mode.ARRAY))
        branch = Branch(self, node, scope)
        return lambda frame: branch

    def compile_single(self, node: Node, scope: Scope) -> Code:
        if cell := references.compile_cell(self, node, scope):
            return cell
        inner, mode = self.compile(node, scope), scope.mode
        if isinstance(node, Constant):
            return inner
        is_addin = isinstance(node, Call) and node.name in FUNCTIONS

        def code(frame: Frame) -> Value:
            value = inner(frame)
            if type(value) is float or not isinstance(value, _MANY):
                return value
            return self._single(value, mode, is_addin)

        return code

    def _single(self, value: Ref | Grid, mode: Mode, is_addin: bool) -> Value:
        if value.shape == (1, 1):
            return first_of(value)
        if isinstance(value, Ref) and mode in (Mode.PLAIN, Mode.INSIDE_RANGE):
            cell = self.intersected(value)
            if mode is Mode.INSIDE_RANGE and isinstance(cell, Ref):
                self._warn(self.block, OWN_ROW_ONLY)
            return first_of(cell)
        if mode is not Mode.ARRAY and (isinstance(value, Ref) or is_addin):
            self._warn(self.block, NEEDS_ARRAY)
        return as_grid(value)

    def _compile_addin(self, call: Call, scope: Scope) -> Code:
        """Many cells often pick from the same costly result, so each call is made once."""
        inner = scope if scope.mode is Mode.ARRAY else scope.in_mode(Mode.INSIDE_ADDIN)
        codes = [self.compile(argument, inner) for argument in call.arguments]
        addresses = [split_reference(node.text) for node in walk(call) if isinstance(node, Lookup)]
        moves = any(not address.is_fixed if address else ":" in rest for _, rest, address in addresses)
        text = (scope.sheet, scope.names_of, repr(call))
        has_variables = bool(scope.variables)

        def code(frame: Frame) -> Value:
            key = (text, frame.rows, frame.columns) if moves else text
            if key in self.addin_results and not has_variables:
                return self.addin_results[key]
            uses_before = self.uses_of_place
            arguments = [argument(frame) for argument in codes]
            result, notices = self._addin.call(call.name, arguments)
            self.addin_calls += 1
            for notice in notices:
                self._warn(self.block, warning(notice.code, str(notice), call.name))
            if self.uses_of_place == uses_before and not has_variables:
                self.addin_results[key] = result
            return result

        return code


def _scope(block: Block) -> Scope:
    return Scope(block.sheet, Mode.ARRAY if block.is_array else Mode.PLAIN, block.sheet)


def _finisher(function: Builtin, parameters: Sequence[Parameter]) -> _Finish:
    """The call of a built-in, once its arguments are worked out."""
    singles = [place for place, p in enumerate(parameters) if p.takes is Takes.ONE]

    def finish(arguments: list[Any], frame: Frame) -> Value:
        for place in singles:
            if type(arguments[place]) is np.ndarray:
                return _on_each_element(function, parameters, arguments, frame)
        result = function.call(parameters, arguments)
        value: Value = result.picked(frame) if type(result) is Branch else result
        return value

    return finish


def _on_each_element(
    function: Builtin, parameters: Sequence[Parameter], arguments: list[Any], frame: Frame
) -> Grid:
    values = [a.single(frame) if isinstance(a, Branch) else a for a in arguments]
    _refuse_array_of_arrays(function.name, values)
    grid = function.call_each(parameters, values, _spread(parameters, values))
    for branch in arguments:
        if isinstance(branch, Branch):
            branch.require_certain(grid)
    return grid


def _on_one_number(function: Callable[..., Any], operand: Code, finish: _Finish) -> Code:
    """Most of a workbook is arithmetic that goes well. All else takes the long way, through `finish`."""

    def code(frame: Frame) -> Value:
        if type(number := operand(frame)) is float:
            try:
                if type(result := function(number)) is float and math.isfinite(result):
                    return result
            except _FAILURES:
                pass
        return finish([number], frame)

    return code


def _on_two_numbers(function: Callable[..., Any], left: Code, right: Code, finish: _Finish) -> Code:
    def code(frame: Frame) -> Value:
        first, second = left(frame), right(frame)
        if type(first) is float and type(second) is float:
            try:
                if type(result := function(first, second)) is float and math.isfinite(result):
                    return result
            except _FAILURES:
                pass
        return finish([first, second], frame)

    return code


def _is_array_of_one(node: Node) -> bool:
    return isinstance(node, ArrayConstant) and node.grid.size == 1


def _refuse_array_of_arrays(name: str, values: Sequence[Any]) -> None:
    """Excel does not pair these arrays off as it does elsewhere."""
    if name in ("HLOOKUP", "VLOOKUP"):
        is_nested = isinstance(values[0], np.ndarray) and isinstance(values[2], np.ndarray)
    else:
        is_nested = name == "INDEX" and len(values) == 2 and 1 not in shape_of(values[0])
    if is_nested:
        raise UncertainError(f"{name} would give an array of arrays. Write one call for each.")


def _spread(parameters: Sequence[Parameter], arguments: Sequence[object]) -> list[int]:
    """The places where an array stands for one value."""
    return [
        place
        for place, argument in enumerate(arguments)
        if isinstance(argument, np.ndarray) and parameters[place].takes in (Takes.ONE, Takes.BRANCH)
    ]
