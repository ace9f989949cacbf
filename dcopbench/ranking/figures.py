"""A ranking's two figures: the places with their counts, and a curve for each leading solver."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from dcopbench.analysis.data.statistics import mean_estimate, share_estimate
from dcopbench.analysis.figures.chart import build_figure, figure_table, painting, write_figure
from dcopbench.analysis.figures.curves import Row
from dcopbench.analysis.figures.scales import label_log_axis, set_ranges, ticks_for_print
from dcopbench.analysis.figures.style import (
    BLUE,
    COLOURS,
    VERMILION,
    LineStyle,
    line_style,
    small_size,
)
from dcopbench.analysis.figures.typesetting import Typesetter
from dcopbench.analysis.print_style import ranged, restyled
from dcopbench.ranking import tables
from dcopbench.ranking.places import OVERALL, Ranking, gaps, is_solved, mean_of
from dcopbench.ranking.scores import ROUNDS
from dcopbench.ranking.stored import Contender
from dcopbench.store.files import csv_text, write_whole
from dcopbench.store.plans import Panel, Plan, Series, Setting

# More lines than these, and the user's, cannot be told apart.
_LEADERS = 7
# Inches. A narrower figure leaves out the ranks by family.
_ROOM_FOR_FAMILIES = 5.5


def draw(ranking: Ranking, name: str, setter: Typesetter, caveats: Sequence[str]) -> Iterator[Path]:
    """Write plots/NAME/ranking and ranking_curves, each with its caption, and the curves' CSV."""
    plan, rows = _curves(ranking)
    write_whole(Path("results", name, f"{plan.id}.csv"), csv_text(*figure_table(plan, rows)))
    shown = f"The {_LEADERS} leading baselines are drawn; {plan.id}.csv has all."
    if not ranking.frozen.complete:
        shown = f"Mean gap of the best cost so far, with its standard error. {shown}"
    with painting(setter, "ranking"):
        for stem, figure, words in (
            ("ranking", _places_figure(ranking, setter), tables.method(ranking)),
            (plan.id, _curves_figure(ranking, plan, rows, setter), shown),
        ):
            png = Path("plots", name, f"{stem}.png")
            write_figure(figure, png)
            caption = " ".join([f"{tables.title(ranking)}.", words, *caveats])
            write_whole(png.with_suffix(".txt"), caption + "\n")
            yield png


def _places_figure(ranking: Ranking, setter: Typesetter) -> Figure:
    places, style, complete = ranking.places[OVERALL], setter.style, ranking.frozen.complete
    width, line = style.width or 9.5, 1.7 * setter.rc["font.size"] / 72
    by_family = width >= _ROOM_FOR_FAMILIES
    figure = setter.figure()
    figure.set_size_inches(width, style.height or line * (len(places) + 4 + 3 * by_family))
    ratios = [4, *[0.45 * len(ranking.frozen.families)] * by_family, 2, 2]
    first, *others = figure.subplots(1, len(ratios), sharey=True, width_ratios=ratios)
    colours = [VERMILION if place.contender.own else BLUE for place in places]

    lengths = [(place.solved if complete else place.gap) or 0 for place in places]
    bars = first.barh(range(len(places)), lengths, 0.7, color=colours)
    texts = [tables.figure_of(ranking, place) for place in places]
    first.bar_label(bars, texts, padding=2, size=small_size())
    first.set_xlabel(setter.text("Instances solved" if complete else "Gap (%)"))
    first.margins(x=0.15 if by_family else 0.45)
    labels = (f"{p.rank or '-'}. {p.contender.label}" for p in places)
    first.set_yticks(range(len(places)), [setter.text(label) for label in labels])
    first.set_ylim(len(places) - 0.5, -0.5)
    for label, place in zip(first.get_yticklabels(), places, strict=True):
        label.set(**{"color": VERMILION, "weight": "bold"} if place.contender.own else {})
    if by_family:
        _draw_ranks(others.pop(0), ranking, setter)
    for axes, count, text in zip(others, ("messages", "nclo"), ("Messages", "NCLOs"), strict=True):
        spent = [place.counts[count] or math.nan for place in places]
        axes.scatter(spent, range(len(places)), (2.5 * setter.rc["font.size"]), colours)
        axes.set(xscale="log", xlabel=text, xmargin=0.12)
        axes.xaxis.set_major_locator(LogLocator(numticks=4 if by_family else 2))
        axes.minorticks_off()
        if style.width:
            ticks_for_print(axes, len(places))
    for axes in figure.axes:
        axes.tick_params(axis="y", length=0)
    first.grid(axis="y", visible=False)
    _add_title(figure, ranking, setter)
    return figure


def _draw_ranks(axes: Axes, ranking: Ranking, setter: Typesetter) -> None:
    families = ranking.frozen.families
    ranks = np.array([[p.rank or math.nan for p in ranking.places[f]] for f in families]).T
    # Up to a middle tone only, so that black text can be read on all.
    axes.imshow(ranks, "Blues_r", aspect="auto", vmin=-0.9 * len(ranks), vmax=len(ranks))
    for (row, column), rank in np.ndenumerate(ranks):
        is_own = ranking.places[OVERALL][row].contender.own
        text, weight = "-" if math.isnan(rank) else f"{rank:.0f}", "bold" if is_own else "normal"
        axes.text(column, row, text, ha="center", va="center", size=small_size(), weight=weight)
    names = [setter.text(name) for name in families]
    axes.set_xticks(range(len(names)), names, rotation=40, ha="right", rotation_mode="anchor")
    axes.set_title("Rank in each family", loc="center")
    axes.grid(visible=False)


