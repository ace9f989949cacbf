"""The sets stay as they were released, and all that is stored with them is true."""

import hashlib
import json
import random
import shutil
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import yaml

import dcopbench
from dcopbench import catalog
from dcopbench.config.command_line import CommandLine
from dcopbench.ranking import rebuild, sets, stored
from dcopbench.ranking.annealing import anneal, temper
from dcopbench.ranking.entrants import entrants, job_on
from dcopbench.ranking.scores import runs_by_instance, score_of
from dcopbench.ranking.sets import content_hash, frozen_set, set_names
from dcopbench.sweeps.experiment_specs import read_experiment
from dcopbench.sweeps.work import runs_of
from dcopbench.sweeps.workers.worker import solve_task, storable
from dcopbench.validation import brute_force

# Of each set's definition and its instances' hashes. Never change one: add a set.
RELEASED = {"complete-1": "d2b48095c99be0af", "incomplete-1": "e6effaf8dc56b8e7"}
BASELINES = [(name, e) for name in RELEASED for e in entrants(frozen_set(name), "baselines")]


@cache
def problems(name):
    frozen = frozen_set(name)
    return {
        k: problem for point in frozen.points() for k, problem in frozen.problems(point).items()
    }


def test_no_set_has_changed():
    def digest(folder):
        content = [yaml.safe_load((folder / "set.yaml").read_text())]
        content.append(json.loads((folder / "hashes.json").read_text()))
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]

    assert {name: digest(frozen_set(name).folder) for name in set_names()} == RELEASED


@pytest.mark.parametrize(("name", "count"), [("incomplete-1", 400), ("complete-1", 150)])
def test_every_best_known_assignment_has_its_value(name, count):
    known = stored.best_known(frozen_set(name))
    assert list(known) == list(problems(name)) and len(known) == count
    assert len(set(map(content_hash, problems(name).values()))) == count
    for key, problem in problems(name).items():
        names = (variable.name for variable in problem.variables)
        assert problem.objective == "min" and known[key].found_by
        assignment = dict(zip(names, known[key].assignment, strict=True))
        assert problem.evaluate(assignment) == known[key].value, key


def test_the_optima_of_the_smallest_instances_are_brute_forces():
    known = stored.best_known(frozen_set("complete-1"))
    assert all(one.proven for one in known.values())
    for key in (f"dense/n=11/{index}" for index in range(10)):
        assert brute_force.optimum(problems("complete-1")[key]) == known[key].value


@pytest.mark.parametrize("name", RELEASED)
def test_no_stored_run_beats_a_best_known_value_or_proves_another(name):
    frozen = frozen_set(name)
    known = stored.best_known(frozen)
    for baseline in stored.baselines(frozen):
        assert list(baseline.scores) == list(known)
        for key, score in baseline.scores.items():
            for value, solved in zip(score.value, score.solved, strict=True):
                assert value is None or value >= known[key].value - 1e-9, (baseline.label, key)
                assert not solved or value == known[key].value, (baseline.label, key)
            if not frozen.complete:
                assert min(score.rounds) >= 999 and max(score.rounds) <= 1000, baseline.label
                assert score.curve[-1] == pytest.approx(np.mean(score.value), abs=1e-4)


@pytest.mark.parametrize("name", RELEASED)
def test_every_gap_has_a_scale_however_few_instances_are_taken(name):
    frozen, known = frozen_set(name), stored.best_known(frozen_set(name))
    for family in frozen.families:
        assert any(known[key].value for key in frozen.members(family, 1)), family


def test_every_distributed_solver_is_a_baseline():
    assert {e.solver for _, e in BASELINES} == set(catalog.names("solver")) - {"toulbar2"}


def test_the_data_is_small():
    assert sum(path.stat().st_size for path in sets.DATA.rglob("*")) < 6_000_000


def fresh_scores(frozen, entrant, point, index):
    job = CommandLine([]).job() | {"solver": entrant.config(point.family)}
    sweep = runs_of([job_on(frozen, point, job)], "").sweep
    (setting,) = sweep.plans[0].settings
    setting.series[0].runs = [setting.series[0].by_instance(0)[index]]
    records = {}
    for task in map(sweep.tasks.get, setting.run_ids()):
        result = solve_task(task, task.instance.build())
        records[task.run_id] = task.record(storable(result), "min")
    point = replace(point, names=[point.names[index]])
    return {k: score_of(runs) for k, runs in runs_by_instance([point], [setting], records)}


