"""Records as a pandas table."""

import os
from collections.abc import Sequence
from operator import itemgetter
from pathlib import Path
from typing import Any

import pandas as pd

from dcopbench.analysis.values import add_gaps, as_float
from dcopbench.store.records import Record, Store

_LEADING = ["run_id", "instance_id", "generator", "solver", "status", "value"]
_TRAILING = ["index", "seed", "objective", "reason", "assignment", "trace"]


def read_results(path: str | os.PathLike[str], *, superseded: bool = False) -> pd.DataFrame:
    """A row for each run in a results folder.

    Columns: run_id, instance_id, generator, solver, status, value; each parameter
    (`generator.n`, `solver.k`); each metric, missing where it does not apply; a stopped run's
    counts so far (`partial.messages`); `limits.*`; index, seed, objective, reason, assignment
    and trace. With `superseded`, the runs of earlier revisions of a solver or generator are
    there too.
    """
    log = Store.existing(Path(path)).records
    return as_frame(list(log.runs.values()) if superseded else log.current())


def as_frame(records: Sequence[Record]) -> pd.DataFrame:
    add_gaps(records)
    frame = pd.DataFrame([_row(record) for record in sorted(records, key=itemgetter("run_id"))])
    middle = sorted(set(frame.columns) - {*_LEADING, *_TRAILING}, key=_place)
    return frame.reindex(columns=[*_LEADING, *middle, *_TRAILING])


def _row(record: Record) -> dict[str, Any]:
    row = {key: record.get(key) for key in (*_LEADING, *_TRAILING)}
    for group in ("generator", "solver"):
        row[group] = record[group]["name"]
        row.update((f"{group}.{key}", value) for key, value in record[group]["params"].items())
    for key, value in record["metrics"].items():
        # A size beyond int64 would turn its whole column into Python objects.
        row.setdefault(key, as_float(value) if isinstance(value, int) and value >= 2**63 else value)
    for group in ("partial", "limits"):
        row.update((f"{group}.{key}", value) for key, value in record.get(group, {}).items())
    return row


def _place(column: str) -> tuple[int, str]:
    group = column.partition(".")[0]
    return {"generator": 0, "solver": 1, "partial": 3, "limits": 4}.get(group, 2), column
