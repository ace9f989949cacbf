"""Claims, and the verdicts that the records give on them. docs/figures.md has the rules."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from dcopbench.analysis import statistics
from dcopbench.analysis.quantities import AbsentError, Quantity, Reading, readings
from dcopbench.analysis.values import show_number
from dcopbench.model.errors import InputError
from dcopbench.model.params import check_value, from_config
from dcopbench.store.files import csv_text
from dcopbench.store.plans import Plan
from dcopbench.store.records import Store, show_value

HOLDS, FAILS, UNCLEAR, IMPOSSIBLE = VERDICTS = (
    "holds",
    "does not hold",
    "inconclusive",
    "cannot run as printed",
)
_FEWEST_A_POINT, _FEWEST = 3, 6


@dataclass(frozen=True, kw_only=True)
class Criterion(Quantity):
    """A quantity, and the range in which it is claimed to lie."""

    above: float | None = None
    below: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    each: bool = False
    statistic: Literal["median", "mean"] = "median"
    as_printed: bool = False

    def bounds(self) -> dict[str, float]:
        given = {key: getattr(self, key) for key in ("above", "at_least", "below", "at_most")}
        return {key: bound for key, bound in given.items() if bound is not None}

    def relation(self, low: float, high: float) -> tuple[bool, bool]:
        """Whether an interval lies wholly inside the range, and whether wholly outside."""
        ends = [(_meets(low, key, b), _meets(high, key, b)) for key, b in self.bounds().items()]
        return all(map(all, ends)), not all(map(any, ends))


@dataclass(frozen=True, kw_only=True)
class Claim:
    id: str
    text: str
    figure: str
    tests: Sequence[Any]
    paper: str | float = ""
    note: str = ""


@dataclass(frozen=True)
class Finding:
    """One comparison: what was measured, the claimed range, our figure, and what follows."""

    what: str
    claimed: str
    ours: str
    verdict: str


@dataclass(frozen=True)
class Verdict:
    claim: Claim
    verdict: str
    findings: list[Finding]


def parse_claims(config: Any) -> list[Claim]:
    """Check the `claim` group: a map of sources to maps of claims."""
    claims = []
    for source, own in check_value("claim", config, Mapping[str, Mapping[str, Any]]).items():
        for name, written in own.items():
            where = f"claim.{source}.{name}"
            given = check_value(where, written, Mapping[str, Any])
            claim = from_config(Claim, given | {"id": f"{source}.{name}"}, where)
            tests = []
            for test in claim.tests:
                given = check_value(f"{where}.tests", test, Mapping[str, Any])
                tests.append(from_config(Criterion, {"figure": claim.figure} | given, where))
            try:
                if not tests or not all(test.bounds() and test.leaves() for test in tests):
                    raise InputError("it needs tests, each with above, below, at_least or at_most")
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
            claims.append(replace(claim, tests=tests))
    return claims


def judge_all(claims: Sequence[Claim], plans: Sequence[Plan], store: Store) -> list[Verdict]:
    """A verdict on each claim whose figure is among the plans."""
    by_id = {plan.id: plan for plan in plans}
    return [judge(claim, by_id, store) for claim in claims if claim.figure in by_id]


def judge(claim: Claim, plans: Mapping[str, Plan], store: Store) -> Verdict:
    try:
        tests: list[Criterion] = []
        for test in claim.tests:
            apart = test.each and test.figure in plans
            tests += [replace(test, at=[x]) for x in test.points(plans)] if apart else [test]
        findings = [_find(test, plans, store, len(tests)) for test in tests]
    except InputError as error:
        raise InputError(f"claim.{claim.id}: {error}") from None
    found = {finding.verdict for finding in findings}
    verdict = next(v for v in (IMPOSSIBLE, FAILS, UNCLEAR, HOLDS) if v in found)
    return Verdict(claim, verdict, findings)


def tally(verdicts: Sequence[Verdict]) -> str:
    counts = Counter(verdict.verdict for verdict in verdicts)
    return ", ".join(f"{name}: {counts[name]}" for name in VERDICTS)


def verdicts_csv(verdicts: Sequence[Verdict]) -> str:
    header = ["claim", "figure", "verdict", "text", "paper", "test", "claimed", "ours", "outcome"]
    rows = (
        [v.claim.id, v.claim.figure, v.verdict, v.claim.text, v.claim.paper, *vars(f).values()]
        for v in verdicts
        for f in v.findings
    )
    return csv_text(header, rows)


def _find(test: Criterion, plans: Mapping[str, Plan], store: Store, comparisons: int) -> Finding:
    claimed = " and ".join(f"{k.replace('_', ' ')} {b:g}" for k, b in test.bounds().items())
    try:
        what, points = _name(test, plans), readings(test, plans, store)
    except AbsentError as error:
        return Finding(_name(test, {}), claimed, str(error), UNCLEAR)
    pooled = [reading for point in points for reading in point]
    if len(pooled) < _FEWEST or min(map(len, points)) < _FEWEST_A_POINT:
        return Finding(what, claimed, f"too few instances ({len(pooled)})", UNCLEAR)
    impossible = sum(reading.impossible for reading in pooled)
    if test.as_printed and 2 * impossible > len(pooled):
        ours = f"{impossible} of {len(pooled)} instances are infeasible or do not fit in memory"
        return Finding(what, claimed, ours, IMPOSSIBLE)
    used = [reading for reading in pooled if reading.informed and not reading.skipped]
    if len(used) < _FEWEST:
        ours = f"only {len(used)} of {len(pooled)} instances have runs to go by"
        return Finding(what, claimed, ours, UNCLEAR)
    interval = _interval(test, used, statistics.ALPHA)
    inside, _ = test.relation(*interval)
    # All comparisons must hold, so holding needs no correction. Any one can refute, which does.
    _, outside = test.relation(*_interval(test, used, statistics.ALPHA / comparisons))
    verdict = HOLDS if inside else FAILS if outside else UNCLEAR
    return Finding(what, claimed, _account(test, used, len(pooled), interval), verdict)


def _is_share(test: Criterion) -> bool:
    return test.metric == "solved" and not test.operands()


def _interval(test: Criterion, used: Sequence[Reading], alpha: float) -> tuple[float, float]:
    lows, highs = [r.low for r in used], [r.high for r in used]
    if _is_share(test):
        return statistics.share_bounds(int(sum(lows)), int(sum(highs)), len(used), alpha)
    if test.statistic == "median":
        return statistics.median_bounds(lows, highs, alpha)
    low, high = -math.inf, math.inf
    if all(map(math.isfinite, lows)):
        low = statistics.mean_bounds(lows, alpha)[0]
    if all(map(math.isfinite, highs)):
        high = statistics.mean_bounds(highs, alpha)[1]
    return low, high


def _account(
    test: Criterion, used: Sequence[Reading], total: int, span: tuple[float, float]
) -> str:
    statistic = "share" if _is_share(test) else test.statistic
    sides = ([r.low for r in used], [r.high for r in used])
    centres = [statistics.median(s) if statistic == "median" else sum(s) / len(s) for s in sides]
    centre = " to ".join(dict.fromkeys(show_number(centre, 4) for centre in centres))
    counts = {
        "instances": len(used),
        "stopped": sum(r.low < r.high for r in used),
        "by forecast": sum(r.forecast for r in used),
        "left out": total - len(used),
    }
    details = ", ".join(f"{count} {word}" for word, count in counts.items() if count)
    low, high = (show_number(end, 4) for end in span)
    return f"{statistic} {centre} (95%: {low} to {high}; {details})"


def _name(quantity: Quantity, plans: Mapping[str, Plan], outer: Quantity | None = None) -> str:
    """The quantity in words. A side says only what it does not share with its surroundings."""
    outer = outer or Quantity(figure=quantity.figure)
    own = {k: v for k, v in vars(quantity).items() if v != getattr(outer, k, None)}
    if sides := quantity.operands():
        names = [_name(side, plans, quantity) for side in sides]
        names = [f"({n})" if side.operands() else n for n, side in zip(names, sides, strict=True)]
        text = (" / " if quantity.ratio else " - ").join(names)
    else:
        lines = quantity.locate(plans).series if plans else []
        text = f"[{next((s.label for s in lines if s.id == quantity.series), quantity.series)}]"
    if own.get("metric"):
        text = f"{quantity.metric} of {text}"
    if own.get("within"):
        text += f" within {quantity.within:g} s"
    if own.get("at") is not None:
        text += f" at {', '.join(map(show_value, quantity.points(plans)))}"
    return text + "".join(f" in {own[key]}" for key in ("figure", "setting") if own.get(key))


def _meets(value: float, relation: str, bound: float) -> bool:
    if relation in ("above", "at_least"):
        return value > bound or (value == bound and relation == "at_least")
    return value < bound or (value == bound and relation == "at_most")
