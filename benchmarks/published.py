"""Local searches on their papers' benchmarks: python benchmarks/published.py [PART ...]

The parts are dgls, dsa_sdp, lamdls, lsga_dsa, t_dlns and colouring. Nothing is timed, so all cores
are used.
"""

import math
import statistics
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from common import Params, Rows, generate, show
from joblib import Parallel, delayed

import dcopbench
from dcopbench import Problem, Result

INSTANCES = 20
#: As in the experiment standard/incomplete.
MAX_SUM: Params = {"iterations": 1000, "first_query": "whole", "noise": 0.1}
#: Each for 500 rounds.
RIVALS = ("dsa", 500), ("dsan", 500), ("mgm2", 100), ("gdba", 250)


def instances(generator: str, **params: Any) -> list[Problem]:
    return [generate(generator, seed, **params) for seed in range(INSTANCES)]


def results(problems: list[Problem], solver: str, **params: Any) -> list[Result]:
    solve = delayed(dcopbench.solve)
    runs = (solve(problem, solver, seed=seed, **params) for seed, problem in enumerate(problems))
    found: list[Result] = Parallel(n_jobs=-1, max_nbytes=None)(runs)
    assert all(result.status == "finished" for result in found)
    return found


def values(problems: list[Problem], solver: str, **params: Any) -> list[Any]:
    return [result.value for result in results(problems, solver, **params)]


def mean(numbers: Sequence[Any], digits: int = 0) -> str:
    error = statistics.stdev(numbers) / math.sqrt(len(numbers))
    return f"{statistics.mean(numbers):.{digits}f} ± {error:.{digits}f}"


def saving(ours: list[float], theirs: list[float]) -> str:
    """Per cent of their mean cost, instance by instance."""
    scale = 100 / statistics.mean(theirs)
    return mean([(b - a) * scale for a, b in zip(ours, theirs, strict=True)], 1)


def dgls() -> Rows:
    for title, evaporation, problems in [
        ("Random, 0.1", 0.5, instances("random", n=120, d=10, density=0.1)),
        ("Random, 0.6", 0.5, instances("random", n=120, d=10, density=0.6)),
        ("Grid", 0.5, instances("grid")),
        ("Colouring", 0.9, instances("colouring")),
        ("Meetings", 0.9, instances("meetings", model="soft")),
    ]:
        ours = values(problems, "dgls", evaporation=evaporation)
        rivals = (values(problems, "max_sum", damping=d, **MAX_SUM) for d in (0.7, 0.9))
        yield title, mean(ours), *(saving(ours, theirs) for theirs in rivals)


def dsa_sdp() -> Rows:
    for density in (0.1, 0.6):
        problems = instances("random", n=120, d=10, density=density, min_cost=1, max_cost=10)
        ours = values(problems, "dsa_sdp", iterations=500)
        rivals = (values(problems, name, iterations=n) for name, n in RIVALS)
        yield density, mean(ours), *(saving(ours, theirs) for theirs in rivals)


def lamdls() -> Rows:
    def to_best(result: Result, count: str) -> int:
        assert result.trace and result.trace_counts and result.value is not None
        return result.trace_counts[count][result.trace.index(result.value)]

    problems = instances("random", n=50, d=10, density=0.2, min_cost=1)
    for delay in (0, 3):
        for solver, iterations in (("lamdls", 1000), ("mgm", 100)):
            found = results(problems, solver, iterations=iterations, network={"delay": delay})
            spent = (mean([to_best(r, count) for r in found]) for count in ("rounds", "messages"))
            yield delay, solver, mean([r.value for r in found]), *spent


def lsga_dsa() -> Rows:
    for density in (0.1, 0.6):
        problems = instances("random", n=70, d=10, density=density, min_cost=1)
        costs = (mean(values(problems, "lsga_dsa", iterations=n)) for n in (799, 199))
        yield f"Random, {density}", *costs
    yield "Colouring", mean(values(instances("colouring"), "lsga_dsa")), ""


def t_dlns() -> Rows:
    def ratio(bounded: list[Result], utilities: list[Any]) -> str:
        return mean([r.metrics["bound"] / u for r, u in zip(bounded, utilities, strict=True)], 3)

    for side in (5, 8, 10, 12):
        problems = [replace(p, objective="max") for p in instances("grid", rows=side, columns=side)]
        usual, spanning = (results(problems, "t_dlns", destroy=d) for d in (0.5, 1))
        best, longer = [r.value for r in usual], values(problems, "t_dlns", iterations=2000)
        yield side * side, ratio(usual, best), ratio(spanning, best), ratio(spanning, longer)


def colouring() -> Rows:
    rng, by_edge = np.random.RandomState(0), [generate("colouring", seed) for seed in range(100)]

    def by_colour(problem: Problem) -> Problem:
        tables = (np.diag(rng.randint(1, 101, 3).astype(float)) for _ in problem.constraints)
        drawn = (replace(c, table=t) for c, t in zip(problem.constraints, tables, strict=True))
        return replace(problem, constraints=tuple(drawn))

    def by_degree(problem: Problem) -> Problem:
        """Renumber the variables, so that ACO_DCOP ranks those with more neighbours first."""
        order = np.argsort([-len(near) for near in problem.neighbours], kind="stable")
        new = np.argsort(order).tolist()
        moved = (replace(c, scope=tuple(new[v] for v in c.scope)) for c in problem.constraints)
        return replace(problem, constraints=tuple(moved))

    def means(families: list[list[Problem]], solver: str, **params: Any) -> list[str]:
        found = (values(problems, solver, iterations=800, **params) for problems in families)
        return [f"{mean(costs)}, deviation {statistics.stdev(costs):.0f}" for costs in found]

    both = [by_edge, list(map(by_colour, by_edge))]
    for solver in ("dsa", "dsan", "gdba", "aco_dcop"):
        yield solver, *means(both, solver)
    yield "dsa, variant C", *means(both, "dsa", variant="C")
    yield "aco_dcop, ranked by degree", *means([[*map(by_degree, f)] for f in both], "aco_dcop")


HEADERS: dict[Callable[[], Rows], list[str]] = {
    dgls: ["benchmark", "best cost", "% below Max-sum damped by 0.7", "by 0.9"],
    dsa_sdp: ["density", "best cost", *(f"% below {name}" for name, _ in RIVALS)],
    lamdls: ["delay", "solver", "cost", "rounds to reach it", "messages to reach it"],
    lsga_dsa: ["benchmark", "best cost", "with 199 iterations"],
    t_dlns: ["agents", "bound over best utility", "bound of destroy=1", "and 2,000 iterations"],
    colouring: ["solver", "best cost, with a weight for each edge", "for each edge and colour"],
}

if __name__ == "__main__":
    parts = {part.__name__: part for part in HEADERS}
    if set(sys.argv[1:]) - parts.keys():
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        count = 100 if name == "colouring" else INSTANCES
        title = f"{name}: means of {count} instances, with standard errors"
        show(title, HEADERS[parts[name]], parts[name]())
