"""Whatever is run and edited under one name, a figure shows what its caption says it shows."""

import copy
import math
import random
import re
import statistics
from pathlib import Path

import pytest
from quick_sweeps import drawn, two_variables

from dcopbench import catalog
from dcopbench.analysis.figures.sweep_figures import plan_figures
from dcopbench.config.composer import Composer
from dcopbench.store.ids import instance_key
from dcopbench.store.records import Store
from support import write_files

SOLVER = """
from dcopbench import Agent, Message, Network, Solution
import tuning

class Ping(Message):
    pass

class Pinger(Agent):
    def __init__(self, count):
        self.pings = count
    def start(self):
        for _ in range(self.pings):
            self.send(self.id, Ping())
    def on_ping(self, sender):
        pass

def solve(problem, run):
    count = 1 + (int(problem.constraints[0].table[0, 0]) * tuning.FACTOR + {own}) % 40
    Network(run, [Pinger(count), Pinger(0)]).deliver()
    return Solution([0, 0])
"""
GENERATOR = """
from dcopbench import Problem
def make(*, size: int, seed: int):
    table = [[seed % 97 + size + {shift}, 0], [0, 0]]
    return Problem.from_arrays(dict(x=2, y=2), [(("x", "y"), table)])
"""
EXPERIMENT = """
generator: {name: made}
sweep: {generator.size: [1, 2]}
skip: false
solvers: {a: {}, b: {}}
panels: [{metric: messages}]
"""
FILES = ("p/0.json", "p/1.json", "p/2.json")


class World:
    """The user's files, and what their solvers would do today, worked out apart from them."""

    def __init__(self):
        self.numbers = dict.fromkeys(("a", "b", "tuning", "made", *FILES), 1) | {"b": 2}
        self.comment = 0
        configs = {f"conf/solver/{name}.yaml": f"_target_: {name}.py:solve" for name in "ab"}
        configs["conf/generator/made.yaml"] = "_target_: made.py:make\nsize: 1"
        write_files(Path(), configs | {"conf/experiment/e.yaml": EXPERIMENT})
        self.write()

    def write(self):
        own = self.numbers
        code = {f"{name}.py": SOLVER.format(own=own[name]) for name in "ab"}
        code["tuning.py"] = f"FACTOR = {own['tuning']}"
        code["made.py"] = GENERATOR.format(shift=own["made"])
        write_files(Path(), {name: f"# {self.comment}\n{text}" for name, text in code.items()})
        write_files(Path(), {name: two_variables(7 * own[name], 0, 0, 0) for name in FILES})

    def messages(self, record):
        params = record["generator"]["params"]
        if "path" in params:
            corner = 7 * self.numbers[params["path"]]
        else:
            key = instance_key("made", params, record["seed"], record["index"])
            corner = int(key[:8], 16) % 97 + params["size"] + self.numbers["made"]
        return 1 + (corner * self.numbers["tuning"] + self.numbers[record["solver"]["name"]]) % 40


def stated_limit(caption, label, x):
    common, *others = re.search(r"limits a run: (.*?)\.(?: |$)", caption)[1].split("; ")
    for part in others:
        limit, names = part.split(" for ")
        for name in names.split(" / "):
            series, _, points = name.partition(" at ")
            if series == label and (not points or x in points.split(", ")):
                common = limit
    return int(found[1]) if (found := re.search(r"(\d+) messages", common)) else math.inf


def check_every_number(world):
    """Returns how many there were."""
    store, checked = Store(Path("results/default")), 0
    for plan in plan_figures(store, catalog.metrics(), ["messages"]):
        caption, rows = drawn(plan.id)
        (setting,) = plan.settings
        fewest, most = re.search(r"(\d+)(?: to (\d+))? instances? a point", caption).groups()
        seeds = re.search(r"seed=([\d,]+)", caption)[1].split(",")
        cells = [(series, runs) for series in setting.series for runs in series.runs]
        met = {}
        for row, (series, runs) in zip(rows, cells, strict=True):
            if not row["centre"]:
                continue
            records = [store.records.runs[run] for run in runs]
            assert {str(record["seed"]) for record in records} <= set(seeds)
            names = {
                r["generator"]["params"].get("path") or (r["seed"], r["index"]) for r in records
            }
            assert int(fewest) <= len(names) == int(row["instances"]) <= int(most or fewest)
            assert met.setdefault(row["x"], names) == names
            limit = stated_limit(caption, series.label, row["x"])
            today = [
                count if count <= limit else math.inf for count in map(world.messages, records)
            ]
            ends = [float(row[end]) for end in ("low", "centre", "high")]
            assert ends[1] == statistics.median(today), caption
            assert {ends[0], ends[2]} <= set(today), caption
            checked += 1
    return checked


@pytest.fixture
def composed_once(monkeypatch):
    """No YAML file is edited here, and Hydra's reading them again would take most of the time."""
    compose, seen = Composer.whole, {}

    def whole(composer, words, *mode):
        key = composer.folder, tuple(words), mode
        if key not in seen:
            seen[key] = compose(composer, words, *mode)
        return copy.deepcopy(seen[key])

    monkeypatch.setattr(Composer, "whole", whole)


@pytest.mark.usefixtures("composed_once")
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(4))
def test_every_number_drawn_is_what_todays_code_gives(quick, seed):
    rng, world, checked = random.Random(seed), World(), 0
    where = [
        ["generator=made", "generator.size=1,2"],
        ["generator=made", "generator.size=2"],
        ["generator=files", "generator.path=p"],
    ]
    for step in range(22):
        ran = step == 0 or rng.random() < 0.6
        if ran:
            keys = [f"instances={rng.randint(1, 7)}", f"seed={rng.choice([0, 0, 1])}"]
            keys.append(f"limits.messages={rng.choice([10, 20, 30, 'inf'])}")
            solvers = f"solver={rng.choice(['a', 'b', 'a,b', 'a,b'])}" if step else "solver=a,b"
            what = ["experiment=e"] if rng.random() < 0.2 else ["-m", solvers, *rng.choice(where)]
            quick("run", *what, *keys)
        else:
            # Few values, so that an edit is often undone.
            world.numbers[rng.choice(list(world.numbers))] = rng.randint(1, 3)
            world.comment += rng.randint(0, 1)
            world.write()
        printed = quick("plot", "metric=messages", check=None)
        if "error" in printed.err:
            assert re.search("was edited|share no instance|has the metric", printed.err)
        else:
            checked += check_every_number(world)
    assert checked > 30
