"""The process in which runs take place: python -m dcopbench.sweeps.workers.worker FD."""

import gc
import inspect
import json
import math
import numbers
import os
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from types import FrameType
from typing import Any

import numpy as np
import psutil

from dcopbench import catalog, stopwatch
from dcopbench.engine.run import MayCompile, Stopped
from dcopbench.model import InputError, Problem, Result
from dcopbench.model.limits import Limits
from dcopbench.model.result import ANSWERED
from dcopbench.plugins.seeding import seeded_globals
from dcopbench.solving import run_solver
from dcopbench.store.execution import Execution
from dcopbench.store.records import Record, is_answered, predates_comparison
from dcopbench.store.traces import trace_of
from dcopbench.sweeps.budgets import over_budget
from dcopbench.sweeps.tasks import Instance, Task
from dcopbench.sweeps.workers.comparison import Gate, compare
from dcopbench.sweeps.workers.timing import timed
from dcopbench.sweeps.workers.watchdog import memory_ceiling, over_memory, over_time, usage

_WORTH_COLLECTING = 20_000_000
_last_problem: dict[str, Problem] = {}


def perform(task: Task, enter: Callable[[str], None]) -> Record:
    """Do the task, telling `enter` when solving starts and ends."""
    try:
        problem = _problem(task.instance)
        if task.work == "forecast":
            counts = task.solver.predict(problem, task.solver_seed)
            return task.record(Result("finished", metrics=counts), problem.objective)
        record = task.stored or _solve(task, problem, enter)
        return _measured(task, problem, record) if task.metrics and is_answered(record) else record
    except InputError as error:
        return task.record(Result("error", reason=str(error)))
    except (Exception, SystemExit) as error:
        return task.record(Result("error", reason=catalog.describe_fault(error)))


def solve_task(task: Task, problem: Problem, **options: Any) -> Result:
    """One solve, in this process. `options` go to `run_solver`."""
    options |= {"network": task.network, "checked": task.checked}
    options.setdefault("may_compile", Gate(task.execution or Execution("uncompared")))
    with seeded_globals(task.solver_seed if task.solver.user_code else None):
        return run_solver(problem, task.solver, task.limits, task.solver_seed, **options)


def _problem(instance: Instance) -> Problem:
    if instance.id not in _last_problem:
        _last_problem.clear()
        problem = instance.build()
        # The next solver gets this same object, so a write to it must fail.
        for constraint in (*problem.constraints, *problem.costs):
            constraint.table.flags.writeable = False
        _last_problem[instance.id] = problem
    return _last_problem[instance.id]


def _solve(task: Task, problem: Problem, enter: Callable[[str], None]) -> Record:
    _stop_when_asked(task)  # This imports the solver, which is no part of the solve.
    _ = task.solver.arguments

    def once(may_compile: MayCompile) -> Result:
        enter("solving")  # Each solve has the whole of its limits.
        before = _living_childrens_seconds()
        result = solve_task(task, problem, may_compile=may_compile)
        return _with_childrens_time(result, _living_childrens_seconds() - before, task.limits)

    if unstarted := _forecast_over_budget(task, problem):
        return task.record(unstarted, problem.objective)
    gate = Gate(task.execution, built_in_too=task.checked)
    result = once(gate)
    if gate.needs_comparison:
        gate.decided = compare(once, gate, task.limits)
        if task.work == "solve":
            result = once(gate)
    result, timings = timed(result, partial(once, gate)) if task.timed else (result, 1)
    task = replace(task, execution=gate.execution)
    # The watchdog only samples memory, and whether it catches a short peak must not matter.
    if result.metrics.get("peak_memory", 0) > memory_ceiling(task.limits):
        result = over_memory(task.limits, result.metrics["runtime"])
    if task.metrics or result.trace:  # Packing a long trace takes seconds.
        enter("preparing")
    result = storable(result)
    record = task.record(result, problem.objective) | ({"timings": timings} if timings > 1 else {})
    # Or a user's solver that runs our compiled code alone would look like an unchecked old run.
    return record | Execution("built-in").fields if predates_comparison(record) else record


