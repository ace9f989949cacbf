"""generate, run and plot: the commands of the same names, as functions."""

import shlex
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dcopbench import catalog
from dcopbench.config.command_line import CommandLine
from dcopbench.config.words import Folder, expect, folder_name
from dcopbench.model import InputError, Problem
from dcopbench.model.cost_model import CostModel
from dcopbench.model.errors import unknown
from dcopbench.model.params import Natural, check_value
from dcopbench.store.records import Store
from dcopbench.store.traces import AXES
from dcopbench.sweeps.tasks import instances

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def generate(
    generator: str | Callable[..., Problem],
    /,
    *,
    seed: int = 0,
    index: int = 0,
    config_dir: Folder = None,
    **params: Any,
) -> Problem:
    """Return the `Problem` that a sweep with these keys has at `index`.

    Args:
        generator: The name of a built-in generator or of one in `config_dir`, or a function,
            which stands for the generator of its name.
        seed: The sweep's `seed`.
        index: The instance's number, from 0.
        config_dir: A folder of your own configs, as for `--config-dir`.
        **params: The generator's parameters, such as `n=20`.

    Raises:
        InputError: A name or a value is bad.
    """
    if callable(generator):
        chosen = catalog.of_function("generator", generator, params)
    elif config_dir is None:
        chosen = catalog.builtin("generator", check_value("generator", generator, str), **params)
    else:
        config = _line((), config_dir).lookup("generator", check_value("generator", generator, str))
        chosen = catalog.component("generator", config, params)
    check_value("index", index, Natural)
    if index and "index" in chosen.params:
        raise InputError(f"index is the instance's number: rename that parameter of {chosen.name}")
    found = instances(chosen, int(index) + 1, check_value("seed", seed, Natural))
    if index >= len(found):
        raise InputError(f"index={index}: only {len(found)} files match, numbered from 0")
    return found[int(index)].build()


def run(
    *overrides: str,
    multirun: bool = False,
    config_dir: Folder = None,
    config_name: str | None = None,
) -> "pd.DataFrame":
    """Do what `dcopbench run` does with these words, but draw no figure.

    Failed runs, and solvers that disagree, give a warning. The runs take place in other
    processes, so your own solvers must be in files.

    Args:
        *overrides: The words of the command line, such as `"solver=dpop,pt_fb"`.
        multirun: As `-m`: sweep over the values that commas separate.
        config_dir: A folder of your own configs, as for `--config-dir`.
        config_name: A main config of your own, as for `--config-name`.

    Returns:
        The DataFrame that `read_results` gives for the whole folder, with its earlier runs.

    Raises:
        InputError: The input is bad. No run has started then.
    """
    from dcopbench.analysis.data.frame import read_results
    from dcopbench.sweeps.dispatch import best_setting, run_sweep

    line = _line(overrides, config_dir, config_name=config_name, multirun=bool(multirun))
    line.command = shlex.join(["dcopbench", "run", *line.flags(), *overrides])
    outcome = run_sweep(line)
    if best := best_setting(line, outcome):
        print(best, file=sys.stderr)
    diagnostics = outcome.diagnostics()
    for title, lines in (
        ("failed", diagnostics.failed),
        ("solvers disagree", diagnostics.disagreements),
    ):
        if lines:
            warnings.warn(f"{title} ({len(lines)}), such as: {lines[0]}", stacklevel=2)
    return read_results(outcome.work.folder, cost_model=vars(outcome.work.cost_model))


def plot(
    name: str,
    *overrides: str,
    config_dir: Folder = None,
    axis: str | None = None,
    outdated: bool = False,
    against: str | None = None,
    heatmap: bool = False,
    scatter: bool = False,
) -> dict[str, "Figure"]:
    """Do what `dcopbench plot name=NAME` does: draw `results/NAME` into `plots/NAME`.

    Args:
        name: The name of the results folder.
        *overrides: The words of the command line, such as `"metric=messages"`.
        config_dir: A folder of your own configs, as for `--config-dir`.
        axis: What anytime curves are drawn against: `iterations`, `rounds`, `messages`, `nclo`
            or `modelled_time`.
        outdated: Also show the runs whose code or instance file has been edited since.
        against: A solver's name, label or series id. Each result is shown relative to its result
            on the same instance.
        heatmap: Draw two swept keys as a map.
        scatter: Show each instance, with the result of `against` on the x axis.

    Returns:
        A dict of matplotlib figures by their ids, such as `"sweep/random"`.
    """
    from dcopbench.analysis.figures.chart import prepare_figure
    from dcopbench.analysis.figures.typesetting import Typesetter
    from dcopbench.analysis.print_style import Style
    from dcopbench.sweeps.stored_plans import figures_in

    if axis not in (None, *AXES):
        raise unknown("axis", axis, AXES)
    job = _line(overrides, config_dir).job()
    store = Store.existing(Path("results", folder_name(name)))
    store.cost_model = CostModel.parse(job.get("cost_model"))
    view: dict[str, Any] = {"against": against, "heatmap": heatmap, "scatter": scatter}
    plans = figures_in(store, job, config_dir, axis=axis, outdated=outdated, **view)
    figures: dict[str, Figure] = {}
    setter = Typesetter.of(Style.of(job))
    for plan in plans:
        chart = prepare_figure(plan, store, Path("plots", name), setter)
        chart.paint()
        figures |= chart.figures()
    return figures


def _line(overrides: Sequence[str], config_dir: Folder, **flags: Any) -> CommandLine:
    words = check_value("overrides", overrides, Sequence[str])
    line = CommandLine(words, config_dir=config_dir, **flags)
    expect(line.plain)
    return line
