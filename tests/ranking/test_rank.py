"""dcopbench rank, as a user types it."""

import csv
import json
import re
import shlex
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from dcopbench import catalog
from dcopbench.generators import lattices
from dcopbench.ranking import figures, sets, stored
from dcopbench.ranking.sets import frozen_set
from support import ROOT, write_files

FIXED = """
from dcopbench import Solution

def solve(problem, run, *, proven=False):
    return Solution([0] * len(problem.sizes), proven)
"""
OWN = {"fixed.py": FIXED, "conf/solver/fixed.yaml": "_target_: fixed.py:solve\nproven: false"}


def rows(name, family=None):
    with Path("results", name, "ranking.csv").open() as file:
        found = list(csv.DictReader(file))
    return {row["label"]: row for row in found if row["family"] == family} if family else found


@pytest.fixture
def rank(command, monkeypatch):
    """`rank` without its figures, which take most of its time."""
    monkeypatch.setattr(figures, "draw", lambda *_: [])
    return lambda *words, check=0: command("rank", *words, check=check)


@pytest.fixture
def data(tmp_path, monkeypatch):
    """A copy of the sets' data, to alter."""
    monkeypatch.setattr(sets, "DATA", shutil.copytree(sets.DATA, tmp_path / "data"))


def commands_of(page, start, end):
    text = (ROOT / page).read_text()
    lines = "".join(re.findall(r"```sh\n(.*?)```", text[text.index(start) : text.index(end)], re.S))
    return [shlex.split(line, comments=True)[1:] for line in lines.splitlines()]


def test_the_readme_on_one_instance_a_family(command):
    for words in commands_of("README.md", "## From a published", "## What we measured"):
        printed = command(*words, *["instances=1"] * (words[0] != "new"))
    assert "0 runs done now" in printed.out and "PARTIAL, on 8 of its 400" in printed.out
    assert "warning" not in printed.err
    mine = rows("incomplete-1", "overall")["mine"]
    assert (mine["stored"], mine["partial"], mine["instances"]) == ("False", "True", "8")
    assert float(mine["rounds"]) == pytest.approx(1000)
    for stem in ("ranking", "ranking_curves"):
        assert Path(f"plots/incomplete-1/{stem}.pdf").read_bytes().startswith(b"%PDF")
        assert "PARTIAL" in Path(f"plots/incomplete-1/{stem}.txt").read_text()
    assert "partial}" in Path("results/incomplete-1/ranking_wide.tex").read_text()
    if shutil.which("pdftotext"):  # A figure for print has no title, but this it must say.
        pdf = ["pdftotext", "plots/incomplete-1/ranking.pdf", "-"]
        assert "Partial" in subprocess.run(pdf, capture_output=True, text=True).stdout
    with open("results/incomplete-1/ranking_curves.csv") as file:
        ends = [r for r in csv.DictReader(file) if (r["label"], r["x"]) == ("mine", "1000")]
    gaps = [float(rows("incomplete-1", end["setting"])["mine"]["gap"]) for end in ends]
    assert len(ends) == 8 and [float(end["centre"]) for end in ends] == pytest.approx(gaps, 1e-4)
    assert " 0 of " in " " + command("verify", "--config-dir", "conf", "--runs", "5").out


def test_the_stored_ranking_runs_nothing(command):
    printed = command("rank", "complete-1")
    assert not printed.err and not Path("results/complete-1/records").exists()
    found = rows("complete-1")
    assert len(found) == 4 * 19 and {row["partial"] for row in found} == {"False"}
    overall = list(rows("complete-1", "overall").values())
    solved = [int(row["solved"]) for row in overall]
    assert solved == sorted(solved, reverse=True) and solved[0] > solved[-1]
    assert {row["against"] for row in found} == {overall[0]["label"]}
    assert Path("plots/complete-1/ranking_curves.png").is_file()
    with open("results/complete-1/ranking_wide.csv") as file:
        wide = {(row["Metric"], row["Solver"]): row for row in csv.DictReader(file)}
    # It solves more than the reference's 39, but with more NCLOs. Only those bear the test's mark.
    assert wide["Instances solved", "RMB-DPOP"]["Sparse"] == "45"
    assert wide["Penalised NCLOs", "RMB-DPOP"]["Sparse"].endswith("(-)")


def test_the_budget_holds_a_solver_to_the_stored_runs_of_itself(rank):
    same = "solver=dsa", "solver.probability=0.8", "instances=1"
    printed = rank("incomplete-1", *same, "solver.iterations=5000")
    assert "warning" not in printed.err
    for family in (*frozen_set("incomplete-1").families, "overall"):
        ours, theirs = (rows("incomplete-1", family)[k] for k in ("DSA", "DSA (yours)"))
        assert [ours[k] for k in ("mean", "gap", "rank", "rounds")] == [
            theirs[k] for k in ("mean", "gap", "rank", "rounds")
        ]
        assert (ours["wins"], ours["losses"], ours["p"]) == ("0", "0", "1.0")


