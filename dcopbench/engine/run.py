"""One solve in progress: its limits, and the ledger that all delivery writes to."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from dcopbench import stopwatch
from dcopbench.engine.message_log import MessageLog
from dcopbench.engine.observer import Observer, as_row
from dcopbench.model import Array, Problem, Solution
from dcopbench.model.conditions import Conditions
from dcopbench.model.limits import Limits
from dcopbench.model.result import Status
from dcopbench.model.units import show_bytes, show_limit

#: Asked before the agents of `@compiled` classes start: whether they may run as machine code.
MayCompile: TypeAlias = Callable[["Run", Sequence[Any]], bool]
#: Does the work of `Run.solve`, since the engine knows no solvers.
SolveInside: TypeAlias = Callable[["Run", Problem, Any, Mapping[str, Any]], Solution]


class Stopped(Exception):
    """Ends a solve early with a status and its reason."""

    def __init__(self, status: Status, reason: str) -> None:
        super().__init__(reason)
        self.status, self.reason = status, reason


class Unsupported(Stopped):
    """Raise this in a solver, for a problem or a network that it does not take.

    The run ends with the status `unsupported`, and with `reason` as its reason.
    """

    def __init__(self, reason: str) -> None:
        super().__init__("unsupported", reason)


@dataclass
class _Memory:
    held: int = 0
    peak: int = 0
    traced: int = 0


# An iteration's value and its three axes, as Python numbers in lists.
_TRACED_BYTES = 160
_NO_LIMIT = 2**62


class Run:
    """Handed to a solver with the problem. Networks count into it; limits are checked on it.

    A solver never creates one itself.

    Attributes:
        seed: The seed of `rng`.
        delay: The most extra rounds that a message takes: the key `network.delay`.
        loss: The probability that a message is lost: the key `network.loss`.
        metrics: A dict for your own numbers, which become metrics of the result.
        trace: A list for the objective after each iteration. `Network.iterate` fills it itself.
    """

    def __init__(
        self,
        solver: str,
        agents: int,
        limits: Limits,
        seed: int = 0,
        threads: int = 1,
        *,
        problem: Problem | None = None,
        network: Conditions | None = None,
        log: MessageLog | None = None,
        plain: bool = False,
        may_compile: MayCompile | None = None,
        checked: bool = False,
        solve_inside: SolveInside | None = None,
    ) -> None:
        self.solver, self.limits, self.seed, self.threads = solver, limits, seed, threads
        self.problem, self.log = problem, log.of(problem) if log and problem else log
        #: Whether to run compiled agents as Python, or else with all bounds checks.
        self.plain, self.checked = plain, checked
        self.may_compile, self.solve_inside = may_compile, solve_inside
        #: Why a `@compiled` class ran as Python, if it could not be compiled faithfully.
        self.not_compiled: str | None = None
        #: The most extra rounds that a message takes, and the share of messages that is lost.
        self.delay, self.loss = (network.delay, network.loss) if network else (0, 0.0)
        #: A number for each variable's owner, or None if no owner has several.
        self.owners = None if problem is None else problem.owners
        #: Metrics that the solver reports itself, such as max_dims.
        self.metrics: dict[str, Any] = {}
        #: Those that hold only until a second inner solve; None before the first.
        self.inherited: dict[str, Any] | None = None
        #: Metrics that are known before solving, and so are reported even by a stopped run.
        self.facts: dict[str, Any] = {}
        #: An anytime solver's objective value after each iteration.
        self.trace: list[float] = []

        self.messages: Counter[str] = Counter()
        self.load: Counter[str] = Counter()
        self.operations = self.rounds = self.lost = 0
        self.external_messages = self.external_load = 0
        #: Per agent: the NCLO clock, and CPU seconds on the critical path up to now.
        self.clocks = [0] * agents
        self.times = [0.0] * agents
        self.used_python_agents = self.used_compiled_agents = self.reports_nclo = False
        #: Whether synchronous agents have run under delay.
        self.waited = False
        self._memory = _Memory()
        self._start = stopwatch.with_children()

    @cached_property
    def rng(self) -> np.random.RandomState:
        """Seeded random numbers. RandomState, because numpy keeps its streams fixed."""
        return np.random.RandomState(np.random.PCG64(self.seed))

    @cached_property
    def network_rng(self) -> np.random.RandomState:
        """The network's own random numbers, so that delay and loss leave the solver's alone."""
        return np.random.RandomState(np.random.PCG64([self.seed, 1]))

    @cached_property
    def observer(self) -> Observer:
        assert self.problem is not None
        return Observer(self.problem, self.trace)

    def solve(
        self, problem: Problem, solver: str | Callable[..., Solution], **params: Any
    ) -> Solution:
        """Solve this or another problem, as a phase of this run.

        Its counts add to this run's, and this run's limits and message log cover it.

        Args:
            problem: The problem of that phase.
            solver: A built-in solver's name, or a function.
            **params: That solver's parameters.

        Returns:
            Its answer, which has been checked.
        """
        assert self.solve_inside is not None
        return self.solve_inside(self, problem, solver, params)

    def found(self, values: Sequence[int]) -> None:
        """Show the observer a value index per variable, so that a stopped run keeps its best."""
        self.observer.see(as_row(values, len(self.clocks))[None])

    def spent(self) -> Array:
        """What has been spent so far, as one row of the observer's axes."""
        return np.array([[self.rounds, self.messages.total(), max(self.clocks)]], np.int64)

    def trace_iterations(self, assignments: Array, spent: Array) -> None:
        """Extend the trace by an iteration for each row, within the memory limit."""
        # Not `reserve`: the observer is no part of the solver's table memory.
        self._memory.traced += _TRACED_BYTES * len(assignments)
        self.observer.see(assignments, spent)
        if not self.fits(self._memory.traced):
            self.reserve(self._memory.traced, "the value of each iteration")

    def elapsed(self) -> float:
        """CPU seconds since the solve began, compilation left out."""
        return stopwatch.with_children() - self._start

    @property
    def last_round(self) -> int:
        """The limit on rounds, as a number that fits compiled code."""
        return _NO_LIMIT if self.limits.rounds is None else min(self.limits.rounds, _NO_LIMIT)

    def enter_round(self, number: int) -> None:
        """Go on to this round, or stop with all rounds used up."""
        self.rounds, limit = number, self.limits.rounds
        if limit is not None and number > limit:
            self.rounds = limit
            raise Stopped("timeout", f"over limits.rounds={limit}")

    def check_limits(self) -> None:
        """Stop the solve if it is over a limit. Call this in any long loop of your own."""
        limits = self.limits
        if limits.messages is not None and self.messages.total() > limits.messages:
            raise Stopped("timeout", f"over limits.messages={limits.messages}")
        if limits.operations is not None and self.operations > limits.operations:
            raise Stopped("timeout", f"over limits.operations={limits.operations}")
        self.check_time()

    def check_time(self) -> None:
        if self.limits.time is not None and self.elapsed() > self.limits.time:
            raise Stopped("timeout", f"over limits.time={self.limits.time:g} s")

    def fits(self, size: int) -> bool:
        """Whether `size` more bytes would stay within the memory limit."""
        return self._memory.held + size <= self.limits.memory

    def reserve(self, size: int, what: str, advice: str = "") -> None:
        """Account for `size` bytes before allocating them, or stop with status `memory`.

        `what` completes the sentence "dpop needs ...".
        """
        memory = self._memory
        if not self.fits(size):
            limit = show_limit(self.limits.memory)
            reason = f"{self.solver} needs {what}: {show_bytes(memory.held + size)} in all"
            raise Stopped("memory", f"{reason}, over limits.memory={limit}. {advice}".strip())
        memory.held += size
        memory.peak = max(memory.peak, memory.held)

    def release(self, size: int) -> None:
        """Return reserved bytes that have been freed."""
        self._memory.held -= size

    def counts(self) -> dict[str, Any]:
        """Every metric so far, other than the facts and the totals of time and memory."""
        counts: dict[str, Any] = {}
        if self.used_python_agents or self.used_compiled_agents:
            kinds = sorted(+self.messages)
            counts["messages"] = self.messages.total()
            counts["messages_by_type"] = {kind: self.messages[kind] for kind in kinds}
            counts["network_load"] = self.load.total()
            counts["load_by_type"] = {kind: self.load[kind] for kind in kinds}
            counts["rounds"] = self.rounds
            if self.owners is not None:
                counts["external_messages"] = self.external_messages
                counts["external_load"] = self.external_load
            if self.loss:
                counts["lost_messages"] = self.lost
        if self.operations:
            counts["operations"] = self.operations
        if self.reports_nclo:
            counts["nclo"] = max(self.clocks)
        # A compiled handler takes less time than reading a clock, so it has no critical path.
        if self.used_python_agents and not self.used_compiled_agents:
            counts["simulated_time"] = max(self.times)
        if self._memory.peak:
            counts["table_memory"] = self._memory.peak
        return counts | self.metrics
