"""ART-GD2P (Deng and An, 2020, Algorithm 2): GD2P over slots, branch and bound inside each."""

from functools import partial
from typing import Annotated

import numpy as np

from dcopbench.engine.jit import hot, inlined
from dcopbench.engine.mailbox import Net
from dcopbench.engine.run import Run
from dcopbench.model import Array, Problem, Solution
from dcopbench.model.params import Range
from dcopbench.solvers.maxsum.factor import NOTHING, STACK_FIELDS, Factor, Index, Method, visit
from dcopbench.solvers.maxsum.protocol import (
    Nodes,
    answer,
    factor_in_turn,
    index_in_turn,
    next_factor,
)
from dcopbench.solvers.maxsum.rounds import Damping, Iterations, Rounds
from dcopbench.solvers.maxsum.trees import LINK, POSITION, TOP, field, trees


def art_gd2p(
    problem: Problem,
    run: Run,
    *,
    iterations: Iterations = 250,
    damping: Damping = 0.0,
    t: Annotated[float, Range(0)] = 50.0,
) -> Solution:
    """Run Max-sum on trees that each hold `t` units of utility; one utility each if t is 0."""
    return Rounds(problem, run, with_step(t), iterations, damping).solve()


def with_step(t: float) -> Method:
    """ART-GD2P with step size `t`."""
    return Method(_respond, _pump, partial(trees, t))


@hot
def _respond(factor: Factor, index: Index, visits: Array | None) -> bool:
    for position in range(len(factor.query)):
        best, operations = NOTHING, 0
        for root in range(index.heads[position], index.heads[position + 1]):
            if field(index.cells, root, TOP) < best:
                break
            if len(factor.sizes) == 1:
                best = field(index.cells, root, TOP)
            else:
                best, visited = _branch_and_bound(factor, index.cells, root, best, position, visits)
                operations += visited
        if index.ceiling >= best:
            return False
        factor.response[position], factor.operations[position] = best, operations
    return True


@inlined
def _branch_and_bound(
    factor: Factor, cells: Array, root: int, best: int, position: int, visits: Array | None
) -> tuple[int, int]:
    """Improve on `best` in one tree. Returns the new best and the number of nodes visited."""
    query, stack = factor.query, factor.scratch
    top, deepest, visited = 0, STACK_FIELDS * (len(factor.sizes) - 2), 0
    # The children `node` to `end` remain of a parent with this sum of queries and this bound.
    # As in the authors' code, a root has no bound: all of its children are visited.
    node, end, gain, bound = field(cells, root, LINK), field(cells, root + 1, LINK), 0, -NOTHING
    while True:
        first = node
        if top == deepest:
            while node < end and bound > best:
                leaf = query[np.uint64(field(cells, node, POSITION))] + field(cells, node, TOP)
                best = max(best, gain + leaf)
                visit(visits, position, field(cells, node, LINK))
                node += 1
            visited += node - first
        elif bound > best:
            needed = best - gain
            while node < end:
                term = query[np.uint64(field(cells, node, POSITION))]
                if term + field(cells, node, TOP) > needed:
                    break
                node += 1
            visited += node - first
            if node < end:
                visited += 1
                stack[np.uint64(top)], stack[np.uint64(top + 1)] = node + 1, end
                stack[np.uint64(top + 2)], stack[np.uint64(top + 3)] = gain, bound
                top += STACK_FIELDS
                gain, bound = gain + term, gain + term + field(cells, node, TOP)
                node, end = field(cells, node, LINK), field(cells, node + 1, LINK)
                continue
        if not top:
            return best, visited
        top -= STACK_FIELDS
        node, end = stack[np.uint64(top)], stack[np.uint64(top + 1)]
        gain, bound = stack[np.uint64(top + 2)], stack[np.uint64(top + 3)]


@hot
def _pump(net: Net, nodes: Nodes) -> None:
    while next_factor(net, nodes):
        answer(net, nodes, _respond(factor_in_turn(nodes), index_in_turn(nodes), None))
