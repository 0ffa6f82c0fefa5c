"""Calls that bear the name of an xlrisk function, but mean the user's macro or another add-in."""

import re
from pathlib import PureWindowsPath

from xlrisk.engine.inputs import InputFinder
from xlrisk.engine.operands import first_of
from xlrisk.engine.support import named_function, reachable_names
from xlrisk.functions import FUNCTIONS
from xlrisk.refresh.disputes import agree
from xlrisk.refresh.kept import Keeper
from xlrisk.xlsx.formulas import bare_name, calls_as_written
from xlrisk.xlsx.sheet import Block
from xlrisk.xlsx.values import Error
from xlrisk.xlsx.workbook import Workbook

_WORD_BEFORE_BRACKET = re.compile(r"\((\w+)")  # in the reversed text, which is far quicker to search


def find_namesakes(book: Workbook, keeper: Keeper, *, is_template: bool) -> set[str]:
    """The calls as they are written. The workbook must still hold its stored values."""
    texts = {*keeper.before.texts(), *(name.text for name in book.names.values())}
    words = set(_WORD_BEFORE_BRACKET.findall(" ".join(texts)[::-1]))
    if not any(word[::-1].upper() in FUNCTIONS for word in words):
        return set()
    calls = {call for text in texts for call in calls_as_written(text) if bare_name(call) in FUNCTIONS}
    macros = _macros(book)
    return {call for call in calls if _is_namesake(book, keeper, call, macros, is_template=is_template)}


def _is_namesake(book: Workbook, keeper: Keeper, call: str, macros: bytes, *, is_template: bool) -> bool:
    """Stored values decide. Without any, a call that points elsewhere is one, and an odd spelling is not."""
    source, _, name = call.removeprefix("[0]!").rpartition("!")
    is_bare = not source and "." not in name and not named_function(book, name.upper(), None)
    is_declared = is_bare and name.encode() in macros
    if is_declared or _is_of_other_addin(book, source, name):
        return _gives_stored_values(book, keeper, call) is not True
    # Excel spells a function as it was declared, and xlrisk's are in capitals, or typed in lower case.
    if is_bare and not is_template and not (name.isupper() or name.islower()):
        return _gives_stored_values(book, keeper, call) is False
    return False


def _is_of_other_addin(book: Workbook, source: str, name: str) -> bool:
    if not source:
        return name.lower().startswith("_xll.")
    file = book.linked_file(source)
    return not file.startswith("[") and "xlrisk" not in PureWindowsPath(file).name.lower()


def _macros(book: Workbook) -> bytes:
    """A VBA project lists its names uncompressed. One that mentions xlrisk may only pass calls on to it."""
    package = book.package
    parts = [part for part in package.related(package.workbook_part, "vbaProject") if part in package]
    content = b"".join(map(package.read, parts))
    return b"" if b"xlrisk" in content.lower() else content


def _gives_stored_values(book: Workbook, keeper: Keeper, call: str) -> bool | None:
    """Whether xlrisk's function does, in each formula with this call. None if there are no such values."""

    def has_call(block: Block) -> bool:
        texts = block.formula.text, *reachable_names(book, block.sheet, block.formula.text)
        return any(call in text and call in calls_as_written(text) for text in texts)

    blocks = book.blocks()
    finder, verdict = InputFinder(book, blocks), None
    for block in filter(has_call, blocks):
        stored = keeper.before.value(block)
        if block.key in keeper.record.failed:
            return False
        if keeper.before.has_result(block) and not isinstance(stored, Error):
            if not agree([[first_of(finder.result(block))]], [[stored]]):
                return False
            verdict = True
    return verdict
