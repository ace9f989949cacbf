"""DPOP against two solvers that anyone can install: python benchmarks/baselines.py"""

from importlib.util import find_spec

import numpy as np
from common import INSTANCES, cpu_seconds, generate, show

import dcopbench
from dcopbench.model.pseudotree import pseudo_tree


def bucket_elimination(problem):
    """The optimum by plain numpy, in DPOP's order: store each join, then minimise over it."""
    tree = pseudo_tree(problem)
    buckets = [[] for _ in problem.variables]
    for constraint in problem.costs:
        deepest = max(constraint.scope, key=tree.depth.__getitem__)
        buckets[deepest].append((constraint.scope, constraint.table))
    total = 0.0
    for v in reversed(tree.preorder):
        axes = [v, *reversed(tree.separator[v])]
        join = np.zeros([problem.sizes[u] for u in axes])
        for scope, table in buckets[v]:
            order = sorted(range(len(scope)), key=lambda i: axes.index(scope[i]))
            shape = [problem.sizes[u] if u in scope else 1 for u in axes]
            join += table.transpose(order).reshape(shape)
        if tree.parent[v] < 0:
            total += join.min()
        else:
            buckets[tree.parent[v]].append((axes[1:], join.min(axis=0)))
    return total


def rows():
    problems = {
        name: dcopbench.load(INSTANCES / f"{name}.xml")
        for name in ("random_n20_p50", "random_n28_p20")
    }
    problems["random n=13 d=10 density=0.5"] = generate("random", 0, n=13, d=10, density=0.5)
    problems["random n=34 d=3 density=0.2"] = generate("random", 0, n=34, density=0.2)
    for name, problem in problems.items():
        best = dcopbench.solve(problem, "dpop", tree="min_fill").value

        def seconds(solver, problem=problem, best=best, **params):
            results = [dcopbench.solve(problem, solver, **params) for _ in range(4)][1:]
            assert results[0].value == best or results[0].status == "memory"
            times = sorted(result.metrics["runtime"] for result in results)
            return times[1] if results[0].status == "optimal" else "no memory"

        plain = "not run"
        if dcopbench.solve(problem, "dpop", memory_limit="200MB").status == "optimal":
            assert bucket_elimination(problem) == best
            plain = cpu_seconds(lambda problem=problem: bucket_elimination(problem), 1)
        central = seconds("toulbar2") if find_spec("pytoulbar2") else "not installed"
        yield name, seconds("dpop"), plain, seconds("dpop", tree="min_fill"), central


def main():
    show("CPU seconds", ["instance", "dpop", "numpy", "dpop, min_fill", "toulbar2"], rows())


if __name__ == "__main__":
    main()
