"""Run one solver on one problem, and check its answer before anyone sees it."""

import math
import operator
import sys
import traceback
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any

from dcopbench import catalog, stopwatch
from dcopbench.catalog import Component
from dcopbench.engine.channels import check_tolerance, is_built_in
from dcopbench.engine.inner_run import InnerRun
from dcopbench.engine.message_log import MessageLog, logging_to
from dcopbench.engine.run import MayCompile, Run, Stopped
from dcopbench.model import InputError, Problem, Result, Solution
from dcopbench.model.conditions import Conditions
from dcopbench.model.limits import Limits
from dcopbench.model.params import Count, Natural, check_value
from dcopbench.model.problem import EXACT_INTEGERS
from dcopbench.model.result import CENSORED
from dcopbench.model.rounding import rounding_warning
from dcopbench.plugins.seeding import seeded_globals

# The name of the solver that is running, if one is.
_RUNNING = ContextVar("running", default="")


def solve(
    problem: Problem,
    solver: str | Callable[..., Solution],
    *,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    message_limit: int | None = None,
    operation_limit: int | None = None,
    round_limit: int | None = None,
    seed: int | None = None,
    threads: int = 1,
    network: Mapping[str, float] | None = None,
    message_log: str | Path | None = None,
    **params: Any,
) -> Result:
    """Solve one problem in this process, and check the answer.

    Args:
        problem: From `load`, `generate`, `Problem.from_arrays` or `Problem.from_graph`.
        solver: A built-in solver's name, or a function `(problem, run, **params)` that returns a
            `Solution`.
        time_limit: CPU seconds.
        memory_limit: Bytes, or text such as `"4GB"`, which is the default.
        message_limit: The most messages that may be sent.
        operation_limit: The most table entries that all agents together may read.
        round_limit: The most rounds.
        seed: The seed of `run.rng`, which is 0 without one. A given seed also seeds `random` and
            `np.random` for the call; their states are then put back.
        threads: More than one speeds up large dense tables.
        network: Delay and loss, such as `{"delay": 3, "loss": 0.1}`.
        message_log: A file that gets a line of JSON for every message.
        **params: The solver's parameters, such as `k=3`.

    Returns:
        A `Result`. A limit, an unsuitable problem or a fault in the solver raises nothing, but
        gives a result with that status and a reason.

    Raises:
        InputError: A name or a parameter is bad.
    """
    chosen = _chosen(problem, solver, params)
    if outer := _RUNNING.get():
        warnings.warn(
            f"dcopbench.solve was called inside the solver {outer}, so its messages and operations "
            "are neither counted nor limited there. Call run.solve(problem, solver, ...) instead.",
            stacklevel=2,
        )
    on_counts = {"messages": message_limit, "operations": operation_limit, "rounds": round_limit}
    limits = Limits.parse(time=time_limit, memory=memory_limit, **on_counts)
    seed, threads = (
        check_value("seed", seed, Natural | None),
        check_value("threads", threads, Count),
    )
    conditions = Conditions.parse(network)
    with logging_to(message_log) as log, seeded_globals(seed):
        return run_solver(
            problem, chosen, limits, seed or 0, threads, network=conditions, log=log, debug=True
        )


def _chosen(problem: Problem, solver: Any, params: Mapping[str, Any]) -> Component:
    if not isinstance(problem, Problem):
        raise InputError(f"solve needs a Problem, not {problem!r}. Read a file with load(path).")
    if callable(solver):
        return catalog.of_function("solver", solver, params)
    return catalog.builtin("solver", check_value("solver", solver, str), **params)


def run_solver(
    problem: Problem,
    solver: Component,
    limits: Limits,
    seed: int = 0,
    threads: int = 1,
    *,
    network: Conditions | None = None,
    log: MessageLog | None = None,
    plain: bool = False,
    may_compile: MayCompile | None = None,
    checked: bool = False,
    debug: bool = False,
) -> Result:
    """As `solve`, for a solver that has been checked.

    `plain` runs compiled agents as Python, and `checked` with all bounds checks.
    `debug` prints the traceback of a user's fault.
    """
    function, arguments = solver.function, solver.arguments
    # What the problem caches is worked out here, or the first solver alone would pay for it.
    _ = (
        problem.neighbours,
        problem.owners,
        problem.costs,
        problem.integral,
        problem.magnitude,
        problem.has_forbidden,
    )
    stopwatch.reset_peak_memory()
    size = len(problem.variables)
    run = Run(
        solver.name,
        size,
        limits,
        seed,
        threads,
        problem=problem,
        network=network,
        log=log,
        plain=plain,
        may_compile=may_compile,
        checked=checked,
        solve_inside=_solve_inside,
    )
    running = _RUNNING.set(solver.name)
    try:
        try:
            solution = _call(function, problem, run, arguments)
        finally:
            _RUNNING.reset(running)
            spent = {"runtime": run.elapsed(), "peak_memory": stopwatch.peak_memory()}
        result = _final_result(problem, run, solution)
    except Stopped as stop:
        result = Result(stop.status, reason=stop.reason)
    except MemoryError:
        result = Result("memory", reason="the machine ran out of memory")
    except InputError:
        raise
    except Exception as error:
        result = Result("error", reason=catalog.describe_fault(error))
        if debug and (not is_built_in(function) or any(map(callable, arguments.values()))):
            _print_own_traceback(error)
    known = run.facts | {key: value for key, value in spent.items() if value is not None}
    result = replace(result, waited=run.waited)
    if result.status in CENSORED:
        return _with_best(problem, run, replace(result, metrics=known, partial=run.counts()))
    if result.status in ("unsupported", "error"):
        return result
    return _with_trace(run, replace(result, metrics=run.counts() | known))


