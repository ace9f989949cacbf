"""A DCOP: variables with labelled values, and tables whose sum is the objective."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dcopbench.model.errors import InputError, check_known, unknown

Array: TypeAlias = NDArray[Any]
Label: TypeAlias = int | float | str | bool
Objective: TypeAlias = Literal["min", "max"]
Domain: TypeAlias = int | Iterable[Label]

#: Tables are float64, which holds every whole number up to this one.
EXACT_INTEGERS = 2**53


@dataclass(frozen=True)
class Variable:
    """A variable and its value labels. `agent` names its owner, who may have several."""

    name: str
    values: tuple[Label, ...]
    agent: str | None = None


@dataclass(frozen=True, eq=False)
class Constraint:
    """A float64 table with one axis per variable of `scope`, given as variable indices.

    A forbidden tuple is +inf when minimising and -inf when maximising. An empty scope is a
    constant. In an asymmetric problem `owner` is the variable whose agent alone knows this
    table, so an edge is two constraints, one for each side.
    """

    name: str
    scope: tuple[int, ...]
    table: Array
    owner: int | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Minimise or maximise the sum of all constraints. Each variable is one agent.

    Get one from `from_arrays`, `from_graph`, `load` or `generate`. Inside a solver, variables and
    values are numbered from 0.

    Attributes:
        variables: Each has a `name`, its labels as `values`, and `agent`, its owner or None.
        constraints: Each has a `name`, a `scope` of variable indices, a `table` with an axis for
            each of those, and an `owner`, which is None unless the table is private.
        objective: `"min"` or `"max"`.
        name: The instance's name, which may be empty.
        bound: If not None, an assignment whose total reaches it (from below when minimising,
            from above when maximising) is forbidden too.
    """

    variables: tuple[Variable, ...]
    constraints: tuple[Constraint, ...]
    objective: Objective = "min"
    name: str = ""
    bound: float | None = None

    def __post_init__(self) -> None:
        check_known("objective", self.objective, ("min", "max"))
        if not self.variables:
            raise InputError("the problem has no variables")
        if twice := _repeated(variable.name for variable in self.variables):
            raise InputError(f"variable {twice[0]!r} is declared twice")
        # Readers share one tuple among the variables of a domain; check it once.
        for variable in {id(v.values): v for v in self.variables}.values():
            if not variable.values:
                raise InputError(f"variable {variable.name!r} has an empty domain")
            if twice := _repeated(variable.values):
                raise InputError(f"variable {variable.name!r} has the value {twice[0]!r} twice")
        for constraint in self.constraints:
            self._check_scope(constraint)
        for constraint in {id(c.table): c for c in self.constraints}.values():
            self._check_entries(constraint)

    def _check_scope(self, constraint: Constraint) -> None:
        where, scope = f"constraint {constraint.name!r}", constraint.scope
        if not all(0 <= v < len(self.variables) for v in scope):
            raise InputError(f"{where} has the scope {scope}, outside the problem's variables")
        if twice := _repeated(scope):
            raise InputError(f"{where} names {self.variables[twice[0]].name!r} twice")
        if constraint.owner is not None and constraint.owner not in scope:
            raise InputError(f"{where} is owned by a variable outside its scope")
        shape = tuple(self.sizes[v] for v in scope)
        if constraint.table.shape != shape:
            raise InputError(
                f"{where} has a table of shape {constraint.table.shape}; its domains need {shape}"
            )

    def _check_entries(self, constraint: Constraint) -> None:
        where, table = f"constraint {constraint.name!r}", constraint.table
        if table.dtype != np.float64:
            raise InputError(f"{where} has a table of {table.dtype}, not float64")
        best = float(table.min() if self.objective == "min" else table.max())
        if math.isnan(best):
            raise InputError(f"{where} holds an entry that is not a number")
        if best == -self.forbidden:
            raise InputError(
                f"{where} holds {best}, which is infinitely good for the objective "
                f"{self.objective!r}. A forbidden tuple is {self.forbidden}."
            )

    def __repr__(self) -> str:
        counts = f"{len(self.variables)} variables, {len(self.constraints)} constraints"
        return f"<Problem {self.name!r}: {self.objective}, {counts}>"

    @classmethod
    def from_arrays(
        cls,
        domains: Mapping[str, Domain],
        constraints: Iterable[tuple[Any, ...]],
        objective: Objective = "min",
        name: str = "",
    ) -> "Problem":
        """Build a `Problem` from names and arrays. The tables are copied.

        Args:
            domains: Maps each variable's name to its labels, or to a size d for 0 to d - 1.
            constraints: Each is `(scope, table)`, or `(scope, table, owner)` for one side of an
                asymmetric edge. `scope` is a name or a sequence of names. A forbidden tuple is
                `inf`, or `-inf` when maximising.
            objective: `"min"` or `"max"`.
            name: The instance's name.
        """
        variables = tuple(Variable(str(key), _labels(key, d)) for key, d in domains.items())
        index = {variable.name: i for i, variable in enumerate(variables)}

        def find(key: object) -> int:
            if str(key) not in index:
                raise unknown("variable", key, index)
            return index[str(key)]

        built = []
        for number, item in enumerate(constraints):
            label = f"c{number}"
            if not isinstance(item, tuple | list) or len(item) not in (2, 3):
                raise InputError(f"constraint {label!r} must be (scope, table[, owner])")
            names = item[0] if isinstance(item[0], tuple | list) else [item[0]]
            owner = find(item[2]) if len(item) == 3 else None
            built.append(Constraint(label, tuple(map(find, names)), _table(label, item[1]), owner))
        return cls(variables, tuple(built), objective, name)

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        domain: Domain | None = None,
        table: ArrayLike | Callable[[Any, Any], ArrayLike] | None = None,
        objective: Objective = "min",
    ) -> "Problem":
        """Build a problem with a variable for each node and a constraint for each edge.

        A node's `domain` attribute and an edge's `table` attribute override the arguments.
        A node's `table` attribute is a unary constraint.

        Args:
            graph: A networkx graph. If it is directed, an edge's first end owns its table, which
                makes the problem asymmetric.
            domain: Every variable's labels, or their number.
            table: Every edge's table, or a function of the edge's two ends that returns it. Rows
                belong to the end that `graph.edges` gives first.
            objective: `"min"` or `"max"`.
        """
        if twice := _repeated(map(str, graph.nodes)):
            raise InputError(f"two nodes of the graph are both named {twice[0]!r}")
        shared = domain if domain is None else _labels("domain", domain)
        domains: dict[str, Domain] = {}
        constraints: list[tuple[Any, ...]] = []
        for node, data in graph.nodes(data=True):
            domains[str(node)] = data.get("domain", shared)
            if "table" in data:
                constraints.append(([str(node)], data["table"]))
        for u, v, data in graph.edges(data=True):
            entries = data.get("table", table)
            if entries is None:
                raise InputError(f"edge ({u!r}, {v!r}) has no `table`, and none was given")
            entries = entries(u, v) if callable(entries) else entries
            side = [str(u)] if graph.is_directed() else []
            constraints.append(([str(u), str(v)], entries, *side))
        return cls.from_arrays(domains, constraints, objective, str(graph.name))

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        """The domain size of each variable."""
        return tuple(len(variable.values) for variable in self.variables)

    @property
    def sign(self) -> int:
        """1 when minimising, -1 when maximising: a value times this is a cost."""
        return 1 if self.objective == "min" else -1

    @property
    def forbidden(self) -> float:
        """The value of a forbidden tuple or assignment."""
        return self.sign * math.inf

    @cached_property
    def asymmetric(self) -> bool:
        """Whether some table is private to one agent."""
        return any(constraint.owner is not None for constraint in self.constraints)

    @cached_property
    def owners(self) -> tuple[int, ...] | None:
        """A number for each variable's `agent`, or None if no agent has several variables."""
        numbers: dict[str | int, int] = {}
        keys = (i if v.agent is None else v.agent for i, v in enumerate(self.variables))
        owners = tuple(numbers.setdefault(key, len(numbers)) for key in keys)
        return owners if len(numbers) < len(owners) else None

    @cached_property
    def neighbours(self) -> tuple[tuple[int, ...], ...]:
        """For each variable, those that share a constraint with it, in rising order."""
        near: list[set[int]] = [set() for _ in self.variables]
        for constraint in self.constraints:
            for v in constraint.scope:
                near[v].update(constraint.scope)
        return tuple(tuple(sorted(others - {v})) for v, others in enumerate(near))

    @cached_property
    def costs(self) -> tuple[Constraint, ...]:
        """The constraints as costs to minimise, without constants. Do not change their tables."""
        kept = (constraint for constraint in self.constraints if constraint.scope)
        return tuple(c if self.sign == 1 else replace(c, table=0.0 - c.table) for c in kept)

    @cached_property
    def integral(self) -> bool:
        """Whether every entry that is not forbidden is a whole number."""
        return all(bool((np.floor(c.table) == c.table).all()) for c in self.constraints)

    @cached_property
    def has_forbidden(self) -> bool:
        """Whether some table forbids a tuple."""
        return any(bool(np.isinf(constraint.table).any()) for constraint in self.constraints)

    @cached_property
    def magnitude(self) -> float:
        """No sum of allowed entries, one per table, exceeds this in absolute value."""
        total = 0.0
        for constraint in self.constraints:
            total += max(map(abs, allowed_range(constraint.table)))
        return total

    def labels(self, values: Sequence[int]) -> dict[str, Label]:
        """Turn a value index per variable into an assignment."""
        return {v.name: v.values[i] for v, i in zip(self.variables, values, strict=True)}

    def evaluate(self, assignment: Mapping[str, Label]) -> float:
        """The objective at a map of variable name to label; infinite if that is forbidden."""
        values = []
        for variable in self.variables:
            if variable.name not in assignment:
                raise InputError(f"the assignment has no value for {variable.name!r}")
            label = assignment[variable.name]
            if label not in variable.values:
                raise InputError(f"{label!r} is not a value of {variable.name!r}")
            values.append(variable.values.index(label))
        if len(assignment) > len(values):
            names = {variable.name for variable in self.variables}
            raise unknown("variable", next(key for key in assignment if key not in names), names)
        return self.value_at(values)

    def value_at(self, values: Sequence[int]) -> float:
        """The objective at a value index per variable: an exact int where all terms are whole."""
        terms = [float(c.table[tuple(values[v] for v in c.scope)]) for c in self.constraints]
        if self.forbidden in terms:
            return self.forbidden
        whole = all(term.is_integer() for term in terms)
        total = sum(map(int, terms)) if whole else math.fsum(terms)
        if self.bound is not None and self.sign * total >= self.sign * self.bound:
            return self.forbidden
        return total


