"""What pruning saves: BrC-DPOP and CeC-DPOP against the dense solver on the same tree.

python benchmarks/sparse.py [INSTANCES]

Planted `mixed` instances with n=13, d=10 and density 0.5, from seed 0 on. A ratio is dense over
sparse. A dense run that a limit stops counts with what it had spent, so a median that it could
raise is marked as a lower bound. One refused for memory counts as a speed ratio of 0.
"""

import math
import statistics
import sys
from collections.abc import Iterator

from common import generate, show

import dcopbench
from dcopbench import Problem, Result

PAIRS = {"brc_dpop": "dpop", "cec_dpop": "bfs_dpop"}
DENSE_SECONDS = 1.5

Bounds = tuple[float, float]


def ratio(dense: Result, sparse: Result, metric: str) -> Bounds:
    spent = (dense.metrics | dense.partial).get(metric, 0) / sparse.metrics[metric]
    return spent, spent if dense.status == "optimal" else math.inf


def median(ratios: list[Bounds]) -> str:
    low, high = (statistics.median(ends) for ends in zip(*ratios, strict=True))
    return f"{low:.3g}" if low == high else f"at least {low:.3g}"


def rows(problems: list[Problem]) -> Iterator[list[object]]:
    for solver, baseline in PAIRS.items():
        for name in (solver, baseline):
            dcopbench.solve(generate("mixed", 0, n=6), name)
        speed, memory, seconds, finished = [], [], [], 0
        for problem in problems:
            sparse = dcopbench.solve(problem, solver)
            dense = dcopbench.solve(problem, baseline, time_limit=DENSE_SECONDS)
            if sparse.status != "optimal" or dense.value not in (None, sparse.value):
                raise SystemExit(f"{solver} gave {sparse}, but {baseline} gave {dense}")
            finished += dense.status == "optimal"
            speed.append(ratio(dense, sparse, "runtime"))
            memory.append(ratio(dense, sparse, "table_memory"))
            seconds.append(sparse.metrics["runtime"])
        done = f"{finished} of {len(problems)}"
        yield [solver, statistics.median(seconds), baseline, done, median(speed), median(memory)]


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 15
    problems = [generate("mixed", seed, n=13, d=10, density=0.5) for seed in range(count)]
    header = ["Solver", "CPU s", "Dense", "Dense finished", "Times faster", "Times less memory"]
    show("Sparse against dense tables, medians", header, rows(problems))


if __name__ == "__main__":
    main()
