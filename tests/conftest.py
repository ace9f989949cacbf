import gc
import logging
import signal
import warnings

import pytest
from incomplete import with_agents, with_messages  # noqa: F401
from quick_sweeps import quick  # noqa: F401

from dcopbench.cli.main import main
from shaky import here, undisturbed  # noqa: F401


def pytest_make_parametrize_id(val, argname):
    """Keep bytes out of test ids: compressed ones hold the time, and workers must agree on ids."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True)
def _logging_kept():
    """Hydra adds handlers for the output of the moment, which is closed when the test ends."""
    root = logging.getLogger()
    level, handlers = root.level, list(root.handlers)
    yield
    root.setLevel(level)
    for handler in list(root.handlers):
        if type(handler) is logging.StreamHandler and handler not in handlers:
            root.removeHandler(handler)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run a command line in this process, from an empty folder; returns what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)
    handler, thresholds = signal.getsignal(signal.SIGTERM), gc.get_threshold()

    def run(*words, check=0):
        code = main([str(word) for word in words])
        printed = capsys.readouterr()
        assert check in (code, None), printed.out + printed.err
        return printed

    yield run
    signal.signal(signal.SIGTERM, handler)
    gc.set_threshold(*thresholds)
