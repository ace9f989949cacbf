"""Where each solver stands in each family and overall. docs/ranking.md gives the rules."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean, geometric_mean

from dcopbench.analysis.tables.standings import Standing, compare
from dcopbench.ranking.scores import COUNTS
from dcopbench.ranking.sets import FrozenSet
from dcopbench.ranking.stored import BestKnown, Contender
from dcopbench.store.agreement import same_value
from dcopbench.store.plans import Series

OVERALL = "overall"


@dataclass
class Place:
    """One solver in one family, or overall. None is a figure that some run does not give."""

    contender: Contender
    #: On each instance, how it did; less is better. The paired tests compare these.
    merits: list[float | None]
    #: Of the values, and of the best-known ones.
    mean: float | None
    best_known: float
    #: Per cent.
    gap: float | None
    solved: int
    counts: dict[str, float | None]
    rank: int | None = None
    #: Overall: the mean of its ranks in the families.
    mean_rank: float | None = None
    #: Its paired test against the reference.
    test: Standing = field(init=False)


@dataclass(frozen=True)
class Ranking:
    frozen: FrozenSet
    #: How many instances of each point it covers.
    count: int
    known: Mapping[str, BestKnown]
    reference: str
    #: By family, and then overall. Each list is in the overall order.
    places: dict[str, list[Place]]

    @property
    def is_partial(self) -> bool:
        return self.count < self.frozen.instances

    def members(self, family: str) -> list[str]:
        return self.frozen.members(family, self.count)


def rank(
    frozen: FrozenSet,
    count: int,
    known: Mapping[str, BestKnown],
    contenders: Sequence[Contender],
    against: str | None = None,
) -> Ranking:
    """Tests are against the label `against`, else the user's first solver, else the leader."""
    members = {family: frozen.members(family, count) for family in frozen.families}
    places = {f: [_place(frozen, c, own, known) for c in contenders] for f, own in members.items()}
    everyone = [name for own in members.values() for name in own]
    overall = [_place(frozen, contender, everyone, known) for contender in contenders]
    for block in places.values():
        _number(frozen, block)
    for whole, *parts in zip(overall, *places.values(), strict=True):
        _combine(frozen, whole, parts)
    _number(frozen, overall)
    order = sorted(range(len(overall)), key=lambda i: overall[i].rank or math.inf)
    places = {f: [block[i] for i in order] for f, block in (places | {OVERALL: overall}).items()}
    own = [c.label for c in contenders if c.own]
    reference = against or next(iter(own), contenders[order[0]].label)
    for block in places.values():
        _test(block, reference)
    return Ranking(frozen, count, known, reference, places)


def gaps(values: Iterable[float | None], bests: Sequence[float]) -> list[float | None]:
    """How far each value is above its best known, in per cent of the mean size of all of those.

    Dividing by each instance's own best would let one that is near 0 outweigh all others.
    """
    scale = fmean(map(abs, bests))
    pairs = zip(values, bests, strict=True)
    return [
        None if v is None else 0.0 if same_value(v, b) else 100 * (v - b) / scale for v, b in pairs
    ]


def mean_of(numbers: Iterable[float | None]) -> float | None:
    """None if any is: a mean over the rest would flatter the solver that fails most."""
    given = list(numbers)
    present = [number for number in given if number is not None]
    return fmean(present) if present and len(present) == len(given) else None


def is_solved(contender: Contender, name: str, known: Mapping[str, BestKnown]) -> bool:
    """A proof counts only if it is of the right value."""
    score, best = contender.scores[name], known[name].value
    pairs = zip(score.solved, score.value, strict=True)
    return all(proven and value is not None and same_value(value, best) for proven, value in pairs)


def _place(
    frozen: FrozenSet, contender: Contender, names: Sequence[str], known: Mapping[str, BestKnown]
) -> Place:
    values = [mean_of(contender.scores[name].value) for name in names]
    bests = [known[name].value for name in names]
    spent = {c: {n: mean_of(getattr(contender.scores[n], c)) for n in names} for c in COUNTS}
    solved = [name for name in names if is_solved(contender, name, known)]
    merits = own_gaps = gaps(values, bests)
    if frozen.complete:
        counts = {count: _geometric(own[name] for name in solved) for count, own in spent.items()}
        # NCLOs never pass the budget of operations, so any proof beats any run without one.
        most = frozen.limits["operations"]
        nclo = {name: spent["nclo"][name] or most for name in solved}
        merits = [math.log(nclo.get(name, 10 * most)) for name in names]
    else:
        counts = {count: mean_of(own.values()) for count, own in spent.items()}
    mean, gap = mean_of(values), mean_of(own_gaps)
    return Place(contender, merits, mean, fmean(bests), gap, len(solved), counts)


def _combine(frozen: FrozenSet, whole: Place, parts: Sequence[Place]) -> None:
    """Geometric means over the families, so that none counts for more by its scale."""
    whole.merits = [merit for part in parts for merit in part.merits]
    whole.mean_rank = mean_of(part.rank for part in parts)
    ratio = _geometric(None if part.gap is None else 1 + part.gap / 100 for part in parts)
    whole.gap = None if ratio is None else 100 * (ratio - 1)
    if not frozen.complete:
        whole.counts = {count: _geometric(part.counts[count] for part in parts) for count in COUNTS}


def _geometric(numbers: Iterable[float | None]) -> float | None:
    given = list(numbers)
    if mean_of(given) is None:
        return None
    positive = [number for number in given if number and number > 0]
    return geometric_mean(positive) if len(positive) == len(given) else 0.0


def _number(frozen: FrozenSet, block: Sequence[Place]) -> None:
    """Solvers that are level, but for the rounding of a mean, share the better rank."""

    def key(place: Place) -> tuple[float, ...] | None:
        if frozen.complete and place.contender.refuted:
            return None
        if frozen.complete:
            counts = (place.counts[count] or math.inf for count in ("nclo", "messages"))
            return -place.solved, *(round(math.log(count), 9) for count in counts)
        return None if place.gap is None else (round(place.gap, 9),)

    keys = list(map(key, block))
    for place, own in zip(block, keys, strict=True):
        if own is not None:
            place.rank = 1 + sum(other is not None and other < own for other in keys)


def _test(block: Sequence[Place], reference: str) -> None:
    for place in block:
        label, solver = place.contender.label, place.contender.solver
        merits = [merit for merit in place.merits if merit is not None]
        lacking = len(place.merits) - len(merits)
        place.test = Standing("", Series(label, label, solver, 0, []), label, [], merits)
        place.test.lacking = f"{lacking} without a value" if lacking else ""
    lines = {place.test.label: place.test for place in block}
    compare(list(lines.values()), lines[reference])
