"""Records as a pandas table."""

import os
import warnings
from collections.abc import Mapping, Sequence
from operator import itemgetter
from pathlib import Path
from typing import Any

import pandas as pd

from dcopbench.analysis.data.modelled_time import add_to_metrics
from dcopbench.analysis.data.outdated import left_out, warn_of_uncompared
from dcopbench.analysis.data.values import add_gaps, as_float
from dcopbench.model.cost_model import CostModel
from dcopbench.model.errors import check_known
from dcopbench.store.ids import solver_seed_of
from dcopbench.store.plans import load_plans
from dcopbench.store.records import Record, RecordLog, Store, network_of
from dcopbench.store.traces import counts_of, trace_of

_LEADING = ["run_id", "instance_id", "generator", "solver", "status", "value"]
_TRAILING = ["index", "seed", "objective", "reason", "assignment", "trace", "repeat", "solver_seed"]
_LAST = ("execution", "execution_reason", "network", "revision", "trace")


def read_results(
    path: str | os.PathLike[str],
    *,
    superseded: bool = False,
    experiment: str | None = None,
    cost_model: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Read a results folder as a table. None of the solvers' code is run.

    Args:
        path: The folder, such as `"results/mine"`.
        superseded: Add the runs of earlier revisions of a solver or generator.
        experiment: A figure's id. There is then a row for each run of each of its series, which
            starts with `setting`, `series` and `label`.
        cost_model: The seconds of a `round` and of an `operation`, for the column
            `modelled_time`, in place of the constants fitted to RMB-DPOP's Figure 3.

    Returns:
        A pandas DataFrame with a row for each run, and these columns.

        - `run_id`, `instance_id`, `generator`, `solver`, `index`, `seed`, `repeat` and
          `solver_seed`.
        - `status`, `reason`, `objective`, `value` and `assignment`. A stopped run's `value` is
          the best that it had found, so mind its `status`.
        - Each parameter (`generator.n`, `solver.k`), `limits.*`, `network.*` and `revision.*`.
        - Each metric, missing where it does not apply, and a stopped run's counts so far
          (`partial.messages`).
        - `trace`, and the counts along it (`trace.messages`).
    """
    log = Store.existing(Path(path)).records
    records = list(log.runs.values()) if superseded else current_runs(log)
    frame = as_frame(records, CostModel.parse(cost_model))
    return frame if experiment is None else _by_series(frame, Path(path), experiment)


def _by_series(frame: pd.DataFrame, folder: Path, experiment: str) -> pd.DataFrame:
    plans = {plan.id: plan for plan in load_plans(folder) if plan.panels}
    check_known("experiment", experiment, plans)
    places = [
        (setting.id, series.id, series.label, run)
        for setting in plans[experiment].settings
        for series in setting.series
        for runs in series.runs
        for run in runs
    ]
    named = pd.DataFrame(places, columns=["setting", "series", "label", "run_id"])
    return named.merge(frame, on="run_id", suffixes=("", ".metric"))


def current_runs(log: RecordLog) -> list[Record]:
    """The runs of the latest revisions, with a warning if others have not been done again."""
    current = log.current()
    if len(current) < len(log.runs) and (old := log.not_redone(log.runs.values())):
        warnings.warn(left_out(old, "from an earlier revision"), stacklevel=3)
    warn_of_uncompared(current, log.folder.parent)
    return current


def as_frame(records: Sequence[Record], model: CostModel) -> pd.DataFrame:
    add_gaps(records)
    add_to_metrics(records, model)
    frame = pd.DataFrame([_row(record) for record in sorted(records, key=itemgetter("run_id"))])
    others = sorted(set(frame.columns) - {*_LEADING, *_TRAILING}, key=_place)
    last = [column for column in others if column.partition(".")[0] in _LAST]
    middle = [column for column in others if column not in last]
    return frame.reindex(columns=[*_LEADING, *middle, *_TRAILING, *last])


def _row(record: Record) -> dict[str, Any]:
    row = {key: record.get(key) for key in (*_LEADING, *_TRAILING)}
    row |= {"trace": trace_of(record).tolist() or None, "repeat": record.get("repeat", 0)}
    row["solver_seed"] = solver_seed_of(record)
    row |= {f"trace.{axis}": counts_of(record, axis) for axis in record.get("trace_counts", ())}
    row |= {f"network.{key}": value for key, value in network_of(record).items()}
    row |= {key: record[key] for key in ("execution", "execution_reason") if key in record}
    for name, signature in record.get("metric_revisions", {}).items():
        row[f"revision.{name}"] = signature.split()[0]
    for group in ("generator", "solver"):
        row[f"revision.{group}"] = record[group].get("revision")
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
