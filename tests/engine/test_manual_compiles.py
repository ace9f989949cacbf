"""The manual's agents and the built-in classes run as machine code, and not as Python."""

import re
from pathlib import Path

import pytest
from both_ways import written

from dcopbench import InputError, generate, solve

ROOT = Path(__file__).parents[2]
ANYTIME = ["aco_dcop", "dsa", "dsan", "gdba", "mgm", "mgm2", "sd_gibbs"]
ANYTIME += ["dgls", "dsa_sdp", "lamdls", "lsga_dsa", "t_dlns"]
CHAINS = ["afb", "atwb", "sync_abb", "sync_bb"]
TREES = ["adopt", "asym_pt_fb", "bnb_adopt", "hs_cai", "pt_fb", "pt_isabb"]

pytestmark = pytest.mark.filterwarnings("error:.*runs as Python")


@pytest.mark.parametrize("file", ["docs/agents.md", "dcopbench/starters/dsa.py"])
def test_the_manuals_agent_compiles_with_the_decorator(file, tmp_path):
    code = (ROOT / file).read_text()
    if file.endswith(".md"):
        code = re.search(r'```python title=".*?"\n(.*?)```', code, re.S)[1]
    plain = code.replace("@dcopbench.compiled\n", "")
    decorated = re.sub(r"(class \w+\(Agent\))", r"import dcopbench\n@dcopbench.compiled\n\1", plain)
    problem = generate("random", n=12)
    python, fast = (solve(problem, written(text, "solve", tmp_path)) for text in (plain, decorated))
    assert fast.status == "finished", fast.reason
    assert "simulated_time" in python.metrics and "simulated_time" not in fast.metrics
    assert (fast.trace, fast.trace_counts) == (python.trace, python.trace_counts)


@pytest.mark.parametrize("solver", [*ANYTIME, *CHAINS, *TREES, "max_sum_ad"])
def test_no_built_in_class_runs_as_python(solver):
    result = solve(generate("random", n=6), solver)
    assert result.status in ("optimal", "finished"), result.reason
    assert "simulated_time" not in result.metrics


@pytest.mark.parametrize("solver", ANYTIME)
def test_more_iterations_than_an_agent_can_count_are_refused(solver):
    with pytest.raises(InputError, match=r"solver\.iterations must be .* at most"):
        solve(generate("random", n=3), solver, iterations=10**30)


def test_a_number_too_large_for_any_parameter_is_told_the_bound():
    with pytest.raises(InputError, match=r"solver\.beta must be .* below 1e308 in size"):
        solve(generate("random", n=3), "sd_gibbs", beta=1e308)
