"""The runs at one point of a series, made comparable: under one set of limits, one per instance."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from dcopbench.analysis.data.values import as_float
from dcopbench.model import Array
from dcopbench.model.result import CENSORED
from dcopbench.store.plans import Series, Setting
from dcopbench.store.records import Record, is_answered, is_censored, stopped_by, used_up_rounds
from dcopbench.store.traces import counts_of, has_trace, trace_fields, trace_of


def at_point(
    setting: Setting, series: Series, index: int, records: Mapping[str, Record]
) -> list[Record | None]:
    """A record for each instance; None where a run of it is missing."""
    limits = limits_at(setting, series, index, records)
    runs = [_under_limits(records.get(run), limits) for run in series.runs[index]]
    size = series.repeats_at(index)
    return (
        runs
        if size == 1
        else [merge_repeats(runs[at : at + size]) for at in range(0, len(runs), size)]
    )


def limits_at(
    setting: Setting, series: Series, index: int, records: Mapping[str, Record]
) -> dict[str, Any]:
    """The series' limits, or lower ones that stopped a run here: what lay beyond is not known."""
    limits = dict(series.limits or setting.limits)
    for record in map(records.get, series.runs[index]):
        if record is not None and record["status"] in CENSORED and "limits" in record:
            kind = stopped_by(record)
            if _limit(record["limits"], kind) < _limit(limits, kind):
                limits[kind] = record["limits"][kind]
    return limits


def merge_repeats(repeats: Sequence[Record | None]) -> Record | None:
    """One instance's repeats as one run, with their means. It finishes only if they all do."""
    if len(repeats) == 1:
        return repeats[0]
    runs = [record for record in repeats if record is not None]
    if len(runs) < len(repeats):
        return None
    worst = min(runs, key=lambda run: (is_answered(run), is_censored(run), "over_limit" not in run))
    metrics = {key: _mean([run["metrics"].get(key) for run in runs]) for key in worst["metrics"]}
    return worst | {
        "value": _mean([run["value"] for run in runs]),
        "metrics": {key: mean for key, mean in metrics.items() if mean is not None},
        "partial": {key: _mean_so_far(runs, key) for key in worst.get("partial", ())},
        "repeats": runs,
    }


def instance_of(record: Record) -> str:
    """What tells instances apart. A file is the same instance under every seed."""
    generator = record["generator"]
    name: str = (
        generator["params"]["path"] if generator["name"] == "files" else record["instance_id"]
    )
    return name


def _mean(values: Sequence[Any]) -> float | None:
    numbers = all(type(value) in (int, float) for value in values)
    return sum(map(as_float, values)) / len(values) if numbers else None


def _mean_so_far(runs: Sequence[Record], key: str) -> float | None:
    """The mean of a count so far, below which its final mean cannot lie."""
    return _mean([counts_so_far(run).get(key, 0) for run in runs])


def with_best_as_answer(record: Record) -> Record:
    """An anytime run that has used up its rounds has finished, with the best that it found."""
    if not used_up_rounds(record):
        return record
    value = _best(record, trace_of(record)) if record["value"] is None else record["value"]
    metrics = counts_so_far(record)
    return record | {"status": "finished", "value": value, "metrics": metrics, "partial": {}}


def _cut(record: Record, rounds: float) -> Record:
    """An anytime run as it stood after fewer rounds. Only its trace tells anything of that."""
    if counts_so_far(record).get("rounds", 0) <= rounds or not has_trace(record, "rounds"):
        return record
    if not (kept := counts_of(record, "rounds").searchsorted(rounds, "right")):
        return record
    counts = {axis: counts_of(record, axis)[:kept].tolist() for axis in record["trace_counts"]}
    trace = trace_of(record)[:kept]
    rest = {k: v for k, v in record.items() if k not in ("long_trace", "assignment", "partial")}
    answer = {"status": "finished", "value": _best(record, trace), "metrics": {"rounds": rounds}}
    return rest | answer | trace_fields(trace.tolist(), counts)


def _best(record: Record, trace: Array) -> float:
    return float(trace.min() if record["objective"] == "min" else trace.max())


def _under_limits(record: Record | None, limits: Mapping[str, Any]) -> Record | None:
    """The run as `limits` would have left it. One that went past them is stopped, with no value."""
    if record is None:
        return None
    if record.get("limits", limits) == limits:
        return with_best_as_answer(record)
    original, record = record, _cut(record, _limit(limits, "rounds"))
    if is_answered(record) or is_censored(record):
        # What a cut run had spent of all else is not known, so its totals must do.
        so_far = counts_so_far(original) | counts_so_far(record)
        spent = so_far | {
            "time": so_far.get("runtime", 0),
            "memory": so_far.get("table_memory", so_far.get("peak_memory", 0)),
        }
        for kind in limits:
            if _limit(limits, kind) < min(_limit(record["limits"], kind), spent.get(kind, 0)):
                status = "memory" if kind == "memory" else "timeout"
                return original | {"status": status, "value": None, "over_limit": True}
    return with_best_as_answer(record)


def counts_so_far(record: Record) -> dict[str, Any]:
    """A run's metrics, with what it had counted if it was stopped."""
    return {**record.get("partial", {}), **record["metrics"]}


def _limit(limits: Mapping[str, Any], kind: str) -> float:
    return limits.get(kind) or math.inf
