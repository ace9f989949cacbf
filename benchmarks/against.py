"""This checkout beside an earlier commit: python benchmarks/against.py COMMIT [SOLVER ...]

Two long-lived processes solve the same instances in turns, and must agree on results and counts.
A time is the least of several turns, in CPU seconds. A gain is the commit's time over ours.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from common import Params, Rows, generate, quickest, seconds, show

import dcopbench

ROOT = Path(__file__).absolute().parents[1]
#: The commit that was timed beside the authors' Java, as docs/performance.md describes.
BESIDE_JAVA = "3c1f45f"
#: A gain nearer to 1 than this corrects no ratio.
NOISE = 0.1


class Case(NamedTuple):
    solver: str
    params: Params
    family: str
    size: Params
    #: How many times faster than the Java the commit BESIDE_JAVA was.
    java: float | None = None

    def labels(self) -> tuple[str, str]:
        k = f", k={self.params['k']}" if "k" in self.params else ""
        n = f", n={self.size['n']}" if "n" in self.size else ""
        return f"`{self.solver}`{k}", f"`{self.family}`{n}"


FIRST: Params = {"tree": "first"}
SPARSE: Params = {"n": 70, "d": 10, "density": 0.1}
LOCAL = "dsan", "mgm", "sd_gibbs", "aco_dcop", "max_sum", "max_sum_ad", "max_sum_advp"
NEWER = "dgls", "dsa_sdp", "lamdls", "lsga_dsa", "t_dlns"
CASES = [
    Case("dpop", {}, "random", {"n": 20, "density": 0.5}, 36),
    Case("rmb_dpop", {"k": 3, "cache": False, **FIRST}, "random", {"n": 28}, 87),
    Case("rmb_dpop", {"k": 9, "cache": False, **FIRST}, "random", {"n": 28}, 197),
    Case("pt_fb", FIRST, "scale_free", {"n": 26, "m1": 3}, 15),
    Case("sync_abb", {}, "adcop", {"n": 13}, 14),
    Case("atwb", {}, "adcop", {"n": 14}, 13),
    Case("asym_pt_fb", FIRST, "adcop", {"n": 17}, 12),
    Case("pt_isabb", {"k": 4, **FIRST}, "adcop", {"n": 17}, 6),
    Case("max_sum", {"iterations": 100}, "netrad", {}, 275),
    Case("gdp", {"iterations": 100}, "netrad", {}, 38),
    Case("gd2p", {"iterations": 100}, "netrad", {}, 23),
    Case("fdsp", {"iterations": 100}, "netrad", {}, 28),
    Case("art_gd2p", {"iterations": 100, "t": 0.1}, "netrad", {}, 36),
    # Each for 1,000 rounds.
    Case("dsa", {"iterations": 1000}, "random", SPARSE, 4),
    Case("mgm2", {"iterations": 200}, "random", SPARSE, 1.8),
    Case("gdba", {"iterations": 500}, "random", SPARSE, 2.2),
    Case("mb_dpop", {"k": 3, **FIRST}, "random", {"n": 25}),
    *(Case(solver, {}, "rlfa", {"n": 15}) for solver in ("bfs_dpop", "brc_dpop", "cec_dpop")),
    Case("asym_dpop", {}, "adcop", {"n": 20}),
    Case("peav_dpop", {}, "adcop", {"n": 11}),
    Case("adopt", {}, "random", {"n": 14}),
    *(Case(solver, {}, "random", {"n": 18}) for solver in ("sync_bb", "afb", "bnb_adopt")),
    *(Case(solver, {}, "random", {"n": 24}) for solver in ("hs_cai", "toulbar2")),
    *(Case(solver, {}, "random", SPARSE) for solver in (*LOCAL, *NEWER)),
]


def git(*words: str) -> bytes:
    done = subprocess.run(["git", "-C", ROOT, *words], capture_output=True, check=False)
    if done.returncode:
        raise SystemExit(f"git {' '.join(words)}: {done.stderr.decode().strip()}")
    return done.stdout


def unpack(commit: str, folder: Path) -> Path:
    """The commit's packages as pip would lay them out, in a folder below `folder`."""
    name = git("rev-parse", "--verify", "--end-of-options", f"{commit}^{{commit}}").decode().strip()
    site, source = folder / name, folder / f"{name}.source"
    if not site.exists():
        settings = tomllib.loads(git("show", f"{name}:pyproject.toml").decode())
        places = settings["tool"]["setuptools"]["package-dir"]
        with tarfile.open(fileobj=io.BytesIO(git("archive", name, *places.values()))) as archive:
            archive.extractall(source, filter="data")
        for package, place in sorted(places.items()):
            (source / place).rename(source.joinpath(*package.split(".")))
        source.rename(site)
    return site


