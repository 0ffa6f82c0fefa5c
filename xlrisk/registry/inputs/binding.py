"""From the arguments of one call to clean arrays, and a record of how they lay."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from xlrisk.errors import blaming
from xlrisk.names import name_text
from xlrisk.registry.inputs.blocks import Axis, Block, Labels
from xlrisk.registry.inputs.history import History
from xlrisk.registry.inputs.lineage import asset_order
from xlrisk.registry.inputs.matching import Extent, match_blocks
from xlrisk.registry.inputs.timeline import Timeline, join_histories


@dataclass(frozen=True)
class Kind:
    """A kind of argument: its help, and the one place where it is checked."""

    help: str
    read: Callable[[Any], object]


@dataclass(frozen=True)
class Layout:
    """How the arguments lay. A declaration that needs names or dates takes a keyword-only `layout`."""

    extents: Mapping[Axis, Extent]
    timelines: tuple[Timeline, ...]  #: empty where no argument is a time series
    asset_order: Labels | None  #: the assets' names, also where they are only remembered

    @property
    def timeline(self) -> Timeline:
        return self.timelines[0]

    def names(self, axis: Axis = Axis.ASSET) -> list[str]:
        extent = self.extents[axis]
        labels = [""] * extent.size if extent.labels is None else map(name_text, extent.labels)
        return [label or f"{axis.value} {place}" for place, label in enumerate(labels, start=1)]


def bind(kinds: Mapping[str, Kind], given: Mapping[str, object]) -> tuple[dict[str, Any], Layout]:
    arguments: dict[str, Any] = {}
    for name, value in given.items():
        with blaming(name):
            arguments[name] = kinds[name].read(value)
    histories = {name: read for name, read in arguments.items() if isinstance(read, History)}
    blocks = {
        name: read.block if isinstance(read, History) else read
        for name, read in arguments.items()
        if isinstance(read, History | Block)
    }
    extents = match_blocks(blocks)
    arguments.update({name: block.values for name, block in blocks.items()})
    timelines = (join_histories(histories, arguments),) if histories else ()
    order = asset_order(blocks, extents[Axis.ASSET].labels) if Axis.ASSET in extents else None
    return arguments, Layout(extents, timelines, order)