def test_an_unused_budget_and_several_settings_are_warned_of(rank):
    printed = rank("incomplete-1", "-m", "solver=mgm", "solver.iterations=20,500", "instances=1")
    unused = "MGM, iterations=20 used 40 of its 1,000 rounds, and left most unused: "
    assert f"{unused}solver.iterations=500 would fill them" in printed.err
    assert printed.err.count("unused") == 1 and "2 settings of mgm" in printed.err
    assert unused in Path("results/incomplete-1/ranking_wide.tex").read_text()


def test_a_false_proof_costs_the_rank_and_fails_the_command(rank, tmp_path):
    write_files(tmp_path, OWN)
    words = "complete-1", "-cd", "conf", "solver=fixed", "instances=1"
    printed = rank(*words, "solver.proven=true", check=1)
    assert "FALSE PROOFS (15)" in printed.err and "fixed sent no messages" in printed.err
    own = [(row["solved"], row["rank"]) for row in rows("complete-1") if row["label"] == "fixed"]
    assert own == [("0", "")] * 4
    assert "fixed ended 15 runs within the budget but with no proof" in rank(*words).err
    assert rows("complete-1", "overall")["fixed"]["rank"] == "19"  # PEAV-DPOP solves none either.


def test_a_solver_that_fails_gets_no_rank(command, tmp_path):
    write_files(tmp_path, OWN | {"fixed.py": FIXED.replace("[0] *", "[5] *")})
    printed = command("rank", "incomplete-1", "-cd", "conf", "solver=fixed", "instances=1", check=1)
    assert "FAILED RUNS" in printed.err and "2 without a value" in printed.out
    ranks = {row["family"]: row["rank"] for row in rows("incomplete-1") if row["label"] == "fixed"}
    assert [family for family, rank in ranks.items() if not rank] == [
        "ising",
        "colouring",
        "overall",
    ]


def test_a_better_value_is_announced_with_its_assignment(rank, data):
    frozen = frozen_set("incomplete-1")
    known = stored.best_known(frozen)
    stored.save_best_known(frozen, known | {"grid/0": replace(known["grid/0"], value=9000)})
    assert "grid/0: MGM (yours) found" in rank("incomplete-1", "solver=mgm", "instances=1").out
    file = Path("results/incomplete-1/new_best.json")
    ((name, new),) = json.loads(file.read_text()).items()
    problem = frozen.problems(frozen.points(1)[4])[name]
    assert problem.evaluate(new["assignment"]) == new["value"] < new["before"] == 9000
    stored.save_best_known(frozen, known)
    assert "NEW BEST" not in rank("incomplete-1", "solver=mgm", "instances=1").out
    assert not file.exists()


def test_a_corrected_solvers_baseline_is_left_out(rank, monkeypatch):
    config = catalog.builtin_config
    raised = {"revision": config("solver", "afb")["revision"] + 1}
    monkeypatch.setattr(
        catalog, "builtin_config", lambda g, n: config(g, n) | (raised if n == "afb" else {})
    )
    assert "AFB is left out: it has changed" in rank("complete-1").err
    assert "AFB" not in rows("complete-1", "overall") and "DPOP" in rows("complete-1", "overall")


def test_a_generator_that_has_changed_is_an_error_before_any_run(rank, monkeypatch):
    edges = lattices._lattice
    monkeypatch.setattr(lattices, "_lattice", lambda *size, **wrap: edges(*size, **wrap)[::-1])
    printed = rank("incomplete-1", "solver=dsa", "instances=1", check=2)
    assert "the generator grid no longer gives instance grid/0 of incomplete-1" in printed.err
    assert not Path("results").exists()


def test_damaged_data_is_an_error_that_names_the_file(rank, data):
    (sets.DATA / "complete-1/baselines/afb.json.gz").write_bytes(b"\x1f\x8b")
    assert "afb.json.gz" in rank("complete-1", check=2).err


@pytest.mark.parametrize(
    ("words", "error"),
    [
        ("", "SET is missing. Give one of: complete-1, incomplete-1"),
        ("incomplete", "incomplete-1"),
        ("incomplete-1 dsa", "unexpected argument 'dsa'"),
        ("incomplete-1 instances=51", "instances must be"),
        ("incomplete-1 instances=0", "instances must be"),
        ("incomplete-1 solver=dsa --against nobody", "nobody"),
        ("incomplete-1 solver=dsa style.font=nonesuch", "style.font"),
        ("incomplete-1 solver=dsa seed=0", "seed cannot be set"),
        ("incomplete-1 solver=dsa repeats=1", "repeats cannot be set"),
        ("incomplete-1 solver=dsa limits.rounds=2000", "limits.rounds cannot be set"),
        ("incomplete-1 solver=dsa network.delay=2", "network.delay cannot be set"),
        ("incomplete-1 solver=dsa generator=grid", "generator cannot be set"),
        ("incomplete-1 experiment=standard/incomplete", "experiment cannot be set"),
        ("complete-1 solver=dpop limits.memory=16GB", "limits.memory cannot be set"),
        ("complete-1 solver=dpop scale=paper", "scale cannot be set"),
    ],
)
def test_bad_input_is_refused_before_any_run(rank, words, error):
    assert error in rank(*words.split(), check=2).err
    assert not Path("results").exists()
