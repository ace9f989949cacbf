"""Central searches for best-known values. They send nothing, so they are no baselines.

Both take problems with finite unary and binary tables, and with domains of one size. Their
temperatures are in units of the deviation of a variable's own cost.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from dcopbench.engine.run import Run
from dcopbench.model import Array, Problem, Solution


class _Graph(NamedTuple):
    """The edges from first[v] up to first[v + 1] leave v. A table's rows are v's values."""

    unary: Array
    first: Array
    targets: Array
    tables: Array


def anneal(problem: Problem, run: Run, *, restarts: int, sweeps: int) -> Solution:
    """Simulated annealing. Most sweeps are near freezing, and the last settle small costs."""
    last = sweeps // 10
    cooling = np.append(np.geomspace(0.5, 0.09, sweeps - last), np.geomspace(0.09, 0.005, last))
    return _best_of(problem, run, cooling[:, None], restarts)


def temper(problem: Problem, run: Run, *, replicas: int, sweeps: int) -> Solution:
    """Parallel tempering: replicas at fixed temperatures, which neighbours exchange."""
    return _best_of(problem, run, np.tile(np.geomspace(0.05, 0.42, replicas), (sweeps, 1)), 1)


def _best_of(problem: Problem, run: Run, temperatures: Array, restarts: int) -> Solution:
    count = len(problem.sizes)
    unary, edges = np.zeros((count, problem.sizes[0])), []
    for constraint in problem.costs:
        if len(constraint.scope) == 1:
            unary[constraint.scope] += constraint.table
        else:
            v, w = constraint.scope
            edges += [(v, w, constraint.table), (w, v, constraint.table.T)]
    edges.sort(key=lambda edge: edge[0])
    sources, targets, tables = (np.array(column) for column in zip(*edges, strict=True))
    graph = _Graph(unary, sources.searchsorted(np.arange(count + 1)), targets, tables)
    temperatures = temperatures * math.sqrt(tables.var(axis=(1, 2)).sum() / count)
    seeds = run.rng.randint(2**31, size=restarts)
    found = (_search(graph, temperatures, seed).tolist() for seed in seeds)
    return Solution(min(found, key=lambda values: problem.sign * problem.value_at(values)))


@numba.njit  # type: ignore[untyped-decorator]
def _search(graph: _Graph, temperatures: Array, seed: int) -> Array:
    """A row of temperatures for each sweep, in which each variable tries each of its values."""
    np.random.seed(seed)
    unary, first, targets, tables = graph
    (count, size), replicas = unary.shape, temperatures.shape[1]
    # All replicas start at the first values, and their totals count from there.
    values, totals = np.zeros((replicas, count), np.int64), np.zeros(replicas)
    costs = np.zeros((replicas, count, size))  # Of each value, while the others keep theirs.
    for v in range(count):
        for x in range(size):
            costs[:, v, x] = unary[v, x] + tables[first[v] : first[v + 1], x, 0].sum()
    at, least = np.arange(replicas), 0.0
    best: Array = values[0].copy()
    for sweep, ladder in enumerate(temperatures):
        for rung in range(replicas):
            r, temperature = at[rung], ladder[rung]
            for v in range(count):
                for new in range(size):
                    old = values[r, v]
                    rise = costs[r, v, new] - costs[r, v, old]
                    if new == old or rise > 8 * temperature:
                        continue
                    # The heat-bath rule. Metropolis's takes every tie, and so always the last.
                    if np.random.random() * (1 + math.exp(rise / temperature)) < 1:
                        for edge in range(first[v], first[v + 1]):
                            w = targets[edge]
                            for x in range(size):
                                costs[r, w, x] += tables[edge, new, x] - tables[edge, old, x]
                        values[r, v] = new
                        totals[r] += rise
                        if totals[r] < least:
                            best, least = values[r].copy(), totals[r]
        for rung in range(sweep % 2, replicas - 1, 2):
            cold, hot = at[rung], at[rung + 1]
            gain = (1 / ladder[rung] - 1 / ladder[rung + 1]) * (totals[cold] - totals[hot])
            if math.log(np.random.random()) < gain:
                at[rung], at[rung + 1] = hot, cold
    return best
