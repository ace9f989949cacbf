"""Instance files: docs/formats.md describes each format. Readers are imported on first use."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dcopbench.model import Problem

__all__ = ["FORMATS", "fingerprint", "is_instance_folder", "load", "save"]

#: The formats that `save` writes. `load` also reads toulbar2's cfn, UAI and CELAR folders.
FORMATS = {
    "json": "dcopbench's own versioned format (.json); holds any problem",
    "pydcop": "pyDCOP YAML (.yaml, .yml); symmetric problems",
    "xcsp": "FRODO's XCSP 2.1 (.xml, .xcsp); symmetric problems, whole-number labels",
    "dcopsolver": "DCOPSolver XML (.xml); binary, also asymmetric; numbers variables and values",
    "ndcop": "DCOPSolver n-ary XML (.xml) with side files; maximises; numbers variables and values",
    "wcsp": "toulbar2 (.wcsp); minimises whole costs of 0 or more; numbers variables and values",
}


def load(path: str | os.PathLike[str]) -> "Problem":
    """Read an instance and return its `Problem`. The format is told from the content.

    Args:
        path: An instance file, which may be compressed, or a CELAR folder.

    Raises:
        InputError: It cannot be read.
    """
    from dcopbench.formats import dispatch

    return dispatch.load(Path(path))


def save(problem: "Problem", path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write an instance to a file.

    Args:
        problem: The `Problem` to write.
        path: The file. A further `.gz` or `.xz` after its extension compresses it.
        format: `json`, `pydcop`, `xcsp`, `dcopsolver`, `ndcop` or `wcsp`. By default, the one
            that the extension names.

    Raises:
        InputError: The format would change the value of some assignment, or make a private table
            public. `path` is then left as it was.
    """
    from dcopbench.formats import dispatch

    dispatch.save(problem, Path(path), format)


def is_instance_folder(path: str | os.PathLike[str]) -> bool:
    """Whether `path` is a folder that is one instance, rather than a folder of instances."""
    from dcopbench.formats import celar

    return celar.is_folder(Path(path))


def fingerprint(path: str | os.PathLike[str]) -> str:
    """A hash of the decompressed content of every file that `load(path)` reads.

    No table is parsed, so a file may have a fingerprint and still fail to load.
    """
    from dcopbench.formats import dispatch

    return dispatch.fingerprint(Path(path))
