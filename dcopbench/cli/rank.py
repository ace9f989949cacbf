"""dcopbench rank"""

import json
import textwrap
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

from dcopbench.analysis.figures.typesetting import Typesetter
from dcopbench.analysis.print_style import Style
from dcopbench.analysis.tables.latex import Latex
from dcopbench.cli.arguments import command_line
from dcopbench.cli.printing import print_diagnostics, print_some, print_table
from dcopbench.config.words import expect, key_of
from dcopbench.model.errors import InputError, unknown
from dcopbench.model.params import Range, check_value
from dcopbench.ranking import contest, figures, places, stored, tables
from dcopbench.ranking.sets import frozen_set, set_names
from dcopbench.store.files import csv_text, write_whole, writing
from dcopbench.store.records import Record
from dcopbench.sweeps.work import same_in_all_jobs


def rank(arguments: Namespace) -> int:
    line = command_line(arguments)
    if not line.plain:
        raise InputError(f"SET is missing. Give one of: {', '.join(set_names())}.")
    frozen = frozen_set(expect(line.plain, "SET")[0])
    changed = {key_of(word) for word in line.words}
    changed |= set(filter(line.sets, ("seed", "repeats", "tune")))
    line.default(name=frozen.name)
    if line.only_prints():
        return 0
    if line.plugin("launcher") or line.plugin("sweeper"):
        raise InputError("rank takes no launcher or sweeper; for a cluster, use parallel=slurm")
    jobs = line.jobs()
    for job in jobs:
        contest.check_keys(frozen, job, changed)
    name, setter = same_in_all_jobs(jobs, "name"), Typesetter.of(Style.of(jobs[0]))
    allowed = Annotated[int, Range(1, frozen.instances)] | None
    count = (
        check_value("instances", same_in_all_jobs(jobs, "instances"), allowed) or frozen.instances
    )

    known, contenders = stored.best_known(frozen), stored.baselines(frozen)
    solvers = {one.label: one.solver for one in contenders}
    own = jobs[0].get("solver") and contest.Contest(frozen, count, jobs, line.command, solvers)
    solvers |= {label: solver.name for label, solver in own.solvers.items()} if own else {}
    against, entries, code = _label_of(arguments.against, solvers), list[contest.Entry](), 0
    if own:
        outcome, entries = own.run(known)
        code = print_diagnostics(outcome.diagnostics())
        print(f"{outcome.done} runs done now, of {len(outcome.records())} in results/{name}\n")
    contenders = [*(entry.contender() for entry in entries), *contenders]
    ranking = places.rank(frozen, count, known, contenders, against)

    _print(ranking)
    caveats = contest.caveats(frozen, entries)
    _announce(contest.new_bests(entries, known), known, Path("results", name, "new_best.json"))
    refuted = [text for entry in entries for text in entry.false_proofs]
    print_some("FALSE PROOFS", refuted, error=True)
    _write(ranking, name, setter, caveats, arguments.booktabs)
    return 1 if refuted else code


def _label_of(against: str | None, solvers: Mapping[str, str]) -> str | None:
    """`against` is a label, or the name of a solver that has only one."""
    if against is None or against in solvers:
        return against
    labels = [label for label, solver in solvers.items() if solver == against]
    if len(labels) != 1:
        raise unknown("label for --against", against, labels or solvers)
    return labels[0]


def _print(ranking: places.Ranking) -> None:
    print(tables.title(ranking), end="\n\n")
    for table in (tables.overall_table(ranking), tables.family_table(ranking)):
        print_table(*table)
        print()
    tally = f"Wins, ties and losses count instances against {ranking.reference}."
    words = [tables.method(ranking), tables.test_method(ranking), tally]
    print(textwrap.fill(" ".join(words), 100), end="\n\n", flush=True)


def _announce(
    beaten: Mapping[str, tuple[str, Record]], known: Mapping[str, stored.BestKnown], file: Path
) -> None:
    """The file is always that of the last ranking."""
    with writing(file):
        file.unlink(missing_ok=True)
    if not beaten:
        return
    lines, content = [], {}
    for name, (label, run) in beaten.items():
        old, assignment = known[name].value, run["assignment"]
        values = " ".join(map(str, assignment.values()))
        lines.append(
            f"{name}: {label} found {run['value']}, against {old}, with the values {values}"
        )
        content[name] = {"value": run["value"], "before": old, "found_by": label}
        content[name] |= {"run_id": run["run_id"], "assignment": assignment}
    write_whole(file, json.dumps(content, indent=1) + "\n")
    print_some(f"NEW BEST-KNOWN VALUES, all in {file}", lines)


def _write(
    ranking: places.Ranking, name: str, setter: Typesetter, caveats: list[str], booktabs: bool
) -> None:
    wide = tables.wide(ranking, caveats)
    for file, text in {
        "ranking.csv": tables.ranking_csv(ranking),
        "ranking_wide.csv": csv_text(*wide.plain_rows()),
        "ranking_wide.tex": wide.latex(Latex(setter.style.math, booktabs)),
    }.items():
        write_whole(Path("results", name, file), text)
        print(f"Wrote {Path('results', name, file)}")
    for path in figures.draw(ranking, name, setter, caveats):
        print(f"Drew {path}", flush=True)
