"""Catching a bare result that is paired with labelled input in another order.

Results carry no labels, so that they nest. VARC(positions, EWMA_COV(returns)) would then pair the positions
with the columns by place, whatever their names. So the order of recent results is remembered by their values,
and recognised when one comes back as an argument. Memory ends with the process, so it only ever refuses:
a number never depends on it.
"""

from collections import OrderedDict
from collections.abc import Mapping, Sequence

import numpy as np

from xlrisk.arrays import Matrix
from xlrisk.errors import XlriskError
from xlrisk.names import name_key, name_text
from xlrisk.registry.cells import is_reordering
from xlrisk.registry.inputs.blocks import Axis, Block, Labels

_REMEMBERED = 256
_orders: OrderedDict[bytes, Labels] = OrderedDict()


def remember(values: Matrix, axes: Sequence[Axis | None], labels: Labels) -> None:
    if key := _fingerprint(values, axes):
        _orders[key] = labels
        _orders.move_to_end(key)
        if len(_orders) > _REMEMBERED:
            _orders.popitem(last=False)


def asset_order(blocks: Mapping[str, Block], labels: Labels | None) -> Labels | None:
    """The assets' names, labelled or remembered. Refuses arguments known to differ in order."""
    for name, block in blocks.items():
        bare = _orders and Axis.ASSET in block.axes and block.labels[block.axes.index(Axis.ASSET)] is None
        own = _orders.get(_fingerprint(block.values, block.axes)) if bare else None
        if own is not None and labels is not None and own is not labels:
            _check_same_order(name, own, labels)
        labels = own if labels is None else labels
    return labels


def _check_same_order(argument: str, own: Labels, labels: Labels) -> None:
    if is_reordering(own, labels):
        place = next(at for at, label in enumerate(labels) if name_key(label) != name_key(own[at]))
        raise XlriskError(
            f'it is a result without labels that has "{name_text(own[place])}" in place '
            f'{place + 1}, where another argument has "{name_text(labels[place])}". Use one order '
            "throughout, or put the result in cells with its labels beside it.",
            argument=argument,
        )


def _fingerprint(values: Matrix, axes: Sequence[Axis | None]) -> bytes:
    """One number for each asset, or nothing where the numbers would not show the assets' order."""
    if Axis.ASSET not in axes or values.ndim != len(axes) or values.dtype.kind != "f":
        return b""
    along = axes.index(Axis.ASSET)
    if values.shape[along] < 2:
        return b""
    if values.ndim == 2:
        values = np.diag(values) if axes[0] is axes[1] else np.fmax.reduce(values, axis=1 - along)
    elif np.array_equal(values, values.round(4)):  # typed weights could equal round ones by chance
        return b""
    return (values + 0.0).tobytes() if np.ptp(values) else b""
