"""How each solver looks, the same in every figure.

Colours are those of Okabe and Ito, which colour-blind readers can tell apart. Solvers that meet
in a figure also differ in marker, and variants of one solver in dashes and fill, so that a
figure survives printing in grey.
"""

import zlib
from typing import Any

BLACK, ORANGE, SKY, GREEN = "#000000", "#E69F00", "#56B4E9", "#009E73"
BLUE, VERMILION, PINK, GREY = "#0072B2", "#D55E00", "#CC79A7", "#6B6B6B"

_LOOKS = {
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
}
# For users' solvers: nothing that one of ours has.
_SPARE_COLOURS = ("#332288", "#882255", "#999933", "#AA4499", "#117733", "#661100", "#44AA99")
_SPARE_MARKERS = ("*", "P", "X")
_DASHES = ((), (5, 2), (6, 2, 1.5, 2), (2.5, 1.5), (10, 2.5), (6, 1.5, 1.5, 1.5, 1.5, 1.5))
_FILLS = ("full", "none", "left", "bottom", "right", "top", "full")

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
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
}


def look(solver: str, variant: int) -> dict[str, Any]:
    """Keyword arguments for a matplotlib line."""
    spare = zlib.crc32(solver.encode())
    own = _SPARE_COLOURS[spare % len(_SPARE_COLOURS)], _SPARE_MARKERS[spare % len(_SPARE_MARKERS)]
    colour, marker = _LOOKS.get(solver, own)
    dashes = _DASHES[variant % len(_DASHES)]
    return {
        "color": colour,
        "marker": marker,
        "linestyle": (0, dashes) if dashes else "-",
        "fillstyle": _FILLS[variant % len(_FILLS)],
        "markersize": 8 if marker == "*" else 5.5,
        "markeredgewidth": 0.9,
        "linewidth": 1.2,
    }


def plain(text: object) -> str:
    """Text that matplotlib shows as it is, not as a formula."""
    return str(text).replace("$", r"\$")
