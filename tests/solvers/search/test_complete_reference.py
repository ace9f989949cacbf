"""The complete baselines against the counts of other implementations.

Each peer was stepped in one thread, in our order of delivery. A `peer_modified` entry comes from:

- FRODO's AFB, whose estimates were made to include the value just assigned, and whose agents ignore
  late estimates and backtracks once they have backtracked;
- czy920/BIP's BnB-ADOPT, with no arc consistency, full initial contexts, a true infinity, silence
  after stopping, and a switch for `plus`.
"""

from pathlib import Path

import pytest

import dcopbench
from support import DATA, assert_exact, reference

ENTRIES = [
    pytest.param(case["file"], run, id=f"{Path(case['file']).stem}-{run['solver']}")
    for case in reference("baselines-complete")
    for run in case["runs"]
]


@pytest.mark.parametrize(("file", "run"), ENTRIES)
def test_counts_and_costs(file, run):
    problem = dcopbench.load(DATA / "baselines-complete" / file)
    tree = {} if run["solver"] in ("sync_bb", "afb") else {"tree": "first"}
    result = dcopbench.solve(problem, run["solver"], **run["params"], **tree)
    assert (result.status, result.value) == ("optimal", run["cost"])
    if run["match"] == "exact":  # The others count the messages of another variant.
        assert result.metrics["messages_by_type"] == run["messages_by_type"]
        assert result.metrics["rounds"] == run["rounds"]


@pytest.mark.parametrize(
    ("file", "counts"),
    [("late_inference.xml", [97, 20, 17]), ("last_round_inference.xml", [58, 20, 18])],
)
def test_hs_cai_infers_until_the_round_of_terminate_and_no_longer(file, counts):
    """Tables are still on their way up when the search ends. The counts are czy920/BIP's."""
    problem = dcopbench.load(DATA / "baselines-complete" / file)
    result = assert_exact(problem, "hs_cai", k=1, rho=0.0, tree="first")
    sent = result.metrics["messages_by_type"]
    assert [sent["CPA"], sent["CTXT"], sent["CTXT_UTIL"]] == counts
