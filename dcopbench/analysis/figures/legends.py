"""The look of each line of a figure, and the legend under it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, cycle
from typing import Any

import matplotlib
from matplotlib.colors import is_color_like
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle

from dcopbench.analysis.figures.curves import INSTANCES, Row
from dcopbench.analysis.figures.panels import FORECAST, RING, UNDECIDED, Line
from dcopbench.analysis.figures.style import GREY, LineStyle, line_style, line_styles
from dcopbench.analysis.figures.typesetting import Typesetter
from dcopbench.model.errors import InputError, unknown
from dcopbench.store.plans import Panel, Plan, Series

_KEYS: dict[str, tuple[str, LineStyle]] = {
    "ring": ("some runs stopped, or forecast", RING),
    "top": ("above a panel: too many stopped", {"marker": "o", "linestyle": "none", "ms": 4}),
    "forecast": ("forecast, not measured", FORECAST | {"alpha": 1}),
    "undecided": ("undecided: stopped or not started", UNDECIDED),
}


def lines_of(
    plan: Plan, rows: Sequence[Sequence[Row]], setter: Typesetter
) -> list[list[tuple[Series, Line]]]:
    """For each panel, the series that it has rows of."""
    present = [
        [s for s in (*plan.setting(p.setting).series, INSTANCES) if s.id in {r.series for r in own}]
        for p, own in zip(plan.panels, rows, strict=True)
    ]
    styles = line_styles((s.solver, s.variant) for s in chain(*present) if s is not INSTANCES)
    if "axes.prop_cycle" in setter.chosen:
        for own, chosen in zip(styles.values(), cycle(setter.rc["axes.prop_cycle"])):
            own |= {key: chosen[key] for key in own if key in chosen}
    styles["", 0] = line_style("", 0)

    def look(series: Series, panel: Panel) -> LineStyle:
        # An underscore keeps an artist out of a legend. One artist of each series drops it.
        own = {"label": f"_{setter.text(series.label)}"}
        own |= {"linestyle": "none"} if panel.statistic == "scatter" else {}
        return styles[series.solver, series.variant] | _checked(series) | own

    return [
        [(s, Line([r for r in own if r.series == s.id], look(s, panel))) for s in some]
        for panel, some, own in zip(plan.panels, present, rows, strict=True)
    ]


def _checked(series: Series) -> LineStyle:
    colour, marker = series.look.get("color", GREY), series.look.get("marker", "o")
    if not is_color_like(colour):
        raise InputError(f"style.series: {colour!r} is no colour, such as red or '#D55E00'")
    if marker not in MarkerStyle.markers:
        known = (name for name in MarkerStyle.markers if isinstance(name, str) and name.strip())
        raise unknown("marker in style.series", marker, known)
    return series.look


def add_legend(
    figure: Figure, drawn: Iterable[tuple[Series, Line]], marks: set[str], setter: Typesetter
) -> float:
    """An entry for all that can be seen. Returns the inches that it takes."""
    by_name = defaultdict(list)
    for series, line in drawn:
        if series is not INSTANCES:
            by_name[series.label, series.solver, series.variant].append(line)
    entries: list[tuple[str, LineStyle]] = []
    for (label, _, _), lines in by_name.items():
        if any(line.is_visible() for line in lines):
            entries.append((label, lines[0].line_style))
        elif "top" in marks and any(r.state == "censored" for line in lines for r in line.rows):
            entries.append(
                (f"{label} (stopped throughout)", lines[0].line_style | {"linestyle": "none"})
            )
    entries += [(text, {"color": GREY} | key) for m, (text, key) in _KEYS.items() if m in marks]
    if not entries:
        return 0.0
    width = figure.get_figwidth()
    labels = [setter.text(label, min(70, int(16 * width))) for label, _ in entries]
    handles = [Line2D([], [], **key) for _, key in entries]
    for handle in handles:
        setter.scale(handle)
    framed = "legend.frameon" in setter.chosen and matplotlib.rcParams["legend.frameon"]
    options: dict[str, Any] = {"frameon": framed, "loc": "outside lower center"}
    if not (setter.style.width or setter.chosen & {"font.size", "legend.fontsize"}):
        widest = 0.75 + 0.068 * min(70, max(map(len, labels)))
        across = max(1, min(len(labels), int(width / widest)))
        figure.legend(handles, labels, ncols=across, **options)
        return 0.19 * math.ceil(sum(1 + label.count("\n") for label in labels) / across)
    # In a font or size of the user's, only measuring tells how many fit in a row.
    for across in sorted({-(-len(labels) // rows) for rows in range(1, len(labels) + 1)})[::-1]:
        legend = figure.legend(handles, labels, ncols=across, **options)
        box = legend.get_window_extent()
        if box.width / figure.dpi < width - 0.05 or across == 1:
            break
        legend.remove()
    return box.height / figure.dpi + 0.05
