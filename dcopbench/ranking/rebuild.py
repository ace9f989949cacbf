"""python -m dcopbench.ranking.rebuild: make what is stored with the sets. `make sets` calls it.

It runs the baselines that are missing or outdated, and takes any better value that they find.
Runs are kept under results/sets, so the same command resumes.
"""

import argparse
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from dcopbench.config.command_line import CommandLine
from dcopbench.model import InputError
from dcopbench.ranking import stored
from dcopbench.ranking.entrants import Entrant, entrants, job_on
from dcopbench.ranking.scores import runs_by_instance, score_of
from dcopbench.ranking.sets import FrozenSet, content_hash, frozen_set, set_names
from dcopbench.ranking.stored import BestKnown
from dcopbench.store.agreement import same_value
from dcopbench.store.files import write_json
from dcopbench.store.records import Record, is_censored, stopped_by
from dcopbench.sweeps.work import runs_of


def rebuild(frozen: FrozenSet, search: bool = False) -> None:
    """With `search`, the long runs for best-known values are done too."""
    _freeze(frozen)
    for entrant in entrants(frozen, "baselines"):
        if not stored.current_baseline(frozen, entrant):
            runs = run_entrant(frozen, entrant)
            for name, repeats in runs.items():
                if any(is_censored(run) and stopped_by(run) == "time" for run in repeats):
                    raise InputError(f"{entrant.id} on {name} was stopped by time, not by a count")
            _improve_best_known(frozen, runs)
            stored.save_baseline(frozen, entrant, {k: score_of(own) for k, own in runs.items()})
    for entrant in entrants(frozen, "searches") if search else ():
        unlimited = replace(frozen, repeats=1, limits=entrant.limits)
        _improve_best_known(frozen, run_entrant(unlimited, entrant))


def run_entrant(frozen: FrozenSet, entrant: Entrant) -> dict[str, list[Record]]:
    """Its runs on each instance. None may fail."""
    print(f"{frozen.name}: {entrant.id}", flush=True)
    frozen = frozen if entrant.seeded else replace(frozen, repeats=1)
    points = [p for p in frozen.points() if p.family in (entrant.families or frozen.families)]
    job = CommandLine(["retry=true"]).job()
    jobs = [job_on(frozen, p, job | {"solver": entrant.config(p.family)}) for p in points]
    work = runs_of(jobs, "make sets")
    work.folder = Path("results", "sets", frozen.name, entrant.id)
    outcome = work.do()
    faults = outcome.diagnostics()
    for fault in (*faults.failed, *faults.unsupported):
        raise InputError(fault)
    settings = work.sweep.plans[0].settings
    return dict(runs_by_instance(points, settings, outcome.store.records.runs))


def _freeze(frozen: FrozenSet) -> None:
    """Note a new set's hashes. Those of any other must hold."""
    if not (frozen.folder / "hashes.json").exists():
        drawn = (item for point in frozen.points() for item in frozen.draw(point).items())
        hashes = {name: content_hash(problem) for name, problem in drawn}
        write_json(frozen.folder / "hashes.json", {"instances": hashes}, indent=0)
        stored.save_best_known(frozen, {})
    for point in frozen.points():
        frozen.problems(point)


def _improve_best_known(frozen: FrozenSet, runs: Mapping[str, list[Record]]) -> None:
    known = stored.best_known(frozen)
    for name, run in ((name, run) for name, own in runs.items() for run in own):
        if "assignment" not in run:
            continue
        old, value, proven = known.get(name), run["value"], _proves(run)
        if old and same_value(old.value, value):
            known[name] = replace(old, proven=old.proven or proven)
        elif old and (old.proven if value < old.value else proven):
            raise InputError(f"{name}: {value} and {old.value} contradict a proof")
        elif not old or value < old.value:
            assignment = list(run["assignment"].values())
            known[name] = BestKnown(value, proven, run["solver"]["label"], assignment)
    order = (name for point in frozen.points() for name in point.names)
    stored.save_best_known(frozen, {name: known[name] for name in order if name in known})


def _proves(run: Record) -> bool:
    """toulbar2 rounds real costs. Its search is a proof if that is within the rounding of a sum."""
    error = run["metrics"].get("rounding_error", math.inf)
    rounded = run["solver"]["name"] == "toulbar2" and same_value(run["value"] - error, run["value"])
    return run["status"] == "optimal" or (run["status"] == "finished" and rounded)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=set_names())
    parser.add_argument("--search", action="store_true", help="also look for best-known values")
    arguments = parser.parse_args()
    try:
        for chosen in arguments.sets:
            rebuild(frozen_set(chosen), arguments.search)
    except InputError as error:
        parser.exit(2, f"error: {error}\n")
