import csv
import json
import shutil

import pytest

import dcopbench
from support import DATA, cli, reference, write_files

CASE = next(case for case in reference("memory-bounded") if case["file"] == "random_n10_p50_d3.xml")
SAMPLE = DATA / "memory-bounded" / CASE["file"]


def test_solve_and_forecast_print_json(command):
    words = (SAMPLE, "solver=mb_dpop", "solver.k=2", "--json")
    solved, forecast = (json.loads(command(verb, *words).out) for verb in ("solve", "forecast"))
    assert (solved["status"], solved["value"]) == ("optimal", CASE["optimum"])
    assert dcopbench.load(SAMPLE).evaluate(solved["assignment"]) == solved["value"]
    assert forecast["messages"] == solved["metrics"]["messages"] > 100


def test_a_limit_is_a_result_not_a_failure(command):
    assert "status: memory" in command("solve", SAMPLE, "limits.memory=100").out
    assert "status: timeout" in command("solve", SAMPLE, "solver=pt_fb", "limits.messages=9").out


def test_cfg_prints_the_composed_config(tmp_path):
    printed = cli("run", "solver=rmb_dpop", "solver.k=7", "--cfg", "job", cwd=tmp_path).stdout
    assert "  k: 7\n" in printed and "density: 0.2" in printed
    assert list(tmp_path.iterdir()) == []


def test_list_shows_parameters_and_figures(command):
    printed = command("list").out
    assert "k=3 selection=ism" in printed and "rmb_dpop/fig7" in printed and "wcsp" in printed


