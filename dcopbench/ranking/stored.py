"""What ships with a set: each instance's best-known value, and each baseline's scores."""

import gzip
import json
import warnings
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from dcopbench.model import InputError
from dcopbench.ranking.entrants import Entrant, entrants
from dcopbench.ranking.scores import Score
from dcopbench.ranking.sets import FrozenSet
from dcopbench.store.files import write_whole


@dataclass(frozen=True)
class BestKnown:
    value: float
    #: Whether no assignment is better.
    proven: bool
    #: The label of the first solver that reached it.
    found_by: str
    #: Each variable's value, in the order of the variables.
    assignment: list[Any]


@dataclass(frozen=True)
class Contender:
    """A solver with its score on each instance, by name."""

    label: str
    solver: str
    scores: Mapping[str, Score]
    #: Whether it is the user's, and not stored.
    own: bool = False
    #: Whether one of its proofs is false, so that the others may be luck.
    refuted: bool = False


def best_known(frozen: FrozenSet) -> dict[str, BestKnown]:
    lines = _read(frozen.folder / "best_known.json")
    return {name: BestKnown(**known) for name, known in lines.items()}


def save_best_known(frozen: FrozenSet, known: Mapping[str, BestKnown]) -> None:
    """A line for each instance, so that a change shows which values have moved."""
    lines = (f"{json.dumps(name)}:{_compact(asdict(one))}" for name, one in known.items())
    write_whole(frozen.folder / "best_known.json", "{\n" + ",\n".join(lines) + "\n}\n")


def baselines(frozen: FrozenSet) -> list[Contender]:
    """Those that today's solvers would give again. Each of the others costs a warning."""
    found = []
    for entrant in entrants(frozen, "baselines"):
        if baseline := current_baseline(frozen, entrant):
            found.append(baseline)
        else:
            warnings.warn(
                f"{entrant.config()['label']} is left out: it has changed since its runs on "
                f"{frozen.name} were stored. In a checkout, `make sets` does them again.",
                stacklevel=1,
            )
    return found


def current_baseline(frozen: FrozenSet, entrant: Entrant) -> Contender | None:
    path = _baseline_file(frozen, entrant)
    content = _read(path) if path.exists() else {}
    if content.get("made_from") != _made_from(entrant):
        return None
    scores = {name: Score(**score) for name, score in content["scores"].items()}
    return Contender(entrant.config()["label"], entrant.solver, scores)


def save_baseline(frozen: FrozenSet, entrant: Entrant, scores: Mapping[str, Score]) -> None:
    content = {"made_from": _made_from(entrant), "scores": {k: vars(s) for k, s in scores.items()}}
    packed = gzip.compress(_compact(content).encode(), mtime=0)
    write_whole(_baseline_file(frozen, entrant), packed)


def _made_from(entrant: Entrant) -> dict[str, Any]:
    """A correction raises the revision. Defaults need not be here: a release keeps them."""
    return {
        "solver": entrant.solver,
        "revision": entrant.config()["revision"],
        "params": entrant.params,
        "on_families": entrant.on_families,
    }


def _baseline_file(frozen: FrozenSet, entrant: Entrant) -> Path:
    return frozen.folder / "baselines" / f"{entrant.id}.json.gz"


def _compact(content: Any) -> str:
    return json.dumps(content, separators=(",", ":"))


def _read(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        return dict(json.loads(gzip.decompress(data) if path.suffix == ".gz" else data))
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise InputError(f"cannot read {path}: {error}. Install dcopbench again.") from None
