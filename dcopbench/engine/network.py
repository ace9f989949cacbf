"""Delivery in synchronous rounds. Each inbox is ordered by sender, then by sending order.

This is the definition of how agents run. `compiled/` does the same, faster.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter
from typing import Annotated, Any, TypeAlias

import numpy as np

from dcopbench import stopwatch
from dcopbench.engine.agents import Agent, Message
from dcopbench.engine.channels import Channels, Waiting, must_wait
from dcopbench.engine.observation import Observation
from dcopbench.engine.observer import as_row
from dcopbench.engine.run import Run
from dcopbench.jit import ENABLED
from dcopbench.model import Array, Solution
from dcopbench.model.params import Range

#: For a solver's parameter. Compiled agents count in 64 bits.
IterationCount: TypeAlias = Annotated[int, Range(1, 2**63 - 1)]

# Sender, its NCLO clock and critical-path time as of sending, and the message.
_Envelope = tuple[int, int, float, Message]


class Network:
    """Delivers and counts the messages of agents, in rounds.

    Args:
        run: The `Run` that the solver was given, which receives the counts.
        agents: One for each variable, in the order of the variables.
        synchronous: If true, an agent's round ends only when all of that round's messages have
            come. Delay then costs rounds and changes nothing else, and loss is refused.
    """

    def __init__(self, run: Run, agents: Sequence[Agent], *, synchronous: bool = False) -> None:
        self.run, self.agents = run, agents
        self._waits = synchronous and must_wait(run)
        self._mail: defaultdict[int, list[_Envelope]] = defaultdict(list)
        self._woken: set[int] = set()
        self._channels = Channels[_Envelope](run)
        self._observation = Observation(run, agents)
        self._started = False
        self._since = 0.0
        self._compiled = (
            all(agent._compiled for agent in agents)
            and 0 < len(agents) <= len(run.clocks)
            and not (run.plain or run.log)
            and ENABLED
        )
        run.used_python_agents |= not self._compiled
        for index, agent in enumerate(agents):
            agent.id, agent.network = index, self

    def deliver(self, after_round: Callable[[], None] | None = None) -> None:
        """Start the agents, unless that is done, and run rounds until nothing is left to do.

        The agents' attributes then hold their final state.

        Args:
            after_round: Called after each round, so that an observer of your own can look on.
        """
        self._observation = Observation(self.run, self.agents, after_round=after_round)
        self._run_rounds()

    def iterate(self, iterations: int, rounds: int | None = 1) -> Solution:
        """Run an anytime algorithm. After each iteration, the observer reads each agent's `value`.

        Args:
            iterations: How many to run.
            rounds: The rounds that one iteration takes. With None, each call of `Agent.found`
                ends an iteration instead.

        Returns:
            The best assignment that any iteration ended with, as an unproven `Solution`.
        """
        if iterations < 1 or (rounds is not None and rounds < 1):
            raise ValueError(f"iterate needs numbers from 1, not {iterations} and {rounds}")
        self._observation = Observation(self.run, self.agents, iterations, rounds)
        self._run_rounds()
        self._observation.finish()
        return Solution(self.run.observer.best)

    def post(self, sender: int, receiver: int, message: Message) -> None:
        """Count a message and queue it. Agents call this through `send`."""
        if not 0 <= receiver < len(self.agents):
            raise ValueError(f"agent {sender} sent {message.kind} to {receiver}: no such agent")
        run, size = self.run, int(message.size())
        run.messages[message.kind] += 1
        run.load[message.kind] += size
        if run.owners is not None and run.owners[sender] != run.owners[receiver]:
            run.external_messages += 1
            run.external_load += size
        if run.log:
            fields = {name: getattr(message, name) for name in message.field_names}
            run.log.write(run.rounds, sender, receiver, message.kind, size, fields)
        sent_at = run.times[sender] + stopwatch.now() - self._since
        self._mail[receiver].append((sender, run.clocks[sender], sent_at, message))

    def wake(self, agent: int) -> None:
        """Agents call this through their own `wake`."""
        self._woken.add(agent)

    def found(self, values: Sequence[int] | Array, variables: Any) -> None:
        """Agents call this through their own `found`."""
        where = np.arange(len(self.agents)) if variables is None else np.asarray(variables)
        self._observation.found(as_row(values, len(where)), where)

    @contextmanager
    def acting(self, agent: Agent) -> Iterator[None]:
        """Charge the enclosed work to `agent`: for waking it between phases."""
        self._since = stopwatch.now()
        yield
        self.run.times[agent.id] += stopwatch.now() - self._since
        self.run.check_limits()

    def _run_rounds(self) -> None:
        run, observation = self.run, self._observation
        starting, self._started = not self._started, True
        compiling = self._compiled and starting and not (self._mail or self._woken)
        if compiling and (run.may_compile is None or run.may_compile(run, self.agents)):
            with stopwatch.paused_to_import("dcopbench.engine.compiled.delivery"):
                from dcopbench.engine.compiled.delivery import run_compiled
            if run_compiled(run, self.agents, observation, self._waits):
                if self._mail or self._woken:
                    raise RuntimeError("after_round cannot have compiled agents send or wake")
                return
        if starting:
            run.used_python_agents = True
            for agent in self.agents:
                with self.acting(agent):
                    agent.start()
            observation.round_ended()
        waiting = Waiting(run, len(self.agents)) if self._waits else None
        while (self._mail or self._woken or self._channels) and not observation.done:
            run.used_python_agents = True
            extra = waiting.extra_rounds(self._mail) if waiting else 0
            run.enter_round(run.rounds + 1 + extra)
            observation.first_round += extra
            inboxes, self._mail = self._mail, defaultdict(list)
            woken, self._woken = self._woken, set()
            if (run.delay or run.loss) and not waiting:
                inboxes = self._channels.carry(inboxes)
                run.check_limits()
            for receiver in sorted(woken.union(inboxes) if woken else inboxes):
                self._handle(self.agents[receiver], inboxes.pop(receiver, []))
            observation.round_ended()

    def _handle(self, agent: Agent, inbox: list[_Envelope]) -> None:
        clocks, times, me = self.run.clocks, self.run.times, agent.id
        if not inbox:
            with self.acting(agent):
                agent.end_round()
            return
        inbox.sort(key=itemgetter(0))
        self._since = stopwatch.now()
        for unread, (sender, clock, sent_at, message) in enumerate(inbox, 1 - len(inbox)):
            clocks[me], times[me] = max(clocks[me], clock), max(times[me], sent_at)
            contents = [getattr(message, name) for name in message.field_names]
            getattr(agent, message.handler)(sender, *contents)
            if not unread:
                agent.end_round()
            # Reading the CPU clock can cost more than a handler, so one reading serves twice.
            before, self._since = self._since, stopwatch.now()
            times[me] += self._since - before
        self.run.check_limits()
