"""Turn resolved configs, as plain dictionaries, into plans and tasks. All checking happens here."""

import warnings
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias

from dcopbench import catalog
from dcopbench.catalog import Component
from dcopbench.model.conditions import Conditions
from dcopbench.model.errors import InputError
from dcopbench.model.limits import Limits
from dcopbench.model.params import Count, Natural, check_value, names_code
from dcopbench.store.ids import digest
from dcopbench.store.plans import Plan, Series, Setting, is_time
from dcopbench.store.records import base_id, show_value
from dcopbench.store.revisions import revision_of
from dcopbench.sweeps.budgets import speeds_of, work_in
from dcopbench.sweeps.experiment_specs import SettingSpec, plan_of, read_experiment, series_label
from dcopbench.sweeps.sweep import Sweep
from dcopbench.sweeps.tasks import check_size, instances, tasks

Config: TypeAlias = Mapping[str, Any]
#: Finds a group's option by name, among the user's configs and ours.
Lookup: TypeAlias = Callable[[str, str], Config]

# The keys of a metric that say how to show it, and are not its parameters.
_DISPLAY_KEYS = ("log", "fact", "higher_is_better")


def add_runs(sweep: Sweep, jobs: Sequence[Config], command: str) -> None:
    """Add a command-line sweep: each job is one generator and one solver."""
    settings = []
    for job in jobs:
        generator = _component(job, "generator", job["generator"])
        solver = _component(job, "solver", job["solver"])
        limits = limits_of(job)
        problems = instances(generator, instance_count(job), seed_of(job))
        repeats, network = repeat_count(job), _network(job)
        check_size(len(sweep.tasks) + len(problems) * repeats)
        runs = sweep.add(tasks(problems, solver, limits, _own_metrics(job), repeats, network))
        series = Series(solver.name, solver.label, solver.name, 0, [runs], repeats=[repeats])
        settings.append(Setting("", "", "", "", "", [None], asdict(limits), False, [series]))
    # Named without revisions, so that repeating a command after an edit replaces its plan.
    base_ids = sorted(base_id(run) for setting in settings for run in setting.series[0].runs[0])
    sweep.plans.append(Plan(f"sweeps/{digest(base_ids)[:12]}", "", command, settings))


def add_figure(
    sweep: Sweep, name: str, jobs: Sequence[Config], lookup: Lookup, command: str
) -> None:
    """Add one experiment. Its jobs differ only in `solver`, each of which is an extra series."""
    job = jobs[0]
    try:
        spec, parts = read_experiment(job)
        extra = {f"+{i}": j["solver"] for i, j in enumerate(jobs) if j.get("solver")}
        used = set[str]()
        settings = [_setting(sweep, k, part, job, extra, lookup, used) for k, part in parts.items()]
        for key in set(job.get("generator") or ()) - used:
            raise InputError(f"generator.{key} is not a parameter of this figure's generators")
        plan = plan_of(name, command, spec, settings, job)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    for run in _timed_runs(plan):
        sweep.tasks[run].timed = True
    sweep.plans.append(plan)


def _timed_runs(plan: Plan) -> Iterator[str]:
    for panel in plan.panels:
        if is_time(panel.metric) or panel.statistic == "solved_by_time":
            for series in plan.setting(panel.setting).series:
                if series.id in panel.series:
                    yield from chain.from_iterable(series.runs)


def limits_of(job: Config, *experiment: Config | None) -> Limits:
    """The command line's limits, else the experiment's (the last first), else the scale's."""
    return Limits.layered(job["scale"].get("limits"), *experiment, job["limits"])


def instance_count(job: Config, experiment: int | None = None) -> int:
    """The command line's number of instances, else the experiment's, else the scale's."""
    given = job["instances"]
    given = (experiment or job["scale"].get("instances")) if given is None else given
    count: int = check_value("instances", given, Count)
    return count


