"""The top of a table in falling order of utility, dealt out to a list per variable and value.

A search seldom gets far down, so a large table is sorted only in part. When a search does run
off the end, the part grows by a constant factor, which keeps all rebuilding to a fraction of
the last build.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dcopbench.engine.jit import hot, inlined
from dcopbench.engine.run import Unsupported
from dcopbench.model import Array
from dcopbench.solvers.maxsum.factor import COMPLETE, Index, Source

_FIRST_ENTRIES, _FIRST_SHARE, _GROWTH = 512, 256, 8
_BYTES_PER_ENTRY = 48  # The arrays of a Ranking, and the copies made in sorting them.
# An entry's number must fit an int32 with two bits to spare.
_LARGEST_TABLE = 2**29


class Ranking(NamedTuple):
    """Entries by falling slot, and by rising table index within a slot."""

    entries: Array
    slots: Array  # Equal numbers stand for the same slot.
    values: Array  # Each entry's value of the variable whose lists are being filled.


class _Slots(NamedTuple):
    """Cell u lies in slot (u * parts + offset) // width."""

    parts: int
    offset: int
    width: int

    def lowest(self, cell: int) -> int:
        """The lowest whole number in the slot of `cell`."""
        return cell - (cell * self.parts + self.offset) % self.width // self.parts

    def of(self, cells: Array) -> Array:
        if self.width == 1:
            return cells.astype(np.int64)
        fits = (int(cells.max()) + 1) * self.parts + self.width < 2**63
        slots = cells.astype(np.int64 if fits else object)
        slots *= self.parts
        slots += self.offset
        slots //= self.width
        return slots.astype(np.int64, copy=False)


def ranked_lists(
    source: Source,
    shallow: Index | None,
    step: float,
    fields: int,
    deal: Callable[[Ranking, Array, Array], None],
) -> Index:
    """List the highest slots of `step` utility units, more of them than `shallow` holds.

    With step 0, each distinct utility is a slot. A position's list is the items
    `heads[position]` to `heads[position + 1]`, each of `fields` cells. For each variable,
    `deal(ranking, cursors, cells)` writes every entry at `next_item(cursors, its value)`.
    """
    table, run = source.table, source.store.run
    if len(table) > _LARGEST_TABLE:
        raise Unsupported(f"{source.name!r} is too large to sort. Try solver=max_sum.")
    width, parts = _width(step, source.unit)
    slots = _Slots(parts, source.shift * parts % width, width)

    wanted = max(_FIRST_ENTRIES, len(table) // _FIRST_SHARE)
    if shallow is not None:
        wanted = _GROWTH * int(shallow.heads[source.sizes[0]])
    working, lowest, count = table.nbytes + len(table), 0, len(table)
    source.store.reserve(working, source.name)
    if 2 * wanted < len(table):
        lowest = max(0, slots.lowest(int(np.partition(table, -wanted)[-wanted])))
        count = int(np.count_nonzero(table >= lowest))
    source.store.reserve(_BYTES_PER_ENTRY * count, source.name)
    cells = source.allocate(fields * count * len(source.sizes))

    entries = np.flatnonzero(table >= lowest)
    entries, keys = _sorted(entries, slots.of(table[entries]))
    ranking, rest = Ranking(entries, keys, np.empty(count, np.int32)), entries.copy()
    end = int(source.sizes.sum())
    heads = np.zeros(end + 1, np.int64)
    for i, size in reversed(list(enumerate(source.sizes.tolist()))):
        # Dealing moves each cursor from the start of its list to the end.
        cursors, end = heads[end - size + 1 : end + 1], end - size
        _split_off(rest, ranking.values, i * count, cursors)
        deal(ranking, cursors, cells)
        run.check_limits()
    run.release(working + _BYTES_PER_ENTRY * count)
    return Index(cells, heads, cells[:0], lowest - 1 if lowest else COMPLETE)


@inlined
def next_item(cursors: Array, value: int) -> int:
    item: int = cursors[np.uint64(value)]
    cursors[np.uint64(value)] = item + 1
    return item


@lru_cache(maxsize=1)
def _width(step: float, unit: Fraction) -> tuple[int, int]:
    """The step in units, as a ratio. It is read as the decimal that the user wrote."""
    return max(Fraction(str(step)) / unit, Fraction(1)).as_integer_ratio()


def _sorted(entries: Array, slots: Array) -> tuple[Array, Array]:
    keys = np.subtract(slots.max(), slots, out=slots)
    highest, shift = int(keys.max()), int(entries[-1]).bit_length()
    if 16 < highest.bit_length() <= 63 - shift:
        # Beyond 16 bits numpy's stable sort is no radix sort, and a plain sort is far quicker.
        keys <<= shift
        keys |= entries
        keys.sort()
        return (keys & ((1 << shift) - 1)).astype(np.int32), keys >> shift
    order = keys.astype(np.min_scalar_type(highest)).argsort(kind="stable")
    return entries.astype(np.int32)[order], keys[order]


@hot
def _split_off(rest: Array, values: Array, item: int, cursors: Array) -> None:
    """Take the last variable's value off each entry's number, and start its lists at `item`."""
    size = len(cursors)
    inverse = 1 / size
    for k in range(len(rest)):
        # Exact for 31-bit numbers and, unlike a division, vectorised.
        quotient = np.int32((rest[k] + 0.5) * inverse)
        rest[k], values[k] = quotient, rest[k] - quotient * size
    for value in values:
        cursors[np.uint64(value)] += 1
    for v in range(size):
        cursors[v], item = item, item + cursors[v]
