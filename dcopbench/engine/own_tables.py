"""What each agent knows of a problem, as arrays that compiled agents can keep."""

from typing import NamedTuple

import numpy as np

from dcopbench.engine.run import Unsupported
from dcopbench.model import Array, Constraint, Problem


class OwnTables(NamedTuple):
    """One agent's costs. Tables on the same variables are added up."""

    #: In rising order.
    neighbours: Array
    #: [own value]
    unary: Array
    #: [k, value of neighbour k, own value]. Rows beyond a neighbour's domain are infinite.
    binary: Array


def own_tables(problem: Problem, *, private: bool = False) -> list[OwnTables]:
    """Give each agent its unary and binary costs, as arrays that compiled agents can keep.

    Args:
        problem: Its tables are taken as costs to minimise, whatever its objective.
        private: By default, both ends of an edge get all of its costs. If true, neither gets the
            side that the other end owns.

    Returns:
        For each variable, the named tuple `(neighbours, unary, binary)`. The neighbours are in
        rising order. `unary[v]` is the cost of the agent's value `v`, and `binary[k, theirs, v]`
        its cost against the value `theirs` of the k-th neighbour.

    Raises:
        Unsupported: A constraint has more than two variables. Use `own_constraints` for those.
    """
    sizes, found = np.array(problem.sizes), []
    for size, near in zip(problem.sizes, problem.neighbours, strict=True):
        neighbours = np.array(near, np.int64)
        theirs = sizes[neighbours]
        binary = np.zeros((len(near), theirs.max(initial=0), size))
        binary[np.arange(binary.shape[1]) >= theirs[:, None]] = np.inf
        found.append(OwnTables(neighbours, np.zeros(size), binary))
    places = [{other: k for k, other in enumerate(near)} for near in problem.neighbours]
    for constraint in problem.costs:
        scope, table = constraint.scope, constraint.table
        if len(scope) > 2:
            raise Unsupported(
                f"the solver takes unary and binary constraints; {constraint.name!r} has "
                f"arity {len(scope)}. own_constraints gives an agent tables of any arity"
            )
        if len(scope) == 1:
            found[scope[0]].unary[:] += table
            continue
        for me, other, rows in ((scope[0], scope[1], table.T), (scope[1], scope[0], table)):
            if not (private and constraint.owner == other):
                found[me].binary[places[me][other], : len(rows)] += rows
    return found


class OwnConstraints(NamedTuple):
    """One agent's constraints, of any arity.

    If its k-th neighbour has the value `view[k]`, constraint c has these costs for the agent's
    own values: `rows[first[c] + (strides[c] * view[others[c]]).sum()]`.
    """

    #: In rising order.
    neighbours: Array
    #: [row, own value]: all tables, one below another.
    rows: Array
    #: [c]: the first row of constraint c, and at the end the number of rows.
    first: Array
    #: [c, j]: the place in `neighbours` of the constraint's j-th other variable.
    others: Array
    #: [c, j]: how many rows lie between two values of that variable. 0 beyond the last variable.
    strides: Array


def own_constraints(problem: Problem, *, private: bool = False) -> list[OwnConstraints]:
    """Give each agent the constraints on its variable, of any arity, as arrays.

    Args:
        problem: Its tables are taken as costs to minimise, whatever its objective.
        private: If true, an agent gets no table that another owns.

    Returns:
        For each variable, the named tuple `(neighbours, rows, first, others, strides)`. If the
        k-th neighbour has the value `view[k]`, then the agent's c-th constraint has the costs
        `rows[first[c] + (strides[c] * view[others[c]]).sum()]`, one for each of its own values.
    """
    held: list[list[Constraint]] = [[] for _ in problem.sizes]
    for constraint in problem.costs:
        for v in constraint.scope:
            if not private or constraint.owner in (None, v):
                held[v].append(constraint)
    return [_stacked(problem, v, constraints) for v, constraints in enumerate(held)]


def _stacked(problem: Problem, me: int, constraints: list[Constraint]) -> OwnConstraints:
    size, place = problem.sizes[me], {v: k for k, v in enumerate(problem.neighbours[me])}
    shape = len(constraints), max((len(c.scope) - 1 for c in constraints), default=0)
    others, strides = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
    tables = [np.zeros((0, size))]
    for c, constraint in enumerate(constraints):
        rest = [v for v in constraint.scope if v != me]
        axes = [constraint.scope.index(v) for v in (*rest, me)]
        tables.append(constraint.table.transpose(axes).reshape(-1, size))
        stride = len(tables[-1])
        for j, v in enumerate(rest):
            stride //= problem.sizes[v]
            others[c, j], strides[c, j] = place[v], stride
    first = np.cumsum([len(table) for table in tables], dtype=np.int64)
    rows = np.ascontiguousarray(np.concatenate(tables))
    return OwnConstraints(np.array(problem.neighbours[me], np.int64), rows, first, others, strides)