def allowed_range(table: Array) -> tuple[float, float]:
    """The least and the greatest of 0 and the entries that are not forbidden."""
    low, high = float(table.min(initial=0.0)), float(table.max(initial=0.0))
    return allowed_range(table[np.isfinite(table)]) if -math.inf in (low, -high) else (low, high)


def _repeated(items: Iterable[Any]) -> list[Any]:
    return [item for item, count in Counter(items).items() if count > 1]


def _labels(name: object, domain: Domain) -> tuple[Label, ...]:
    if isinstance(domain, int | np.integer):
        return tuple(range(domain))
    if not isinstance(domain, Iterable):
        raise InputError(f"the domain of {name!r} must be a size or labels, not {domain!r}")
    labels = tuple(x.item() if isinstance(x, np.generic) else x for x in domain)
    for label in labels:
        if not isinstance(label, int | float | str):
            raise InputError(f"the value {label!r} of {name!r} must be a number or text")
    return labels


def _table(name: str, entries: ArrayLike) -> Array:
    try:
        table = np.array(entries, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"constraint {name!r} is not an array of numbers: {error}") from None
    large = np.abs(table) >= EXACT_INTEGERS
    if large.any():
        for given in np.array(entries, dtype=object)[large]:
            if isinstance(given, int | np.integer) and float(given) != int(given):
                raise InputError(f"constraint {name!r} holds {given}, which float64 would round")
    return table
