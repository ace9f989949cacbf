"""MGM (Maheswaran et al., 2004): an agent moves only if it gains more than any neighbour."""

from dcopbench.engine.agents import Message
from dcopbench.engine.run import Run
from dcopbench.model import Problem, Solution
from dcopbench.model.params import Count
from dcopbench.solvers.local.neighbourhood import Cost, LocalAgent, neighbourhoods, search


class Gain(Message):
    gain: Cost


class MgmAgent(LocalAgent):
    """Two rounds an iteration: hear values and offer a gain, then hear gains and perhaps move."""

    offered = False

    def end_round(self) -> None:
        if self.offered:
            self.decide()
        else:
            self.offer()
        self.offered = not self.offered

    def offer(self) -> None:
        costs = self.costs(self.rows())
        self.best = costs.index(min(costs))
        self.gain = costs[self.value].minus(costs[self.best])
        self.wins = self.gain > Cost(0, 0.0)
        self.broadcast(Gain(self.gain))

    def on_gain(self, sender: int, gain: Cost) -> None:
        # The lower index wins a tie. No two neighbours move together, so the total never rises.
        if (gain, -sender) > (self.gain, -self.id):
            self.wins = False

    def decide(self) -> None:
        if self.wins:
            self.value = self.best
        self.end_iteration()


def mgm(problem: Problem, run: Run, *, iterations: Count = 100) -> Solution:
    """Monotone local search. It improves in every iteration until no single move helps."""
    agents = [
        MgmAgent(size, constraints, run, iterations)
        for size, constraints in neighbourhoods(problem)
    ]
    return search(problem, run, agents, iterations, rounds=2)