def _add_title(figure: Figure, ranking: Ranking, setter: Typesetter) -> None:
    """A style may leave titles out, but never the word that a ranking is partial."""
    if setter.style.titles:
        figure.suptitle(setter.text(tables.title(ranking), int(11 * figure.get_figwidth())))
    elif ranking.is_partial:
        figure.suptitle(f"Partial: {ranking.count} of {ranking.frozen.instances} instances a point")


def _curves(ranking: Ranking) -> tuple[Plan, list[list[Row]]]:
    """A plan with every solver, and the rows of each of its panels."""
    contenders = [place.contender for place in ranking.places[OVERALL]]
    seen, series = Counter[str](), []
    for one in contenders:
        series.append(Series(one.label, one.label, one.solver, seen[one.solver], []))
        seen[one.solver] += 1
    frozen, rows = ranking.frozen, []
    plan = Plan(
        "ranking_curves", tables.title(ranking), "", [], columns=3 if frozen.complete else 4
    )
    for key in frozen.families:
        plan.settings.append(Setting(key, "", "", "", "", [None], {}, False, series))
    for axis in ("nclo", "messages") if frozen.complete else ("rounds",):
        for key, family in frozen.families.items():
            if frozen.complete:
                panel = Panel(key, "solved_within", "", [], family.title, "", True, axis=axis)
                own = (_solved_within(ranking, one, key, axis) for one in contenders)
            else:
                panel = Panel(key, "anytime", "gap", [], family.title, "Gap (%)", True, axis=axis)
                own = (_gap_so_far(ranking, one, key) for one in contenders)
            plan.panels.append(panel)
            rows.append([row for line in own for row in line])
    return plan, rows


def _gap_so_far(ranking: Ranking, contender: Contender, family: str) -> Iterator[Row]:
    """From the round by which all runs have a value."""
    names = ranking.members(family)
    bests = [ranking.known[name].value for name in names]
    curves = [contender.scores[name].curve or [None] * len(ROUNDS) for name in names]
    for rounds, values in zip(ROUNDS, zip(*curves, strict=True), strict=True):
        own = [gap for gap in gaps(values, bests) if gap is not None]
        if len(own) == len(names):
            yield Row(contender.label, rounds, "", len(names), len(names)).at(mean_estimate(own))


def _solved_within(ranking: Ranking, contender: Contender, family: str, axis: str) -> Iterator[Row]:
    names = ranking.members(family)
    solved = [name for name in names if is_solved(contender, name, ranking.known)]
    spent = [mean_of(getattr(contender.scores[name], axis)) for name in solved]
    for done, amount in enumerate(sorted(filter(None, spent)), 1):
        row = Row(contender.label, amount, "", len(names), len(solved), len(names) - len(solved))
        yield row.at(share_estimate(done, len(names)))


def _curves_figure(
    ranking: Ranking, plan: Plan, rows: Sequence[Sequence[Row]], setter: Typesetter
) -> Figure:
    contenders = [place.contender for place in ranking.places[OVERALL]]
    own = [one.label for one in contenders if one.own]
    shown = {*own, ranking.reference, *[one.label for one in contenders if not one.own][:_LEADERS]}
    (plan,) = restyled([plan], setter.style)
    lines = [series for series in plan.settings[0].series if series.id in shown]
    colours = {} if "axes.prop_cycle" in setter.chosen else _distinct_colours(lines, own)
    for series in (series for setting in plan.settings for series in setting.series):
        series.look = colours.get(series.id, {}) | series.look
        series.look |= {"linewidth": 2.4} if series.id in own else {}
    drawn = [[row for row in part if row.series in shown] for part in rows]
    figure = build_figure(plan, drawn, (), setter)
    if not ranking.frozen.complete:
        for axes, panel, part in zip(figure.axes, plan.panels, drawn, strict=True):
            _log_scales(axes, [row.centre for row in part if row.centre is not None])
            set_ranges(axes, ranged(panel, setter.style))
            if setter.style.width:
                ticks_for_print(axes, len(ROUNDS))
    if not setter.style.titles:
        _add_title(figure, ranking, setter)
    return figure


def _distinct_colours(lines: Sequence[Series], own: Collection[str]) -> dict[str, LineStyle]:
    """The user's is as in the other figure. A line whose colour is taken gets a spare one."""
    usual = {one.id: VERMILION for one in lines if one.id in own}
    usual |= {s.id: line_style(s.solver, s.variant)["color"] for s in lines if s.id not in own}
    spare, chosen = [c for c in reversed(COLOURS) if c not in usual.values()], dict[str, str]()
    for line, colour in usual.items():
        chosen[line] = spare.pop() if colour in chosen.values() and spare else colour
    return {line: {"color": colour} for line, colour in chosen.items()}


def _log_scales(axes: Axes, heights: Sequence[float]) -> None:
    axes.set(xscale="log", xlim=(ROUNDS[0], 1.2 * ROUNDS[-1]))
    axes.xaxis.set_major_formatter(lambda rounds, _: f"{rounds:g}")
    if heights and min(heights) > 0:
        axes.set_yscale("log")
        label_log_axis(axes.yaxis, *axes.set_ylim(min(heights) / 1.2, max(heights) * 1.2))
    else:  # A logarithmic axis would drop a gap of 0 without a word.
        axes.set_yscale("symlog", linthresh=1)
        axes.set_ylim(1.2 * min([0, *heights]) - 0.2, 1.2 * max([1, *heights]))
