"""Standings as the one table that papers print: solvers down, families and points across."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, TypeAlias

from dcopbench.analysis.data.statistics import ALPHA
from dcopbench.analysis.data.values import column_decimals
from dcopbench.analysis.tables.latex import Latex
from dcopbench.analysis.tables.standings import METHOD, Standing, Standings
from dcopbench.store.records import show_value

#: A family, and a point of it.
_Column: TypeAlias = tuple[str, str]
#: A label, and how many rows above have the same.
_Row: TypeAlias = tuple[str, int]
# From here on, a column's numbers are written with powers of ten.
_LARGE = 1e7


class _Cell(NamedTuple):
    """Without a mean, `mean` says why."""

    mean: str
    deviation: str = ""
    power: int = 0
    best: bool = False
    #: + or -, if it is significantly better or worse than the reference.
    mark: str = ""
    is_number: bool = False


@dataclass
class WideTable:
    columns: list[_Column]
    #: By the label of each metric.
    blocks: dict[str, dict[_Row, dict[_Column, _Cell]]]
    caption: str

    def plain_rows(self) -> tuple[list[str], list[list[str]]]:
        """The header and rows for a terminal or a CSV file. A star marks the best mean."""
        several = len(self.blocks) > 1
        header = [
            *["Metric"] * several,
            "Solver",
            *(" ".join(filter(None, c)) for c in self.columns),
        ]
        return header, [
            [*[metric] * several, label, *(_plain(cells.get(column)) for column in self.columns)]
            for metric, rows in self.blocks.items()
            for (label, _), cells in rows.items()
        ]

    def latex(self, latex: Latex) -> str:
        families = [family for family, _ in self.columns]
        head = [["Solver", *(latex.span(1, point or name) for name, point in self.columns)]]
        if len(set(families)) > 1 and any(point for _, point in self.columns):
            spans = [latex.span(len(list(own)), name) for name, own in groupby(families)]
            head = [["", *spans], ["Solver", *(latex.span(1, point) for _, point in self.columns)]]
        blocks = []
        for metric, rows in self.blocks.items():
            body = [[latex.span(1 + len(self.columns), metric, "l")]] * (len(self.blocks) > 1)
            across = [_latex_column([row.get(c) for row in rows.values()]) for c in self.columns]
            body += [[latex.escape(row[0]), *own] for row, *own in zip(rows, *across, strict=True)]
            blocks.append(body)
        comment = f"{self.caption} The best mean is in bold."
        return latex.ruled(comment, "l" + "r" * len(self.columns), head, *blocks)


def wide_table(
    tables: Sequence[Standings], decimals: int | None, deviations: bool, digits: int = 3
) -> WideTable:
    """Without `decimals`, a column whose lines have no deviations gets so many `digits`."""
    wide, references = WideTable([], {}, ""), dict[str, int]()
    for table, column, block, labels in _columns(tables):
        wide.columns += [column] * (column not in wide.columns)
        rows, seen = wide.blocks.setdefault(table.label, {}), Counter[str]()
        places = _decimals(block, digits) if decimals is None else decimals
        large = decimals is None and max(abs(line.mean or 0) for line in block) >= _LARGE
        for line, label in zip(block, labels, strict=True):
            cells = rows.setdefault((label, seen[label]), {})
            cells[column] = _cell(line, places, large, deviations)
            seen[label] += 1
            references |= {label: 1} if line.label == line.against else {}
    families = list(dict.fromkeys(family for family, _ in wide.columns))
    wide.columns.sort(key=lambda column: families.index(column[0]))
    # A figure's title starts the caption of each of its settings.
    parts = (table.caption.removesuffix(METHOD).strip().partition(". ") for table in tables)
    settings = dict.fromkeys(text for title, _, rest in parts for text in (f"{title}.", rest))
    wide.caption = (
        f"{' '.join(settings)} {'; '.join(wide.blocks)}: mean{' and sample deviation' * deviations}"
        " over instances, only where every run has a value. + or -: better or worse than "
        f"{' or '.join(references)} at p < {ALPHA}, by the two-sided Wilcoxon signed-rank test on "
        "paired instances, with Holm's correction within each column."
    )
    return wide


def _columns(
    tables: Sequence[Standings],
) -> Iterator[tuple[Standings, _Column, list[Standing], list[str]]]:
    """Each block with its column, and its lines' labels without what that column says."""
    owners: dict[str, list[tuple[str, str]]] = {}
    for table in tables:
        # Settings that bear one name still need a column each.
        namesakes = owners.setdefault(table.family, [])
        namesakes += [(table.figure, table.setting)] * (
            (table.figure, table.setting) not in namesakes
        )
        number = namesakes.index((table.figure, table.setting))
        family = f"{table.family} ({number + 1})" if number else table.family
        points = Counter[str]()
        for block in table.blocks:
            labels, moved = [line.label.split(", ") for line in block], []
            run = next((run for line in block for run in line.found if run), None)
            for key, value in run["generator"]["params"].items() if run else ():
                word = f"{key}={show_value(value)}"
                if table.figure.startswith("sweep/") and all(word in own for own in labels):
                    moved.append(word)
                    for own in labels:
                        own.remove(word)
            point = ", ".join(filter(None, [block[0].point, *moved]))
            points[point] += bool(run)
            point += f" ({points[point]})" * (points[point] > 1)
            yield table, (family, point), block, list(map(", ".join, labels))


def _decimals(block: Sequence[Standing], digits: int) -> int:
    """Enough for two digits of the widest deviation and of the least mean; at most six of any."""
    means = [line.mean for line in block if line.mean]
    spreads = [line.deviation for line in block if line.deviation]
    if all(float(number).is_integer() for number in means + spreads):
        return 0
    needed = column_decimals(spreads, 2) if spreads else column_decimals(means, digits)
    needed = max(needed, column_decimals(sorted(means, key=abs)[:1], 2))
    return min(needed, column_decimals(means + spreads, 6))


def _cell(line: Standing, decimals: int, large: bool, deviations: bool) -> _Cell:
    if line.mean is None:
        return _Cell(line.lacking)
    power = math.floor(math.log10(max(abs(line.mean), 1))) if large else 0
    mean, deviation = (
        "" if number is None else f"{number / 10**power:z.{2 if large else decimals}f}"
        for number in (line.mean, line.deviation if deviations else None)
    )
    return _Cell(mean, deviation, power, line.best, line.mark, True)


def _plain(cell: _Cell | None) -> str:
    if cell is None:
        return ""
    power = f"e{cell.power}" * bool(cell.power)
    text = " +- ".join(number + power for number in (cell.mean, cell.deviation) if number)
    return text + f" ({cell.mark})" * bool(cell.mark) + " *" * cell.best


def _latex_column(cells: Sequence[_Cell | None]) -> Iterator[str]:
    """Blanks of the size of what a cell lacks keep the digits in line."""
    widest = max((len(cell.deviation) for cell in cells if cell), default=0)
    marked = any(cell and cell.mark for cell in cells)
    for cell in cells:
        if cell is None or not cell.is_number:
            yield cell.mean if cell else "--"
            continue
        text = rf"\mathbf{{{cell.mean}}}" if cell.best else cell.mean
        if cell.deviation:
            blank = "0" * (widest - len(cell.deviation))
            text += r" \pm " + rf"\phantom{{{blank}}}" * bool(blank) + cell.deviation
        if cell.power:
            text = rf"{f'({text})' if cell.deviation else text} \times 10^{{{cell.power}}}"
        mark = cell.mark or r"\phantom{+}"
        yield f"${text}{{}}^{{{mark}}}$" if marked else f"${text}$"
