"""The commands, their options and their help. Imports nothing, so that --help is quick."""

from typing import Any, NamedTuple, TypeAlias

Option: TypeAlias = tuple[tuple[str, ...], dict[str, Any]]


class Command(NamedTuple):
    handler: str
    summary: str
    arguments: str
    details: str
    options: tuple[Option, ...] = ()


OVERVIEW = """\
usage: dcopbench COMMAND [ARGUMENT ...] [KEY=VALUE ...]

Run, count and compare DCOP algorithms.

commands:
{commands}

Start with `dcopbench reproduce scale=smoke`. Each command has its own --help.
For tab completion: eval "$(dcopbench --shell-completion install=bash)\""""

_CONFIG_DIR: Option = (
    ("--config-dir", "-cd"),
    {"metavar": "DIR", "help": "a folder of your own configs: DIR/solver/mine.yaml and so on"},
)
_HYDRA: tuple[Option, ...] = (
    _CONFIG_DIR,
    (("--config-name", "-cn"), {"metavar": "NAME", "help": "start from DIR/NAME.yaml"}),
    (("--cfg", "-c"), {"choices": ["job", "hydra", "all"], "help": "print the config and stop"}),
    (("--resolve",), {"action": "store_true", "help": "with --cfg: resolve interpolations"}),
    (("--package", "-p"), {"metavar": "KEY", "help": "with --cfg: print only this part"}),
    (
        ("--info", "-i"),
        {
            "nargs": "?",
            "const": "all",
            "choices": ["all", "config", "defaults", "defaults-tree", "plugins", "searchpath"],
            "metavar": "WHAT",
            "help": "print what Hydra sees and stop: %(choices)s",
        },
    ),
    (("--hydra-help",), {"action": "store_true", "help": "print Hydra's own help and stop"}),
)
_MULTIRUN: Option = (
    ("--multirun", "-m"),
    {"action": "store_true", "help": "sweep over lists (a,b) and ranges (range(1,5))"},
)
_JSON: Option = (("--json",), {"action": "store_true", "help": "print JSON"})
_FORMAT: Option = (("--format",), {"help": "see `dcopbench list formats`; default: by extension"})
_BOOKTABS: Option = (
    ("--booktabs",),
    {"action": "store_true", "help": "rules of the LaTeX package booktabs"},
)
_OUTDATED: Option = (
    ("--outdated",),
    {"action": "store_true", "help": "also show runs whose code or file has been edited since"},
)
_SHOWING: tuple[Option, ...] = (
    (
        ("--axis",),
        {
            "choices": ["iterations", "rounds", "messages", "nclo", "modelled_time"],
            "help": "the x axis of anytime curves; the last three add the share solved",
        },
    ),
    _OUTDATED,
    *_HYDRA,
)

_SWEEP_KEYS = """\
keys:
  name=NAME            write to results/NAME and plots/NAME
  scale=quick          smoke, quick, full or paper
  instances=N seed=0   instances a point, and which ones
  repeats=N            runs on each instance, with different solver seeds
  network.delay=N      the most extra rounds that a message takes; also network.loss=SHARE
  limits.time=SECONDS  also limits.memory=4GB, and limits.messages, .operations and .rounds
  parallel.jobs=N      default: all cores; or parallel=slurm, or parallel=dask parallel.address=...
  cost_model.round=S   and cost_model.operation=S: seconds, for metric=modelled_time
  retry=true           do again the runs that ended in an error

A finished run is never repeated, so the same command resumes a stopped sweep."""

