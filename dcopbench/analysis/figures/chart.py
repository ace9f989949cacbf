"""Lay out a figure, and write it with its caption and its numbers."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass, field, fields, replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import PIL.Image
from matplotlib.figure import Figure

from dcopbench.analysis.figures.captions import caption, image_notes, missing_curves
from dcopbench.analysis.figures.curves import INSTANCES, Row, panel_rows
from dcopbench.analysis.figures.legends import add_legend, lines_of
from dcopbench.analysis.figures.panels import draw_panel
from dcopbench.analysis.figures.scales import ticks_for_print
from dcopbench.analysis.figures.style import GREY, escape_dollars, small_size
from dcopbench.analysis.figures.typesetting import Typesetter, first_cause
from dcopbench.analysis.print_style import Style, ranged
from dcopbench.model.errors import InputError
from dcopbench.store.files import csv_text, write_whole
from dcopbench.store.plans import Panel, Plan
from dcopbench.store.records import Store, show_value

_PANEL_INCHES = 3.7, 3.0


@dataclass(frozen=True)
class Image:
    """The panels of a figure that stand together, as a plan of their own."""

    plan: Plan
    rows: list[list[Row]]
    png: Path
    caption: str
    #: Lines for under the title.
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Chart:
    """A figure with all its numbers."""

    plan: Plan
    #: The figure itself, then its extra panels if it has any.
    images: list[Image]
    header: list[str]
    table: list[list[Any]]
    setter: Typesetter = field(default_factory=lambda: Typesetter.of(Style()))

    @property
    def png(self) -> Path:
        return self.images[0].png

    def figures(self) -> dict[str, Figure]:
        return {i.plan.id: build_figure(i.plan, i.rows, i.notes, self.setter) for i in self.images}

    def paint(self) -> Path:
        """Write the PNGs and PDFs. This is the slow part, and needs no records."""
        with painting(self.setter, self.plan.id):
            for image, figure in zip(self.images, self.figures().values(), strict=True):
                write_figure(figure, image.png)
        return self.png


@contextmanager
def painting(setter: Typesetter, name: str) -> Iterator[None]:
    """Draw under the setter's settings. A failure of LaTeX is an error that names the figure."""
    try:
        with matplotlib.rc_context(setter.rc):
            yield
    except RuntimeError as error:
        if not setter.rc.get("text.usetex"):
            raise
        raise InputError(f"{name}: LaTeX failed: {first_cause(error)}") from None


def write_figure(figure: Figure, png: Path) -> None:
    """Write a small PNG, and a PDF beside it."""
    write_images(figure, png.with_suffix(""))
    write_whole(png, with_palette(png))


def prepare_figure(
    plan: Plan, store: Store, folder: Path, setter: Typesetter | None = None
) -> Chart:
    """Write each image's caption to folder/ID.txt, and the numbers to ID.csv beside the records."""
    rows = [panel_rows(plan, panel, store) for panel in plan.panels]
    header, table = figure_table(plan, rows)
    write_whole(store.folder / f"{plan.id}.csv", csv_text(header, table))
    images = []
    for extra in sorted({panel.extra for panel in plan.panels}):
        part = _second_image(plan) if extra else replace(plan)
        part.panels = [panel for panel in plan.panels if panel.extra == extra]
        own = [r for panel, r in zip(plan.panels, rows, strict=True) if panel.extra == extra]
        text = " ".join(filter(None, [caption(part, own, store), _credit(part)]))
        write_whole(folder / f"{part.id}.txt", text + "\n")
        images.append(Image(part, own, folder / f"{part.id}.png", text, image_notes(part, store)))
    for panel, own_rows in zip(plan.panels, rows, strict=True):
        # A complete solver has no anytime curve on any axis, which is no news.
        if panel.axis != "iterations":
            for gap in missing_curves(plan.setting(panel.setting), [(panel, own_rows)]):
                warnings.warn(f"{plan.id}: {gap}", stacklevel=1)
    return Chart(plan, images, header, table, setter or Typesetter.of(Style()))


