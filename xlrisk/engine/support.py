"""Finding what the embedded engine will not compute, before anything is computed."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import lru_cache
from typing import Literal, NamedTuple

from xlrisk.engine import formula_text, lambdas, random_numbers  # noqa: F401 (they declare built-ins)
from xlrisk.engine.builtins import BUILTINS
from xlrisk.engine.operands import USE_CALC, UncertainError
from xlrisk.engine.signatures import Takes
from xlrisk.engine.syntax import (
    APPLY,
    Call,
    Lookup,
    Node,
    declared_variables,
    parse,
    passed_function,
    split_reference,
    variable_name,
    walk,
)
from xlrisk.functions import FUNCTIONS
from xlrisk.xlsx import formulas
from xlrisk.xlsx.addresses import qualified
from xlrisk.xlsx.sheet import Block, Sheet
from xlrisk.xlsx.workbook import DefinedName, Workbook

#: Built-ins that need more than their arguments' values.
REFERENCE_FORMS = ("ANCHORARRAY", "INDIRECT", "SINGLE")
_LAMBDA_FORMS = ("ISOMITTED", "LAMBDA", "LET")

IN_EXCEL = " Calculate the workbook in Excel."

_OPERATORS = {",": "a union of ranges", " ": "an intersection of ranges"}
_GIVE_RANGES = {":", "ANCHORARRAY", "INDEX", "INDIRECT", "MMULT", "OFFSET", "TRANSPOSE", *FUNCTIONS}
_GIVE_RANGES |= {"CHOOSECOLS", "CHOOSEROWS", "DROP", "FILTER", "HSTACK", "LINEST", "SEQUENCE", "SORT"}
_GIVE_RANGES |= {"SORTBY", "TAKE", "UNIQUE", "VSTACK", "XLOOKUP"}
_TAKE_SHEETS = {"AVERAGE", "COUNT", "COUNTA", "MAX", "MEDIAN", "MIN", "PRODUCT", "SUM", "SUMSQ"}
_TAKE_SHEETS |= {"STDEV", "STDEV.P", "STDEV.S", "STDEVP", "VAR", "VAR.P", "VAR.S", "VARP"}
_TRIMMED = re.compile(r"^\.|(?:^|!)\$?[A-Z]{1,3}\$?[0-9]*\.$")
_DDE_LINK = re.compile(r"\[[1-9][0-9]*\]!'|^[\w.]+\|")

#: Functions that fetch data from outside the file: Excel's, and those of the market data vendors.
FEEDS = frozenset(
    {"STOCKHISTORY", "RTD", "WEBSERVICE", "DDE", "FIELDVALUE", "_FV", "GOOGLEFINANCE"}
    | {"CUBEVALUE", "CUBEMEMBER", "CUBESET", "CUBESETCOUNT", "CUBERANKEDMEMBER", "CUBEMEMBERPROPERTY"}
    | {"BDH", "BDP", "BDS", "BQL", "BQL.QUERY", "BEQS", "BLP", "BLPH", "CIQ", "CIQRANGE", "FDS", "FDSC"}
    | {"TR", "RDP.DATA", "RDP.HISTORICALPRICING", "RHISTORY", "RTGET", "DSGRID"}
)


class Gap(NamedTuple):
    """Why an engine does not compute a formula."""

    #: As a list of such things would name it.
    what: str
    sentence: str
    #: The error that the formula ends in if its value cannot be kept, and what to do then.
    code: str = "#VALUE!"
    advice: str = ""
    #: Its data lies outside the file.
    is_outside: bool = False
    #: The engine whose own limit this is, so that the other is worth trying.
    limit_of: Literal["embedded", "libreoffice"] | None = None

    @classmethod
    def unsupported(cls, what: str, code: str = "#VALUE!", *, is_in_calc: bool = False) -> "Gap":
        advice = f"{IN_EXCEL} Or: {USE_CALC}" if is_in_calc else IN_EXCEL
        return cls(what, f"The embedded engine does not compute {what}.", code, advice, limit_of="embedded")

    @classmethod
    def uncertain(cls, error: UncertainError) -> "Gap":
        return cls(str(error), str(error), error.code, limit_of="embedded" if error.is_in_calc else None)

    @classmethod
    def outside(cls, what: str) -> "Gap":
        return cls(what, f"Refresh does not read {what}.", "#VALUE!", " Update it in Excel.", True)


def _is_excel_function(name: str) -> bool:
    """One of those that Calc has too: openpyxl lists Excel 2007's, and most of the next have a dot."""
    from openpyxl.utils import FORMULAE

    return name in FORMULAE or "." in name


ITERATED_CIRCLE = Gap(
    "a circular reference, which it does not iterate",
    "Refresh does not iterate a circular reference.",
    advice=IN_EXCEL,
)


def is_link(text: str) -> bool:
    return "!" in text and bool(formulas.external_references(text) or _DDE_LINK.search(text))