def _stop_when_asked(task: Task) -> None:
    """On the watchdog's signal, end the solver as if it had checked its limits itself."""
    solver = getattr(inspect.unwrap(task.solver.function), "__code__", None)

    def stop(number: int, frame: FrameType | None) -> None:
        if any(caller.f_code is solver for caller, _ in traceback.walk_stack(frame)):
            raise Stopped("timeout", over_time(task.limits))

    signal.signal(signal.SIGXCPU, stop)


def _living_childrens_seconds() -> float:
    """The CPU time of programs, such as a pool or a server, that a solver keeps running."""
    try:
        if hasattr(os, "waitid"):  # Far quicker than a search for children, and it takes none.
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return 0.0
    return usage(psutil.Process().children(recursive=True))[0]


def _with_childrens_time(result: Result, seconds: float, limits: Limits) -> Result:
    """The result with CPU time that the run itself could not see."""
    if not seconds or "runtime" not in result.metrics:
        return result
    spent = {"runtime": max(0.0, result.metrics["runtime"] + seconds)}
    if result.status in ANSWERED and spent["runtime"] > (limits.time or math.inf):
        return replace(result, status="timeout", reason=over_time(limits), metrics=spent)
    return replace(result, metrics=result.metrics | spent)


def _forecast_over_budget(task: Task, problem: Problem) -> Result | None:
    """Only our own solvers' forecasts are known to be exact, and only if nothing is forbidden."""
    ours = task.solver.forecast and not task.solver.user_code
    if not (task.budgeted and ours) or problem.has_forbidden:
        return None
    try:
        return over_budget(task.solver.predict(problem), task.limits)
    except InputError:
        return None  # The solver will say why it cannot take this problem.


def storable(result: Result) -> Result:
    """A user's solver may report anything, and only plain data can be stored."""
    metrics, so_far = json.loads(json.dumps([result.metrics, result.partial], default=_to_json))
    return replace(result, metrics=metrics, partial=so_far)


def _to_json(value: Any) -> Any:
    if not isinstance(value, np.generic | np.ndarray):
        raise InputError(f"run.metrics holds {value!r}, which is not a number, text, list or map")
    return value.tolist()


def _measured(task: Task, problem: Problem, record: Record) -> Record:
    """Add the user's metrics. A fault in one loses that number, not the run."""
    metrics, revisions = dict(record["metrics"]), dict(record.get("metric_revisions", {}))
    faults = dict(record.get("metric_errors", {}))
    result = Result(record["status"], record["value"], record.get("assignment"), record["metrics"])
    for metric in task.metrics:
        revisions[metric.name] = metric.signature
        metrics.pop(metric.name, None)
        faults.pop(metric.name, None)
        try:
            given = replace(result, trace=trace_of(record).tolist() or None)
            with seeded_globals(task.solver_seed):
                value = metric.function(problem, given, **metric.arguments)
            if value is None:
                continue
            if not (isinstance(value, numbers.Real) and math.isfinite(value)):
                raise TypeError(f"it returned {value!r}, not a finite number or None")
            metrics[metric.name] = (
                int(value) if isinstance(value, numbers.Integral) else float(value)
            )
        except Exception as error:
            faults[metric.name] = catalog.describe_fault(error)
    return record | {"metrics": metrics, "metric_revisions": revisions, "metric_errors": faults}


def serve(connection: Connection) -> None:
    """Answer tasks until the other end closes."""
    me = psutil.Process()

    def enter(phase: str) -> None:
        connection.send((phase, me.memory_info().rss))

    stopwatch.observers.append(lambda paused: enter("paused" if paused else "resumed"))
    # Compiling leaves a heap that takes the collector 60 ms to walk, in the midst of a timed solve.
    stopwatch.observers.append(lambda paused: None if paused else gc.freeze())
    with suppress(EOFError, ConnectionError):
        while True:
            task, before = connection.recv(), me.memory_info().rss
            record = perform(task, enter)
            # A stopped run's agents hold their tables in cycles, which would outlast many runs.
            if me.memory_info().rss > before + _WORTH_COLLECTING:
                gc.collect()
            connection.send(("done", record))


if __name__ == "__main__":
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    serve(Connection(int(sys.argv[1])))
