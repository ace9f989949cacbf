"""One function node, as the five ways to compute its responses see it.

A method fills in, for each variable i of the scope and each of its values v, the maximum over
the entries with x_i = v of the utility plus the other variables' queries. Every query peaks at
0, so the paper's msgUB is 0 and drops out of all bounds.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dcopbench.engine.jit import hot, inlined
from dcopbench.engine.run import Run
from dcopbench.model import Array
from dcopbench.solvers.maxsum.integers import BITS, Utilities

#: Below every utility plus queries.
NOTHING = -(2 << BITS)
#: The ceiling of an index that leaves no entry out.
COMPLETE = NOTHING - 1
#: What a method keeps per level of a depth-first search.
STACK_FIELDS = 5


class Factor(NamedTuple):
    """A row-major table and its node's working memory.

    `query`, `response` and `operations` have one *position* per (variable, value), in scope order.
    """

    table: Array
    sizes: Array
    query: Array
    response: Array
    operations: Array  # The basic operations spent on each response value.
    scratch: Array  # int64.
    narrow: Array  # Scratch of the table's own type.


class Index(NamedTuple):
    """What a method has worked out from a table alone. It says what the two arrays hold."""

    cells: Array  # Of the table's type.
    heads: Array  # int64.
    #: No entry that is left out has a higher utility than this.
    ceiling: int = COMPLETE


class Source(NamedTuple):
    """What an index is built from."""

    utilities: Utilities
    factor: int
    name: str
    sizes: Array
    run: Run

    @property
    def table(self) -> Array:
        return self.utilities.table(self.factor)

    def reserve(self, size: int) -> None:
        """Account for `size` bytes of an index, before they are allocated."""
        self.run.reserve(size, f"an index of {self.name!r}", "solver=max_sum needs no index.")

    def allocate(self, cells: int) -> Array:
        """Room for an index's `cells`."""
        self.reserve(cells * self.table.itemsize)
        return np.empty(cells, self.table.dtype)


class Method(NamedTuple):
    """One way to compute responses."""

    #: (factor, index, visits) -> False if the search needs an entry that the index leaves out.
    respond: Callable[[Factor, Index, Array | None], bool]
    #: The message loop with `respond` compiled in.
    pump: Callable[[Any, Any], None]
    #: (source, the ceiling of the index that fell short, or None at first) -> a deeper index.
    build: Callable[[Source, int | None], Index]


def scratch_cells(sizes: Array) -> int:
    """How long `scratch` and `narrow` must be."""
    _, rows, columns = as_matrix(sizes)
    return max(rows + columns, 2 * columns, STACK_FIELDS * len(sizes))


@hot
def as_matrix(sizes: Array) -> tuple[int, int, int]:
    """View a table as leading by trailing variables: how many lead, rows, and columns."""
    leading, rows, columns = len(sizes), 1, 1
    for size in sizes:
        rows *= int(size)
    while leading > 1 and columns < rows:
        leading -= 1
        rows, columns = rows // int(sizes[leading]), columns * int(sizes[leading])
    return leading, rows, columns


@inlined
def query_sums(sizes: Array, query: Array, scratch: Array) -> tuple[Array, Array]:
    """The sum of the queries in each row of the matrix view, and in each column."""
    leading, rows, columns = as_matrix(sizes)
    by_row, by_column = scratch[:rows], scratch[rows : rows + columns]
    end = _outer_sum(sizes[leading:], query, len(query), by_column)
    _outer_sum(sizes[:leading], query, end, by_row)
    return by_row, by_column


@inlined
def _outer_sum(sizes: Array, query: Array, end: int, sums: Array) -> int:
    """Combine the queries that end at position `end`, and return where they start."""
    sums[0], filled = 0, 1
    for k in range(len(sizes) - 1, -1, -1):
        end -= sizes[k]
        for value in range(sizes[k] - 1, -1, -1):
            term, start = query[np.uint64(end + value)], value * filled
            for j in range(filled):
                sums[np.uint64(start + j)] = sums[np.uint64(j)] + term
        filled *= sizes[k]
    return end


@inlined
def visit(visits: Array | None, position: int, entry: int) -> None:
    """Log that `entry` was evaluated. `visits[0, 0]` counts the rows that follow it."""
    if visits is not None:
        row = visits[0, 0] = visits[0, 0] + 1
        visits[row, 0], visits[row, 1] = position, entry
