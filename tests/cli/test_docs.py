"""The docs' files and commands, run as written from a folder outside the checkout."""

import csv
import re

import pytest

import dcopbench
from support import ROOT, cli, follow


def test_an_agent_from_scratch(tmp_path):
    follow("docs/agents.md", tmp_path)
    means = dcopbench.read_results(tmp_path / "results/mine").groupby("solver").value.mean()
    assert means["greedy"] == pytest.approx(means["dsa"], rel=0.1)
    assert list((tmp_path / "plots/mine/sweep").glob("*.png"))


def test_the_tutorial(tmp_path):
    commands = follow("docs/your-own-algorithm.md", tmp_path)
    shown = (tmp_path / "conf/solver/mine.yaml").read_text()
    assert shown in (ROOT / "docs/your-own-algorithm.md").read_text()
    frame = dcopbench.read_results(tmp_path / "results/mine")
    mine = frame[frame.solver == "mine"]
    # Two messages an edge for 100 rounds, on 9 and 18 edges.
    assert sorted(mine.messages) == [1800] * 3 + [3600] * 3
    assert (mine.gap >= 0).all() and frame[frame.solver == "dpop"].gap.isna().all()
    assert ",mine," in (tmp_path / "results/smoke/rmb_dpop/fig5.csv").read_text()
    rings = dcopbench.read_results(tmp_path / "results/rings")
    assert rings.values_used.tolist() == [len(set(a.values())) for a in rings.assignment]

    def edit_and_rerun(name, old, new):
        path = tmp_path / name
        path.write_text(path.read_text().replace(old, new))
        printed = cli(*commands[5], cwd=tmp_path).stdout
        return int(re.search(r"(\d+) runs done now", printed)[1]), dcopbench.read_results(
            tmp_path / "results/rings"
        )

    done, edited = edit_and_rerun("mine.py", "self.count(", "self.count(0 * ")
    assert (done, len(edited)) == (10, 20) and set(edited[edited.solver == "mine"].nclo) == {0}
    assert len(dcopbench.read_results(tmp_path / "results/rings", superseded=True)) == 30
    done, undone = edit_and_rerun("mine.py", "0 * ", "")
    assert done == 0 and undone.equals(rings)
    _, measured = edit_and_rerun("measures.py", "return len", "return 10 * len")
    assert measured.runtime.equals(rings.runtime)
    assert measured.values_used.equals(10 * rings.values_used)


def test_an_experiment_and_a_claim_of_ones_own(tmp_path):
    follow("docs/figures.md", tmp_path)
    (verdict,) = csv.DictReader((tmp_path / "results/k/verdicts.csv").open())
    assert verdict["verdict"] == "holds"
    assert (tmp_path / "plots/k/cost_of_k.pdf").read_bytes().startswith(b"%PDF")
