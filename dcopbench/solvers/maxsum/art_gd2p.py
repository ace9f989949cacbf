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
    NO_ROOM,
    POSITION,
    TOP,
    children,
    entry_of,
    field,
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
    levels, depth = len(factor.sizes) - 1, 0
    if not levels:
        return field(nodes, root, TOP), 0
    node, end = children(factor, index, root, 0, target)
    if node == NO_ROOM:
        return best, NO_ROOM
    # As in the authors' code, a root has no bound: all of its children are visited.
    gain, bound, visited = 0, -NOTHING, 0
    if levels == 1:
        return _leaves(factor, index, node, end, gain, bound, best, position, visits)
    # The nodes from `node` to `end` remain, under a parent whose queries add up to `gain`.
    while True:
        while node < end and bound > best:
            below = gain + query[np.uint64(field(nodes, node, POSITION))]
            estimate = below + field(nodes, node, TOP)
            node, visited = node + 1, visited + 1
            if estimate <= best:
                continue
            first, last = children(factor, index, node - 1, depth + 1, target)
            if first == NO_ROOM:
                return best, NO_ROOM
            if depth + 2 == levels:
                best, read = _leaves(
                    factor, index, first, last, below, estimate, best, position, visits
                )
                visited += read
            else:
                push(stack, depth, (node, end, gain, bound, 0))
                node, end, gain, bound, depth = first, last, below, estimate, depth + 1
        if not depth:
            return best, visited
        depth -= 1
        node, end, gain, bound, _ = pop(stack, depth)


@inlined
def _leaves(
    factor: Factor,
    index: Index,
    first: int,
    end: int,
    gain: int,
    bound: int,
    best: int,
    position: int,
    visits: Array | None,
) -> tuple[int, int]:
    """Evaluate sibling leaves until one meets their parent's bound."""
    leaf = first
    while True:
        term = factor.query[np.uint64(field(index.nodes, leaf, POSITION))]
        best = max(best, gain + term + field(index.nodes, leaf, TOP))
        if visits is not None:
            visit(visits, position, entry_of(index, leaf))
        leaf += 1
        if (leaf == end) | (best >= bound):
            return best, leaf - first


@hot
def _pump(net: Net, nodes: Nodes) -> None:
    while next_factor(net, nodes):
        answer(net, nodes, _respond(factor_in_turn(nodes), index_in_turn(nodes), None))
