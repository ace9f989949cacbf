"""The numbers of the table that papers print: means over instances, and tests against a solver."""

import math
import statistics
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from dcopbench.analysis.data.samples import at_point, counts_so_far, with_best_as_answer
from dcopbench.analysis.data.statistics import ALPHA
from dcopbench.analysis.data.values import OBJECTIVES, is_utility, measured
from dcopbench.analysis.figures.captions import describe_setting
from dcopbench.analysis.tables.significance import holm, signed_rank_p
from dcopbench.model.errors import InputError, unknown
from dcopbench.store.agreement import same_value
from dcopbench.store.plans import Panel, Plan, Series, Setting
from dcopbench.store.records import Record, Store, is_censored, show_value
from dcopbench.store.traces import has_trace

METHOD = (
    "Mean and sample deviation over instances, only where every run has a value. "
    "p: two-sided Wilcoxon signed-rank test on paired instances, with Holm's correction within "
    "each block. Wins, ties and losses count instances."
)
# Anytime solvers whose rounds differ by more than this factor were not given one budget.
_FAR_APART = 1.5


@dataclass
class Standing:
    """One solver at one point. Without a `mean`, `lacking` says why."""

    point: str
    series: Series
    label: str
    found: list[Record | None]
    values: list[float] = field(default_factory=list)
    lacking: str = ""
    mean: float | None = None
    deviation: float | None = None
    best: bool = False
    #: The label of the solver that it is tested against.
    against: str = ""
    p: float | None = None
    p_holm: float | None = None
    #: Instances on which it is better, level and worse.
    tally: tuple[int, int, int] | None = None
    #: Whether the ranks of the test favour it.
    leads: bool = False

    @property
    def mark(self) -> str:
        """+ or -, if it is significantly better or worse than the reference."""
        return ("+" if self.leads else "-") * (self.p_holm is not None and self.p_holm < ALPHA)

    @property
    def rounds(self) -> float | None:
        """The mean rounds that an anytime solver had."""
        runs = [run for run in self.found if run and has_trace(run, "rounds")]
        had: list[Any] = [counts_so_far(run).get("rounds") for run in runs]
        return statistics.fmean(had) if had and None not in had else None


@dataclass(frozen=True)
class Standings:
    """One metric in one setting, with a block of solvers for each set of instances."""

    figure: str
    setting: str
    metric: str
    label: str
    caption: str
    blocks: list[list[Standing]]
    #: What its instances are called.
    family: str = ""

    @cached_property
    def shows_rounds(self) -> bool:
        anytime = any(line.rounds is not None for block in self.blocks for line in block)
        return anytime and self.metric != "rounds"


def standings_of(
    plans: Sequence[Plan],
    store: Store,
    metrics: Mapping[str, Mapping[str, Any]],
    chosen: Sequence[str] = (),
    against: str | None = None,
) -> list[Standings]:
    """`against` is a series' label, id or solver; by default each block's first."""
    tables = []
    for plan in plans:
        is_experiment = not plan.id.startswith("sweep/")
        for setting in plan.settings:
            for metric in chosen or _usual(setting, store):
                about, blocks = metrics.get(metric, {}), _blocks(setting, store, is_experiment)
                for block in blocks:
                    _rank(block, metric, about, _reference(block, against))
                # The table has its own rule on gaps, so no statistic is named.
                shown = [Panel(setting.id, "", metric, [], "", "", False)]
                sentences = [f"{plan.title.rstrip('.')}.", *describe_setting(setting, shown, store)]
                if metric in (*OBJECTIVES, "gap") and (unequal := _unequal_rounds(blocks)):
                    sentences.append(unequal)
                    warnings.warn(f"{plan.id}: {unequal}", stacklevel=1)
                label, text = str(about.get("label", metric)), " ".join([*sentences, METHOD])
                family = setting.title or setting.description.partition(",")[0]
                tables.append(Standings(plan.id, setting.id, metric, label, text, blocks, family))
    lines = [line for table in tables for block in table.blocks for line in block]
    if against is not None and not any(line.against for line in lines):
        raise unknown("solver", against, {n for s in lines for n in (s.label, s.series.solver)})
    return tables


def _unequal_rounds(blocks: Sequence[Sequence[Standing]]) -> str:
    for block in blocks:
        had = sorted((line.rounds, line.label) for line in block if line.rounds and line.values)
        if had and had[-1][0] > _FAR_APART * had[0][0]:
            ends = " and ".join(f"{label} had {n:,.0f}" for n, label in (had[0], had[-1]))
            return (
                f"The solvers' rounds are far apart: {ends}. For one budget, give them enough "
                "iterations and set limits.rounds, in the experiment or in a sweep with a new name."
            )
    return ""


