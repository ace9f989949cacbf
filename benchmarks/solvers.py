"""Solvers beside others that do the same job, warm: python benchmarks/solvers.py"""

import math
import time
import timeit
from functools import partial
from importlib import resources
from statistics import median

import numpy as np
from common import Params, Rows, generate, quickest, seconds, show

import dcopbench
from dcopbench import Problem, Result

PRUNING = "gdp", "gd2p", "fdsp", "art_gd2p"
#: The CPU seconds after which a dense solver is stopped.
PATIENCE = 1.5


def bucket_elimination(problem: Problem) -> float:
    """The optimum by plain numpy, in DPOP's order: store each join, then minimise over it."""
    tree = dcopbench.pseudo_tree(problem)
    buckets: list[list[tuple[tuple[int, ...], np.ndarray]]] = [[] for _ in problem.variables]
    for constraint in problem.costs:
        deepest = max(constraint.scope, key=tree.depth.__getitem__)
        buckets[deepest].append((constraint.scope, constraint.table))
    total = 0.0
    for v in reversed(tree.preorder):
        axes = (v, *reversed(tree.separator[v]))
        join = np.zeros([problem.sizes[u] for u in axes])
        for scope, table in buckets[v]:
            order = np.argsort([axes.index(u) for u in scope])
            shape = [problem.sizes[u] if u in scope else 1 for u in axes]
            join += table.transpose(order).reshape(shape)
        if tree.parent[v] < 0:
            total += join.min()
        else:
            buckets[tree.parent[v]].append((axes[1:], join.min(axis=0)))
    return total


def inference() -> Rows:
    for n, d, density in ((20, 3, 0.5), (34, 3, 0.2), (13, 10, 0.5)):
        problem = generate("random", 0, n=n, d=d, density=density)
        dpop = quickest(problem, "dpop", 5)
        others = quickest(problem, "dpop", 5, tree="min_fill"), quickest(problem, "toulbar2", 5)
        by_numpy = partial(bucket_elimination, problem)
        assert by_numpy() == dpop.value == others[0].value == others[1].value
        plain = min(timeit.repeat(by_numpy, timer=time.process_time, repeat=3, number=1))
        times = (spent / seconds(dpop) for spent in (plain, *map(seconds, others)))
        yield f"n={n}, d={d}, density={density}", *times


def sparse_tables() -> Rows:
    def ratio(pairs: list[tuple[Result, Result]], metric: str) -> str:
        """A dense run that was stopped would have spent more, so a median may be a lower bound."""
        low = [(d.metrics | d.partial).get(metric, 0) / s.metrics[metric] for d, s in pairs]
        ended = (dense.status == "optimal" for dense, _ in pairs)
        high = [r if done else math.inf for r, done in zip(low, ended, strict=True)]
        return ("" if median(low) == median(high) else "at least ") + f"{median(low):.1f}"

    problems = [generate("mixed", seed, n=13, d=10, density=0.5) for seed in range(15)]
    for sparse, dense in (("brc_dpop", "dpop"), ("cec_dpop", "bfs_dpop")):
        for solver in (sparse, dense):
            quickest(generate("mixed", 0, n=6), solver, 1)
        pairs = [
            (dcopbench.solve(problem, dense, time_limit=PATIENCE), quickest(problem, sparse, 1))
            for problem in problems
        ]
        assert all(d.value in (None, s.value) for d, s in pairs)
        stopped = sum(d.status != "optimal" for d, _ in pairs)
        ratios = ratio(pairs, "runtime"), ratio(pairs, "table_memory")
        yield f"`{sparse}`", f"`{dense}`", *ratios, f"{stopped} of {len(pairs)}"


def max_sum() -> Rows:
    dense: Params = {"min_tightness": 0.7, "max_tightness": 0.7}
    high: Params = {"min_arity": 5, "max_arity": 8, "min_d": 2, "max_d": 5}
    huge: Params = {"min_arity": 8, "max_arity": 8, "min_d": 8, "max_d": 8}
    for label, problem, iterations, t in (
        ("Sparse, arity 2-5", generate("nary", 0, factors=50), 250, 50),
        ("Sparse, arity 5-8", generate("nary", 0, factors=50, **high), 250, 50),
        ("Dense, arity 2-5", generate("nary", 0, factors=100, **dense), 100, 50),
        ("Dense, arity 5-8", generate("nary", 0, factors=30, **dense, **high), 100, 50),
        ("NetRad", generate("netrad", 0), 100, 0.1),
        ("One factor, 8^8 entries", generate("nary", 0, factors=1, **huge), 20, 50),
    ):
        run = partial(quickest, problem, iterations=iterations)
        plain, pruned = run("max_sum"), [*map(run, PRUNING[:-1]), run("art_gd2p", t=t)]
        assert all(r.metrics["last_value"] == plain.metrics["last_value"] for r in pruned)
        yield label, *(seconds(result) / seconds(plain) for result in pruned)


def compiled_agents() -> Rows:
    def starter(name: str, decorator: str) -> object:
        code = resources.files("dcopbench.starters").joinpath(f"{name}.py").read_text()
        scope: Params = {"__name__": "starter"}
        exec(code.replace("@dcopbench.compiled\n", decorator), scope)
        return scope["solve"]

    cases: list[tuple[str, Problem, Params]] = [
        ("dsa", generate("random", 1, n=70, d=10, density=0.1), {"iterations": 500}),
        ("sync_bb", generate("random", 1, n=13, d=3, density=0.4), {}),
    ]
    for name, problem, params in cases:
        plain = quickest(problem, starter(name, ""), 2, **params)
        fast = quickest(problem, starter(name, "@dcopbench.compiled\n"), 5, **params)
        assert plain.value == fast.value
        for count in ("messages_by_type", "network_load", "nclo", "rounds"):
            assert plain.metrics[count] == fast.metrics[count]
        yield f"`{name}`", seconds(plain) / seconds(fast)


if __name__ == "__main__":
    header = ["Random problem", "numpy", "`dpop`, `tree=min_fill`", "`toulbar2`"]
    show("Time over `dpop`'s", header, inference())
    header = ["Sparse", "Dense", "Times faster", "Times less table memory", "Dense stopped"]
    show("Sparse tables against dense ones on the same tree, medians", header, sparse_tables())
    show("Time over `max_sum`'s", ["Problem", *(f"`{name}`" for name in PRUNING)], max_sum())
    show("Starters, with equal counts", ["Starter", "Gain by `@compiled`"], compiled_agents())
