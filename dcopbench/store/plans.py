"""Plans: which runs a sweep consists of, and how a figure arranges them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dcopbench.model.cost_model import MODELLED_TIME
from dcopbench.model.errors import InputError
from dcopbench.store.files import read_json, visible_files, write_json
from dcopbench.store.records import Record, is_out_of_reach

#: A solve that takes less is timed several times, where a figure shows its time.
SHORT_SECONDS = 0.1


def is_time(metric: str) -> bool:
    """Whether the metric is read off a clock, and so varies from run to run."""
    return metric.endswith("time") and metric != MODELLED_TIME


@dataclass
class Series:
    """One line of a figure. `runs[i]` holds the run ids at the setting's i-th point."""

    id: str
    label: str
    solver: str
    variant: int
    runs: list[list[str]]
    #: All its limits, if they are not those of its setting.
    limits: dict[str, Any] | None = None
    #: The messages and operations a second from which its budget follows.
    speed: dict[str, float] = field(default_factory=dict)
    #: For each point, how many runs in a row are repeats on one instance. Empty if none are.
    repeats: list[int] = field(default_factory=list)
    #: The parameters that tell it from the other series of its solver, for its default label.
    distinction: str = ""
    #: What a style gives it, such as `color` and `marker`.
    look: dict[str, Any] = field(default_factory=dict)

    def repeats_at(self, index: int) -> int:
        return self.repeats[index] if self.repeats else 1

    def by_instance(self, index: int) -> list[list[str]]:
        """The run ids at one point, in a list for each instance."""
        runs, size = self.runs[index], self.repeats_at(index)
        return [runs[at : at + size] for at in range(0, len(runs), size)]


@dataclass
class Setting:
    """A family of instances along one axis, and the series that run on it."""

    id: str
    title: str
    description: str
    x: str
    x_label: str
    points: list[Any]
    limits: dict[str, Any]
    skip: bool
    series: list[Series]
    #: Each series may do the work of so many seconds at its speed.
    budget: float | None = None
    #: Sentences for the caption, on stored runs that the figure leaves out or cannot vouch for.
    remarks: list[str] = field(default_factory=list)

    def run_ids(self) -> Iterator[str]:
        return (run for series in self.series for runs in series.runs for run in runs)

    def last_point_to_run(self, series: Series, records: Mapping[str, Record]) -> int:
        """The last point that `series` has to run: the first where most runs hit a limit."""
        for index, runs in enumerate(series.runs if self.skip else ()):
            if 2 * sum(is_out_of_reach(records.get(run)) for run in runs) > len(runs):
                return index
        return len(self.points) - 1


@dataclass
class Panel:
    setting: str
    statistic: str
    metric: str
    series: list[str]
    title: str
    label: str
    log: bool
    #: Whether a stopped run reports the metric too.
    fact: bool = False
    #: Whether it belongs in the figure's second image.
    extra: bool = False
    #: What an `anytime` or `solved_within` panel has on its x axis.
    axis: str = "iterations"
    #: Seconds of modelled time, to mark or to count the runs within.
    time_limit: float | None = None
    #: Whether the y axis makes room for forecasts, which otherwise run off it.
    fit_forecasts: bool = False
    #: What the CSV calls it, if not the letter of its place among the plan's panels.
    id: str = ""
    #: The series, by id, label or solver, to whose runs on the same instances it is relative.
    against: str = ""
    #: How: in per cent, as a ratio or as a difference.
    relative: str = "percent"
    #: The index of the point whose anytime curves it shows.
    at: int = -1
    #: For a heat map: the text of each series' row, and the key that differs between them.
    rows: dict[str, str] = field(default_factory=dict)
    rows_key: str = ""
    #: The ends of its axes; None leaves one to the data.
    x_range: Sequence[float | None] | None = None
    y_range: Sequence[float | None] | None = None

    def shows(self, metric: str) -> bool:
        """Whether either axis has this metric."""
        on_x = self.statistic in ("anytime", "solved_within") or bool(self.time_limit)
        return metric == self.metric or (on_x and metric == self.axis)


@dataclass
class Plan:
    """A figure or, with no panels, a command-line sweep."""

    id: str
    title: str
    command: str
    settings: list[Setting]
    panels: list[Panel] = field(default_factory=list)
    columns: int = 3
    notes: list[str] = field(default_factory=list)
    #: The paper whose algorithms the figure runs in a reimplementation.
    reimplements: str = ""
    extra_title: str = ""
    extra_columns: int = 3
    #: For a user's experiment: how to compose its file again, and what that asked for.
    source: dict[str, Any] = field(default_factory=dict)

    def setting(self, name: str) -> Setting:
        return next(setting for setting in self.settings if setting.id == name)

    def run_ids(self) -> Iterator[str]:
        for setting in self.settings:
            yield from setting.run_ids()

    def due(self, records: Mapping[str, Record]) -> Iterator[str]:
        """The run ids that are not skipped."""
        for setting in self.settings:
            for series in setting.series:
                for runs in series.runs[: setting.last_point_to_run(series, records) + 1]:
                    yield from runs


def save_plan(folder: Path, plan: Plan) -> None:
    settings = [vars(s) | {"series": list(map(vars, s.series))} for s in plan.settings]
    content = vars(plan) | {"settings": settings, "panels": list(map(vars, plan.panels))}
    write_json(folder / "plans" / f"{plan.id}.json", content)


def load_plans(folder: Path) -> list[Plan]:
    """Every plan in a results folder. Its id comes from its place, so it cannot lead outside."""
    plans = []
    for path in visible_files(folder / "plans", "**/*.json"):
        content = read_json(path)
        content["id"] = path.relative_to(folder / "plans").with_suffix("").as_posix()
        try:
            content["settings"] = [
                Setting(**s | {"series": [Series(**line) for line in s["series"]]})
                for s in content["settings"]
            ]
            content["panels"] = [Panel(**panel) for panel in content["panels"]]
            plans.append(Plan(**content))
        except (KeyError, TypeError) as error:
            raise InputError(f"{path} is damaged ({error}). Repeat the sweep.") from None
    return plans
