"""Compiling addresses, names, parts of tables, and the functions that need more than values."""

from collections.abc import Sequence

from xlrisk.engine.conversions import to_text, to_truth
from xlrisk.engine.frames import Code, Frame, Machine, Mode, Scope, constant, guarded
from xlrisk.engine.operands import (
    USE_CALC,
    FormulaError,
    Ref,
    UncertainError,
    Value,
    first_of,
    shape_of,
)
from xlrisk.engine.syntax import OWN_CELLS, Call, Lookup, Node, parse, split_reference, variable_name
from xlrisk.engine.tables import table_area
from xlrisk.xlsx import formulas
from xlrisk.xlsx.sheet import Sheet
from xlrisk.xlsx.values import Error
from xlrisk.xlsx.workbook import DefinedName


def compile_lookup(machine: Machine, node: Lookup, scope: Scope) -> Code:
    if node is OWN_CELLS:
        return lambda frame: _own_cells(machine)
    if (variable := variable_name(node.text)) in scope.variables:
        return _variable(machine, variable)
    book, read = machine.book, machine.cells.read
    sheet_name, rest, address = split_reference(node.text)
    sheet = book.sheet(sheet_name) if sheet_name else scope.sheet
    if sheet is None:
        return constant(Error("#REF!", f'There is no sheet "{sheet_name}".'))
    if address and address.is_fixed:
        return constant(Ref(sheet, address.area, read))
    if address:
        moved = address.mover()
        return lambda frame: Ref(sheet, moved(frame.rows, frame.columns), read)
    if "[" in rest or rest.upper() in book.tables:
        return guarded(lambda frame: _table(machine, rest))
    if ":" in rest:
        start, _, end = node.text.rpartition(":")
        return machine.compile(Call(":", (Lookup(start), Lookup(end))), scope.in_mode(Mode.ARRAY))
    if name := book.name(rest, sheet if sheet_name else scope.names_of):
        return compile_name(machine, name, scope.sheet)
    return constant(Error("#NAME?", f'The name "{rest}" is not defined.'))


def compile_cell(machine: Machine, node: Node, scope: Scope) -> Code | None:
    """Code that goes straight to the value, if the node is the address of one cell."""
    sheet_name, _, address = split_reference(node.text) if isinstance(node, Lookup) else ("", "", None)
    sheet = machine.book.sheet(sheet_name) if sheet_name else scope.sheet
    if sheet is None or address is None or address.last or scope.may_wrap:
        return None
    row, column, _, _ = address.area
    down, across = not address.first.fixed_row, not address.first.fixed_column
    value = machine.cells.value
    return lambda frame: value(sheet, row + down * frame.rows, column + across * frame.columns)


def compile_name(machine: Machine, name: DefinedName, sheet: Sheet) -> Code:
    text, key = name.text, (name, sheet)
    is_relative = formulas.pattern_of(text).moves

    def code(frame: Frame) -> Value:
        if name in machine.open_names:
            return Error("#REF!", f"Circular reference: the name {name.name} uses itself.")
        if key not in machine.compiled_names:  # not before it runs, as it may use itself
            scope = Scope(sheet, Mode.ARRAY, machine.book.sheet(name.scope or ""), may_wrap=True)
            machine.compiled_names[key] = machine.compile(parse(text), scope)
        machine.uses_of_place += is_relative
        machine.open_names.append(name)
        block = machine.block  # a relative name is stored as seen from A1
        value = machine.compiled_names[key](Frame(block.row - 1, block.column - 1, {}))
        machine.open_names.pop()
        return value

    return code


def compile_special_form(machine: Machine, call: Call, scope: Scope) -> Code:
    if not call.arguments:
        return constant(Error("#VALUE!", f"{call.name} needs an argument."))
    if call.name == "INDIRECT":
        codes = [machine.compile_single(argument, scope) for argument in call.arguments]
        return guarded(lambda frame: _indirect(machine, [code(frame) for code in codes], scope))
    operand = machine.compile(call.arguments[0], scope.in_mode(Mode.ARRAY))

    def single(frame: Frame) -> Value:
        value = operand(frame)
        return machine.intersected(value) if isinstance(value, Ref) else first_of(value)

    def spill(frame: Frame) -> Value:
        if isinstance(value := operand(frame), Ref):
            return machine.cells.spill_of(value)
        return value if isinstance(value, Error) else Error("#REF!", "A # must follow a cell's address.")

    return guarded(single if call.name == "SINGLE" else spill)


def _own_cells(machine: Machine) -> Ref:
    machine.uses_of_place += 1
    block = machine.block
    return Ref(block.sheet, block.area.resized(1, 1) if block.spills else block.area, machine.cells.read)


def _variable(machine: Machine, name: str) -> Code:
    def code(frame: Frame) -> Value:
        machine.uses_of_place += 1
        return frame.variables[name]

    return code


def _indirect(machine: Machine, arguments: Sequence[Value], scope: Scope) -> Value:
    values = [first_of(argument) for argument in arguments]
    text = to_text(values[0]).strip()
    many = any(shape_of(argument) != (1, 1) for argument in arguments)
    if many or not all(map(to_truth, values[1:])) or formulas.external_references(text):
        raise UncertainError(f"INDIRECT is computed only for one A1-style address in this file. {USE_CALC}")
    lookup = compile_lookup(machine, Lookup(text), scope._replace(variables=frozenset()))
    found = lookup(Frame(0, 0, {})) if text else None
    return found if isinstance(found, Ref) else Error("#REF!", f'INDIRECT: "{text}" is not a range.')


def _table(machine: Machine, text: str) -> Ref:
    name, _, specifier = text.removesuffix("]").partition("[")
    block = machine.block
    if not name or "@" in specifier or "#THIS ROW" in specifier.upper():
        machine.uses_of_place += 1
    for key, table in machine.book.tables.items():
        around = table.sheet is block.sheet and not name and table.area.holds(block.row, block.column)
        if around or key == name.upper():
            return Ref(table.sheet, table_area(table, specifier, block.row), machine.cells.read)
    raise FormulaError(Error("#NAME?", f'There is no table "{name}".'))
