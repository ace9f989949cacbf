"""Instances from files. A sweep calls this once for each file that `path` names."""

from dcopbench.formats import load
from dcopbench.model import Problem


def files(*, path: str, seed: int) -> Problem:
    """Read one file; `seed` plays no part."""
    return load(path)
