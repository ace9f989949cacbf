"""The view from outside: each round's objective value and the best decision, which no agent has."""

import math

import numpy as np

from dcopbench.engine.run import Run
from dcopbench.model import Array, Problem
from dcopbench.model.problem import EXACT_INTEGERS

_BYTES_PER_VALUE = 32  # A float, and its place in a list.


class Observer:
    """Evaluates decisions on the problem's own tables, so that no rounding affects the result."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        #: The first decision that reached the best value.
        self.best: list[int] = []
        self._least_cost = math.inf

    def read(self, decisions: Array) -> None:
        """Add rounds to the trace: a row of value indices for each."""
        self.run.reserve(_BYTES_PER_VALUE * len(decisions), "the value of each iteration")
        for decision, value in zip(decisions, self._values(decisions), strict=True):
            self.run.trace.append(value)
            if not self.best or self.problem.sign * value < self._least_cost:
                self.best, self._least_cost = decision.tolist(), self.problem.sign * value
        self.run.check_limits()

    def _values(self, decisions: Array) -> list[float]:
        problem = self.problem
        if problem.bound is not None or problem.magnitude >= EXACT_INTEGERS:
            return [problem.value_at(decision) for decision in decisions.tolist()]
        # Otherwise a value is the plain sum, and reading all rounds at once is far quicker.
        columns = list(decisions.T.astype(np.intp, order="C"))
        terms = np.empty((len(problem.constraints), len(decisions)))
        for row, constraint in zip(terms, problem.constraints, strict=True):
            row[:] = constraint.table[tuple(columns[v] for v in constraint.scope)]
        totals = [math.fsum(column.tolist()) for column in terms.T]
        return [int(x) if problem.integral and math.isfinite(x) else x for x in totals]