def _usual(setting: Setting, store: Store) -> list[str]:
    """Incomplete solvers compete on quality, and complete ones on effort."""
    stored = filter(None, map(store.records.runs.get, setting.run_ids()))
    runs = list(map(with_best_as_answer, stored))
    statuses = {run["status"] for run in runs}
    stopped_with_value = any(is_censored(run) and run["value"] is not None for run in runs)
    if "finished" in statuses or (stopped_with_value and "optimal" not in statuses):
        return ["best_value" if stopped_with_value else "value"]
    counts = [name for name in ("messages", "nclo") if any(name in r["metrics"] for r in runs)]
    return counts or ["runtime"]


def _blocks(setting: Setting, store: Store, is_experiment: bool) -> list[list[Standing]]:
    blocks = defaultdict(list)
    for line in _lines(setting, store):
        # Not by the generator's parameters, to which a later release may have added.
        first = next(filter(None, line.found), None)
        family = first and first["generator"]["name"] != "files" and first["instance_id"]
        # A sweep's lines are whole. An experiment's may lack runs, but have one family a point.
        blocks[line.point, bool(first) if is_experiment else family].append(line)
    return list(blocks.values())


def _lines(setting: Setting, store: Store) -> Iterator[Standing]:
    """A solver's parameter makes rivals on the same instances; any other axis makes points."""
    group, _, key = setting.x.partition(".")
    for index, x in enumerate(setting.points):
        here = f"{key}={show_value(x)}" if setting.x else ""
        for series in setting.series:
            runs, point, label = series.runs[index], here, series.label
            if group == "solver":
                flat = all(other == runs for other in series.runs)
                runs, point = [] if flat and index else runs, ""
                label += "" if flat else f", {here}"
            if runs:
                found = at_point(setting, series, index, store.records.runs)
                yield Standing(point, series, label, found)


def _reference(block: Sequence[Standing], against: str | None) -> Standing | None:
    if against is None:
        return block[0]
    named = [line for line in block if line.label == against] or [
        line for line in block if against in (line.series.id, line.series.solver)
    ]
    by_id = [line for line in named if line.series.id == against]
    if len(by_id or named) > 1:
        labels = ", ".join(repr(line.label) for line in named)
        raise InputError(f"--against {against} fits several rows. Give one of {labels}.")
    return next(iter(by_id or named), None)


def _rank(
    block: Sequence[Standing], metric: str, about: Mapping[str, Any], reference: Standing | None
) -> None:
    runs = [run for line in block for run in line.found if run]
    if metric in OBJECTIVES and {"min", "max"} <= {run["objective"] for run in runs}:
        raise InputError(f"these instances mix min and max objectives, so {metric} has no mean")
    sign = -1 if is_utility(metric, runs) or about.get("higher_is_better") else 1
    for line in block:
        _summarise(line, metric, bool(about.get("fact")))
    compare(block, reference, sign)


def compare(block: Sequence[Standing], reference: Standing | None, sign: int = 1) -> None:
    """Mark the best mean, and test each line against the reference. A `sign` of -1 favours more."""
    best = min((sign * line.mean for line in block if line.mean is not None), default=math.nan)
    for line in block:
        line.best = line.mean is not None and same_value(sign * line.mean, best)
        line.against = reference.label if reference else ""
    if reference is None or reference.lacking:
        return
    tested = [line for line in block if line is not reference and not line.lacking]
    ps = []
    for line in tested:
        pairs = zip(line.values, reference.values, strict=True)
        gains = [0.0 if same_value(own, other) else sign * (other - own) for own, other in pairs]
        line.tally = sum(g > 0 for g in gains), gains.count(0), sum(g < 0 for g in gains)
        ranked = enumerate(sorted(filter(None, gains), key=abs), 1)
        line.leads = sum(math.copysign(rank, gain) for rank, gain in ranked) > 0
        ps.append(signed_rank_p(gains))
    for line, p, adjusted in zip(tested, ps, holm(ps), strict=True):
        line.p, line.p_holm = p, adjusted


def _summarise(line: Standing, metric: str, fact: bool) -> None:
    gaps = Counter[str]()
    for run in line.found:
        value = measured(run, metric, fact)
        if value is not None and math.isfinite(value):
            line.values.append(value)
        elif run is None:
            gaps["not run"] += 1
        elif run["status"] in ("optimal", "finished"):
            gaps["without it" if value is None else "forbidden"] += 1
        else:
            gaps["stopped" if is_censored(run) else run["status"]] += 1
    line.lacking = ", ".join(f"{count} {why}" for why, count in sorted(gaps.items()))
    if not gaps:  # A mean over the survivors would flatter the solver that fails most.
        line.mean = statistics.mean(line.values)
        line.deviation = statistics.stdev(line.values) if len(line.values) > 1 else None
