"""Figures for sweeps that have no experiment file: the axes follow from what varies."""

import re
import shlex
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any

from dcopbench.analysis.values import add_gaps, measured
from dcopbench.model.errors import InputError
from dcopbench.store.plans import Panel, Plan, Series, Setting, load_plans
from dcopbench.store.records import SLOT, Record, Store, show_value

# What to draw unless told: the first few of these that the runs have.
_USUAL = ("gap", "pruned_rate", "messages", "network_load", "nclo", "privacy_loss")
_MOST_USUAL = 3


def figures_of(
    store: Store, metrics: Mapping[str, Mapping[str, Any]], chosen: Sequence[str] = ()
) -> list[Plan]:
    """The folder's experiments, and a figure for each generator that its sweeps used."""
    plans, records = load_plans(store.folder), store.records.current()
    add_gaps(records)
    swept = {run[:SLOT] for plan in plans if not plan.panels for run in plan.run_ids()}
    by_generator = defaultdict(list)
    for record in records:
        if not plans or record["run_id"][:SLOT] in swept:
            by_generator[record["generator"]["name"]].append(record)
    figures = [plan for plan in plans if plan.panels]
    keys = [f"name={store.folder.name}", *[f"metric=[{','.join(chosen)}]"] * bool(chosen)]
    for name, own in sorted(by_generator.items()):
        setting = _setting(name, own)
        panels = _panels(setting, own, metrics, chosen)
        title, command = f"{store.folder.name}: {name}", shlex.join(["dcopbench", "plot", *keys])
        columns = 2 if len(panels) == 4 else 3
        file = re.sub(r"[^\w-]", "_", name)
        figures.append(Plan(f"sweep/{file}", title, command, [setting], panels, columns))
    return figures


def _setting(generator: str, records: Sequence[Record]) -> Setting:
    groups = defaultdict(list)
    for record in sorted(records, key=itemgetter("seed", "index")):
        solver, family = record["solver"], record["generator"]
        groups[solver["name"], repr(solver["params"]), repr(family["params"])].append(record)
    left_out = _keep_shared_instances(groups)
    params = {key: _params(group[0]) for key, group in groups.items()}
    # A parameter tells series apart only if it varies for one solver, or is the generator's.
    values: dict[tuple[str, str], dict[str, Any]] = defaultdict(dict)
    for (name, _, _), own in params.items():
        for key, value in own.items():
            values[name if key.startswith("solver.") else "", key][show_value(value)] = value
    varying = {scope: seen for scope, seen in values.items() if len(seen) > 1}
    pooled = generator == "files" and len(values["", "generator.path"]) > 40
    if pooled:
        del varying["", "generator.path"]
    # The x axis: the generator's most varied parameter, else the solvers'.
    x = max(varying, key=lambda s: (not s[0], len(varying[s]), s[1]), default=("", ""))[1]
    seen = {text: v for (_, key), own in values.items() if key == x for text, v in own.items()}
    points = sorted(seen.values(), key=_order) or [None]

    lines: dict[tuple[Any, ...], Series] = {}
    for config, group in groups.items():
        name, own = config[0], params[config]
        telling = {k: v for k, v in own.items() if k != x and {(name, k), ("", k)} & varying.keys()}
        words = [f"{k.partition('.')[2]}={show_value(v)}" for k, v in telling.items()]
        label = ", ".join([group[0]["solver"]["label"], *words])
        place = (name, *((k, _order(v)) for k, v in telling.items()))
        series = lines.setdefault(place, Series("", label, name, 0, [[] for _ in points]))
        for point, runs in zip(points, series.runs, strict=True):
            if x not in own or show_value(own[x]) == show_value(point):
                runs += [record["run_id"] for record in group]
    ordered = [lines[place] for place in sorted(lines)]
    for number, series in enumerate(ordered):
        series.id = f"s{number}"
        series.variant = sum(other.solver == series.solver for other in ordered[:number])

    fixed = (f"{k[10:]}={next(iter(v))}" for (s, k), v in values.items() if not s and len(v) == 1)
    seeds = ",".join(map(str, sorted({record["seed"] for record in records})))
    description = ", ".join([generator, *fixed, f"seed={seeds}"])
    if left_out:
        description += f" (without {left_out} runs on instances that not every solver has run)"
        warnings.warn(f"drawing {description}", stacklevel=1)
    limits = max(records, key=itemgetter("written"))["limits"]
    return Setting("main", "", description, x, "", points, limits, False, ordered)


def _keep_shared_instances(groups: dict[Any, list[Record]]) -> int:
    """Compare solvers on the same instances, where they share any. Returns the runs dropped."""
    shared: dict[str, set[str]] = {}
    for (_, _, family), group in groups.items():
        own = {record["instance_id"] for record in group}
        shared[family] = shared.get(family, own) & own
    before = sum(map(len, groups.values()))
    for (_, _, family), group in groups.items():
        if 0 < len(shared[family]) < len(group):
            group[:] = [record for record in group if record["instance_id"] in shared[family]]
    return before - sum(map(len, groups.values()))


def _params(record: Record) -> dict[str, Any]:
    return {
        f"{group}.{key}": value
        for group in ("generator", "solver")
        for key, value in record[group]["params"].items()
    }


def _order(value: Any) -> tuple[int, float, str]:
    return (0, value, "") if type(value) in (int, float) else (1, 0, show_value(value))


def _panels(
    setting: Setting,
    records: Sequence[Record],
    metrics: Mapping[str, Mapping[str, Any]],
    chosen: Sequence[str],
) -> list[Panel]:
    def panel(statistic: str, metric: str = "") -> Panel:
        about, ids = metrics.get(metric, {}), [series.id for series in setting.series]
        label, log, fact = str(about.get("label", metric)), about.get("log"), about.get("fact")
        return Panel("main", statistic, metric, ids, "", label, bool(log), bool(fact))

    present = {"value"}.union(*(record["metrics"] for record in records))
    for metric in chosen:
        if metric not in present:
            known = [name for name in sorted(present) if any(measured(r, name) for r in records)]
            raise InputError(
                f"no run here has the metric {metric!r}. They have: {', '.join(known)}"
            )
    if chosen:
        return [panel("median", metric) for metric in chosen]
    statuses = {record["status"] for record in records}
    own = sorted({name for record in records for name in record.get("metric_revisions", ())})
    names = [name for name in _USUAL if name in present][:_MOST_USUAL] + own + ["runtime"]
    if "finished" in statuses and "gap" not in present:
        names.insert(0, "value")
    panels = [panel("median", name) for name in names]
    if any("trace" in record for record in records):
        panels.append(panel("anytime"))
        if setting.x:
            panels[-1].title = f"at {setting.x}={show_value(setting.points[-1])}"
    if statuses & {"timeout", "memory"}:
        panels.append(panel("solved"))
    return panels
