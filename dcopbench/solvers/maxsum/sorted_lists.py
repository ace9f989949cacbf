"""The index of GDP and GD2P: SortedEntries_i(v), by falling utility and then table order.

The list of a position is the items `heads[position]` to `heads[position + 1]`. An item is two
cells: the utility, and the entry's place in the matrix view, whose two query sums stand for
the n - 1 queries.
"""

import numpy as np

from dcopbench.engine.jit import hot, inlined
from dcopbench.model import Array
from dcopbench.solvers.maxsum.factor import Factor, Index, Source, as_matrix, query_sums, visit
from dcopbench.solvers.maxsum.ranking import ranked

Sums = tuple[Array, Array, int]


def sorted_lists(source: Source, ceiling: int | None) -> Index:
    """Deal the top of the table out to one list per variable and value."""
    with ranked(source, ceiling) as top:
        count = len(top.entries)
        cells = source.allocate(2 * count * len(source.sizes))
        heads = np.zeros(source.sizes.sum() + 1, np.int64)
        places = top.entries
        _to_places(places, as_matrix(source.sizes)[2])
        position = 0
        for i, size in enumerate(source.sizes.tolist()):
            ends = heads[position + 1 : position + 1 + size]
            _deal(top.codes, top.bits[i:], top.utilities, places, i * count, ends, cells)
            position += size
            source.run.check_limits()
        return Index(cells, heads, top.ceiling)


@inlined
def prepare(factor: Factor) -> Sums:
    """What `total` needs to know of this round's queries."""
    by_row, by_column = query_sums(factor.sizes, factor.query, factor.scratch)
    return by_row, by_column, _column_bits(len(by_column))


@inlined
def utility(index: Index, item: int) -> int:
    return int(index.cells[np.uint64(2 * item)])


@inlined
def total(index: Index, item: int, sums: Sums, position: int, visits: Array | None) -> int:
    """Evaluate an item: its utility plus all queries, the target's own included."""
    by_row, by_column, bits = sums
    place = int(index.cells[np.uint64(2 * item + 1)])
    row, column = place >> bits, place & ((1 << bits) - 1)
    visit(visits, position, row * len(by_column) + column)
    return int(utility(index, item) + by_row[np.uint64(row)] + by_column[np.uint64(column)])


@inlined
def _column_bits(columns: int) -> int:
    bits = 0
    while 1 << bits < columns:
        bits += 1
    return bits


@hot
def _to_places(entries: Array, columns: int) -> None:
    bits = _column_bits(columns)
    for k in range(len(entries)):
        row = entries[k] // columns
        entries[k] += (row << bits) - row * columns


@hot
def _deal(
    codes: Array, bits: Array, utilities: Array, places: Array, item: int, ends: Array, cells: Array
) -> None:
    """A counting sort by one variable's value. It starts at `item`, and sets each list's end."""
    low, mask = bits[1], (1 << bits[0]) - 1
    for code in codes:
        ends[np.uint64((code & mask) >> low)] += 1
    for v in range(len(ends)):
        ends[v], item = item, item + ends[v]
    for k in range(len(codes)):
        value = np.uint64((codes[k] & mask) >> low)
        item = ends[value]
        ends[value] = item + 1
        cells[np.uint64(2 * item)], cells[np.uint64(2 * item + 1)] = utilities[k], places[k]
