"""What the benchmark scripts share: instances, timing and printing."""

import platform
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import dcopbench
from dcopbench import Problem, Result, catalog

Params = dict[str, Any]
Rows = Iterator[Sequence[object]]


def generate(name: str, seed: int, **params: Any) -> Problem:
    """The instance of this very seed, in a way that every earlier commit has too."""
    generator = catalog.builtin("generator", name, **params)
    problem: Problem = generator.function(**generator.params, seed=seed)
    return problem


def quickest(problem: Problem, solver: Any, turns: int = 3, **params: Any) -> Result:
    """The solve of least CPU time. A solve's `runtime` leaves compiling out."""
    results = [dcopbench.solve(problem, solver, **params) for _ in range(turns)]
    if results[0].status not in ("optimal", "finished"):
        raise SystemExit(f"{solver} {params}: {results[0].status}, {results[0].reason}")
    return min(results, key=seconds)


def seconds(result: Result) -> float:
    return float(result.metrics["runtime"])


def show(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured, and floats to two digits."""
    from dcopbench.sweeps.provenance import cpu_name

    machine = f"{cpu_name()}; Python {platform.python_version()}"
    print(f"\n{title} ({machine})\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        cells = (f"{float(f'{c:.2g}'):g}" if isinstance(c, float) else str(c) for c in row)
        print(f"| {' | '.join(cells)} |", flush=True)
