"""A frozen set: its families, its budget, and each instance as a generator, a seed and a hash."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from dcopbench import catalog
from dcopbench.model import InputError, Problem
from dcopbench.model.errors import check_known
from dcopbench.store.files import read_json
from dcopbench.sweeps.tasks import instances

DATA = Path(__file__).parent / "data"


@dataclass(frozen=True)
class Family:
    title: str
    generator: Mapping[str, Any]
    #: The numbers of agents, if it has several.
    sizes: Sequence[int] = ()


@dataclass(frozen=True)
class Point:
    """A family at one size."""

    family: str
    #: The generator's whole config.
    generator: Mapping[str, Any]
    #: Of its instances, in the order of their indices.
    names: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class FrozenSet:
    """The content of data/NAME/set.yaml."""

    name: str
    #: Whether solvers are to prove optima, rather than to come near them.
    complete: bool
    seed: int
    #: At each point.
    instances: int
    repeats: int
    limits: Mapping[str, Any]
    families: Mapping[str, Family]
    folder: Path = field(repr=False)

    def points(self, count: int | None = None) -> list[Point]:
        """Each with its first `count` instances, or with all."""
        found = []
        for key, family in self.families.items():
            config = {**catalog.builtin_config("generator", family.generator["name"])}
            config |= family.generator
            sized = {f"{key}/n={n}": config | {"n": n} for n in family.sizes} or {key: config}
            indices = range(count or self.instances)
            found += [Point(key, g, [f"{stem}/{i}" for i in indices]) for stem, g in sized.items()]
        return found

    def members(self, family: str, count: int | None = None) -> list[str]:
        """The names of a family's instances."""
        return [name for p in self.points(count) if p.family == family for name in p.names]

    def draw(self, point: Point) -> dict[str, Problem]:
        """A point's problems, as today's generator gives them."""
        generator = catalog.component("generator", point.generator)
        drawn = instances(generator, len(point.names), self.seed)
        return {name: one.build() for name, one in zip(point.names, drawn, strict=True)}

    def problems(self, point: Point) -> dict[str, Problem]:
        """A point's problems, which must be the ones that were released."""
        hashes, drawn = read_json(self.folder / "hashes.json")["instances"], self.draw(point)
        for name, problem in drawn.items():
            if content_hash(problem) != hashes[name]:
                raise InputError(
                    f"the generator {point.generator['name']} no longer gives instance {name} of "
                    f"{self.name}: its hash is {content_hash(problem)}, not {hashes[name]}. "
                    "Results on it cannot be ranked. Install dcopbench again, with the versions "
                    "of its constraints.txt, and report this."
                )
        return drawn


def set_names() -> list[str]:
    return sorted(path.parent.name for path in DATA.glob("*/set.yaml"))


def frozen_set(name: str) -> FrozenSet:
    check_known("set", name, set_names())
    content = yaml.safe_load((DATA / name / "set.yaml").read_bytes())
    families = {key: Family(**own) for key, own in content.pop("families").items()}
    return FrozenSet(name=name, families=families, folder=DATA / name, **content)


def content_hash(problem: Problem) -> str:
    """A hash of all that a solver can read, in its order, but for the constraints' names."""
    variables = [(v.name, v.values, v.agent) for v in problem.variables]
    scopes = [(list(map(int, c.scope)), c.owner) for c in problem.constraints]
    outline = json.dumps([problem.objective, problem.bound, variables, scopes]).encode()
    tables = (np.ascontiguousarray(c.table, "<f8").tobytes() for c in problem.constraints)
    return hashlib.sha256(b"".join([outline, *tables])).hexdigest()[:16]
