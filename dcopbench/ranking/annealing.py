"""Central simulated annealing, for best-known values. It sends nothing, so it is no baseline."""

import math

import numba
import numpy as np

from dcopbench.engine.run import Run
from dcopbench.model import Array, Problem, Solution

# Temperatures, in units of the deviation of a variable's own cost. Nine tenths of the sweeps go
# from the first to the second, where these families freeze, and the rest settle the small costs.
_HOT, _COLD, _FROZEN = 0.5, 0.09, 0.005


def anneal(problem: Problem, run: Run, *, restarts: int, sweeps: int) -> Solution:
    """The best of several coolings. The problem has finite unary and binary tables, of one size."""
    count, size = len(problem.sizes), problem.sizes[0]
    unary, edges = np.zeros((count, size)), []
    for constraint in problem.costs:
        if len(constraint.scope) == 1:
            unary[constraint.scope] += constraint.table
        else:
            v, w = constraint.scope
            edges += [(v, w, constraint.table), (w, v, constraint.table.T)]
    edges.sort(key=lambda edge: edge[0])
    sources, targets, tables = (np.array(column) for column in zip(*edges, strict=True))
    first = sources.searchsorted(np.arange(count + 1))
    deviation = math.sqrt(tables.var(axis=(1, 2)).sum() / count)
    cooling = np.geomspace(_HOT, _COLD, sweeps - sweeps // 10)
    temperatures = deviation * np.append(cooling, np.geomspace(_COLD, _FROZEN, sweeps // 10))
    seeds = run.rng.randint(2**31, size=restarts)
    found = (_cool(unary, first, targets, tables, temperatures, seed).tolist() for seed in seeds)
    return Solution(min(found, key=lambda values: problem.sign * problem.value_at(values)))


@numba.njit  # type: ignore[untyped-decorator]
def _cool(
    unary: Array, first: Array, targets: Array, tables: Array, temperatures: Array, seed: int
) -> Array:
    """Edges first[v] to first[v + 1] leave v. In a sweep, each variable tries each value."""
    np.random.seed(seed)
    count, size = unary.shape
    values: Array = np.random.randint(0, size, (count,))
    costs = unary.copy()  # Of each variable's values, while the others keep theirs.
    for v in range(count):
        for edge in range(first[v], first[v + 1]):
            costs[targets[edge]] += tables[edge, values[v]]
    best, change, least = values.copy(), 0.0, 0.0
    for temperature in temperatures:
        for v in range(count):
            for new in range(size):
                old = values[v]
                rise = costs[v, new] - costs[v, old]
                if new == old or rise > 12 * temperature:
                    continue
                # The heat-bath rule: Metropolis's would take every tie, and so always the last.
                if np.random.random() * (1 + math.exp(rise / temperature)) < 1:
                    for edge in range(first[v], first[v + 1]):
                        w = targets[edge]
                        for x in range(size):
                            costs[w, x] += tables[edge, new, x] - tables[edge, old, x]
                    values[v], change = new, change + rise
                    if change < least:
                        best[:], least = values, change
    return best