def _call(
    function: Callable[..., Solution], problem: Problem, run: Run, arguments: Mapping[str, Any]
) -> Solution:
    if math.isinf(problem.magnitude):
        raise Stopped("unsupported", "the sum of the tables overflows a 64-bit float")
    check_tolerance(function, run)
    return function(problem, run, **arguments)


def _solve_inside(outer: Run, problem: Problem, solver: Any, params: Mapping[str, Any]) -> Solution:
    """`Run.solve`. The answer is checked as any other, and claims only what has been shown."""
    target = catalog.builtin_config("solver", solver)["_target_"] if type(solver) is str else ""
    with stopwatch.paused_to_import(target.rpartition(".")[0] or __name__):
        chosen = _chosen(problem, solver, params)
    for key, reference in chosen.references.items():
        raise InputError(
            f"run.solve was given {key}={reference} as text, so edits to that file would be "
            "missed. Import the function, or annotate your solver's parameter with Callable."
        )
    outer.check_limits()
    inner = InnerRun(outer, chosen.name, problem)
    try:
        try:
            solution = _call(chosen.function, problem, inner, chosen.params)
            result = _final_result(problem, inner, solution)
            if inner.same_problem and solution.values is not None:
                inner.found(solution.values)
        finally:
            inner.close()
    except Stopped as stop:
        if stop.status == "timeout":
            outer.check_limits()  # This names the whole limit, and not what was left of it.
        raise
    values = None if solution.values is None else list(map(operator.index, solution.values))
    cost = None if values is None else math.fsum(_terms(problem, values))
    return Solution(values, result.status != "finished", cost, result.reason)


def _final_result(problem: Problem, run: Run, solution: Solution) -> Result:
    """The result of a solver that has returned, though perhaps over a limit."""
    if run.lost and isinstance(solution, Solution) and solution.proven:
        # Agents that wait for a lost message fall silent, just as if they had finished.
        result = _verified(problem, Solution(solution.values))
        result = replace(result, reason="messages were lost, so nothing is proven")
    else:
        result = _verified(problem, solution)
    try:
        run.check_limits()
    except Stopped:
        if solution.values is not None:
            run.found(solution.values)
        raise
    return result


def _with_best(problem: Problem, run: Run, stopped: Result) -> Result:
    """Give a stopped run the best that it had found, unless that is forbidden."""
    try:
        best = run.observer.best
    except ValueError as error:
        return Result("error", reason=str(error))
    value, assignment = problem.forbidden, None
    if best is not None:
        value, assignment = problem.value_at(best), problem.labels(best)
    # A solver that keeps its own trace may have seen better than the observer.
    traced = (min if problem.sign == 1 else max)(run.trace, default=value)
    if problem.sign * traced < problem.sign * value:
        value, assignment = traced, None
    if value != problem.forbidden:
        stopped = replace(stopped, value=value, assignment=assignment)
    return _with_trace(run, stopped)


def _with_trace(run: Run, result: Result) -> Result:
    if not run.trace:
        return result
    axes = run.observer.spent.items()
    counts = {axis: spent for axis, spent in axes if axis != "nclo" or run.reports_nclo}
    complete = len(counts["rounds"]) == len(run.trace)
    return replace(result, trace=run.trace, trace_counts=counts if complete else None)


def _print_own_traceback(error: Exception) -> None:
    """A user's traceback, without the engine's frames."""
    frames = traceback.extract_tb(error.__traceback__)
    if own := [f for f in frames if not Path(f.filename).is_relative_to(Path(__file__).parent)]:
        lines = traceback.format_list(own) + traceback.format_exception_only(error)
        print("Traceback (most recent call last):\n", *lines, sep="", end="", file=sys.stderr)


def _terms(problem: Problem, values: Sequence[int]) -> list[float]:
    return [float(c.table[tuple(values[v] for v in c.scope)]) for c in problem.costs]


def _verified(problem: Problem, solution: Solution) -> Result:
    """Evaluate the assignment afresh, and hold the solver to what it claims."""
    if not isinstance(solution, Solution):
        raise Stopped("error", f"the solver returned {type(solution).__name__}, not a Solution")
    if solution.values is None:
        if not solution.proven:
            return Result("finished", problem.forbidden, reason=solution.note)
        return Result("infeasible")
    values = [operator.index(value) for value in solution.values]
    if len(values) != len(problem.sizes):
        raise Stopped("error", f"the solver gave {len(values)} of {len(problem.sizes)} values")
    for variable, index in zip(problem.variables, values, strict=True):
        if not 0 <= index < len(variable.values):
            raise Stopped("error", f"the solver gave {variable.name!r} the value index {index}")

    terms = _terms(problem, values)
    cost = math.fsum(terms)
    scale = math.fsum(map(abs, terms))
    exact = problem.integral and scale < EXACT_INTEGERS
    if solution.cost is not None and solution.cost != cost:
        slack = 0.0 if exact or math.isinf(cost) else 1e-9 * scale
        if not abs(solution.cost - cost) <= slack:
            raise Stopped("error", f"the solver claims cost {solution.cost}, but it is {cost}")

    value, assignment = problem.value_at(values), problem.labels(values)
    if not solution.proven:
        return Result("finished", value, assignment, reason=solution.note)
    if reason := rounding_warning(problem, cost):
        return Result("finished", value, assignment, reason=reason)
    if value == problem.forbidden:
        return Result("infeasible")
    return Result("optimal", value, assignment)
