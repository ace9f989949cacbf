"""DSA (Zhang et al., 2005): all agents move to a best value at once, each on a coin toss."""

from typing import Literal, TypeAlias

from dcopbench.engine.run import Run
from dcopbench.model import Constraint, Problem, Solution
from dcopbench.model.params import Count, Share
from dcopbench.solvers.local.neighbourhood import LocalAgent, neighbourhoods, search

Variant: TypeAlias = Literal["A", "B", "C"]


class DsaAgent(LocalAgent):
    """One round an iteration: hear the neighbours' values, perhaps move, announce its own."""

    def __init__(
        self,
        size: int,
        constraints: list[Constraint],
        run: Run,
        iterations: int,
        probability: float,
        variant: Variant,
    ) -> None:
        super().__init__(size, constraints, run, iterations)
        self.probability, self.variant = probability, variant

    def start(self) -> None:
        if self.variant == "B":
            self.count(sum(c.table.size for c in self.constraints))
            self.ideal = [float(c.table.min()) for c in self.constraints]
        super().start()

    def end_round(self) -> None:
        rows = self.rows()
        costs = self.costs(rows)
        least = min(costs)
        moves = [value for value, cost in enumerate(costs) if cost == least and value != self.value]
        willing = least < costs[self.value] or self.moves_sideways(rows)
        # The coin keeps neighbours from always moving together and undoing each other's gain.
        if moves and willing and self.rng.random_sample() < self.probability:
            self.value = moves[self.rng.randint(len(moves))]
        self.end_iteration()

    def moves_sideways(self, rows: list[list[float]]) -> bool:
        """Whether to move for no gain: A never, B if a constraint could do better, C always."""
        if self.variant == "B":
            return any(row[self.value] > low for row, low in zip(rows, self.ideal, strict=True))
        return self.variant == "C"


def dsa(
    problem: Problem,
    run: Run,
    *,
    iterations: Count = 100,
    probability: Share = 0.7,
    variant: Variant = "B",
) -> Solution:
    """Stochastic local search. An agent that has a move takes it with the given `probability`."""
    agents = [
        DsaAgent(size, constraints, run, iterations, probability, variant)
        for size, constraints in neighbourhoods(problem)
    ]
    return search(problem, run, agents, iterations, rounds=1)
