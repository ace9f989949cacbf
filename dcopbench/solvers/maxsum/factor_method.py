"""The base class for a user's own way to compute Max-sum's responses."""

import operator
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from fractions import Fraction
from typing import Annotated, Any, Self, TypeAlias

from numpy.typing import ArrayLike

from dcopbench.model import Array
from dcopbench.model.params import OWN_CODE

# So that `__init__` can read the unit without calling ours, whatever arguments it takes.
_UNIT = ContextVar("unit", default=Fraction(1))


class FactorMethod:
    """One function node's way to compute its responses: `solve(problem, "max_sum", method=Mine)`.

    All numbers are 64-bit integers, so that comparisons of sums are exact.
    """

    #: The utility that 1 stands for in the table and the queries.
    unit: Fraction
    #: All that `count` has been given.
    operations: int = 0

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        method = super().__new__(cls)
        method.unit = _UNIT.get()
        return method

    def __init__(self, table: Array) -> None:
        """`table` holds the utilities to maximise, with an axis for each variable."""
        self.table = table

    def respond(self, queries: Sequence[Array], position: int) -> ArrayLike:
        """Override this to compute the response to one variable.

        Args:
            queries: The query of each of the factor's variables, in the order of the table's axes.
            position: The axis of the variable that gets the response.

        Returns:
            For each value of that variable, the maximum of utility plus the other queries.
        """
        raise NotImplementedError(f"{type(self).__name__} must define respond(queries, position)")

    def count(self, operations: int) -> None:
        """Count basic operations: entries of queries that were read."""
        if (operations := operator.index(operations)) < 0:
            raise ValueError(f"cannot count {operations} operations")
        self.operations += operations


#: A subclass, or a `functools.partial` of one that has parameters.
MethodClass: TypeAlias = Annotated[Callable[[Array], FactorMethod], OWN_CODE]


def create(method: MethodClass, table: Array, unit: Fraction) -> FactorMethod:
    token = _UNIT.set(unit)
    try:
        return method(table)
    finally:
        _UNIT.reset(token)
