"""Following a failure to every formula that builds on it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from xlrisk.engine.inputs import InputFinder, Inputs
from xlrisk.xlsx.addresses import Area
from xlrisk.xlsx.sheet import Block, Sheet


def dependants(roots: Iterable[Block], inputs: Mapping[Block, Inputs]) -> Iterator[tuple[Block, Block]]:
    """Each formula that may read one of `roots`, directly or not, with that root."""
    origins = {root: root for root in roots}
    readers: dict[Sheet, dict[Area, list[Block]]] = {}
    for block, read in inputs.items():
        for sheet, area in read.areas:
            readers.setdefault(sheet, {}).setdefault(area, []).append(block)
    sheets = {sheet: _Readers(areas) for sheet, areas in readers.items()}
    found = [block for block, read in inputs.items() if read.anywhere]
    queue = list(origins)
    for source in queue:  # which grows meanwhile
        if source.sheet in sheets:
            found += sheets[source.sheet].take(source.area)
        for block in found:
            if block not in origins:
                origins[block] = origins[source]
                queue.append(block)
                yield block, origins[block]
        found = []


def with_readers(roots: Sequence[Block], blocks: Iterable[Block], finder: InputFinder) -> list[Block]:
    """The roots, and then each of the `blocks` that may read one of them."""
    if not roots:
        return []
    inputs = {block: finder.of(block) for block in blocks}
    return [*roots, *(reader for reader, _ in dependants(roots, inputs))]


class _Readers:
    def __init__(self, readers: dict[Area, list[Block]]) -> None:
        self._readers = readers
        self._ranges = [area for area in readers if area.shape != (1, 1)]
        self._edges = np.array(self._ranges, dtype=np.int32).reshape(-1, 4).T.copy()

    def take(self, area: Area) -> list[Block]:
        """Those that read a part of `area`, and were not taken before."""
        top, left, bottom, right = self._edges
        met = (top <= area.bottom) & (bottom >= area.top) & (left <= area.right) & (right >= area.left)
        bottom[met] = 0
        areas = [self._ranges[place] for place in np.flatnonzero(met)]
        areas += [Area(row, column, row, column) for row, column in area.cells()]
        return [block for each in areas for block in self._readers.pop(each, ())]
