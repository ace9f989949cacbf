"""The rules of a ranking, on figures that can be worked out by hand."""

import random
from pathlib import Path

import pytest
from scipy import stats

from dcopbench.ranking.places import OVERALL, rank
from dcopbench.ranking.scores import ROUNDS, Score, score_of
from dcopbench.ranking.sets import Family, FrozenSet
from dcopbench.ranking.stored import BestKnown, Contender
from dcopbench.store.traces import trace_fields


def ranked(bests, solvers, complete=False):
    """`bests` and each solver map a family to a value, or a Score, for each instance."""
    count = len(next(iter(bests.values())))
    families = {family: Family(family, {"name": "random"}) for family in bests}
    rest = {"seed": 0, "repeats": 1, "limits": {"operations": 1000}, "folder": Path()}
    frozen = FrozenSet(name="x", complete=complete, instances=count, families=families, **rest)

    def named(by_family, make):
        return {f"{f}/{i}": make(v) for f, own in by_family.items() for i, v in enumerate(own)}

    def scored(value):
        return value if isinstance(value, Score) else Score([False], [value], [1], [1], [1], [])

    known = named(bests, lambda value: BestKnown(value, False, "", []))
    contenders = [Contender(k, k, named(own, scored), k == "mine") for k, own in solvers.items()]
    places = rank(frozen, count, known, contenders).places
    return {family: {p.contender.label: p for p in block} for family, block in places.items()}


def test_gaps_where_costs_are_positive_zero_and_negative():
    bests = {"plain": [100, 300], "zero": [0, 4], "negative": [-50, -150]}
    values = {"plain": [110, 330], "zero": [1, 5], "negative": [-40, -120]}
    places = ranked(bests, {"mine": values, "best": bests})
    gaps = {family: block["mine"].gap for family, block in places.items()}
    overall = 100 * ((1.1 * 1.5 * 1.2) ** (1 / 3) - 1)
    assert gaps == pytest.approx({"plain": 10, "zero": 50, "negative": 20, OVERALL: overall})
    assert [block["best"].gap for block in places.values()] == [0] * 4
    assert (places["plain"]["mine"].mean, places["plain"]["mine"].best_known) == (220, 200)


def test_beating_the_best_known_gives_a_negative_gap():
    places = ranked({"a": [100]}, {"old": {"a": [100]}, "mine": {"a": [95]}})
    assert (places["a"]["mine"].gap, places[OVERALL]["mine"].rank) == (-5, 1)


def test_level_solvers_share_a_rank_and_one_that_lacks_a_value_has_none():
    solvers = {
        "mine": {"a": [10, None], "b": [10, 10]},
        "third": {"a": [13, 13], "b": [13, 13]},
        "one": {"a": [11, 12], "b": [11, 12]},
        "other": {"a": [12, 11], "b": [12, 11]},
    }
    places = ranked({"a": [10, 10], "b": [10, 10]}, solvers)
    ranks = [(label, place.rank, place.mean_rank) for label, place in places[OVERALL].items()]
    assert ranks == [("one", 1, 1.5), ("other", 1, 1.5), ("third", 3, 3.5), ("mine", None, None)]
    assert (places["a"]["mine"].mean, places["b"]["mine"].rank) == (None, 1)
    assert places["a"]["one"].test.p is None and places["b"]["one"].test.tally == (0, 0, 2)


@pytest.mark.parametrize("seed", range(5))
def test_ranks_follow_the_means_and_tests_are_scipys(seed):
    rng = random.Random(seed)
    bests = [rng.uniform(-5, 5) for _ in range(12)]
    values = {k: [best + rng.uniform(0, 3) for best in bests] for k in ("mine", "b", "c")}
    block = ranked({"a": bests}, {k: {"a": own} for k, own in values.items()})["a"]
    assert list(block) == sorted(values, key=lambda label: sum(values[label]))
    ps = {k: stats.wilcoxon(values[k], values["mine"]).pvalue for k in "bc"}
    assert {k: block[k].test.p for k in "bc"} == pytest.approx(ps)
    assert block[min(ps, key=ps.get)].test.p_holm == pytest.approx(min(1, 2 * min(ps.values())))


def test_complete_solvers_rank_by_right_proofs_then_nclos_then_messages():
    def proof(nclo, messages=1, value=7):
        return Score([True], [value], [1], [messages], [nclo], [])

    solvers = {
        "mine": [proof(1), proof(1, value=8)],
        "lucky": [7, 7],
        "silent": [proof(None), proof(None)],
        "talkative": [proof(4, 9), proof(100, 9)],
        "quiet": [proof(20, 2), proof(20, 8)],
        "fast": [proof(10, 50), proof(10, 50)],
    }
    block = ranked({"a": [7, 7]}, {k: {"a": own} for k, own in solvers.items()}, True)[OVERALL]
    assert list(block) == ["fast", "quiet", "talkative", "silent", "mine", "lucky"]
    assert [place.solved for place in block.values()] == [2, 2, 2, 2, 1, 0]
    assert block["quiet"].counts == pytest.approx({"rounds": 1, "messages": 4, "nclo": 20})
    assert block["fast"].test.tally == (1, 0, 1) and block["lucky"].test.tally == (0, 1, 1)


def test_a_curve_has_the_mean_best_by_each_round():
    def run(trace, rounds):
        own = {"status": "finished", "value": min(trace), "metrics": {"rounds": rounds[-1]}}
        return own | trace_fields(trace, {"rounds": rounds})

    score = score_of([run([9, 12, 5], [1, 3, 8]), run([7, 6, 8], [2, 5, 6])])
    assert dict(zip(ROUNDS[:6], score.curve, strict=False)) == {
        1: None,
        2: 8,
        3: 8,
        5: 7.5,
        7: 7.5,
        10: 5.5,
    }
    assert (score.curve[-1], score.value, score.nclo) == (5.5, [5, 6], [None, None])
