"""A results folder as CSV or LaTeX."""

import json
import math
from collections.abc import Sequence
from typing import Any

from dcopbench.analysis.captions import caption
from dcopbench.analysis.curves import Row, panel_rows
from dcopbench.analysis.frame import as_frame
from dcopbench.analysis.panels import x_label
from dcopbench.analysis.values import show_number
from dcopbench.store.files import csv_text
from dcopbench.store.plans import Plan
from dcopbench.store.records import Store, show_value

_LATEX = {char: f"\\{char}" for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
}


def runs_csv(store: Store) -> str:
    """The table of `read_results`, with maps and lists as JSON."""

    def cell(value: Any) -> Any:
        if isinstance(value, float) and math.isfinite(value):
            return int(value) if value.is_integer() and abs(value) < 2**53 else value
        if isinstance(value, dict | list):
            return json.dumps(value, ensure_ascii=False)
        return None if value != value else value

    frame = as_frame(store.records.current())
    return csv_text(list(frame.columns), (list(map(cell, row)) for row in frame.to_numpy(object)))


def latex_tables(plans: Sequence[Plan], store: Store) -> str:
    """A tabular for each setting: a row per series and point, and a column per metric."""
    tables = []
    for plan in plans:
        rows = [panel_rows(plan, panel, store) for panel in plan.panels]
        for setting in plan.settings:
            columns: dict[str, dict[tuple[str, str], Row]] = {}
            for panel, part in zip(plan.panels, rows, strict=True):
                if panel.setting == setting.id and panel.statistic in ("median", "mean"):
                    column = columns.setdefault(panel.label, {})
                    column |= {(row.series, show_value(row.x)): row for row in part}
            if not columns:
                continue
            body = []
            for series in setting.series:
                for x in map(show_value, setting.points):
                    cells = [column.get((series.id, x)) for column in columns.values()]
                    if known := next((row for row in cells if row and row.instances), None):
                        lead = [escape(series.label), *[escape(x)] * bool(setting.x)]
                        done = f"{known.finished}/{known.instances}"
                        body.append([*lead, done, *map(_entry, cells)])
            header = ["Solver", *[x_label(setting)] * bool(setting.x), "Finished"]
            tables.append(_tabular(caption(plan, rows), [*header, *columns], body))
    return "\n".join(tables)


def escape(text: str) -> str:
    """Text that LaTeX prints as it is."""
    return "".join(_LATEX.get(char, char) for char in text)


def _entry(row: Row | None) -> str:
    if row is None or row.state != "measured":
        return "--" if row is None or row.state == "no value" else row.state
    digits, _, power = show_number(row.centre).partition("e")
    return f"${digits} \\times 10^{{{power}}}$" if power else f"${digits}$"


def _tabular(comment: str, header: Sequence[str], body: Sequence[Sequence[str]]) -> str:
    lines = [" & ".join(row) + r" \\" for row in (list(map(escape, header)), *body)]
    return "\n".join(
        [
            f"% {' '.join(comment.split())}",
            f"\\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}",
            r"\hline",
            lines[0],
            r"\hline",
            *lines[1:],
            r"\hline",
            "\\end{tabular}\n",
        ]
    )
