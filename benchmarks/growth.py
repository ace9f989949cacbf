"""Time and memory at ten times the size: python benchmarks/growth.py [SOLVER ...]

The graphs are sparse and narrow, so that most algorithms need about ten times as much. Iterative
solvers do two iterations, and all are stopped after 20 messages a variable: what grows is the
set-up. Each solve has a forked process, where no memory freed earlier hides the peak.
"""

import gc
import multiprocessing
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
from common import Params, Rows, seconds, show

import dcopbench
from dcopbench import Problem, catalog
from dcopbench.formats import FORMATS

Graph = Callable[[int], list[tuple[int, int]]]
SMALL, LARGE = 1_000, 10_000
#: One of each kind.
SOLVERS = "dpop", "brc_dpop", "max_sum", "dsa", "sync_bb", "pt_fb", "bnb_adopt", "hs_cai"


def triangles(n: int) -> list[tuple[int, int]]:
    """A chain of triangles, whose trees are deep"""
    return [(v - 1, v) for v in range(1, n)] + [(v - 2, v) for v in range(2, n, 2)]


def hubs(n: int) -> list[tuple[int, int]]:
    """A tree in which four variables are the neighbours of all the others"""
    return [(v - 1 if v < 4 else v % 4, v) for v in range(1, n)]


@cache
def problem_on(graph: Graph, n: int) -> Problem:
    rng = np.random.default_rng(0)
    tables = [((f"x{u}", f"x{v}"), rng.integers(100, size=(3, 3))) for u, v in graph(n)]
    problem = Problem.from_arrays({f"x{v}": 3 for v in range(n)}, tables)
    _ = problem.neighbours, problem.costs, problem.magnitude, problem.integral
    return problem


def measure(graph: Graph, n: int, solver: str) -> tuple[float, float]:
    """CPU seconds and peak bytes."""
    params: Params = {"k": 1} if solver.endswith("mb_dpop") else {}  # Each triangle is a cluster.
    if "iterations" in catalog.builtin_config("solver", solver):
        params["iterations"] = 2
    limits: Params = {"message_limit": 20 * max(100, n), "memory_limit": "1GB"}
    result = dcopbench.solve(problem_on(graph, n), solver, **limits, **params)
    if result.status in ("memory", "error", "unsupported"):
        raise SystemExit(f"{solver} on {n} variables: {result.status}, {result.reason}")
    return seconds(result), result.metrics.get("peak_memory", np.nan)


def forked(graph: Graph, n: int, solver: str) -> tuple[float, float]:
    problem_on(graph, n)  # The process inherits it.
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(measure, graph, n, solver).result()


def solving(graph: Graph, solvers: Sequence[str]) -> Rows:
    for solver in solvers:
        measure(triangles, 9, solver)  # Loads its code.
        small, large = (min(forked(graph, n, solver) for _ in range(2)) for n in (SMALL, LARGE))
        yield f"`{solver}`", large[0] / small[0], large[1] / small[1], large[0], large[1] / 1e6


def load(format: str, n: int) -> tuple[float, float]:
    """CPU seconds, and the peak bytes that tracemalloc sees."""
    problem = replace(problem_on(hubs, n), objective="max" if format == "ndcop" else "min")
    with tempfile.TemporaryDirectory() as folder:
        dcopbench.save(problem, Path(folder, "problem"), format)
        once = partial(dcopbench.load, Path(folder, "problem"))
        spent = min(timeit.repeat(once, gc.enable, time.process_time, repeat=5, number=1))
        tracemalloc.start()
        once()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return spent, peak


def loading() -> Rows:
    for format in FORMATS:
        small, large = load(format, 200), load(format, 2000)
        yield f"`{format}`", large[0] / small[0], large[1] / small[1], large[0], large[1] / 1e6


if __name__ == "__main__":
    header = ["Time ratio", "Memory ratio", "CPU s", "Peak MB"]
    for graph in (triangles, hubs):
        title = f"{graph.__doc__}: {LARGE:,} variables, and the ratio to {SMALL:,}"
        show(title, ["Solver", *header], solving(graph, sys.argv[1:] or SOLVERS))
    if not sys.argv[1:]:
        show("Loading 2,000 variables, and the ratio to 200", ["Format", *header], loading())