def outside_source(book: Workbook, block: Block) -> Gap | None:
    """The data feed, other file or namesake of an xlrisk function in a formula. No engine computes these."""
    texts = block.formula.text, *reachable_names(book, block.sheet, block.formula.text)
    for text in texts:
        if is_link(text):
            reference = next(iter(formulas.external_references(text)), text)
            return Gap.outside(f"the external link to {book.linked_file(reference)}")
        for name in formulas.function_names(text):
            if name in FEEDS and not named_function(book, name, block.sheet):
                return Gap.outside(f"the data feed {name}")
    for text in texts if book.namesakes else ():
        for call in filter(book.namesakes.__contains__, formulas.calls_as_written(text)):
            sentence = (
                f"{call} is taken for a macro or another add-in's function. "
                f"For xlrisk's, write xlrisk.xlam!{formulas.bare_name(call)}."
            )
            return Gap(f"the function {call}", sentence, "#NAME?", IN_EXCEL)
    return None


def builtin_names() -> list[str]:
    """The built-in functions that the embedded engine accepts."""
    return sorted(name for name in (*BUILTINS, *_LAMBDA_FORMS, "INDIRECT") if name.isupper())


def checked_tree(book: Workbook, block: Block) -> Node:
    """Raises UncertainError, which names what is not supported."""
    if block.is_data_table:
        raise UncertainError("a what-if data table")
    tree = parse(block.formula.text)
    for name in reachable_names(book, block.sheet, block.formula.text):
        _check(book, block.sheet, parse(name))
    _check(book, block.sheet, tree)
    return tree


def named_function(book: Workbook, word: str, sheet: Sheet | None) -> DefinedName | None:
    """The LAMBDA that a call means. A range named Returns does not hide the function RETURNS."""
    name = None if word in BUILTINS else book.name(word, sheet)
    return name if name and "LAMBDA" in formulas.function_names(name.text) else None


def reachable_names(book: Workbook, sheet: Sheet, formula: str) -> Iterator[str]:
    """The formulas of the defined names that a formula uses, directly or through other names."""
    seen = set()
    waiting = [formula] if book.names else []
    while waiting:
        text = waiting.pop()
        used = [book.name(w, book.sheet(scope) if scope else sheet) for scope, w in formulas.names_used(text)]
        for name in used + [named_function(book, word, sheet) for word in formulas.function_names(text)]:
            if name and name not in seen:
                seen.add(name)
                waiting.append(name.text)
                yield name.text


def elementwise_arguments(call: Call) -> list[Node]:
    """Those of a built-in's arguments whose shape its result takes."""
    parameters = BUILTINS[call.name].parameters(len(call.arguments)) if call.name in BUILTINS else None
    pairs = zip(call.arguments, parameters or (), strict=False)
    return [argument for argument, parameter in pairs if parameter.takes in (Takes.ONE, Takes.BRANCH)]


def works_on_range(book: Workbook, sheet: Sheet, node: Node) -> bool:
    """Whether what may be a range stands where a built-in expects one value, as in `SUM(LN(B1:B9))`."""
    if not isinstance(node, Call) or node.name in FUNCTIONS:
        return False
    return any(_may_be_range(book, sheet, operand) for operand in elementwise_arguments(node)) or any(
        works_on_range(book, sheet, argument) for argument in node.arguments
    )


def _may_be_range(book: Workbook, sheet: Sheet, node: Node) -> bool:
    if not isinstance(node, Lookup):
        return isinstance(node, Call) and node.name in _GIVE_RANGES
    name = book.name(node.text, sheet)
    found = formulas.only_reference(name.text if name else node.text)
    return not found or found.address.area.shape != (1, 1)


def across_sheets(book: Workbook, function: str, node: Node) -> list[Node]:
    """One range for each sheet of `Jan:Dec!A1`, where that is an argument of SUM or its kin."""
    if function not in _TAKE_SHEETS or not isinstance(node, Lookup):
        return []
    sheet_name, rest, address = split_reference(node.text)
    sheets = book.sheets_between(*sheet_name.partition(":")[::2]) if address else []
    return [Lookup(qualified(sheet.name, rest)) for sheet in sheets]


def is_known(function: str) -> bool:
    return (
        function in BUILTINS or function in FUNCTIONS or function in (APPLY, *REFERENCE_FORMS, *_LAMBDA_FORMS)
    )


def _check(book: Workbook, sheet: Sheet, tree: Node) -> None:
    variables: set[str] = set()
    summed: list[Node] = []
    for node in walk(tree):
        if isinstance(node, Call):
            variables.update(declared_variables(node))
            summed += [a for a in node.arguments if across_sheets(book, node.name, a)]
        elif isinstance(node, Lookup) and not any(node is argument for argument in summed):
            _check_reference(node.text)
        name = _function_of(node)
        if name in _OPERATORS:
            raise UncertainError(_OPERATORS[name], is_in_calc=True)
        if not name or is_known(name):
            continue
        if variable_name(name) not in variables and not named_function(book, name, sheet):
            raise UncertainError(_unknown(name), "#NAME?", is_in_calc=_is_excel_function(name))


@lru_cache(maxsize=256)
def _unknown(function: str) -> str:
    alike = get_close_matches(function, FUNCTIONS, n=1, cutoff=0.8)
    return f"the function {function}" + (f" (is {alike[0]} meant?)" if alike else "")


def _function_of(node: Node) -> str:
    if isinstance(node, Lookup):
        return passed_function(node) or ""
    return node.name if isinstance(node, Call) else ""


def _check_reference(text: str) -> None:
    if "!" in text and ":" in text.partition("!")[0].partition("[")[0]:
        raise UncertainError("a range that spans sheets", is_in_calc=True)
    if _TRIMMED.search(text):
        raise UncertainError("a trimmed range", is_in_calc=True)
