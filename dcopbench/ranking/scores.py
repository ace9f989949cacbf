"""What a ranking needs of a solver's runs on one instance. A stored baseline keeps only this."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from dcopbench.analysis.data.samples import at_point, counts_so_far
from dcopbench.ranking.sets import Point
from dcopbench.store.plans import Setting
from dcopbench.store.records import Record
from dcopbench.store.traces import counts_of, has_trace, trace_of

#: The rounds at which a curve is kept.
ROUNDS = (1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 70, 100, 150, 200, 250, *range(300, 1001, 100))
COUNTS = ("rounds", "messages", "nclo")

Numbers: TypeAlias = list[float | None]


@dataclass(frozen=True)
class Score:
    """All lists but the curve have an entry for each repeat: None where the run lacks it."""

    #: Whether the run claims to have proved its value optimal, within the budget.
    solved: list[bool]
    value: Numbers
    rounds: Numbers
    messages: Numbers
    nclo: Numbers
    #: At each of ROUNDS, the repeats' mean of the best value so far. Empty without a trace.
    curve: Numbers


def runs_by_instance(
    points: Sequence[Point], settings: Sequence[Setting], records: Mapping[str, Record]
) -> Iterator[tuple[str, list[Record]]]:
    """One solver's repeats on each instance, as the budget left them, from a job a point."""
    for point, setting in zip(points, settings, strict=True):
        merged = at_point(setting, setting.series[0], 0, records)
        for name, record in zip(point.names, merged, strict=True):
            assert record is not None
            yield name, record.get("repeats", [record])


def score_of(runs: Sequence[Record]) -> Score:
    spent = list(map(counts_so_far, runs))
    values = [run["value"] for run in runs]
    return Score(
        solved=[run["status"] == "optimal" for run in runs],
        value=[None if value is None or math.isinf(value) else value for value in values],
        curve=_curve(runs) if all(has_trace(run, "rounds") for run in runs) else [],
        **{count: [own.get(count) for own in spent] for count in COUNTS},
    )


def _curve(runs: Sequence[Record]) -> Numbers:
    """All problems of the sets are to be minimised."""
    curves = []
    for run in runs:
        best = np.append(math.inf, np.minimum.accumulate(trace_of(run)))
        curves.append(best[counts_of(run, "rounds").searchsorted(ROUNDS, "right")])
    means = (math.fsum(column) / len(runs) for column in zip(*curves, strict=True))
    return [round(mean, 4) if math.isfinite(mean) else None for mean in means]