def repeat_count(job: Config, experiment: int = 1) -> int:
    given = job.get("repeats")
    count: int = check_value("repeats", experiment if given is None else given, Count)
    return count


def _network(job: Config, *experiment: Config) -> Conditions:
    """The command line's delay and loss, else the experiment's (the last first)."""
    own = check_value("network", job.get("network") or {}, Mapping[str, Any])
    layers = (*experiment, own)
    return Conditions.parse({k: v for layer in layers for k, v in layer.items() if v is not None})


def seed_of(job: Config) -> int:
    seed: int = check_value("seed", job["seed"], Natural)
    return seed


def _setting(
    sweep: Sweep,
    key: str,
    spec: SettingSpec,
    job: Config,
    extra: Mapping[str, Config],
    lookup: Lookup,
    used: set[str],
) -> Setting:
    steps = _steps(spec.sweep)
    x = next(iter(spec.sweep), "")
    given = dict(spec.generator)
    base = lookup("generator", check_value("generator.name", given.pop("name", None), str))
    for name, value in (job.get("generator") or {}).items():
        if f"generator.{name}" in spec.sweep:
            raise InputError(f"generator.{name} is swept here: change experiment.sweep instead")
        if name in base:
            given[name] = value
            used.add(name)
    generators = [_component(job, "generator", base, given | s["generator"]) for s in steps]
    count, seed = instance_count(job, spec.instances), seed_of(job)
    repeats = repeat_count(job, spec.repeats)
    if generators[0].name != "files":
        check_size(len(sweep.tasks) + len(steps) * count * repeats * len(spec.solvers))
    problems = [instances(generator, count, seed) for generator in generators]
    networks = [_network(job, spec.network, step["network"]) for step in steps]
    for name in steps[0]["network"]:
        if (job.get("network") or {}).get(name) is not None:
            raise InputError(f"network.{name} is swept here: change experiment.sweep instead")
    limits, metrics = limits_of(job, spec.limits), _own_metrics(job)

    entries = {name: dict(entry or {}) for name, entry in spec.solvers.items()}
    if not entries:
        raise InputError("experiment.solvers is empty")
    bases = {name: lookup("solver", str(e.pop("name", name))) for name, e in entries.items()}
    bases |= extra
    entries |= {name: {} for name in extra}
    label_and_variant = {
        name: (
            e.pop("label", None),
            None if _sets_own_variant(e, bases[name]) else e.pop("variant", None),
        )
        for name, e in entries.items()
    }
    own_limits = {name: entry.pop("limits", None) for name, entry in entries.items()}
    solvers = {name: _component(job, "solver", bases[name], e) for name, e in entries.items()}
    for name in steps[0]["solver"]:
        if not any(name in solver.params for solver in solvers.values()):
            raise InputError(f"experiment.sweep: no solver here has the parameter {name!r}")

    _warn_of_unlike_settings(solvers, entries, extra)

    speeds = speeds_of((solver.name for solver in solvers.values()), spec.speeds)
    if spec.budget and not any(speeds.values()):
        raise InputError("experiment.budget needs experiment.speeds for one of these solvers")
    series, seen = [], Counter[str]()
    for name, solver in solvers.items():
        speed = speeds[solver.name]
        own = limits_of(job, spec.limits, work_in(spec.budget, speed), own_limits[name])
        runs = []
        for step, point, network in zip(steps, problems, networks, strict=True):
            swept = {k: v for k, v in step["solver"].items() if k in solver.params}
            here = _component(job, "solver", bases[name], entries[name] | swept)
            check_size(len(sweep.tasks) + len(point) * repeats)
            due = tasks(point, here, own, metrics, repeats, network)
            runs.append(sweep.add([replace(t, budgeted=True) for t in due] if spec.budget else due))
        label, variant = label_and_variant[name]
        variant = seen[solver.name] if variant is None else check_value("variant", variant, Natural)
        distinction = distinction_of(solver, list(solvers.values()))
        label = series_label(label, solver.label, distinction)
        differing = None if own == limits else asdict(own)
        series.append(Series(name, label, solver.name, variant, runs, differing, speed))
        series[-1].repeats, series[-1].distinction = [repeats] * len(steps), distinction
        seen[solver.name] = max(seen[solver.name], variant + 1)

    fixed = {k: v for k, v in generators[0].params.items() if k not in steps[0]["generator"]}
    faults = {k: v for k, v in asdict(networks[0]).items() if v and k not in steps[0]["network"]}
    fixed |= {f"network.{name}": value for name, value in faults.items()}
    words = [generators[0].name, *(f"{k}={show_value(v)}" for k, v in fixed.items())]
    description = ", ".join([*words, f"seed={seed}"])
    points = list(spec.sweep[x]) if x else [None]
    axis = x, spec.x_label, points
    return Setting(
        key, spec.title, description, *axis, asdict(limits), spec.skip, series, spec.budget
    )


