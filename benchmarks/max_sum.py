"""Max-sum's five methods side by side, and on one huge factor: python benchmarks/max_sum.py"""

from common import generate, show

import dcopbench

SOLVERS = ("max_sum", "gdp", "gd2p", "fdsp", "art_gd2p")
DENSE = {"min_tightness": 0.7, "max_tightness": 0.7}
HIGH_ARITY = {"min_arity": 5, "max_arity": 8, "min_d": 2, "max_d": 5}
HUGE = {"min_arity": 8, "max_arity": 8, "min_d": 8, "max_d": 8}
# Label, generator and its parameters, iterations, step size.
CASES = (
    ("sparse, low arity", "nary", {"factors": 50}, 250, 50),
    ("sparse, high arity", "nary", {"factors": 50, **HIGH_ARITY}, 250, 50),
    ("dense, low arity", "nary", {"factors": 100, **DENSE}, 100, 50),
    ("dense, high arity", "nary", {"factors": 30, **DENSE, **HIGH_ARITY}, 100, 50),
    ("NetRad, 96 phenomena", "netrad", {}, 100, 0.1),
    ("one factor of 8^8 entries", "nary", {"factors": 1, **HUGE}, 20, 50),
)


def rows():
    for label, generator, params, iterations, t in CASES:
        problem, scan = generate(generator, 0, **params), None
        for solver in SOLVERS:
            own = {"iterations": iterations} | ({"t": t} if solver == "art_gd2p" else {})
            runs = [dcopbench.solve(problem, solver, **own).metrics for _ in range(3)]
            best = min(runs, key=lambda metrics: metrics["runtime"])
            scan = scan or best
            assert best["last_value"] == scan["last_value"]
            times = best["runtime"], best["preprocessing_time"], best["runtime"] / scan["runtime"]
            megabytes = best["table_memory"] / 1e6, (runs[0].get("peak_memory") or 0) / 1e6
            yield label, solver, best["pruned_rate"], *times, *megabytes


if __name__ == "__main__":
    times = ["CPU s", "preprocessing s", "time / max_sum's"]
    show("Max-sum", ["problem", "solver", "pruned %", *times, "reserved MB", "peak MB"], rows())
