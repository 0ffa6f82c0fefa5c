"""The process that computes for the Calc add-in: `python -m xlrisk.hosts.calc.worker`."""

import gc
import marshal
import os
import queue
import threading
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from itertools import chain
from operator import ne
from typing import Any, BinaryIO

from xlrisk.days import DAY_ZERO
from xlrisk.errors import XlriskError
from xlrisk.functions import FUNCTIONS, WorksheetFunction
from xlrisk.hosts.calc.addin.pipe import encode, receive, send
from xlrisk.registry import messages
from xlrisk.registry.cells import Cells
from xlrisk.registry.inputs.dates import LAST_SERIAL, day_number
from xlrisk.registry.inputs.grid import FrozenRows

#: The sizes in bytes of the arguments that are worth remembering: about 500 to 2 million cells.
_REMEMBERED_SIZES = range(5_000, 20_000_000)


def answer(request: dict[str, Any]) -> dict[str, Any]:
    for failed, text in request["log"]:
        messages.record(failed, text)
    name = request["function"]
    try:
        return {"rows": _for_calc(_compute(name, request["arguments"], request["doubtful"]))}
    except XlriskError as error:
        return {"code": error.code, "message": f"{name}: {error}"}


def _compute(name: str, arguments: list[Any], doubtful: Sequence[int]) -> Any:
    function = FUNCTIONS.get(name)
    if function is None or len(arguments) > len(function.parameters):
        raise _refusal(name, "The add-in does not match this xlrisk. Run: xlrisk install calc")
    for place in doubtful:
        parameter = function.parameters[place]
        without = [None if index == place else argument for index, argument in enumerate(arguments)]
        if parameter.required or _outcome(function, arguments) != _outcome(function, without):
            raise _refusal(
                name,
                f"{parameter.name} is 0 or a blank cell, and Calc does not say which. "
                f"Wherever {name} takes it from one cell, write that cell as a range, such as B1:B1.",
            )
    return function.call_cells(arguments)


def _outcome(function: WorksheetFunction, arguments: list[Any]) -> object:
    try:
        return function.call_cells(arguments)
    except XlriskError as error:
        return str(error)


def _refusal(name: str, text: str) -> XlriskError:
    messages.record(name, text)
    return XlriskError(text)


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Keep the pipes to ourselves: whatever a library prints or reads goes to the null device."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, 0)
    os.dup2(null, 1)
    return requests, replies


def _listen(requests: BinaryIO, waiting: queue.SimpleQueue[bytes]) -> None:
    while message := receive(requests):
        waiting.put(message)
    os._exit(0)  # Calc has gone, perhaps in the middle of a long call


def _argument(data: bytes) -> FrozenRows | None:
    rows = marshal.loads(data)
    if rows is None:
        return None
    cells = list(chain.from_iterable(rows))
    if any(map(ne, cells, cells)) or dict in map(type, cells):
        rows = [tuple(map(_from_calc, row)) for row in rows]
    return FrozenRows(rows)


_remembered_argument = lru_cache(maxsize=8)(_argument)


def _from_calc(cell: Any) -> object:
    if isinstance(cell, dict):
        return DAY_ZERO + timedelta(days=min(cell["date"], LAST_SERIAL))
    return "#VALUE!" if cell != cell else cell  # an error inside a computed array arrives as a NaN


def _for_calc(rows: Cells) -> list[tuple[object, ...]]:
    """Plain floats and text, which is all that marshal and Calc both take."""

    def plain(cell: Any) -> object:
        return (
            str(cell)
            if isinstance(cell, str)
            else day_number(cell)
            if isinstance(cell, date)
            else float(cell)
        )

    if {float, str}.issuperset(map(type, chain.from_iterable(rows))):
        return list(map(tuple, rows))
    return [tuple([cell if type(cell) is float else plain(cell) for cell in row]) for row in rows]


def _reply_to(message: bytes) -> bytes:
    request = marshal.loads(message)
    request["arguments"] = [
        _remembered_argument(data) if len(data) in _REMEMBERED_SIZES else _argument(data)
        for data in request["arguments"]
    ]
    return encode(answer(request))


def main() -> None:
    requests, replies = _take_pipes()
    # Rows of cells are many small objects, and each few thousand would set off a search for garbage.
    gc.freeze()
    gc.set_threshold(200_000)
    waiting: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, waiting), daemon=True).start()
    while True:
        send(replies, _reply_to(waiting.get()))


if __name__ == "__main__":
    main()
