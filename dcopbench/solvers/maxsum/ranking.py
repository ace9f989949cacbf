"""The top of a table in falling order of utility, from which lists and trees are built.

A search seldom gets far down, so a large table is sorted only in part. When a search does run
off the end, the part grows by a constant factor, which keeps all rebuilding to a fraction of
the last build.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dcopbench.engine.jit import hot
from dcopbench.engine.run import Unsupported
from dcopbench.model import Array
from dcopbench.solvers.maxsum.factor import COMPLETE, Source, query_sums, scratch_cells

_FIRST_ENTRIES, _FIRST_SHARE, _GROWTH = 512, 256, 4
_BYTES_PER_ENTRY = 48  # The arrays of a Ranking, and the copies made in sorting them.
# A row and a column of the matrix view must fit 31 bits together.
_LARGEST_TABLE = 2**29


class Ranking(NamedTuple):
    """Entries by falling slot, and by rising table index within a slot."""

    entries: Array
    utilities: Array
    slots: Array
    #: Each entry's assignment. Variable k's value is in the bits `bits[k + 1]` to `bits[k]`.
    codes: Array
    bits: Array
    ceiling: int


class _Slots(NamedTuple):
    """Cell u lies in slot floor((u + offset) / width)."""

    width: Fraction
    offset: Fraction

    def lowest(self, cell: int) -> int:
        """The lowest whole number in the slot of `cell`."""
        return math.ceil((cell + self.offset) // self.width * self.width - self.offset)

    def of(self, cells: Array) -> Array:
        parts = self.width.denominator
        width, offset = self.width.numerator, int(self.offset * parts)
        fits = (int(cells.max()) + 1) * parts + width < 2**63
        slots: Array = (cells.astype(np.int64 if fits else object) * parts + offset) // width
        return slots.astype(np.int64, copy=False)


@contextmanager
def ranked(source: Source, ceiling: int | None, step: float = 0) -> Iterator[Ranking]:
    """Rank whole slots of `step` utility units, more than lie above `ceiling`.

    With step 0, each distinct utility is a slot.
    """
    table, run = source.table, source.run
    if len(table) > _LARGEST_TABLE:
        raise Unsupported(f"{source.name!r} is too large to sort. Try solver=max_sum.")
    width = max(Fraction(repr(step)) / source.utilities.unit, Fraction(1))
    slots = _Slots(width, source.utilities.shifts[source.factor] % width)

    searching = table.nbytes + len(table)
    source.reserve(searching)
    if ceiling is None:
        wanted = max(_FIRST_ENTRIES, len(table) // _FIRST_SHARE)
    else:
        wanted = _GROWTH * int(np.count_nonzero(table > ceiling))
    lowest = 0
    if 2 * wanted < len(table):
        lowest = max(0, slots.lowest(int(np.partition(table, -wanted)[-wanted])))
    chosen = table >= lowest
    sorting = _BYTES_PER_ENTRY * int(np.count_nonzero(chosen))
    source.reserve(sorting)
    entries, keys = _sorted(np.flatnonzero(chosen), slots.of(table[chosen]))
    codes, bits = _codes(entries, source.sizes)
    yield Ranking(entries, table[entries], keys, codes, bits, lowest - 1 if lowest else COMPLETE)
    run.release(searching + sorting)


def _sorted(entries: Array, slots: Array) -> tuple[Array, Array]:
    """The entries in order, and for each a number that changes when the slot does."""
    keys, shift = slots.max() - slots, int(entries[-1]).bit_length()
    if int(keys.max()).bit_length() + shift > 63:
        order = np.argsort(keys, kind="stable")
        return entries[order], keys[order]
    # Sorting plain numbers is several times faster than a stable argsort.
    keys <<= shift
    keys |= entries
    keys.sort()
    return keys & ((1 << shift) - 1), keys >> shift


def _codes(entries: Array, sizes: Array) -> tuple[Array, Array]:
    bits = [0]
    for size in sizes.tolist()[::-1]:
        bits.insert(0, bits[0] + (size - 1).bit_length())
    parts = [v << low for size, low in zip(sizes, bits[1:], strict=True) for v in range(size)]
    codes, scratch = np.empty(len(entries), np.int64), np.empty(scratch_cells(sizes), np.int64)
    _encode(entries, sizes, np.array(parts, np.int64), scratch, codes)
    return codes, np.array(bits, np.int64)


@hot
def _encode(entries: Array, sizes: Array, parts: Array, scratch: Array, codes: Array) -> None:
    # A code is a sum of one part per variable, just as an entry's queries are.
    by_row, by_column = query_sums(sizes, parts, scratch)
    columns = np.uint64(len(by_column))
    for k in range(len(entries)):
        entry = np.uint64(entries[k])
        codes[k] = by_row[entry // columns] + by_column[entry % columns]
