"""How each solver looks, the same in every figure.

Most colours are those of Okabe and Ito, which colour-blind readers can tell apart. Solvers that
meet in a figure also differ in marker, and variants of one solver in shade, dashes and fill, so
that a figure survives printing in grey.
"""

import zlib
from collections import Counter
from collections.abc import Iterable
from itertools import cycle
from typing import Any, TypeAlias

import matplotlib

from dcopbench.analysis.tables.latex import escape

#: Keyword arguments for a matplotlib line.
LineStyle: TypeAlias = dict[str, Any]

BLACK, ORANGE, SKY, GREEN = "#000000", "#E69F00", "#56B4E9", "#009E73"
BLUE, VERMILION, PINK, GREY = "#0072B2", "#D55E00", "#CC79A7", "#6B6B6B"
BROWN, VIOLET = "#8C510A", "#7B4FC9"

_SOLVER_STYLES: dict[str, tuple[str, Any]] = {
    "": (GREY, "o"),
    "dpop": (BLACK, "s"),
    "pt_fb": (GREEN, "v"),
    "mb_dpop": (BLUE, "^"),
    "rmb_dpop": (VERMILION, "o"),
    "max_sum": (BLACK, "D"),
    "gdp": (ORANGE, "s"),
    "gd2p": (BLUE, "v"),
    "fdsp": (GREEN, "^"),
    "art_gd2p": (VERMILION, "p"),
    "sync_abb": (ORANGE, "v"),
    "atwb": (SKY, "^"),
    "asym_pt_fb": (GREEN, "<"),
    "pt_isabb": (BLUE, ">"),
    "peav_dpop": (PINK, "s"),
    "asym_dpop": (VERMILION, "D"),
    "bfs_dpop": (SKY, "v"),
    "brc_dpop": (BLUE, "d"),
    "cec_dpop": (VERMILION, "h"),
    "dsa": (ORANGE, "o"),
    "mgm": (PINK, "^"),
    "toulbar2": (GREY, "D"),
    "sync_bb": (ORANGE, "d"),
    "afb": (SKY, "<"),
    "adopt": (PINK, ">"),
    "bnb_adopt": (VERMILION, "^"),
    "hs_cai": (BLUE, (4, 1, 0)),
    "mgm2": (VIOLET, "v"),
    "gdba": (GREEN, "s"),
    "dsan": (BROWN, "<"),
    "sd_gibbs": (SKY, ">"),
    "aco_dcop": (VERMILION, (4, 1, 0)),
    "max_sum_ad": (GREY, "d"),
    "max_sum_advp": (BLUE, "p"),
    "dgls": (BLUE, "h"),
    "dsa_sdp": (GREY, (6, 1, 0)),
    "lsga_dsa": (BLACK, (4, 1, 45)),
    "t_dlns": (VIOLET, (8, 1, 0)),
    "lamdls": (SKY, "H"),
}
# For users' solvers: nothing that one of ours has.
_SPARE_COLOURS = ("#332288", "#882255", "#999933", "#AA4499", "#117733", "#661100", "#44AA99")
_SPARE_MARKERS = ("*", "P", "X")
#: For lines that would otherwise look too much alike.
COLOURS = (BLUE, GREEN, BLACK, PINK, ORANGE, SKY, VERMILION, *_SPARE_COLOURS)
_MARKERS = ("s", "^", "v", "o", "P", "X", "<", ">", "*", "D", "d", "p", (4, 1, 0), (6, 1, 0))
_MOST_ALIKE = 3
# How far each variant's colour is moved towards black (below 0) or white.
_SHADES = (0.0, -0.4, 0.3)
_DASHES = ((), (5, 2), (6, 2, 1.5, 2), (2.5, 1.5), (10, 2.5), (6, 1.5, 1.5, 1.5, 1.5, 1.5))
_FILLS = ("full", "none", "left", "bottom", "right", "top", "full")

#: Type 3 fonts, and fonts that are left out, fail a publisher's check.
EMBEDDED_FONTS: dict[Any, Any] = {
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "pdf.use14corefonts": False,
}
RC: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "legend.fontsize": 8.5,
    "axes.grid": True,
    "grid.color": "#E3E3E3",
    "grid.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "savefig.dpi": 200,
    **EMBEDDED_FONTS,
}


def line_style(solver: str, variant: int) -> LineStyle:
    """A line's look where no other comes close."""
    spare = zlib.crc32(solver.encode())
    own = _SPARE_COLOURS[spare % len(_SPARE_COLOURS)], _SPARE_MARKERS[spare % len(_SPARE_MARKERS)]
    colour, marker = _SOLVER_STYLES.get(solver, own)
    dashes = _DASHES[variant % len(_DASHES)]
    return {
        "color": _shaded(colour, _SHADES[variant % len(_SHADES)]),
        **_marked(marker),
        "linestyle": (0, dashes) if dashes else "-",
        "fillstyle": _FILLS[variant % len(_FILLS)],
        "markeredgewidth": 0.9,
        "linewidth": 1.2,
    }


def line_styles(lines: Iterable[tuple[str, int]]) -> dict[tuple[str, int], LineStyle]:
    """The looks of the solvers' variants in one image.

    No two solvers share a marker. Many variants of one solver get a marker each, and a colour
    each unless colours must tell two such families apart.
    """
    found = {line: line_style(*line) for line in lines}
    counts = Counter(solver for solver, _ in found)
    own = {solver: line_style(solver, 0) for solver in counts}
    taken = [one["marker"] for one in own.values()]
    markers = [marker for marker in _MARKERS if marker not in taken] or list(_MARKERS)
    colours = [c for c in COLOURS if c not in {one["color"] for one in own.values()}] or [GREY]
    crowded = [solver for solver, count in counts.items() if count > _MOST_ALIKE]
    spare = cycle(reversed(markers))
    moved = {s: next(spare) for n, s in enumerate(own) if taken[n] in taken[:n]}
    for (solver, variant), one in found.items():
        if solver in crowded and variant:
            place = variant - 1 + sum(counts[s] - 1 for s in crowded[: crowded.index(solver)])
            one |= _marked(markers[place % len(markers)]) | {"fillstyle": _FILLS[variant % 2]}
            one |= {"color": colours[place % len(colours)]} if len(crowded) == 1 else {}
        elif solver in moved:
            one |= _marked(moved[solver])
    return found


def named(line_style: LineStyle) -> LineStyle:
    """For the one artist of a series that a legend of its axes is to show."""
    return line_style | {"label": line_style.get("label", "").removeprefix("_")}


def _marked(marker: Any) -> LineStyle:
    starred = marker == "*" or isinstance(marker, tuple)
    return {"marker": marker, "markersize": 8 if starred else 5.5}


def _shaded(colour: str, shade: float) -> str:
    target, weight = 255 * (shade > 0), abs(shade)
    channels = (round(part + weight * (target - part)) for part in bytes.fromhex(colour[1:]))
    return f"#{bytes(channels).hex().upper()}"


def escape_dollars(text: object) -> str:
    """Text that matplotlib shows as it is, not as a formula."""
    if matplotlib.rcParams["text.usetex"]:
        return "\n".join(map(escape, str(text).split("\n")))
    return str(text).replace("$", r"\$")


def small_size(size: float | None = None) -> float:
    """The points of notes and ticks: less than the font's size, but no less than 7 for that."""
    size = size or matplotlib.rcParams["font.size"]
    return min(size, max(7, size - 1))
