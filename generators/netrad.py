"""NetRad: radars on a grid choose sectors to scan weather phenomena, as in the ART-GD2P paper."""

import math
from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import combinations
from typing import Annotated, Any, NamedTuple

import numpy as np

from dcopbench.model import Array, Constraint, InputError, Problem, Variable
from dcopbench.model.params import Count, Range, Share, requires

from .graphs import Random, check_cells, seeded

# Quadrants, anticlockwise from the direction of rising column. A value scans one or more.
_SECTORS = "ENWS"
_SCANS = ["".join(chosen) for k in range(1, 5) for chosen in combinations(_SECTORS, k)]
# How well a radar scans when its time is shared among 1, 2, 3 or 4 sectors.
_FOCUS = (1.0, 0.5, 0.3, 0.3)
_LEAST_COVER = 0.95
# Only the corners of a phenomenon's grid square can be within the range of 1.
_CORNERS = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
# Together these give up on a hopeless setting in about a second.
_MOST_ATTEMPTS, _MOST_PHENOMENA = 5000, 1_000_000


class Sighting(NamedTuple):
    """A phenomenon as one radar sees it."""

    distance: float
    #: The share of its arc that lies in each sector.
    shares: dict[str, float]

    @classmethod
    def of(cls, dx: float, dy: float, radius: float) -> "Sighting":
        """For a disc whose centre is at (dx, dy) from the radar."""
        distance, quarter = math.hypot(dx, dy), math.pi / 2
        half = math.pi if distance < radius else math.asin(radius / distance)
        low, high = math.atan2(dy, dx) - half, math.atan2(dy, dx) + half
        shares = dict.fromkeys(_SECTORS, 0.0)
        for k in range(math.floor(low / quarter), math.ceil(high / quarter)):
            overlap = min(high, (k + 1) * quarter) - max(low, k * quarter)
            shares[_SECTORS[k % 4]] += overlap / (2 * half)
        return cls(distance, shares)

    def quality(self, scan: str) -> float:
        if sum(self.shares[sector] for sector in scan) < _LEAST_COVER:
            return 0.0
        return 0.5 * (1 - self.distance) + 0.5 * _FOCUS[len(scan) - 1]


def _check(params: Mapping[str, Any]) -> None:
    radars, phenomena = params["rows"] * params["cols"], params["phenomena"]
    if radars < 2:
        raise InputError("generator.rows and generator.cols must give at least two radars")
    if 4 * phenomena < radars:
        raise InputError(
            f"generator.phenomena={phenomena} cannot give each of {radars} radars something to "
            f"scan: at most four see each. Use about {2 * radars} phenomena."
        )


@requires(_check)
def netrad(
    *,
    rows: Count = 6,
    cols: Count = 8,
    phenomena: Annotated[int, Range(1, 50_000)] = 96,
    min_weight: Share = 1.0,
    seed: int,
) -> Problem:
    """Maximise the utility of the phenomena, each weighted uniformly from `min_weight` to 1.

    The first half need one good scan; the rest are pinpointed by several radars together.
    """
    rng = seeded(seed)
    seen_by = _place(rng, rows, cols, phenomena)
    useful: list[set[str]] = [set() for _ in range(rows * cols)]
    for sightings in seen_by:
        for radar, sighting in sightings.items():
            useful[radar].update(sector for sector, share in sighting.shares.items() if share > 0)
    scans = [tuple(scan for scan in _SCANS if sectors.issuperset(scan)) for sectors in useful]
    check_cells(sum(math.prod(len(scans[radar]) for radar in seen) for seen in seen_by))

    constraints, weights = [], rng.uniform(min_weight, 1, phenomena)
    for p, seen in enumerate(seen_by):
        qualities = [[seen[radar].quality(scan) for scan in scans[radar]] for radar in seen]
        table = weights[p] * utilities(qualities, pinpointing=2 * p >= phenomena)
        constraints.append(Constraint(f"p{p + 1}", tuple(seen), table.round(6)))
    radars = (Variable(f"x{radar + 1}", values) for radar, values in enumerate(scans))
    return Problem(tuple(radars), tuple(constraints), "max")


def utilities(qualities: Sequence[Sequence[float]], *, pinpointing: bool) -> Array:
    """A phenomenon's table, from each radar's quality at each of its values."""
    table: Array = reduce((np.add if pinpointing else np.maximum).outer, map(np.array, qualities))
    if pinpointing:
        pieces = [table / 2.5, 0.4 + (table - 1) / 3.333, 0.7 + (table - 2) / 5]
        beyond = np.minimum(1, 0.9 + (table - 3) / 10)
        table = np.select([table <= 1, table <= 2, table <= 3], pieces, beyond)
    return table


def _place(rng: Random, rows: int, cols: int, phenomena: int) -> list[dict[int, Sighting]]:
    """Draw all phenomena afresh until every radar sees one. Gives each one's radars."""
    attempts = min(_MOST_ATTEMPTS, _MOST_PHENOMENA // phenomena)
    for _ in range(attempts):
        radars, offsets = _in_range(rng, rows, cols, phenomena)
        if np.bincount(radars[radars >= 0], minlength=rows * cols).all():
            radii = rng.uniform(0.05, 0.25, phenomena)
            return [
                {
                    r: Sighting.of(x, y, radius)
                    for r, (x, y) in zip(near, away, strict=True)
                    if r >= 0
                }
                for near, away, radius in zip(radars.tolist(), offsets, radii, strict=True)
            ]
    raise InputError(
        f"generator.phenomena={phenomena} left some of the {rows * cols} radars with nothing to "
        f"scan in each of {attempts} draws. Use more phenomena or a smaller grid."
    )


def _in_range(rng: Random, rows: int, cols: int, phenomena: int) -> tuple[Array, Array]:
    """Centres that two radars reach: per corner, its radar or -1, and the offset from it."""
    radars, offsets = np.empty((0, 4), np.int64), np.empty((0, 4, 2))
    while len(radars) < phenomena:
        centres = rng.uniform((-1, -1), (cols, rows), (phenomena, 2))[:, None]
        corners = np.floor(centres).astype(np.int64) + _CORNERS
        col, row, away = corners[..., 0], corners[..., 1], centres - corners
        near = np.hypot(away[..., 0], away[..., 1]) <= 1
        near &= (col >= 0) & (col < cols) & (row >= 0) & (row < rows)
        kept = near.sum(axis=1) >= 2
        radars = np.concatenate((radars, np.where(near, row * cols + col, -1)[kept]))
        offsets = np.concatenate((offsets, away[kept]))
    return radars[:phenomena], offsets[:phenomena]
