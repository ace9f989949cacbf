"""Helpers that several test modules share."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import dcopbench
from dcopbench import catalog
from dcopbench.store.records import Store
from dcopbench.validation import brute_force

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"


def reference(family):
    """The entries of tests/data/<family>/expected.json."""
    return json.loads((DATA / family / "expected.json").read_text())


def third_party(name):
    """A file that is not ours to ship. The test is skipped unless a folder of them is named."""
    if not (folder := os.environ.get("DCOPBENCH_THIRD_PARTY")):
        pytest.skip("DCOPBENCH_THIRD_PARTY names no folder of third-party instance files")
    assert (ROOT / folder).is_dir(), f"DCOPBENCH_THIRD_PARTY={folder} is no folder"
    return ROOT / folder / name


def generate(name, seed=0, **params):
    generator = catalog.builtin("generator", name, **params)
    return generator.function(**generator.params, seed=seed)


def assert_exact(problem, solver, **params):
    """Hold a complete solver to brute force, and return its result."""
    result = dcopbench.solve(problem, solver, **params)
    best = brute_force.optimum(problem)
    where = f"{problem} {solver} {params}: {result.reason}"
    assert result.status == ("infeasible" if best is None else "optimal"), where
    assert result.value == pytest.approx(best, abs=1e-9), where
    if best is not None:
        assert problem.evaluate(result.assignment) == result.value
    return result


def cli(*words, cwd, check=0, **options):
    """Run the command line as a user would, and expect the exit code `check`."""
    command = [sys.executable, "-m", "dcopbench", *map(str, words)]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, **options)
    assert done.returncode == check, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def outcomes(folder):
    """A results folder's records by run id, without what depends on the clock."""
    found = {}
    for record in Store.existing(folder).records.current():
        counts = {k: v for k, v in record["metrics"].items() if not k.endswith(("time", "_memory"))}
        unsteady = dict.fromkeys(("written", "partial", "timings"))
        found[record["run_id"]] = record | {"metrics": counts} | unsteady
    return found


def stored_lines(folder):
    """How many whole lines the record files hold, repeats included."""
    return sum(path.read_bytes().count(b"\n") for path in (folder / "records").glob("*.jsonl"))


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def follow(page, folder, heading=""):
    """Write a page's titled files and run its commands, from `heading` on. Returns their words."""
    text = (ROOT / page).read_text()
    text = text[text.index(heading) :]
    write_files(folder, dict(re.findall(r'```\w+ title="(.*?)"\n(.*?)```', text, re.S)))
    lines = "".join(re.findall(r"```sh\n(.*?)```", text, re.S)).splitlines()
    for line in lines:
        cli(*shlex.split(line)[1:], cwd=folder)
    return [shlex.split(line)[1:] for line in lines]