COMMANDS = {
    "reproduce": Command(
        "run_and_reproduce.reproduce",
        "Run the papers' experiments, draw their figures and write the report",
        "[FIGURE ...] [KEY=VALUE ...]",
        f"""\
examples:
  dcopbench reproduce
  dcopbench reproduce rmb_dpop scale=smoke
  dcopbench reproduce rmb_dpop/fig3 --config-dir conf solver=mine

FIGURE is a paper or one of its figures; see `dcopbench list figures`. `solver=` adds a series.
The output is named after the scale.

{_SWEEP_KEYS}""",
        (_MULTIRUN, *_HYDRA),
    ),
    "run": Command(
        "run_and_reproduce.run",
        "Run solvers over generated instances or files",
        "[-m] [KEY=VALUE ...]",
        f"""\
examples:
  dcopbench run generator=random generator.n=20 solver=rmb_dpop solver.k=6 instances=10 name=mine
  dcopbench run -m solver=mb_dpop,rmb_dpop solver.k=3,6,9 generator.n='range(18,26,2)' name=mine
  dcopbench run generator=files generator.path='problems/*.xml' solver=dpop name=files
  dcopbench run experiment=rmb_dpop/fig3 limits.time=60 seed=1

`dcopbench list` shows the solvers and generators with their parameters.

{_SWEEP_KEYS}""",
        (_MULTIRUN, *_HYDRA),
    ),
    "rank": Command(
        "rank.rank",
        "Run a solver on a frozen set, and rank it among the stored runs of all the others",
        "SET [solver=NAME] [instances=N] [KEY=VALUE ...]",
        """\
examples:
  dcopbench rank incomplete-1
  dcopbench rank incomplete-1 --config-dir conf solver=mine solver.iterations=1000
  dcopbench rank complete-1 --config-dir conf solver=mine instances=2 name=first_look

SET is incomplete-1 or complete-1, and fixes the instances, the repeats and the budget. The output
is named after it. With `instances`, the ranking is marked as partial. Do not tune on a set.""",
        (
            (("--against",), {"metavar": "SOLVER", "help": "a label or name; default: yours"}),
            _BOOKTABS,
            _MULTIRUN,
            *_HYDRA,
        ),
    ),
    "solve": Command(
        "single.solve",
        "Solve one instance file, or do a stored run again",
        "FILE|--run RUN_ID [KEY=VALUE ...] [--json] [--messages FILE]",
        """\
examples:
  dcopbench solve problem.xml solver=rmb_dpop solver.k=6
  dcopbench solve problem.wcsp solver.tree=min_fill threads=4 limits.memory=16GB --json
  dcopbench solve --run 3f9c2a71 name=mine --messages log.jsonl

The solver is dpop unless one is given. There is no time limit unless limits.time is given.""",
        (
            _JSON,
            (("--run",), {"metavar": "RUN_ID", "help": "a run of results/NAME, or its id's start"}),
            (("--messages",), {"metavar": "FILE", "help": "write every message, as JSON Lines"}),
            *_HYDRA,
        ),
    ),
    "plot": Command(
        "results.plot",
        "Draw the figures of a results folder, without solving anything",
        "name=NAME [metric=METRIC] [--against SOLVER] [--heatmap]",
        """\
examples:
  dcopbench plot name=mine
  dcopbench plot name=mine 'metric=[nclo,runtime]'
  dcopbench plot name=mine --axis messages
  dcopbench plot name=mine metric=value --heatmap --against dsa
  dcopbench plot name=mine style=column style.outlines=true

A command-line sweep is drawn against the parameter that it varies most.""",
        (
            (("--against",), {"metavar": "SOLVER", "help": "relative to it, instance by instance"}),
            (("--scatter",), {"action": "store_true", "help": "with --against: each instance"}),
            (("--heatmap",), {"action": "store_true", "help": "two swept keys as a map"}),
            *_SHOWING,
        ),
    ),
    "report": Command(
        "results.report",
        "Write one HTML page with the verdicts, figures, data and failed runs",
        "name=NAME [claim=FILE]",
        "example:\n  dcopbench report name=quick\n\nThe page is plots/NAME/report.html.",
        _SHOWING,
    ),
    "status": Command(
        "results.status",
        "Show the done, pending and failed runs of a results folder",
        "name=NAME",
        "example:\n  dcopbench status name=mine\n\nExits with 1 if a run has failed.",
        (_CONFIG_DIR,),
    ),
    "compare": Command(
        "results.compare",
        "Fail if a status, value or count differs between two results folders",
        "OLD NEW",
        """\
example:
  dcopbench compare baseline results/smoke

Times and memory are not compared. A run that NEW lacks is a difference; a new one is not.""",
        (_CONFIG_DIR,),
    ),
    "verify": Command(
        "results.verify",
        "Do a seeded sample of a folder's runs again, and fail if a value or count differs",
        "name=NAME [seed=0] [--runs 300] [--longest 1]",
        """\
examples:
  dcopbench verify name=paper
  dcopbench verify name=mine --config-dir conf seed=1 --runs 50 --longest 30

The sample takes from each solver in turn, forecasts included. Nothing is written.""",
        (
            (("--runs",), {"type": int, "default": 300, "help": "the size of the sample"}),
            (
                ("--longest",),
                {
                    "type": float,
                    "default": 1.0,
                    "metavar": "SECONDS",
                    "help": "leave out runs that took longer",
                },
            ),
            *_HYDRA,
        ),
    ),
    "export": Command(
        "results.export",
        "Write a sweep as CSV (a row per run) or as a LaTeX table (medians)",
        "OUT.csv|OUT.tex name=NAME [metric=METRIC]",
        """\
examples:
  dcopbench export runs.csv name=mine
  dcopbench export table.tex name=mine 'metric=[messages,runtime]'""",
        _SHOWING,
    ),
    "table": Command(
        "results.table",
        "Compare solvers as papers do: mean, deviation, Wilcoxon test, wins and losses",
        "[OUT.csv|OUT.tex] name=NAME [metric=METRIC] [--against SOLVER] [--wide]",
        """\
examples:
  dcopbench table name=mine
  dcopbench table table.tex name=mine metric=value --against dsa
  dcopbench table table.tex name=mine --wide --booktabs

Each instance counts once, with the mean of its repeats.""",
        (
            (("--against",), {"metavar": "SOLVER", "help": "a name or label; default: the first"}),
            (("--wide",), {"action": "store_true", "help": "one table: solvers by families"}),
            (("--decimals",), {"type": int, "metavar": "N", "help": "with --wide: in all columns"}),
            (("--no-deviation",), {"action": "store_true", "help": "with --wide: means alone"}),
            _BOOKTABS,
            _OUTDATED,
            *_HYDRA,
        ),
    ),
    "cite": Command(
        "submission.cite",
        "Write BibTeX for the solvers and generators that a results folder used",
        "FILE.bib name=NAME",
        "example:\n  dcopbench cite baselines.bib name=mine",
        (_CONFIG_DIR,),
    ),
    "pack": Command(
        "submission.pack",
        "Write an anonymous archive of a results folder, with its code, configs and instances",
        "FILE.zip name=NAME [--allow TEXT]",
        """\
example:
  dcopbench pack artefact.zip name=mine

Unpacked anywhere, `verify` and `plot` work in it with --config-dir conf name=NAME.""",
        (
            (("--allow",), {"action": "append", "metavar": "TEXT", "help": "a name that may stay"}),
            _CONFIG_DIR,
        ),
    ),
    "list": Command(
        "listing.show",
        "List the solvers, generators, metrics, figures, scales and formats",
        "[WHAT]",
        "examples:\n  dcopbench list\n  dcopbench list solvers",
        (_CONFIG_DIR,),
    ),
    "generate": Command(
        "instances.generate",
        "Write generated instances to files",
        "OUT [generator=random] [KEY=VALUE ...]",
        """\
examples:
  dcopbench generate problem.json generator=scale_free generator.m1=4 seed=1
  dcopbench generate problems --format wcsp generator.n=12 instances=10

With `instances`, OUT is a folder. A sweep with the same keys solves the same instances.""",
        (_FORMAT, *_HYDRA),
    ),
    "convert": Command(
        "instances.convert",
        "Convert an instance file to another format",
        "IN OUT",
        "example:\n  dcopbench convert problem.xml problem.wcsp.xz",
        (_FORMAT,),
    ),
    "forecast": Command(
        "single.forecast",
        "Predict a solver's exact counts from the graph alone",
        "[FILE] [solver=dpop] [KEY=VALUE ...] [--json]",
        """\
examples:
  dcopbench forecast problem.xml solver=mb_dpop solver.k=3
  dcopbench forecast generator=random generator.n=60 solver=rmb_dpop solver.k=9""",
        (_JSON, *_HYDRA),
    ),
    "draw": Command(
        "draw.draw",
        "Draw a constraint graph, factor graph, pseudo-tree or assignment",
        "[FILE] OUT.png|OUT.pdf|OUT.svg [--view VIEW] [KEY=VALUE ...]",
        """\
examples:
  dcopbench draw problem.xml graph.png
  dcopbench draw tree.pdf --view tree generator.n=16 solver=rmb_dpop solver.k=2
  dcopbench draw problem.xml answer.png --view assignment solver=dsa

The tree is the solver's own; for mb_dpop and rmb_dpop it shows clusters and cut nodes.""",
        (
            (("--view",), {"choices": ["graph", "factors", "tree", "assignment"]}),
            (("--assignment",), {"metavar": "FILE", "help": "draw this one, and solve nothing"}),
            *_HYDRA,
        ),
    ),
    "new": Command(
        "new.new",
        "Start a solver of your own from a published one, in plain Python",
        "NAME --from SOLVER",
        """\
example:
  dcopbench new mine --from rmb_dpop

Writes NAME.py and conf/solver/NAME.yaml, and overwrites nothing. Without --from, it lists the
solvers that you can start from.""",
        ((("--from",), {"metavar": "SOLVER", "help": "the built-in solver to start from"}),),
    ),
    "check": Command(
        "single.check",
        "Hold a solver to brute force on small seeded instances",
        "solver=NAME [instances=200] [KEY=VALUE ...]",
        """\
example:
  dcopbench check --config-dir conf solver=mine

The smallest failing instance is shrunk further and saved under results/NAME.""",
        _HYDRA,
    ),
}
