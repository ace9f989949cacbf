"""Pictures of problems and of the papers' worked examples."""

from pathlib import Path
from typing import NamedTuple

from dcopbench.catalog import Component
from dcopbench.model import Problem


class Illustration(NamedTuple):
    title: str


ILLUSTRATIONS: dict[str, Illustration] = {}


def illustrate(name: str, folder: Path) -> Path:
    raise NotImplementedError


def draw(problem: Problem, view: str, solver: Component, out: Path) -> None:
    raise NotImplementedError
