"""Bad input gets one clear message and exit code 2, before any run starts."""

import shlex

import pytest

from dcopbench.cli.usage import COMMANDS
from support import DATA, write_files

SAMPLE = DATA / "memory-bounded" / "random_n10_p50_d3.xml"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rnu", "Did you mean 'run'"),
        ("run --multi", "unrecognized arguments"),
        ("run solver=rmb_dpp", "Did you mean 'rmb_dpop'"),
        ("run solvr=dpop", "Did you mean 'solver'"),
        ("run solver=rmb_dpop solver.cahce=true", "Did you mean 'solver.cache'"),
        ("run solver=rmb_dpop +solver.kk=2", "Did you mean 'solver.k'"),
        ("run limits.tme=3", "Did you mean 'limits.time'"),
        ("run solver=rmb_dpop solver.k=0", "solver.k must be a whole number, at least 1, not 0"),
        ("run solver=rmb_dpop solver.k=2.5", "solver.k must be a whole number"),
        ("run -m solver=rmb_dpop solver.k=3,0", "solver.k must be"),
        ("run -m solver=dpop,pt_fb solver.k=3", "unknown key 'solver.k'"),
        ("run solver=rmb_dpop solver.k=3,6", "`run -m` sweeps"),
        ("run solver.tree=minfill", "Did you mean 'min_fill'"),
        ("run solver=pt_fb solver.tree=min_fill", "Choose from: first, max_degree"),
        (
            "run generator.density=1.5",
            "generator.density must be a number, at least 0 and at most 1",
        ),
        ("run generator.density=nan", "generator.density must be"),
        ("run generator=scale_free generator.m1=11", "generator.m1=11 is above generator.m0=10"),
        ("run generator.n=1000000", "table cells"),
        ("run -m generator.n='range(5,2)'", "must give from 1"),
        ("run 'generator.n=[1'", "cannot read"),
        ("run generator=files", "generator.path needs a value"),
        ("run generator=files generator.path=nowhere/*.xml", "no file is there"),
        ("run instances=0", "instances must be"),
        ("run seed=-1", "seed must be"),
        ("run limits.memory=lots", "limits.memory must be"),
        ("run limits.time=0", "limits.time must be"),
        ("run parallel.jobs=0", "parallel.jobs must be"),
        ("run name=../up", "plain folder name"),
        ("run -m name=a,b", "name must be the same"),
        ("run scale=tiny", "unknown scale"),
        ("run --config-dir nowhere", "no such folder"),
        ("run ~solver", "cannot be removed"),
        ("run hydra.run.dir=elsewhere", "only with hydra/launcher"),
        ("run stray", "unexpected argument 'stray'"),
        ("run experiment=rmb_dpop/fig33", "Did you mean 'rmb_dpop/fig3'"),
        ("reproduce rmb_dpp", "Did you mean 'rmb_dpop'"),
        ("reproduce rmb_dpop/fig3 generator.n=5", "generator.n is swept here"),
        ("reproduce rmb_dpop/fig3 generator.m1=5", "not a parameter of this figure"),
        ("reproduce rmb_dpop/fig3 solver.k=5", "needs solver=NAME"),
        ("solve", "FILE is missing"),
        ("solve missing.xml", "missing.xml"),
        ("solve cut.xml", "cut.xml"),
        ("forecast solver=pt_fb", "has no forecast"),
        ("check", "which solver"),
        ("plot name=nothing", "no results in"),
        ("list solver", "Did you mean 'solvers'"),
        ("generate out.txt", "out.txt"),
    ],
)
def test_message_and_exit_code(command, tmp_path, line, message):
    (tmp_path / "cut.xml").write_bytes(SAMPLE.read_bytes()[:3000])
    printed = command(*shlex.split(line), check=2)
    assert message in printed.err and printed.err.count("\n") == 1
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"conf/solver/mine.yaml": "k: [1"}, "mine.yaml"),
        ({"conf/solver/mine.yaml": "k: 1\nk: 2"}, "line 2"),
        ({"conf/solver/mine.yaml": "- 1"}, "must hold a map"),
        ({"conf/solver/mine.yaml": "name: mine"}, "needs '_target_'"),
        ({"conf/solver/mine.yaml": "_target_: lost.py:f"}, "lost.py"),
        ({"conf/solver/mine.yaml": "_target_: m.py:slove", "m.py": "def solve(): 0"}, "'solve'?"),
        ({"conf/solver/mine.yaml": "_target_: m.py:f", "m.py": "\n1/0"}, "m.py, line 2"),
        ({"conf/solver/mine.yaml": "_target_: m.f\nk: 1", "m.py": "def f(p, r): 0"}, "solver.k"),
    ],
)
def test_a_bad_config_of_the_users(command, tmp_path, files, message):
    write_files(tmp_path, files)
    assert message in command("run", "--config-dir", "conf", "solver=mine", check=2).err


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example(command, capsys, name):
    with pytest.raises(SystemExit):
        command(name, "--help")
    assert f"  dcopbench {name}" in capsys.readouterr().out
