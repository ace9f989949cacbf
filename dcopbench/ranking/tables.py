"""A ranking as text, CSV and the wide table, with the words that say what it is."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import TypeAlias

from dcopbench.analysis.data.statistics import ALPHA
from dcopbench.analysis.data.values import show_number
from dcopbench.analysis.tables.standings import Standing, Standings
from dcopbench.analysis.tables.wide import WideTable, wide_table
from dcopbench.model.units import show_count
from dcopbench.ranking.places import OVERALL, Place, Ranking
from dcopbench.ranking.scores import COUNTS
from dcopbench.store.files import csv_text

Table: TypeAlias = tuple[list[str], list[list[str]]]

_SPENT = "Penalised NCLOs"
_COLUMNS = (
    "family label mean gap rank solver stored instances partial best_known solved mean_rank "
    "rounds messages nclo against p p_holm wins ties losses"
)


def title(ranking: Ranking) -> str:
    frozen = ranking.frozen
    had, whole = len(ranking.places[OVERALL][0].merits), len(frozen.points()) * frozen.instances
    part = f"PARTIAL, on {had} of its {whole}" if ranking.is_partial else str(whole)
    counts = (f"{show_count(n)} {kind}" for kind, n in frozen.limits.items() if kind != "memory")
    repeats = f"{frozen.repeats} repeats, " * (frozen.repeats > 1)
    return f"{frozen.name}: {part} instances, {repeats}{' and '.join(counts)} a run"


def method(ranking: Ranking) -> str:
    if ranking.frozen.complete:
        return (
            "Ranked by instances solved, then by NCLOs, then by messages. Counts are geometric "
            "means over the instances that a solver solved, which may be only the easy ones. "
            "Penalised NCLOs are over all, with ten times the budget for each that is unsolved."
        )
    return (
        "The gap is how far the mean cost lies above the mean best-known cost, in per cent. "
        "Overall gaps and counts are geometric means over the families."
    )


def test_method(ranking: Ranking) -> str:
    what = "log penalised NCLOs" if ranking.frozen.complete else "gaps"
    return (
        f"+ or -: better or worse than {ranking.reference} at p < {ALPHA}, by the two-sided "
        f"Wilcoxon signed-rank test on paired instances' {what}, with Holm's correction over the "
        "rivals."
    )


def overall_table(ranking: Ranking) -> Table:
    """The user's solvers are marked with >."""
    complete = ranking.frozen.complete
    counts = {"messages": "Messages", "nclo": "NCLOs"}
    counts = counts if complete else {"rounds": "Rounds"} | counts
    header = ["", "Rank", "Solver", "Solved" if complete else "Gap (%)", "Mean rank"]
    header += [*counts.values(), *[_SPENT] * complete, "p (Holm)", "Wins/ties/losses"]
    rows = []
    for place in ranking.places[OVERALL]:
        test, who = place.test, place.contender
        p = "reference" if who.label == ranking.reference else show_number(test.p_holm, 2)
        mean_rank = "" if place.mean_rank is None else f"{place.mean_rank:.1f}"
        row = [
            ">" * who.own,
            str(place.rank or ""),
            who.label,
            figure_of(ranking, place),
            mean_rank,
        ]
        row += [show_number(place.counts[count]) for count in counts]
        row += [show_number(_penalised(place))] if complete else []
        rows.append([*row, f"{p} {place.test.mark}", "/".join(map(str, test.tally or ()))])
    return header, rows


def family_table(ranking: Ranking) -> Table:
    """The tests of a complete set are not of the numbers solved, so those get no marks."""
    families, complete = ranking.frozen.families, ranking.frozen.complete

    def cell(place: Place) -> str:
        rank = f" ({place.rank}){'' if complete else place.test.mark}"
        return figure_of(ranking, place) + rank * bool(place.rank)

    header = ["", f"{'Solved' if complete else 'Gap in %'} (rank)", *families]
    by_solver = zip(*(ranking.places[family] for family in families), strict=True)
    return header, [
        [">" * own[0].contender.own, own[0].contender.label, *map(cell, own)] for own in by_solver
    ]


def figure_of(ranking: Ranking, place: Place) -> str:
    """What a place is ranked by first."""
    if ranking.frozen.complete:
        return str(place.solved)
    return (
        place.test.lacking if place.gap is None else f"{place.gap:z.{2 if place.gap < 10 else 1}f}"
    )


def ranking_csv(ranking: Ranking) -> str:
    rows = []
    for family, block in ranking.places.items():
        for place in sorted(block, key=lambda place: place.rank or len(block)):
            who, test = place.contender, place.test
            row = [family, who.label, place.mean, place.gap, place.rank, who.solver, not who.own]
            row += [len(place.merits), ranking.is_partial, place.best_known, place.solved]
            row += [place.mean_rank, *(place.counts[count] for count in COUNTS)]
            rows.append([*row, test.against, test.p, test.p_holm, *(test.tally or [None] * 3)])
    return csv_text(_COLUMNS.split(), rows)


def wide(ranking: Ranking, caveats: Sequence[str]) -> WideTable:
    """Solvers by families. Each mark of a test stands by the figure that was tested."""
    complete = ranking.frozen.complete
    names = {key: key.replace("_", "-").capitalize() for key in ranking.frozen.families}
    # The caption is only a comment in LaTeX, and this must show in print.
    names[OVERALL] = ("Overall" if complete else "Gap (%)") + ", partial" * ranking.is_partial

    def column(family: str, block: str, lines: list[Standing]) -> Standings:
        return Standings("", family, "", block, "", [lines], names[family])

    columns = []
    for family, places in ranking.places.items():
        if complete:
            solved = [replace(p.test, mean=p.solved, best=p.rank == 1, p_holm=None) for p in places]
            spent = [replace(p.test, mean=_penalised(p)) for p in places]
            least = min(map(_penalised, places))
            spent = [replace(line, best=line.mean == least) for line in spent]
            columns += [column(family, "Instances solved", solved), column(family, _SPENT, spent)]
        else:
            shown = ((p, p.gap if family == OVERALL else p.mean) for p in places)
            costs = [replace(p.test, mean=mean, best=p.rank == 1) for p, mean in shown]
            columns.append(column(family, "Mean cost", costs))
    table = wide_table(columns, None, deviations=False, digits=4)
    what = "" if complete else " Mean cost, and the overall gap."
    table.caption = " ".join([f"{title(ranking)}.{what}", method(ranking), test_method(ranking)])
    table.caption += "".join(f" {caveat}" for caveat in caveats)
    return table


def _penalised(place: Place) -> float:
    """On a complete set, the merits are logarithms."""
    return math.exp(fmean(place.test.values))
