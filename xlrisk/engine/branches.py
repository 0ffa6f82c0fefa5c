"""The arguments of IF and its kin, which count only where they are picked."""

from xlrisk.engine.builtins import BUILTINS
from xlrisk.engine.conversions import DEFERS_DOUBT, DOUBTFUL
from xlrisk.engine.frames import Code, Frame, Machine, Scope, constant
from xlrisk.engine.operands import Grid, UncertainError, Value
from xlrisk.engine.syntax import Call, Constant, Lookup, Node, split_reference, walk


class Branch:
    """An argument that is worked out only if the function picks it."""

    def __init__(self, machine: Machine, node: Node, scope: Scope) -> None:
        self._machine, self._node, self._scope = machine, node, scope
        self.picked = constant(0.0) if node == Constant(None) else machine.compile(node, scope)
        self._single: Code | None = None
        self._doubt: UncertainError | None = None

    def single(self, frame: Frame) -> Value:
        """For an array of choices. Regional text spoils only its own element, if nothing can hide that."""
        self._single = self._single or self._machine.compile_single(self._node, self._scope)
        try:
            return self._single(frame)
        except UncertainError as error:
            if not all(map(self._passes_errors_on, walk(self._node))):
                raise
            self._doubt = error
        before = DEFERS_DOUBT.set(True)
        try:
            return self._single(frame)
        finally:
            DEFERS_DOUBT.reset(before)

    def require_certain(self, picked: Grid) -> None:
        if self._doubt and any(value is DOUBTFUL for value in picked.flat):
            raise self._doubt

    def _passes_errors_on(self, node: Node) -> bool:
        if isinstance(node, Call):
            return node.name in BUILTINS and BUILTINS[node.name].passes_errors_on
        if isinstance(node, Lookup):
            sheet, rest, _ = split_reference(node.text)
            book = self._machine.book
            name = book.name(rest, book.sheet(sheet) if sheet else self._scope.names_of)
            return name is None or book.range_of(name.text) is not None
        return True
