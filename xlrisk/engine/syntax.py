"""A formula as a tree. formualizer parses it; operators become calls of the built-in with their symbol."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import formualizer

from xlrisk.engine.operands import Grid, UncertainError, grid_of
from xlrisk.xlsx import formulas
from xlrisk.xlsx.addresses import Address
from xlrisk.xlsx.values import Error, Scalar

# The parser gives the error #N/A and the text "#N/A" alike, so errors are marked before it sees them.
_ERROR_MARK = "\uffff"
_UNARY = {"-": "negate", "%": "percent", "@": "SINGLE", "#": "ANCHORARRAY"}
_PREFIX = re.compile(r"('(?:[^']|'')+'|(?:\[0\])?[^\[\]'!]*)!")

#: The name of a call such as `LAMBDA(x,x+1)(2)`, whose first argument gives the function.
APPLY = "apply"


@dataclass(frozen=True, slots=True)
class Constant:
    value: Scalar


@dataclass(frozen=True, slots=True)
class ArrayConstant:
    rows: tuple[tuple[Scalar, ...], ...]

    @property
    def grid(self) -> Grid:
        return grid_of(self.rows)


@dataclass(frozen=True, slots=True)
class Lookup:
    """An address, a defined name or part of a table."""

    text: str


@dataclass(frozen=True, slots=True)
class Call:
    name: str
    arguments: tuple["Node", ...]


Node: TypeAlias = Constant | ArrayConstant | Lookup | Call

#: Stands for the formula's own cells in ROW() and COLUMN().
OWN_CELLS = Lookup("")


@lru_cache(maxsize=4096)
def split_reference(text: str) -> tuple[str, str, Address | None]:
    """The sheet's name, if any; the rest; and the rest as an address, if it is one."""
    prefix = _PREFIX.match(text)
    rest = text[prefix.end() :] if prefix else text
    return (formulas.sheet_of(prefix[0]) if prefix else ""), rest, Address.parse(rest)


def variable_name(text: str) -> str:
    """Without the mark that a file has for a variable of LET or LAMBDA."""
    return text.upper().removeprefix("_XLPM.").removeprefix("_XLOP.")


def declared_variables(call: Call) -> list[str]:
    """The names that a LET or LAMBDA gives."""
    step = {"LET": 2, "LAMBDA": 1}.get(call.name)
    nodes = call.arguments[:-1:step] if step else ()
    return [variable_name(node.text.strip("[]")) for node in nodes if isinstance(node, Lookup)]


def passed_function(node: Lookup) -> str | None:
    return formulas.bare_name(node.text[7:]) if node.text.lower().startswith("_xleta.") else None


def walk(node: Node) -> Iterator[Node]:
    nodes = [node]
    while nodes:
        yield (node := nodes.pop())
        if isinstance(node, Call):
            nodes += reversed(node.arguments)


@lru_cache(maxsize=1024)
def parse(formula: str) -> Node:
    marked = (
        formulas.replace_errors(formula, lambda code: f'"{_ERROR_MARK}{code}"') if "#" in formula else formula
    )
    try:
        return _convert(formualizer.parse(f"={marked}").to_dict())
    except (formualizer.ParserError, formualizer.TokenizerError) as error:
        is_range = "range" in str(error)  # the parser has no other way to say what it stumbled on
        raise UncertainError(f"a formula that cannot be read ({error})", is_in_calc=is_range) from error


def _convert(tree: dict[str, Any]) -> Node:
    match tree["node_type"]:
        case "Literal" | "Omitted":
            return Constant(_constant(tree))
        case "Array" if len({len(row) for row in tree["rows"]}) == 1:
            return ArrayConstant(tuple(tuple(map(_constant, row)) for row in tree["rows"]))
        case "Reference":
            return Lookup(tree["reference"])
        case "UnaryOp":
            operand = _convert(tree["operand"])
            return operand if tree["operator"] == "+" else Call(_UNARY[tree["operator"]], (operand,))
        case "BinaryOp":
            return Call(tree["operator"], (_convert(tree["left"]), _convert(tree["right"])))
        case "Call":
            return Call(APPLY, tuple(map(_convert, [tree["callee"], *tree["args"]])))
        case "Function":
            name, arguments = formulas.bare_name(tree["name"]), tuple(map(_convert, tree["args"]))
            return Call(name, (OWN_CELLS,) if name in ("ROW", "COLUMN") and not arguments else arguments)
    raise UncertainError("a kind of expression that the embedded engine does not know")


def _constant(tree: dict[str, Any]) -> Scalar:
    match tree:
        case {"node_type": "Omitted"}:
            return None
        case {"value": str(text)} if text.startswith(_ERROR_MARK):
            code = text.removeprefix(_ERROR_MARK)
            deleted = "The formula refers to cells that were deleted."
            return Error(code, deleted if code == "#REF!" else f"The formula has {code} written in it.")
        case {"value": str(value) | bool(value)}:
            return value
        case {"value": int(number) | float(number)}:
            return float(number)
        case {"operator": "-" | "+" as sign, "operand": {"value": float(number)}}:
            return -number if sign == "-" else number
    raise UncertainError("an array constant that holds more than plain values")
