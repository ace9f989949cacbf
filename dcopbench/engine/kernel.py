"""The fused join-and-eliminate kernel: out = min over some axes of a sum of strided tables.

The join is never stored. It is visited a block at a time: `rows` combinations of eliminated
values by `width` adjacent output cells, small enough for the first-level cache. The other axes
are stepped like an odometer. Tables are added in order of the fastest odometer axis that they
depend on, and the partial sum is kept at each such level, so a table that depends on slow axes
only is hardly ever read again. All offsets inside a block are worked out once, in a plan.
"""

import numpy as np

from dcopbench.engine.jit import compiled, hot, inlined
from dcopbench.engine.machine import array_at
from dcopbench.model import Array

_BLOCK = 4096
_ROWS = 64
# Shorter stretches are not worth a vector loop.
_SHORTEST_RUN = 16

# A plan is an int64 array: this header, the odometer's sizes, then one entry per table.
TABLES, AXES, ROWS, WIDTH, REPEATS, STEPS, SCRATCH, _HEADER = range(8)
# An entry: these fields, the table's stride on each odometer axis, its offset at each block cell.
_SOURCE, _EXTENT, _LEVEL, _SUM, _RUN, _RUN_STRIDE, _FIELDS = range(7)


@compiled
def make_plan(sizes: Array, strides: Array, kept: int) -> Array:
    """Plan a scan over axes of the given `sizes`, of which the first `kept` form the output.

    `strides[t, axis]` is table t's stride in cells, 0 where it lacks the axis. There must be at
    least one table.
    """
    tables, axes = strides.shape
    first_row, rows, first_column, width = axes, 1, kept, 1
    if kept:
        first_column, width = kept - 1, sizes[kept - 1]
    first_row, rows = _widen(sizes, first_row, kept, rows, min(_ROWS, _BLOCK // width))
    first_column, width = _widen(sizes, first_column, 0, width, _BLOCK // rows)
    first_row, rows = _widen(sizes, first_row, kept, rows, _BLOCK // width)
    block, outer = rows * width, first_column + first_row - kept

    # The odometer's axes, slowest first, then the block's.
    order = np.empty(axes, np.int64)
    placed = 0
    for low, high in ((0, first_column), (kept, axes), (first_column, kept)):
        for axis in range(low, high):
            order[placed] = axis
            placed += 1

    plan = np.zeros(_HEADER + outer + tables * (_FIELDS + outer + block), np.int64)
    plan[TABLES], plan[AXES], plan[ROWS], plan[WIDTH] = tables, outer, rows, width
    plan[REPEATS] = plan[STEPS] = 1
    for k in range(outer):
        plan[_HEADER + k] = sizes[order[k]]
        plan[STEPS] *= sizes[order[k]]
        if order[k] >= kept:
            plan[REPEATS] *= sizes[order[k]]

    entry, sums = _HEADER + outer, 0
    for level in range(-1, outer):
        used = False
        for t in range(tables):
            fastest = outer - 1
            while fastest >= 0 and strides[t, order[fastest]] == 0:
                fastest -= 1
            if fastest == level:
                plan[entry + _SOURCE], plan[entry + _LEVEL], plan[entry + _SUM] = t, level, sums
                _describe(plan[entry:], sizes, strides[t], order, outer)
                entry += _FIELDS + outer + block
                used = True
        sums += used
    plan[SCRATCH] = sums * block
    return plan


@inlined
def _widen(sizes: Array, first: int, stop: int, cells: int, most: int) -> tuple[int, int]:
    while first > stop and cells * sizes[first - 1] <= most:
        first -= 1
        cells *= sizes[first]
    return first, cells


@inlined
def _describe(entry: Array, sizes: Array, strides: Array, order: Array, outer: int) -> None:
    """Fill in a table's strides and offsets, and find its runs of adjacent or equal cells."""
    entry[_EXTENT] = 1
    for axis in range(len(sizes)):
        entry[_EXTENT] += strides[axis] * (sizes[axis] - 1)
    for k in range(outer):
        entry[_FIELDS + k] = strides[order[k]]
    offsets = entry[_FIELDS + outer :]
    filled, run, run_stride = 1, 1, 0
    for k in range(len(order) - 1, outer - 1, -1):
        size, stride = sizes[order[k]], strides[order[k]]
        for value in range(1, size):
            for j in range(filled):
                offsets[value * filled + j] = offsets[j] + value * stride
        if filled == 1:
            run_stride = stride
        if run == filled and run_stride <= 1 and stride == run_stride * filled:
            run *= size
        filled *= size
    entry[_RUN], entry[_RUN_STRIDE] = run, run_stride


@hot
def scan(
    plan: Array,
    addresses: Array,
    out: Array,
    choice: Array,
    fresh: bool,
    scratch: Array,
    digits: Array,
    first: int,
    last: int,
) -> None:
    """Do steps `first` to `last` of `plan[STEPS]`, on the tables that start at `addresses`.

    Unless `fresh`, `out` is only lowered. If `choice` is not empty, each cell that is set or
    lowered gets there the row-major index of its eliminated values, the lowest on ties.
    `scratch` needs `plan[SCRATCH]` cells and `digits` needs `plan[AXES]`.
    """
    outer, rows, width, repeats = plan[AXES], plan[ROWS], plan[WIDTH], plan[REPEATS]
    block = rows * width
    rest, place, repeat = first, 0, 0
    if first:
        place, repeat = first // repeats * width, first % repeats
    for k in range(outer - 1, -1, -1):
        rest, digits[k] = divmod(rest, plan[_HEADER + k])
    changed = -1
    for _ in range(first, last):
        entry, previous = _HEADER + outer, -1
        for _t in range(plan[TABLES]):
            target = plan[entry + _SUM]
            if plan[entry + _LEVEL] >= changed:
                base = 0
                for k in range(outer):
                    base += digits[k] * plan[entry + _FIELDS + k]
                table = array_at(addresses[plan[entry + _SOURCE]], plan[entry + _EXTENT], out)
                total = scratch[target * block : (target + 1) * block]
                if previous < 0:
                    for j in range(block):
                        total[j] = 0
                    previous = target
                below = scratch[previous * block : (previous + 1) * block]
                offsets = plan[entry + _FIELDS + outer :]
                run, run_stride = plan[entry + _RUN], plan[entry + _RUN_STRIDE]
                if previous == target:
                    _add(total, total, table[base:], offsets, run, run_stride)
                else:
                    _add(total, below, table[base:], offsets, run, run_stride)
            previous = target
            entry += _FIELDS + outer + block

        total, cells = scratch[previous * block :], out[place : place + width]
        if len(choice):
            _fold_choosing(cells, choice[place:], total, rows, repeat * rows, fresh and not repeat)
        else:
            _fold(cells, total, rows, fresh and not repeat)

        repeat += 1
        if repeat == repeats:
            place, repeat = place + width, 0
        changed = outer - 1
        while changed >= 0:
            digits[changed] += 1
            if digits[changed] < plan[_HEADER + changed]:
                break
            digits[changed] = 0
            changed -= 1


@inlined
def _add(total: Array, below: Array, table: Array, offsets: Array, run: int, stride: int) -> None:
    # Unsigned indices spare numba's test for negative ones, which would stop vectorisation.
    if run < _SHORTEST_RUN:
        for j in range(len(total)):
            total[j] = below[j] + table[np.uint64(offsets[j])]
        return
    for start in range(0, len(total), run):
        at, source = np.uint64(start), np.uint64(offsets[start])
        if stride:
            for i in range(np.uint64(run)):
                total[at + np.uint64(i)] = below[at + np.uint64(i)] + table[source + np.uint64(i)]
        else:
            constant = table[source]
            for i in range(np.uint64(run)):
                total[at + np.uint64(i)] = below[at + np.uint64(i)] + constant


@inlined
def _fold(cells: Array, total: Array, rows: int, fresh: bool) -> None:
    width = len(cells)
    if fresh:
        for j in range(width):
            cells[j] = total[j]
    for row in range(1 if fresh else 0, rows):
        line = total[row * width :]
        for j in range(width):
            cells[j] = line[j] if line[j] < cells[j] else cells[j]


@inlined
def _fold_choosing(
    cells: Array, choice: Array, total: Array, rows: int, index: int, fresh: bool
) -> None:
    width = len(cells)
    if fresh:
        for j in range(width):
            cells[j], choice[j] = total[j], index
    for row in range(1 if fresh else 0, rows):
        line = total[row * width :]
        for j in range(width):
            best, chosen = cells[j], choice[j]
            lower = line[j] < best
            cells[j] = line[j] if lower else best
            choice[j] = index + row if lower else chosen
