"""Max-sum (Farinelli et al., 2008) with no pruning: one vectorised pass over each table."""

import numpy as np

from dcopbench.engine.jit import hot, inlined
from dcopbench.engine.mailbox import Net
from dcopbench.engine.run import Run
from dcopbench.model import Array, Problem, Solution
from dcopbench.solvers.maxsum.factor import (
    NOTHING,
    Factor,
    Index,
    Method,
    Source,
    as_matrix,
    query_sums,
    visit,
)
from dcopbench.solvers.maxsum.protocol import (
    Nodes,
    answer,
    factor_in_turn,
    index_in_turn,
    next_factor,
)
from dcopbench.solvers.maxsum.rounds import Damping, Iterations, Rounds


def max_sum(
    problem: Problem, run: Run, *, iterations: Iterations = 250, damping: Damping = 0.0
) -> Solution:
    """Run Max-sum, evaluating every table entry in every round."""
    return Rounds(problem, run, SCAN, iterations, damping).solve()


@hot
def _respond(factor: Factor, index: Index, visits: Array | None) -> bool:
    """Find the best total in each row and column of the table; all responses follow from those."""
    table, sizes, narrow = factor.table, factor.sizes, factor.narrow
    by_row, by_column = query_sums(sizes, factor.query, factor.scratch)
    rows, columns = len(by_row), len(by_column)
    # Some row and some column have the sum 0, so a sum below this cannot win. Raising it to
    # this is therefore exact, and lets the pass run in the table's own narrow type.
    floor = -1 - np.int64(index.cells[0])
    cell = table.dtype.type
    column_term, column_best = narrow[:columns], narrow[columns : 2 * columns]
    for c in range(columns):
        column_term[c], column_best[c] = max(by_column[c], floor), floor
    for r in range(rows):
        line = table[r * columns : (r + 1) * columns]
        row_term, row_best = cell(max(by_row[r], floor)), cell(floor)
        for c in range(columns):
            utility = line[c]
            row_best = max(row_best, cell(utility + column_term[c]))
            column_best[c] = max(column_best[c], cell(utility + row_term))
        by_row[r] += row_best
    for c in range(columns):
        by_column[c] += column_best[c]

    leading = as_matrix(sizes)[0]
    position = _marginalise(factor, sizes[:leading], by_row, 0)
    _marginalise(factor, sizes[leading:], by_column, position)
    if visits is not None:
        _visit_all(factor, visits)
    return True


@inlined
def _marginalise(factor: Factor, sizes: Array, totals: Array, position: int) -> int:
    """Respond to the variables that `totals` ranges over, folding one away at a time."""
    length = len(totals)
    for size in sizes:
        length //= size
        # The paper's count for an exhaustive search, which reads each entry once per variable.
        operations = (len(factor.sizes) - 1) * (len(factor.table) // size)
        for value in range(size):
            best = NOTHING
            for j in range(length):
                total = totals[np.uint64(value * length + j)]
                best = max(best, total)
                totals[np.uint64(j)] = max(totals[np.uint64(j)], total)
            factor.response[position] = best - factor.query[position]
            factor.operations[position] = operations
            position += 1
    return position


@inlined
def _visit_all(factor: Factor, visits: Array) -> None:
    stride, position = len(factor.table), 0
    for size in factor.sizes:
        stride //= size
        for entry in range(len(factor.table)):
            visit(visits, position + entry // stride % size, entry)
        position += size


@hot
def _pump(net: Net, nodes: Nodes) -> None:
    while next_factor(net, nodes):
        answer(net, nodes, _respond(factor_in_turn(nodes), index_in_turn(nodes), None))


def _highest_utility(source: Source, short: Index | None) -> Index:
    cells = source.table.max(keepdims=True)
    return Index(cells, np.empty(0, np.int64), cells[:0])


SCAN = Method(_respond, _pump, _highest_utility)
