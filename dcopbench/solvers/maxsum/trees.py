"""The index of ART-GD2P: per variable, value and slot, an AND/OR tree over the other variables.

The roots of a position, highest slot first, are the nodes `heads[position]` to
`heads[position + 1]`. Nodes are stored level by level, so that siblings are adjacent and a
node's children end where those of the next node begin. A closing node ends each level.
"""

import numpy as np

from dcopbench.engine.jit import hot, inlined
from dcopbench.engine.run import Unsupported
from dcopbench.model import Array
from dcopbench.solvers.maxsum.factor import Index, Source
from dcopbench.solvers.maxsum.ranking import Ranking, ranked

#: A node's cells: the highest utility beneath it, the position of its variable's value in the
#: queries, and its first child or, at a leaf, its table entry.
TOP, POSITION, LINK, _FIELDS = range(4)


@inlined
def field(cells: Array, node: int, name: int) -> int:
    return int(cells[np.uint64(_FIELDS * node + name)])


def trees(step: float, source: Source, ceiling: int | None) -> Index:
    """Build the trees of the highest slots of `step` utility units."""
    sizes = source.sizes
    n, starts = len(sizes), np.concatenate(([0], np.cumsum(sizes)))
    with ranked(source, ceiling, step) as top:
        # One byte per entry and target: the first level at which it leaves the previous path.
        source.reserve(n * len(top.entries))
        forks = np.empty((n, len(top.entries)), np.uint8)
        counts, previous = np.zeros((n, starts[-1] + 1), np.int64), np.full((2, starts[-1]), -1)
        for target in range(n):
            _find_forks(top, target, starts[target], previous, forks[target], counts)
            source.run.check_limits()
        # An entry adds a node at its fork and at each level below.
        counts = counts.cumsum(axis=0)
        counts[:, -1] = 1
        cursors = counts.cumsum().reshape(counts.shape) - counts
        heads, closing = cursors[0].copy(), cursors[:, -1].copy()
        nodes = int(closing[-1]) + 1
        cells = source.allocate(_FIELDS * nodes)
        if nodes > np.iinfo(cells.dtype).max:
            raise Unsupported(f"the trees of {source.name!r} are too large. Try solver=max_sum.")
        cursors = np.ascontiguousarray(cursors.T)
        for target in range(n):
            _plant(top, target, starts, forks[target], cursors, cells)
            source.run.check_limits()
        _finish(cells, closing)
        source.run.release(forks.nbytes)
        return Index(cells, heads, top.ceiling)


@hot
def _find_forks(
    top: Ranking, target: int, start: int, previous: Array, forks: Array, counts: Array
) -> None:
    """Level 0 is the slot's root; level j below it is the j-th variable other than the target."""
    codes, slots, bits, n = top.codes, top.slots, top.bits, len(top.bits) - 1
    low, mask = bits[target + 1], (1 << bits[target]) - 1
    for e in range(len(codes)):
        code, slot = codes[e], slots[e]
        position = np.uint64(start + ((code & mask) >> low))
        changed, shared = code ^ previous[0, position], 0
        for k in range(1, n):
            shared += changed >> bits[k] == 0
        fork = shared + (shared < target) if slot == previous[1, position] else 0
        previous[0, position], previous[1, position] = code, slot
        forks[e] = fork
        counts[np.uint64(fork), position] += 1


@hot
def _plant(
    top: Ranking, target: int, starts: Array, forks: Array, cursors: Array, cells: Array
) -> None:
    """Add each entry's path from its fork down. `cursors[position, level]` is the next node."""
    codes, bits, leaves = top.codes, top.bits, len(top.bits) - 2
    low, mask, start = bits[target + 1], (1 << bits[target]) - 1, starts[target]
    for e in range(len(codes)):
        code, link = codes[e], top.entries[e]
        position = np.uint64(start + ((code & mask) >> low))
        for level in range(leaves, int(forks[e]) - 1, -1):
            node = cursors[position, np.uint64(level)]
            cursors[position, np.uint64(level)] = node + 1
            k = np.uint64(target if level == 0 else level - (level <= target))
            value = (code & ((1 << bits[k]) - 1)) >> bits[k + np.uint64(1)]
            cells[np.uint64(_FIELDS * node + TOP)] = top.utilities[e]
            cells[np.uint64(_FIELDS * node + POSITION)] = starts[k] + value
            cells[np.uint64(_FIELDS * node + LINK)] = link
            link = node


@hot
def _finish(cells: Array, closing: Array) -> None:
    """Close each inner level, and give its nodes the highest utility of their children."""
    for level in range(len(closing) - 2, -1, -1):
        cells[_FIELDS * closing[level] + LINK] = closing[level + 1]
        for node in range(closing[level - 1] + 1 if level else 0, closing[level]):
            best = 0
            for child in range(field(cells, node, LINK), field(cells, node + 1, LINK)):
                best = max(best, field(cells, child, TOP))
            cells[np.uint64(_FIELDS * node + TOP)] = best
