"""ART-GD2P (Deng and An, 2020, Algorithm 2): GD2P over slots, branch and bound inside each."""

from functools import partial
from typing import Annotated, TypeAlias

import numpy as np

from dcopbench.engine.jit import hot, inlined
from dcopbench.engine.mailbox import Net
from dcopbench.engine.run import Run
from dcopbench.model import Array, Problem, Solution
from dcopbench.model.params import Range
from dcopbench.solvers.maxsum.factor import NOTHING, Factor, Index, Method, pop, push, visit
from dcopbench.solvers.maxsum.protocol import (
    Nodes,
    answer,
    factor_in_turn,
    index_in_turn,
    next_factor,
)
from dcopbench.solvers.maxsum.rounds import Damping, Iterations, Rounds
from dcopbench.solvers.maxsum.trees import (
    END,
    FIRST,
    NO_ROOM,
    POSITION,
    TOP,
    entry_of,
    field,
    grow,
    next_root,
    trees,
)

Step: TypeAlias = Annotated[float, Range(0)]


def art_gd2p(
    problem: Problem,
    run: Run,
    *,
    iterations: Iterations = 250,
    damping: Damping = 0.0,
    t: Step = 50.0,
) -> Solution:
    """Run Max-sum on trees that each hold `t` units of utility; one utility each if t is 0."""
    return Rounds(problem, run, with_step(t), iterations, damping).solve()


def with_step(t: float) -> Method:
    """ART-GD2P with step size `t`."""
    return Method(_respond, _pump, partial(trees, t))


@hot
def _respond(factor: Factor, index: Index, visits: Array | None) -> bool:
    position = 0
    for target in range(len(factor.sizes)):
        for _ in range(factor.sizes[target]):
            best, operations = NOTHING, 0
            root = next_root(factor, index, position, position)
            while root >= 0 and field(index.nodes, root, TOP) >= best:
                best, visited = _branch_and_bound(
                    factor, index, root, target, best, position, visits
                )
                if visited == NO_ROOM:
                    return False
                operations += visited
                root = next_root(factor, index, position, root)
            if root == NO_ROOM or index.ceiling >= best:
                return False
            factor.response[position], factor.operations[position] = best, operations
            position += 1
    return True


@inlined
def _branch_and_bound(
    factor: Factor,
    index: Index,
    root: int,
    target: int,
    best: int,
    position: int,
    visits: Array | None,
) -> tuple[int, int]:
    """Improve on `best` in one tree. Returns the new best and the number of nodes visited."""
    query, stack, nodes = factor.query, factor.scratch, index.nodes
    deepest, depth, visited = len(factor.sizes) - 2, 0, 0
    if deepest < 0:
        return field(nodes, root, TOP), 0
    # `gain` is the sum of the queries down to `parent`. As in the authors' code, a root has no
    # bound: all of its children are visited.
    parent, gain, bound = root, 0, -NOTHING
    while True:
        if field(nodes, parent, FIRST) < 0:
            k = depth + (depth >= target)
            if not grow(factor.table, factor.sizes, index.cells, nodes, parent, k):
                return best, NO_ROOM
        node, end = field(nodes, parent, FIRST), field(nodes, parent, END)
        visited += end - node
        if depth == deepest:
            while node < end and bound > best:
                leaf = query[np.uint64(field(nodes, node, POSITION))] + field(nodes, node, TOP)
                best = max(best, gain + leaf)
                if visits is not None:
                    visit(visits, position, entry_of(index, node))
                node += 1
            bound = best
        # Find the next node to go below, backing up as far as it takes.
        while True:
            if bound > best:
                while node < end:
                    term = query[np.uint64(field(nodes, node, POSITION))]
                    if gain + term + field(nodes, node, TOP) > best:
                        break
                    node += 1
                if node < end:
                    break
            visited -= end - node
            if not depth:
                return best, visited
            depth -= 1
            node, end, gain, bound, _ = pop(stack, depth)
        push(stack, depth, (node + 1, end, gain, bound, 0))
        parent, depth, gain = node, depth + 1, gain + term
        bound = gain + field(nodes, node, TOP)


@hot
def _pump(net: Net, nodes: Nodes) -> None:
    while next_factor(net, nodes):
        answer(net, nodes, _respond(factor_in_turn(nodes), index_in_turn(nodes), None))
