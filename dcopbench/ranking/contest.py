"""Run a user's solvers on a set, and say all that makes their runs unfit to compare."""

import math
import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from dcopbench.analysis.data.samples import counts_so_far
from dcopbench.catalog import Component
from dcopbench.config.words import Job
from dcopbench.model import InputError
from dcopbench.ranking.entrants import job_on
from dcopbench.ranking.scores import runs_by_instance, score_of
from dcopbench.ranking.sets import FrozenSet
from dcopbench.ranking.stored import BestKnown, Contender
from dcopbench.store.agreement import same_value
from dcopbench.store.records import Record, is_censored, stopped_by
from dcopbench.sweeps.expand import distinction_of
from dcopbench.sweeps.experiment_specs import series_label
from dcopbench.sweeps.work import Outcome, runs_of


@dataclass(frozen=True)
class Entry:
    """One of the user's solvers, with its repeats on each instance."""

    label: str
    solver: Component
    runs: Mapping[str, Sequence[Record]]
    #: A line for each claim of an optimum, or of no solution, that a known assignment refutes.
    false_proofs: Sequence[str]

    def contender(self) -> Contender:
        scores = {name: score_of(own) for name, own in self.runs.items()}
        return Contender(self.label, self.solver.name, scores, True, bool(self.false_proofs))

    def each_run(self) -> Iterator[tuple[str, Record]]:
        return ((name, run) for name, own in self.runs.items() for run in own)


def check_keys(frozen: FrozenSet, job: Job, changed: Collection[str]) -> None:
    """Refuse a key that would change the instances or the budget. `changed` are the user's keys."""
    guards = {"time", "memory"} - frozen.limits.keys()
    fixed = [k for k in ("seed", "repeats", "scale", "tune") if k in changed]
    fixed += [k for k in ("generator", "experiment") if job.get(k) or k in changed]
    fixed += [f"limits.{k}" for k, v in job["limits"].items() if v is not None and k not in guards]
    fixed += [f"network.{k}" for k, v in job["network"].items() if v]
    if fixed:
        raise InputError(
            f"{fixed[0]} cannot be set: {frozen.name} is frozen, and its stored runs had its own "
            "instances and budget. For others, use `dcopbench run`."
        )


class Contest:
    """The runs that a ranking of the user's solvers needs, checked before any of them starts."""

    def __init__(
        self,
        frozen: FrozenSet,
        count: int,
        jobs: Sequence[Job],
        command: str,
        taken: Collection[str],
    ) -> None:
        """Each job is one solver. None gets a label that is `taken`."""
        self._points = points = frozen.points(count)
        each = [job_on(frozen, point, job) for job in jobs for point in points]
        self._work = runs_of(each, command)
        for point in points:
            frozen.problems(point)
        sweep, size = self._work.sweep, len(points)
        groups = (sweep.plans[0].settings[at : at + size] for at in range(0, len(each), size))
        # Jobs that differ only in a guard are the same runs.
        by_run = {next(group[0].run_ids()): group for group in groups}
        self._settings, solvers = list(by_run.values()), [sweep.tasks[r].solver for r in by_run]
        #: By label.
        self.solvers: dict[str, Component] = {}
        for solver in solvers:
            label = series_label(None, solver.label, distinction_of(solver, solvers))
            while label in {*taken, *self.solvers}:
                label += " (yours)"
            self.solvers[label] = solver

    def run(self, known: Mapping[str, BestKnown]) -> tuple[Outcome, list[Entry]]:
        outcome, entries = self._work.do(), []
        for (label, solver), settings in zip(self.solvers.items(), self._settings, strict=True):
            runs = dict(runs_by_instance(self._points, settings, outcome.store.records.runs))
            entries.append(Entry(label, solver, runs, list(_false_proofs(label, runs, known))))
        return outcome, entries


def caveats(frozen: FrozenSet, entries: Sequence[Entry]) -> list[str]:
    """Sentences that must go wherever these entries' places go. Each is a warning too."""
    found = [f"{entry.label} {text}." for entry in entries for text in _caveats(frozen, entry)]
    for name, count in Counter(entry.solver.name for entry in entries).items():
        if count > 1:
            found.append(
                f"{count} settings of {name} are ranked. To pick the best of them is to tune on "
                "the set, which the baselines were not."
            )
    for text in found:
        warnings.warn(text, stacklevel=1)
    return found


def _caveats(frozen: FrozenSet, entry: Entry) -> Iterator[str]:
    runs = [run for _, run in entry.each_run() if run["status"] not in ("error", "unsupported")]
    spent = list(map(counts_so_far, runs))
    stops = Counter(stopped_by(run) for run in runs if is_censored(run))
    for guard in sorted(stops.keys() - frozen.limits.keys()):
        yield f"was stopped by limits.{guard}, not by the budget, in {stops[guard]} runs"
    if failed := sum(map(len, entry.runs.values())) - len(runs):
        yield f"failed or refused the problem in {failed} runs"
    if entry.false_proofs:
        yield f"gave {len(entry.false_proofs)} false proofs"
    if not runs:
        return
    if not any(own.get("messages") for own in spent):
        yield "sent no messages, so the budget did not hold it as it does the others"
    elif not any(own.get("nclo") for own in spent):
        yield "counted no operations, so its work is not known (see Agent.count)"
    if frozen.complete:
        if unproven := sum(run["status"] == "finished" for run in runs):
            yield f"ended {unproven} runs within the budget but with no proof; they are not solved"
        return
    used, budget = fmean(own.get("rounds", 0) for own in spent), frozen.limits["rounds"]
    if 0 < used < budget / 2:
        iterations = entry.solver.params.get("iterations")
        enough = math.ceil(iterations * budget / used) if type(iterations) is int else None
        advice = f": solver.iterations={enough} would fill them" if enough else ""
        yield f"used {used:,.0f} of its {budget:,} rounds, and left most unused{advice}"


def _false_proofs(
    label: str, runs: Mapping[str, Sequence[Record]], known: Mapping[str, BestKnown]
) -> Iterator[str]:
    for name, run in ((name, run) for name, own in runs.items() for run in own):
        best, value = known[name].value, run["value"]
        if run["status"] == "infeasible":
            yield f"{label} calls {name} infeasible, but it has cost {best}"
        elif run["status"] == "optimal" and value > best and not same_value(value, best):
            yield f"{label} calls {value} optimal on {name}, but {best} is less"


def new_bests(
    entries: Sequence[Entry], known: Mapping[str, BestKnown]
) -> dict[str, tuple[str, Record]]:
    """By instance, the label and the run that beat its best-known value by most."""
    found: dict[str, tuple[str, Record]] = {}
    for entry in entries:
        for name, run in entry.each_run():
            best = found[name][1]["value"] if name in found else known[name].value
            # Only with an assignment is the value the engine's, and not the solver's word.
            if "assignment" in run and run["value"] < best and not same_value(run["value"], best):
                found[name] = entry.label, run
    return found
