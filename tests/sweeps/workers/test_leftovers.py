"""What one run leaves in a worker's memory is neither kept nor charged to the next."""

import numpy as np
import psutil

import dcopbench
from dcopbench.model.limits import Limits
from dcopbench.sweeps.workers import watchdog
from support import write_files

LITTERING = """
import gc, psutil
import numpy as np
from dcopbench import Solution

gc.disable()

def solve(problem, run):
    run.metrics["found"] = psutil.Process().memory_info().rss
    cycle = [np.ones(10_000_000)]
    cycle.append(cycle)
    return Solution([0] * len(problem.sizes))
"""


def test_tables_in_cycles_are_freed_between_runs(command, tmp_path):
    write_files(
        tmp_path, {"mine.py": LITTERING, "conf/solver/mine.yaml": "_target_: mine.py:solve"}
    )
    command("run", "-cd", "conf", "solver=mine", "instances=4", "parallel.jobs=1")
    found = dcopbench.read_results("results/default").found
    assert len(found) == 4 and found.max() - found.min() < 40_000_000  # Each run takes 80 MB.


def test_a_task_is_charged_only_for_its_own_growth(monkeypatch):
    monkeypatch.setattr(watchdog, "POLL_SECONDS", 0)
    monkeypatch.setattr(watchdog, "DEFAULT_MEMORY", 1)
    held = [np.ones(20_000_000)]
    dog = watchdog.Watchdog(psutil.Process(), Limits(memory=1))  # Its ceiling is 100 MB.
    assert dog.verdict() is None
    held.append(np.ones(20_000_000))
    assert "out of memory in the generator" in dog.verdict().reason