def _sets_own_variant(entry: Config, solver: Config) -> bool:
    """Whether `variant` is the solver's parameter, as DSA's letter is, and not the series' look."""
    return isinstance(entry.get("variant"), str) and "variant" in solver


def _warn_of_unlike_settings(
    solvers: Mapping[str, Component], entries: Mapping[str, Config], added: Collection[str]
) -> None:
    """An added series keeps its defaults, and another tree or more iterations may flatter it."""
    for name in added:
        for key, value in solvers[name].params.items():
            peers = [s for s in solvers if s not in added and key in solvers[s].params]
            fixed = {show_value(entries[s][key]) if key in entries[s] else None for s in peers}
            if len(fixed) == 1 and not (fixed & {None, show_value(value)} or names_code(value)):
                warnings.warn(
                    f"{solvers[name].name} has {key}={show_value(value)}, unlike the figure's own "
                    f"series. To compare like with like, add solver.{key}={fixed.pop()}",
                    stacklevel=1,
                )


def _component(job: Config, group: str, config: Config, params: Config | None = None) -> Component:
    """A user's code keeps the revision that it has in the job's folder, whatever its comments."""
    component = catalog.component(group, config, params)
    if component.code and (known := revision_of(Path("results", job["name"]), component.code)):
        return replace(component, revision=" ".join([known, *component.revision.split()[1:]]))
    return component


def _steps(sweep: Mapping[str, Sequence[Any]]) -> list[dict[str, dict[str, Any]]]:
    lengths = {len(values) for values in sweep.values()}
    if len(lengths) > 1 or 0 in lengths:
        raise InputError("experiment.sweep: all keys need the same number of values, at least one")
    steps: list[dict[str, dict[str, Any]]]
    steps = [{"generator": {}, "solver": {}, "network": {}} for _ in range(max(lengths, default=1))]
    for key, values in sweep.items():
        group, _, name = key.partition(".")
        if group not in steps[0] or not name:
            raise InputError(
                f"experiment.sweep: {key!r} must be generator.KEY, solver.KEY or network.KEY"
            )
        for step, value in zip(steps, values, strict=True):
            step[group][name] = value
    return steps


def distinction_of(solver: Component, all_solvers: Sequence[Component]) -> str:
    """The parameters that tell a solver from its namesakes, and always a user's functions."""
    twins = [other.params for other in all_solvers if other.name == solver.name]
    differing = [k for k, v in solver.params.items() if any(twin.get(k) != v for twin in twins)]
    named = dict.fromkeys([*differing, *solver.references])
    return ", ".join(f"{k}={show_value(solver.params[k])}" for k in named)


def _own_metrics(job: Config) -> tuple[Component, ...]:
    """The metrics that a user's function computes. Ours are always recorded."""
    own = []
    for name, about in catalog.metrics(job.get("metric")).items():
        if "_target_" in about:
            config = {key: value for key, value in about.items() if key not in _DISPLAY_KEYS}
            own.append(_component(job, "metric", config | {"name": name}))
    return tuple(own)
