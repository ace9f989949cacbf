"""The cost of everything around the solvers, in wall time: python benchmarks/pipeline.py"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from pathlib import Path

from common import Rows, generate, show

import dcopbench

RUNS, BUSY_RUNS = 10_000, 20
BUSY = """
from dcopbench import Solution

def solve(problem, run):
    while run.elapsed() < 1:
        pass
    return Solution([0] * len(problem.sizes))
"""


def wall(words: str, **environment: str) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "dcopbench", *words.split()]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    if done.returncode:
        raise SystemExit(f"dcopbench {words} failed:\n{done.stderr}")
    return time.perf_counter() - start


def starting() -> Rows:
    yield "`dcopbench --help`", f"{min(wall('--help') for _ in range(3)):.1f} s"
    dcopbench.save(generate("random", 0, n=12), "small.xml")
    for solver in ("dpop", "dsa"):
        cache = str(Path(f"cache-{solver}").absolute())
        solve = f"solve small.xml solver={solver}"
        first, *later = (wall(solve, DCOPBENCH_CACHE=cache) for _ in range(4))
        yield f"The first small `solve` with `{solver}`, which compiles", f"{first:.0f} s"
        yield "A later one", f"{min(later):.1f} s"


def sweeping() -> Rows:
    tiny = "run generator.n=2 parallel.jobs=1"
    wall(f"{tiny} name=warm")
    sweep = f"{tiny} instances={RUNS} name=tiny"
    overhead = wall(sweep) - dcopbench.read_results("results/tiny").runtime.sum()
    yield f"Overhead of each of {RUNS:,} tiny runs", f"{1000 * overhead / RUNS:.1f} ms"
    yield "Resuming that sweep", f"{wall(sweep):.1f} s"
    yield "Plotting it", f"{wall('plot name=tiny'):.1f} s"

    Path("conf/solver").mkdir(parents=True)
    Path("busy.py").write_text(BUSY)
    Path("conf/solver/busy.yaml").write_text("_target_: busy.py:solve")
    busy = f"run --config-dir conf solver=busy instances={BUSY_RUNS}"
    one, two = (wall(f"{busy} parallel.jobs={jobs} name=jobs{jobs}") for jobs in (1, 2))
    yield f"Two jobs against one, on {BUSY_RUNS} one-second runs", f"{one / two:.1f} times faster"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        rows = (row for part in (starting, sweeping) for row in part())
        show("Around the solvers", ["What", "Wall time"], rows)