def _second_image(plan: Plan) -> Plan:
    title = f"{plan.title.partition(':')[0]}, our additions"
    title += f". {plan.extra_title}" if plan.extra_title else ""
    return replace(plan, id=f"{plan.id}_more", title=title, columns=plan.extra_columns)


def _credit(plan: Plan) -> str:
    credit = f"A reimplementation of {plan.reimplements}, not the authors' data."
    return credit if plan.reimplements else ""


def with_palette(png: Path) -> bytes:
    """With a palette, a line drawing looks the same at a third of the size."""
    small = io.BytesIO()
    with PIL.Image.open(png) as image:
        if image.mode == "P":
            return png.read_bytes()
        reduced = image.convert("RGB").quantize(method=PIL.Image.Quantize.FASTOCTREE)
    # The palette averages the paper's white with its neighbours.
    reduced.putpalette([255 if part > 252 else part for part in reduced.getpalette() or ()])
    reduced.save(small, "png")
    return small.getvalue()


def write_images(figure: Figure, stem: Path, suffixes: Sequence[str] = ("png", "pdf")) -> Path:
    """Write a figure in each format, and return the first path."""
    paths = [stem.with_name(f"{stem.name}.{suffix}") for suffix in suffixes]
    for suffix, path in zip(suffixes, paths, strict=True):
        image = io.BytesIO()
        # Without a date, drawing the same figure again gives the same file.
        metadata = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {"Software": None}}
        figure.savefig(image, format=suffix, metadata=metadata[suffix.lower()])
        figure.set_layout_engine(None)  # Laid out once; it is the slow part.
        write_whole(path, image.getvalue())
    return paths[0]


def figure_table(plan: Plan, rows: Sequence[Sequence[Row]]) -> tuple[list[str], list[list[Any]]]:
    names = [one.name for one in fields(Row)]
    header = ["panel", "setting", "metric", "statistic", "label", *names, "image", "image_panel"]
    table = []
    for number, (panel, part) in enumerate(zip(plan.panels, rows, strict=True)):
        labels = {s.id: s.label for s in (*plan.setting(panel.setting).series, INSTANCES)}
        lead = [panel.id or _letter(number), panel.setting, panel.metric, _statistic(panel)]
        before = sum(other.extra == panel.extra for other in plan.panels[:number])
        place = [1 + panel.extra, _letter(before)]
        table += [[*lead, labels[row.series], *map(_cell, astuple(row)), *place] for row in part]
    return header, table


def _statistic(panel: Panel) -> str:
    how = "" if panel.statistic == "scatter" else f" {panel.relative}"
    return panel.statistic + (f"{how} vs {panel.against}" if panel.against else "")


def build_figure(
    plan: Plan,
    rows: Sequence[Sequence[Row]],
    notes: Sequence[str] = (),
    setter: Typesetter | None = None,
) -> Figure:
    setter = setter or Typesetter.of(Style())
    with matplotlib.rc_context(setter.rc):
        figure, grid = setter.figure(), _grid(plan, setter)
        figure.set_figwidth(grid.width)
        drawn, marks = lines_of(plan, rows, setter), []
        for number, (panel, own) in enumerate(zip(plan.panels, drawn, strict=True)):
            axes = figure.add_subplot(grid.rows, grid.columns, number + 1)
            setting, panel = plan.setting(panel.setting), ranged(panel, setter.style)
            lines, wrap = [line for _, line in own], grid.letters_in(min(grid.panel_height, 3))
            marks.append(draw_panel(axes, panel, setting, lines, setter, wrap))
            if setter.style.width:
                ticks_for_print(axes, grid.letters_in(grid.width / grid.columns))
        for number, (axes, panel) in enumerate(zip(figure.axes, plan.panels, strict=True)):
            title = f"({_letter(number)}) {panel.title}" if len(plan.panels) > 1 else panel.title
            start = number - number % grid.columns
            stacked = max(one.marker_rows for one in marks[start : start + grid.columns])
            text = setter.text(title, grid.letters_in(grid.width / grid.columns))
            axes.set_title(text, pad=setter.rc["axes.titlepad"] + 7 * stacked)
        figure.align_ylabels()
        keyed = (own for panel, own in zip(plan.panels, drawn, strict=True) if not panel.rows)
        height = grid.panel_height * grid.rows + 0.35 * setter.style.titles
        height += add_legend(figure, chain(*keyed), set().union(*(m.kinds for m in marks)), setter)
        figure.set_figheight(grid.height or height)
        if setter.style.titles:
            _add_title(figure, plan.title, [*_credit_note(plan, rows), *notes], grid, setter)
    return figure


