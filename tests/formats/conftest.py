import shutil

import pytest

import dcopbench
from support import DATA


@pytest.fixture
def samples(tmp_path):
    """A copy of the small sample of each format, free to be damaged."""
    return shutil.copytree(DATA / "formats", tmp_path / "samples")


@pytest.fixture
def edited(samples):
    """The path of a sample once `old` has been replaced by `new` in it."""

    def edit(name, old, new):
        path = samples / name
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new), encoding="utf-8")
        owners = {"links": "links", "relations": "nary.xml"}
        return samples / owners.get(name.split("/")[0], name)

    return edit


@pytest.fixture
def refusal():
    """The message with which a file is refused. It must begin with the file's name."""

    def message(path):
        with pytest.raises(dcopbench.InputError) as caught:
            dcopbench.load(path)
        assert str(caught.value).startswith(f"{path}: ")
        return str(caught.value)

    return message


@pytest.fixture
def content():
    """Everything in a problem, as plain data. Labels go by text, because True == 1 == 1.0."""

    def plain(problem):
        variables = [(v.name, repr(v.values), v.agent) for v in problem.variables]
        tables = [(c.name, c.scope, c.owner, c.table.tolist()) for c in problem.constraints]
        return problem.name, problem.objective, problem.bound, variables, tables

    return plain
