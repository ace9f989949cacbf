"""The solvers whose runs are stored with a set, and the jobs that run a solver on a set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import yaml

from dcopbench import catalog
from dcopbench.config.words import Job
from dcopbench.ranking.sets import FrozenSet, Point

# CPU seconds. The budgets are in counts, and this only ends a run that counts nothing.
TIME_GUARD = 600


@dataclass(frozen=True, kw_only=True)
class Entrant:
    """One entry of data/NAME/solvers.yaml."""

    id: str
    solver: str
    label: str = ""
    params: Mapping[str, Any] = field(default_factory=dict)
    #: By family, the parameters that differ there.
    on_families: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    #: If not, it draws no random numbers, and one run stands for all repeats.
    seeded: bool = True
    #: For a search: its function if it is not built in, its limits, and the families that it tries.
    target: str | None = None
    limits: Mapping[str, Any] = field(default_factory=dict)
    families: Sequence[str] = ()

    def config(self, family: str | None = None) -> dict[str, Any]:
        """The solver's whole config on a family."""
        own = {"name": self.solver, "_target_": self.target}
        config = {**(own if self.target else catalog.builtin_config("solver", self.solver))}
        config |= {"label": self.label} if self.label else {}
        return config | dict(self.params) | dict(self.on_families.get(family or "", {}))


def entrants(frozen: FrozenSet, kind: Literal["baselines", "searches"]) -> list[Entrant]:
    entries = yaml.safe_load((frozen.folder / "solvers.yaml").read_bytes())[kind]
    return [Entrant(**{"id": key, "solver": key, **entry}) for key, entry in entries.items()]


def job_on(frozen: FrozenSet, point: Point, job: Job) -> Job:
    """`job`, with the instances of a point and under the set's budget."""
    given = {key: value for key, value in job["limits"].items() if value is not None}
    return job | {
        "generator": dict(point.generator),
        "seed": frozen.seed,
        "instances": len(point.names),
        "repeats": frozen.repeats,
        "limits": {"time": TIME_GUARD, **given, **frozen.limits},
    }