class _Grid(NamedTuple):
    rows: int
    columns: int
    #: Inches. Without a `height`, the figure is as tall as its parts need.
    width: float
    height: float | None
    panel_height: float
    #: How many letters fit in an inch.
    letters: float
    #: The inches of a small panel that its ticks and labels take.
    margin: float

    def letters_in(self, inches: float) -> int:
        return max(8, int(self.letters * (inches - self.margin)))


def _grid(plan: Plan, setter: Typesetter) -> _Grid:
    style, count = setter.style, len(plan.panels)
    width, height = setter.rc["figure.figsize"] if "figure.figsize" in setter.chosen else (0, None)
    # A height that was meant for another width would not suit this one.
    width, height = style.width or width, style.height or (None if style.width else height)
    columns = plan.columns
    if style.width:
        columns = min(columns, max(1, int(style.width / (2.2 if count < 4 else 1.6))))
        # A long figure is spread out, as far as panels stay legible, to take less of the page.
        columns = (
            max(columns, min(-(-count // 2), int(style.width / 1.6))) if count > 6 else columns
        )
    columns = min(style.columns or columns, count)
    rows, letters = math.ceil(count / columns), 12 * 9 / setter.rc["font.size"]
    if style.width:
        panel_height = min(max(0.65 * style.width / columns, 1.5), 2.2 if rows == 1 else 1.7)
        panel_height *= max(1, setter.rc["font.size"] / 8)
    else:
        panel_height = _PANEL_INCHES[1] if columns > 1 else 3.6
    panel_height = 0.85 * height / rows if height else panel_height
    width = width or max(6.4, _PANEL_INCHES[0] * columns)
    letters, margin = (1.35 * letters, 0.4) if style.width else (letters, 0)
    return _Grid(rows, columns, width, height, panel_height, letters, margin)


def _credit_note(plan: Plan, rows: Sequence[Sequence[Row]]) -> list[str]:
    counts = sorted({row.instances for part in rows for row in part if row.instances})
    number_of = " to ".join(map(str, dict.fromkeys([*counts[:1], *counts[-1:]])))
    return [f"{_credit(plan)} {number_of} instances a point."] if plan.reimplements else []


def _add_title(
    figure: Figure, title: str, notes: Sequence[str], grid: _Grid, setter: Typesetter
) -> None:
    letters, scale = grid.letters * grid.width, setter.rc["font.size"] / 9
    title = setter.text(title, int(letters * 11 / 12))
    if lines := [line for note in notes for line in textwrap.wrap(note, int(letters * 16 / 12))]:
        depth = 0.08 + 0.175 * scale * (1 + title.count("\n"))
        title += "\n" * len(lines)
        figure.set_figheight(grid.height or figure.get_figheight() + 0.2 * scale * len(lines))
        words, top = escape_dollars("\n".join(lines)), 1 - depth / figure.get_figheight()
        figure.text(0.5, top, words, ha="center", va="top", size=small_size(), color=GREY)
    figure.suptitle(title)


def _letter(number: int) -> str:
    return chr(ord("a") + number) if number < 26 else str(number + 1)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return None if math.isnan(value) else int(value) if _is_whole(value) else value
    return show_value(value) if isinstance(value, list | dict) else value


def _is_whole(value: float) -> bool:
    return value.is_integer() and abs(value) < 2**53