def test_generated_files_are_the_sweeps_instances_and_a_bad_one_costs_itself(command, tmp_path):
    keys = ("generator.n=7", "instances=3", "seed=4")
    command("generate", "données 1", "--format", "wcsp", *keys)
    command("convert", "données 1/random-0.wcsp", "données 1/copy.json.gz")
    (tmp_path / "données 1" / "broken.xml").write_text("<instance>")
    command("run", *keys, "name=made")
    printed = command("run", "generator=files", "generator.path=données 1", "name=1.10", check=1)
    assert "broken.xml" in printed.err
    made = dcopbench.read_results("results/made").sort_values("index").value.tolist()
    read = dcopbench.read_results("results/1.10").sort_values("generator.path")
    assert read.status.tolist() == ["error"] + ["optimal"] * 4
    assert read.value.tolist()[1:] == [made[0], *made]
    command("plot", "name=1.10")
    assert (tmp_path / "plots/1.10/sweep/files.png").stat().st_size > 10_000

    shutil.copy("données 1/random-1.wcsp", "données 1/broken.xml")
    assert (
        "1 runs done now"
        in command("run", "generator=files", "generator.path=données 1", "name=1.10").out
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_users_config_may_come_from_windows(command, tmp_path, encoding):
    (tmp_path / "conf/solver").mkdir(parents=True)
    text = "defaults: [rmb_dpop, _self_]\r\nlabel: Méthode\r\nk: 2\r\n"
    (tmp_path / "conf/solver/été.yaml").write_bytes(text.encode(encoding))
    printed = command("forecast", SAMPLE, "--config-dir", "conf", "solver=été").out
    assert printed == command("forecast", SAMPLE, "solver=rmb_dpop", "solver.k=2").out


GREEDY = """
from dcopbench import Solution
def solve(problem, run):
    return Solution([0] * len(problem.sizes), proven=True)
"""


def test_check_passes_a_right_solver_and_shrinks_the_failure_of_a_wrong_one(command, tmp_path):
    assert "40 right" in command("check", "solver=rmb_dpop", "solver.k=1", "instances=40").out
    write_files(tmp_path, {"m.py": GREEDY, "conf/solver/m.yaml": "_target_: m.solve"})
    assert "brute force finds" in command("check", "-cd", "conf", "solver=m", check=1).out
    saved = dcopbench.load("results/check/failure.json")
    assert len(saved.constraints) == len(saved.variables) == 1
    assert dcopbench.solve(saved, "dpop").value != saved.value_at([0])

    printed = command("run", "-m", "-cd", "conf", "solver=m,dpop", "instances=1", check=1)
    assert "SOLVERS DISAGREE" in printed.err


def test_compare_names_what_changed(command, tmp_path):
    command("run", "generator.n=6", "instances=3", "name=old")
    shutil.copytree("results/old", "results/new")
    (file,) = (tmp_path / "results/new/records").iterdir()
    records = sorted(map(json.loads, file.read_text().splitlines()), key=lambda r: r["index"])

    def compare(check):
        file.write_text("".join(json.dumps(record) + "\n" for record in records))
        return command("compare", "results/old", "results/new", check=check).out

    records[0]["metrics"]["runtime"] += 1
    records[0]["run_id"] = records[0]["run_id"][:16] + "revision"
    assert "0 of 3 runs differ" in compare(check=0)
    records[0]["metrics"]["messages"] += 1
    records[1]["status"] = "timeout"
    del records[2]
    printed = compare(check=1)
    assert "instance 0: messages 10 -> 11" in printed
    assert "instance 1: status optimal -> timeout" in printed
    assert "instance 2: not in the new folder" in printed


def test_exports_keep_text_as_text(command, tmp_path):
    label = r"=1+1 50% & \input{x} $a_b$"
    config = f"defaults: [dpop, _self_]\nname: '=cmd()'\nlabel: '{label}'"
    write_files(tmp_path, {"conf/solver/odd.yaml": config})
    command("run", "-m", "-cd", "conf", "solver=odd", "generator.n=5,6", "instances=2", "name=x")
    command("export", "runs.csv", "name=x")
    rows = list(csv.DictReader((tmp_path / "runs.csv").open()))
    assert sorted((r["solver"], r["generator.n"], r["messages"]) for r in rows) == [
        *[("'=cmd()", "5", "8")] * 2,
        *[("'=cmd()", "6", "10")] * 2,
    ]
    command("export", "table.tex", "name=x", "metric=messages")
    escaped = r"=1+1 50\% \& \textbackslash{}input\{x\} \$a\_b\$"
    assert f"{escaped} & 6 & 2/2 & $10$ \\\\" in (tmp_path / "table.tex").read_text()
    command("plot", "name=x")
    assert f"'{label}" in (tmp_path / "results/x/sweep/random.csv").read_text()


REPORTER = """
import numpy as np
from dcopbench import Solution
def solve(problem, run, *, odd: bool = False):
    run.metrics["moves"] = {1, 2} if odd else np.int64(7)
    run.trace.append(np.float32(0.5))
    return Solution(np.zeros(len(problem.sizes), int))
def broken(*, seed):
    return {}["lost"]
"""


def test_whatever_a_users_code_reports_the_sweep_goes_on(command, tmp_path):
    configs = {
        "conf/solver/m.yaml": "_target_: m.solve\nodd: false",
        "conf/generator/g.yaml": "_target_: m.broken",
        "conf/scale/one.yaml": "instances: 1",
    }
    write_files(tmp_path, {"m.py": REPORTER, **configs})
    words = ("run", "-m", "-cd", "conf", "solver=m", "solver.odd=true,false", "scale=one")
    assert "run.metrics holds {1, 2}" in command(*words, check=1).err
    (good,) = dcopbench.read_results("results/default").query("status == 'finished'").itertuples()
    assert (good.moves, good.trace) == (7, [0.5])
    printed = command("generate", "g.json", "-cd", "conf", "generator=g", check=2)
    assert "KeyError: 'lost' (m.py, line 9)" in printed.err


def test_an_experiment_can_draw_the_gap(command, tmp_path):
    text = "generator: {name: random}\nsolvers: {dpop: {}, mgm: {}}\npanels: [{metric: gap}]"
    write_files(tmp_path, {"conf/experiment/e.yaml": text})
    command("run", "-cd", "conf", "experiment=e", "instances=1")
    values = dcopbench.read_results("results/default").set_index("solver").value
    rows = csv.DictReader((tmp_path / "results/default/e.csv").open())
    assert [row["centre"] for row in rows] == ["", str(values["mgm"] - values["dpop"])]
