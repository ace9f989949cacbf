"""What the benchmark scripts share: timing, the yardstick, and printing."""

import platform
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from dcopbench import Problem, catalog

INSTANCES = Path(__file__).parent / "instances"


def cpu_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median CPU time of `work`, after one call that is not timed."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def yardstick() -> float:
    """CPU seconds of the fixed loop that was timed beside the authors' code in peers.json."""

    def loop() -> None:
        state = 1
        for _ in range(2_000_000):
            state = (state * 1103515245 + 12345) & 0x7FFFFFFF

    return cpu_seconds(loop)


def generate(name: str, seed: int, **params: Any) -> Problem:
    generator = catalog.builtin("generator", name, **params)
    problem: Problem = generator.function(**generator.params, seed=seed)
    return problem


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    cpu = f"{names[0]}, {len(names)} cores" if names else platform.processor()
    return f"{cpu}; Python {platform.python_version()}"


def show(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, a row as soon as it is measured."""
    print(f"\n{title} ({machine()})\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
