"""A figure's caption: setting, instance count, limits, and a reason for every gap."""

from collections.abc import Sequence
from typing import Any

from dcopbench.analysis.curves import Row
from dcopbench.analysis.statistics import interval_rank
from dcopbench.model.units import show_count, show_limit
from dcopbench.store.plans import Plan, Setting
from dcopbench.store.records import show_value

_GAPS = {
    "skipped": "Not run, after a point at which most runs hit a limit",
    "pending": "Not finished yet",
    "unsupported": "Cannot take these instances",
}


def caption(plan: Plan, rows: Sequence[Sequence[Row]]) -> str:
    """`rows` holds the rows of each panel."""
    sentences = [f"{plan.title.rstrip('.')}."]
    for setting in plan.settings:
        own = [
            r
            for p, part in zip(plan.panels, rows, strict=True)
            if p.setting == setting.id
            for r in part
        ]
        if own:
            sentences += [_setting(setting), *_gaps(setting, own)]
    counts = {row.instances for part in rows for row in part if row.instances}
    used = {panel.statistic for panel in plan.panels}
    if "median" in used:
        kinds = sorted({bool(interval_rank(count)) for count in counts})
        bars = " or ".join("95% intervals" if enough else "the range" for enough in kinds)
        sentences.append(f"Medians with {bars}; a stopped run ranks above all finished ones.")
    if used & {"mean", "anytime"}:
        sentences.append("Means with standard errors, only where every run finished.")
    if used & {"solved", "satisfiable"}:
        sentences.append("Shares with 95% intervals.")
    return " ".join(sentences)


def _setting(setting: Setting) -> str:
    counts = sorted({len(runs) for series in setting.series for runs in series.runs if runs})
    number = str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    instances = f"{number} instance{'' if counts == [1] else 's'} a point"
    title = f"{setting.title}: " if setting.title else "Generator: "
    return f"{title}{setting.description}; {instances}; limits a run: {_limits(setting.limits)}."


def _limits(limits: dict[str, Any]) -> str:
    words = [f"{limits['time']:g} CPU s"] if limits.get("time") else []
    words.append(show_limit(limits["memory"]))
    words += [f"{show_count(limits[k])} {k}" for k in ("messages", "operations") if limits.get(k)]
    return ", ".join(words)


def _gaps(setting: Setting, rows: Sequence[Row]) -> list[str]:
    labels = {series.id: series.label for series in setting.series}
    sentences = []
    for state, reason in _GAPS.items():
        first: dict[str, Any] = {}
        for row in rows:
            if row.state == state:
                first.setdefault(row.series, row.x)
        items = [
            labels[name] + ("" if x is None else f" from {show_value(x)}")
            for name, x in first.items()
        ]
        if items:
            sentences.append(f"{reason}: {'; '.join(items)}.")
    if failed := dict.fromkeys(r.series for r in rows if r.failed and r.state != "unsupported"):
        names = "; ".join(labels[name] for name in failed)
        sentences.append(f"Some runs failed or were unsupported: {names}.")
    return sentences
