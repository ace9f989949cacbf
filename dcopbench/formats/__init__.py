"""Instance files. Readers are imported on first use."""

import os
from pathlib import Path

from dcopbench.formats.files import read_text
from dcopbench.formats.tokens import Place
from dcopbench.model import Problem


def load(path: str | os.PathLike[str]) -> Problem:
    """Read an instance. Bad input raises InputError."""
    from dcopbench.formats import xcsp

    with Place(path):
        return xcsp.read(read_text(Path(path)), Path(path))