@pytest.mark.parametrize(("name", "entrant"), BASELINES, ids=[e.id for _, e in BASELINES])
def test_a_fresh_run_equals_the_stored_one(name, entrant):
    frozen, rng = frozen_set(name), random.Random(entrant.id)
    baseline = stored.current_baseline(frozen, entrant)
    assert baseline, "it is outdated: run `make sets`"
    # The larger complete instances take seconds, and some solvers are stopped on these too.
    points = [p for p in frozen.points() if not frozen.complete or p.generator["n"] < 20]
    for point in rng.sample(points, 2):
        index = rng.randrange(frozen.instances)
        ((key, fresh),) = fresh_scores(frozen, entrant, point, index).items()
        kept = baseline.scores[key]
        if not entrant.seeded:  # Its one stored run must stand for all repeats.
            lists = {k: own * frozen.repeats for k, own in vars(kept).items() if k != "curve"}
            kept = replace(kept, **lists)
        assert fresh == kept, key


@pytest.mark.parametrize("name", RELEASED)
def test_the_standard_experiment_draws_the_same_families_but_other_instances(name):
    frozen, line = frozen_set(name), CommandLine(["scale=full"])
    settings = read_experiment(line.for_experiment(f"standard/{name[:-2]}").job())[1]
    assert list(settings) == list(frozen.families)
    for point in frozen.points(1):
        given = dict(settings[point.family].generator)
        config = {**catalog.builtin_config("generator", given["name"])} | given
        assert point.generator == config | ({"n": point.generator["n"]} if frozen.complete else {})
        (training,) = replace(frozen, seed=0).draw(point).values()
        assert content_hash(training) != content_hash(problems(name)[point.names[0]])
    if frozen.complete:
        assert settings["sparse"].limits.items() <= frozen.limits.items()


def test_the_hash_sees_each_part_of_a_problem():
    def of(table=((1, 2), (3, 4)), scope="ab", objective="min", domain=(0, 1), owner=()):
        constraint = (list(scope), table, *owner)
        problem = dcopbench.Problem.from_arrays({"a": domain, "b": 2}, [constraint], objective)
        return content_hash(problem)

    others = [of(table=[[1, 2], [3, 5]]), of(scope="ba"), of(objective="max"), of(owner="a")]
    assert of() == of() and len({of(), of(domain=[1, 2]), *others}) == 6


@pytest.mark.parametrize("generator", ["random", "colouring", "ising"])
def test_the_central_searches_find_the_optima_of_small_problems(generator):
    size = {"rows": 3, "columns": 3} if generator == "ising" else {"n": 8, "density": 0.6}
    for seed in range(3):
        problem = dcopbench.generate(generator, seed=seed, **size)
        best = pytest.approx(brute_force.optimum(problem))
        assert dcopbench.solve(problem, anneal, restarts=10, sweeps=500).value == best
        assert dcopbench.solve(problem, temper, replicas=5, sweeps=1000).value == best


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """A new set, with nothing stored yet."""
    folder = tmp_path / "data" / "tiny"
    folder.mkdir(parents=True)
    family = {"title": "Few", "generator": {"name": "random", "n": 8, "density": 0.6}}
    keys = {"complete": False, "seed": 1, "instances": 3, "repeats": 2, "limits": {"rounds": 1}}
    (folder / "set.yaml").write_text(json.dumps(keys | {"families": {"few": family}}))
    solvers = {"baselines": {"dsa": {}}, "searches": {"dpop": {}}}
    (folder / "solvers.yaml").write_text(json.dumps(solvers))
    monkeypatch.setattr(sets, "DATA", folder.parent)
    monkeypatch.chdir(tmp_path)
    return frozen_set("tiny")


def test_rebuilding_does_only_what_is_missing(tiny, capsys):
    rebuild.rebuild(tiny)
    (first,) = stored.baselines(tiny)
    assert "Up to 6 runs" in capsys.readouterr().err
    for key, known in stored.best_known(tiny).items():
        assert (known.value, known.proven) == (min(first.scores[key].value), False)

    shutil.rmtree(tiny.folder / "baselines")
    rebuild.rebuild(tiny, search=True)
    assert "Up to 6 runs" not in capsys.readouterr().err
    assert stored.baselines(tiny) == [first]
    optima = {k: brute_force.optimum(p) for k, p in tiny.problems(tiny.points()[0]).items()}
    assert {k: one.value for k, one in stored.best_known(tiny).items() if one.proven} == optima


def test_rebuilding_refuses_a_value_that_contradicts_a_proof(tiny):
    rebuild.rebuild(tiny)
    false = {k: replace(v, value=10**6, proven=True) for k, v in stored.best_known(tiny).items()}
    stored.save_best_known(tiny, false)
    with pytest.raises(dcopbench.InputError, match=r"few/0: .* contradict a proof"):
        rebuild.rebuild(tiny, search=True)
