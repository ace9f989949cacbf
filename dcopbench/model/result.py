"""What a solver hands back, and what its caller receives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from dcopbench.model.problem import Label

Status: TypeAlias = Literal[
    "optimal", "finished", "infeasible", "timeout", "memory", "unsupported", "error"
]

#: Statuses of runs that reached an answer, and of runs that a limit stopped.
ANSWERED = ("optimal", "finished", "infeasible")
CENSORED = ("timeout", "memory")


def is_machine_dependent(metric: str) -> bool:
    """Times and memory, which two runs of the same solve need not share."""
    return metric.endswith(("time", "memory"))


@dataclass(frozen=True)
class Solution:
    """What a solver returns.

    Attributes:
        values: A value index for each variable, or None if there is no solution.
        proven: Claims that the answer is optimal, or that the problem is infeasible.
        cost: The sum of `problem.costs` as the solver computed it. If given, it is checked
            against `values`.
        note: On an answer that is not proven, this becomes the result's `reason`.
    """

    values: Sequence[int] | None
    proven: bool = False
    cost: float | None = None
    note: str | None = None


#: The answer of a complete solver that has ruled out every assignment.
INFEASIBLE = Solution(None, proven=True)


@dataclass(frozen=True)
class Result:
    """The outcome of one solver on one problem, as `solve` returns it.

    Attributes:
        status: `optimal` or `infeasible` if that is proven, and `finished` for an answer without
            proof. `timeout` or `memory` if a limit stopped the run. Else `unsupported` or `error`.
        value: `problem.evaluate(assignment)`. A stopped run has the best that it had found, if any.
        assignment: Maps each variable's name to its label.
        metrics: Each metric, by its name. One that does not apply is missing.
        reason: Why the run stopped or failed, or the solver's note on an unproven answer.
        partial: A stopped run's counts so far. They are kept apart from `metrics`, so that they
            cannot be mistaken for totals.
        trace: An anytime solver's value after each iteration.
        trace_counts: The `rounds`, `messages` and `nclo` that had been spent by each of those.
        waited: Whether synchronous agents waited for delayed messages.
    """

    status: Status
    value: float | None = None
    assignment: dict[str, Label] | None = None
    metrics: dict[str, Any] = field(default_factory=dict)
    reason: str | None = None
    partial: dict[str, Any] = field(default_factory=dict)
    trace: list[float] | None = None
    trace_counts: dict[str, list[int]] | None = None
    waited: bool = False
