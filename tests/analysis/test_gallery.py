"""The published results open, and their tables and the docs' tallies follow from the records."""

import re
from collections import Counter

import pytest

from dcopbench.analysis import claims
from dcopbench.analysis.curves import panel_rows
from dcopbench.analysis.figures import figure_table
from dcopbench.analysis.summary import trouble_in
from dcopbench.cli.results import claims_of
from dcopbench.store.files import csv_text
from dcopbench.store.plans import load_plans
from dcopbench.store.records import Store
from support import ROOT

FULL = ROOT / "results/full"


@pytest.fixture(scope="module")
def store():
    return Store.existing(FULL)


def test_no_run_is_missing_or_failed(store):
    due = {run for plan in load_plans(FULL) for run in plan.due(store.records.runs)}
    assert len(due) > 15_000 and due <= store.records.runs.keys()
    trouble = trouble_in(store.records.current(), store.records.current())
    assert not trouble.failed and not trouble.disagreements


def test_the_tables_of_medians_follow_from_the_records(store):
    plans = [p for p in load_plans(FULL) if all(panel.statistic == "median" for panel in p.panels)]
    assert len(plans) >= 8
    for plan in plans:
        rows = [panel_rows(plan, panel, store) for panel in plan.panels]
        assert csv_text(*figure_table(plan, rows)) == (FULL / f"{plan.id}.csv").read_text()


def test_the_verdicts_and_their_tally_in_the_docs_follow_from_the_records(store):
    verdicts = claims.judge_all(claims_of({}), load_plans(FULL), store)
    assert claims.verdicts_csv(verdicts) == (FULL / "verdicts.csv").read_text()
    counts = Counter((v.claim.id.partition(".")[0], v.verdict) for v in verdicts)
    page = (ROOT / "docs/reproduction.md").read_text()
    rows = re.findall(r"^\| `(\w+)` \| (\d+) \| (\d+) \| (\d+) \| (\d+) \|$", page, re.MULTILINE)
    printed = {
        (paper, verdict): int(count)
        for paper, *row in rows
        for verdict, count in zip(claims.VERDICTS, row, strict=True)
    }
    assert Counter(printed) == counts
