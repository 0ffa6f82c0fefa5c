"""Bringing the arguments that run over the same things into one order."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlrisk.errors import XlriskError
from xlrisk.names import name_key, name_text
from xlrisk.registry.cells import is_reordering
from xlrisk.registry.inputs.blocks import Axis, Block, Labels


@dataclass(frozen=True)
class Extent:
    """The agreed size, names and orientation of one axis."""

    size: int
    labels: Labels | None
    along_row: bool
    flat: bool


class _Member(NamedTuple):
    argument: str
    dimension: int
    labels: Labels | None


def match_blocks(blocks: dict[str, Block]) -> dict[Axis, Extent]:
    """Reorder `blocks` in place, and return what each axis came to."""
    extents: dict[Axis, Extent] = {}
    in_order = sorted(blocks, key=lambda name: not blocks[name].leads)
    _turn_lone_vectors(blocks, in_order)
    for axis in Axis:
        members = [
            _Member(name, dimension, blocks[name].labels[dimension])
            for name in in_order
            for dimension, own_axis in enumerate(blocks[name].axes)
            if own_axis is axis
        ]
        if members:
            assets = extents.get(Axis.ASSET) if axis is Axis.LIABILITY else None
            extents[axis] = _match_axis(blocks, members, assets)
    return extents


def _turn_lone_vectors(blocks: dict[str, Block], in_order: list[str]) -> None:
    """One trade, or one factor's betas, may lie either way: the number of positions tells which."""
    for name in in_order[1:]:
        block, assets = blocks[name], blocks[in_order[0]].values.size
        turnable = (
            block.axes in ((Axis.ASSET, Axis.TRADE), (Axis.ASSET, Axis.FACTOR)) and 1 in block.values.shape
        )
        if turnable and block.values.shape[0] != assets:
            blocks[name] = replace(
                block, values=block.values.T, labels=block.labels[::-1], flat=block.flat and assets > 1
            )


def _match_axis(blocks: dict[str, Block], members: list[_Member], assets: Extent | None) -> Extent:
    labelled = [(member, member.labels) for member in members if member.labels is not None]
    labels = labelled[0][1] if labelled else None
    if assets and assets.labels and labels and _keys(assets.labels) == _keys(labels):
        labels = assets.labels  # liabilities that bear their assets' names are paired by name
    moved = [m for m, own in labelled if _reorder(blocks, m, own, labels or own, labelled[0][0].argument)]
    first = blocks[members[0].argument]
    size = first.values.shape[members[0].dimension]
    _check_sizes(blocks, members, size)
    if assets and assets.size != size:
        raise XlriskError(
            f"{members[0].argument}: {size} liabilities do not pair with {assets.size} assets. Give one each."
        )
    for member in members:
        if member.labels is None and labels is not None:
            _check_unlabelled(blocks[member.argument], member, labels, moved)
    return Extent(size, labels, first.along_row, first.flat)


def _keys(labels: Labels) -> set[str]:
    return set(map(name_key, labels))


def _reorder(blocks: dict[str, Block], member: _Member, own: Labels, wanted: Labels, leader: str) -> bool:
    if own is wanted or own == wanted:
        return False
    own_keys, wanted_keys = list(map(name_key, own)), list(map(name_key, wanted))
    if own_keys == wanted_keys:
        return False
    for labels, keys, here, there in (
        (own, set(wanted_keys), member.argument, leader),
        (wanted, set(own_keys), leader, member.argument),
    ):
        if unknown := [label for label in labels if name_key(label) not in keys]:
            raise XlriskError(
                f'the label "{name_text(unknown[0])}" is not in {there}. Give both the same names, '
                "or leave the labels out of one.",
                argument=here,
            )
    places = {key: place for place, key in enumerate(own_keys)}
    if not len(places) == len(own) == len(wanted):
        raise XlriskError(
            f"{member.argument} or {leader} repeats a label, so they cannot be matched by name."
        )
    block = blocks[member.argument]
    values = np.take(block.values, [places[key] for key in wanted_keys], axis=member.dimension)
    blocks[member.argument] = replace(block, values=values)
    return True


def _check_sizes(blocks: Mapping[str, Block], members: list[_Member], size: int) -> None:
    for member in members[1:]:
        count = blocks[member.argument].values.shape[member.dimension]
        if count != size:
            raise XlriskError(
                f"its size is {count}, but that of {members[0].argument} is {size}. "
                "Give ranges of matching size.",
                argument=member.argument,
            )


def _named_in_another_order(block: Block, labels: Labels) -> bool:
    """Maturities are their own names, and pandas names the rows of an unlabelled object from zero."""
    own = block.values.tolist() if block.names_itself else range(len(labels))
    return is_reordering(own, labels)


def _check_unlabelled(block: Block, member: _Member, labels: Labels, moved: list[_Member]) -> None:
    if moved:
        raise XlriskError(
            f"it has no labels, and those of {moved[0].argument} come in another order "
            "than the others', so its own order is unknown. Label it, or use one order throughout.",
            argument=member.argument,
        )
    if _named_in_another_order(block, labels):
        raise XlriskError(
            "the other arguments' numeric labels come in another order than it does. "
            "Use one order throughout.",
            argument=member.argument,
        )
    if block.values.ndim == 2 and block.axes[0] and _keys(block.values[:, 0].tolist()) == _keys(labels):
        raise XlriskError(
            "its first column holds the names, as numbers. Make them text.", argument=member.argument
        )
    across = block.labels[-1] if member.dimension == 0 else block.labels[0]
    if across is not None and Axis.LIABILITY not in block.axes and _keys(across) == _keys(labels):
        raise XlriskError(
            "its labels show that it lies the wrong way. Use TRANSPOSE on it.", argument=member.argument
        )