def serve(site: str) -> None:
    """Answer each line of JSON with the result of a solve, by the package in `site`."""
    assert Path(dcopbench.__file__).parent == Path(site, "dcopbench"), dcopbench.__file__
    instance = lru_cache(1)(generate)
    for line in sys.stdin:
        solver, params, family, size, seed = json.loads(line)
        problem = instance(family, seed, **size)
        result = quickest(problem, solver, 1, **params)
        if seconds(result) < 0.1:  # Waiting for its turn has left this process with cold caches.
            result = quickest(problem, solver, 1, **params)
        print(json.dumps(vars(result)), flush=True)


class Version:
    """A process that solves with the package in `site`."""

    def __init__(self, site: Path, **environment: str) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"import against; against.serve({str(site)!r})"],
            env=os.environ | environment | {"PYTHONPATH": f"{site}:{ROOT / 'benchmarks'}"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def solve(self, case: Case, seed: int) -> Params:
        assert self.process.stdout
        print(json.dumps([*case[:4], seed]), file=self.process.stdin, flush=True)
        if not (line := self.process.stdout.readline()):
            raise SystemExit(f"Failed on {case}")
        return dict(json.loads(line))

    def close(self) -> None:
        self.process.communicate()


def least_times(versions: list[Version], case: Case, seed: int, turns: int) -> list[float]:
    """Each version's least time. The first turn compiles or loads code, and is left out."""
    first, *later = ([version.solve(case, seed) for version in versions] for _ in range(1 + turns))
    theirs, ours = (answer["metrics"] | answer for answer in first)
    counts = first[0]["metrics"].keys() & first[1]["metrics"].keys()
    for key in ("status", "value", "assignment", "trace", *counts):
        if not key.endswith(("time", "memory")) and theirs[key] != ours[key]:
            raise SystemExit(f"{case} with seed {seed} differs in {key}")
    return [min(turn[side]["metrics"]["runtime"] for turn in later) for side in (0, 1)]


def rows(versions: list[Version], cases: list[Case], options: argparse.Namespace) -> Rows:
    for case in cases:
        times = [least_times(versions, case, s, options.turns) for s in range(options.instances)]
        gains = [theirs / ours for theirs, ours in times]
        gain, now = geometric_mean(gains), geometric_mean(ours for _, ours in times)
        row = *case.labels(), 1000 * now, f"{gain:.2f}", f"{min(gains):.2f} to {max(gains):.2f}"
        if options.java and case.java:
            yield *row, case.java, case.java * gain if abs(gain - 1) > NOISE else case.java
        else:
            yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("commit", help="any earlier commit")
    add("solvers", nargs="*", metavar="SOLVER", help="default: all that the commit has")
    add("--java", action="store_true", help=f"correct {BESIDE_JAVA}'s ratios over the Java")
    add("--instances", type=int, default=4, help="of each family (default: 4)")
    add("--turns", type=int, default=5, help="timed solves of each instance (default: 5)")
    add("--keep", type=Path, metavar="FOLDER", help="keep the commit and its compiled code here")
    options = parser.parse_intermixed_args()
    if min(options.instances, options.turns) < 1:
        parser.error("--instances and --turns must be at least 1")
    if options.java and not options.commit.startswith(BESIDE_JAVA):
        parser.error(f"only {BESIDE_JAVA} was timed beside the Java")
    with tempfile.TemporaryDirectory() as temporary:
        folder = (options.keep or Path(temporary)).absolute()
        site = unpack(options.commit, folder)
        has = {file.stem for file in site.glob("dcopbench/conf/solver/*.yaml")}
        cases = [case for case in CASES if case.solver in has and (case.java or not options.java)]
        if unknown := set(options.solvers) - {case.solver for case in cases}:
            parser.error(f"no case for {', '.join(sorted(unknown))} with {options.commit}")
        cases = [case for case in cases if case.solver in options.solvers or not options.solvers]
        header = ["Solver", "Problems", "CPU ms", f"Gain over `{options.commit}`", "By instance"]
        header += ["That commit over the Java", "Derived for today"] if options.java else []
        with (
            closing(Version(site, DCOPBENCH_CACHE=str(folder / "cache"))) as theirs,
            closing(Version(ROOT)) as ours,
        ):
            title = f"Geometric means of {options.instances} instances"
            show(title, header, rows([theirs, ours], cases, options))


if __name__ == "__main__":
    main()
