"""Agents and their messages: what an algorithm is written in."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, ClassVar, Protocol, TypeVar, dataclass_transform, overload

from dcopbench.engine.run import Run
from dcopbench.model import Array


@dataclass_transform()
class Message:
    """Subclass this with annotated fields. `LabelEnd(cut)` goes to `on_label_end(sender, cut)`.

    It is counted under `kind` (by default LABEL_END), with `size()` numbers of network load.
    Contents are not copied: an array that its sender will change must be sent as a copy.
    """

    kind: ClassVar[str]
    handler: ClassVar[str]
    field_names: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls) -> None:
        words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__.lstrip("_"))
        cls.kind = cls.__dict__.get("kind", words.upper())
        cls.handler = f"on_{words.lower()}"
        declared: Any = dataclass(cls, eq=False)
        cls.field_names = tuple(field.name for field in fields(declared))

    def size(self) -> int:
        """How many numbers this message carries, for network load: 1 unless you override it."""
        return 1


class _Network(Protocol):
    run: Run

    def post(self, sender: int, receiver: int, message: Message) -> None: ...
    def wake(self, agent: int) -> None: ...
    def found(self, values: Sequence[int] | Array, variables: Any) -> None: ...


class Agent:
    """Subclass this. An agent owns one variable, and touches only its own state and inbox.

    Give it a handler `on_<message>(self, sender, <fields>)` for each `Message` that it receives.

    Attributes:
        id: The index of its variable. `Network` sets it, so `__init__` cannot read it yet.
    """

    id: int
    network: _Network
    #: Set by `compiled`.
    _compiled: ClassVar[bool] = False
    _checks_bounds: ClassVar[bool] = True
    _compares: ClassVar[bool] = True

    def start(self) -> None:
        """Override this to send the first messages. It is called once, in round 0."""

    def end_round(self) -> None:
        """Called after the last message of a round in which this agent had mail or was woken."""

    def send(self, receiver: int, message: Message) -> None:
        """Send `message` to the agent whose `id` is `receiver`, to be handled in the next round."""
        self.network.post(self.id, receiver, message)

    def wake(self) -> None:
        """Have `end_round` called in the next round, even if no message arrives."""
        self.network.wake(self.id)

    def count(self, operations: int) -> None:
        """Count `operations`, the table entries that were read, on this agent's NCLO clock."""
        run = self.network.run
        run.reports_nclo = True
        run.clocks[self.id] += int(operations)
        run.operations += int(operations)

    def found(
        self, values: Sequence[int] | Array, variables: Sequence[int] | Array | None = None
    ) -> None:
        """Show the observer an assignment, so that a stopped run keeps its best. No message.

        Args:
            values: A value index for each variable.
            variables: If given, `values` covers only these. The others keep the values shown last.
        """
        self.network.found(values, variables)


AgentClass = TypeVar("AgentClass", bound=type[Agent])


@overload
def compiled(cls: AgentClass, /) -> AgentClass: ...
@overload
def compiled(
    *, check_bounds: bool = True, compare: bool = True
) -> Callable[[AgentClass], AgentClass]: ...
def compiled(cls: Any = None, /, *, check_bounds: bool = True, compare: bool = True) -> Any:
    """Run this class's handlers as machine code, with the same result and counts.

    Write `@compiled`, or `@compiled(...)`, above a subclass of `Agent`. `__init__` stays Python.
    The attributes that the other methods use must be numbers, booleans, numpy arrays or
    `run.rng`, and message fields numbers, booleans or arrays.

    Args:
        check_bounds: False promises that every index lies from 0 to the length less one, and
            saves a little time. Only `dcopbench check` then tests that. A subclass does not
            inherit the promise.
        compare: False keeps a sweep from holding the class to a sample of its runs as Python.

    Returns:
        The same class. It is compiled when a `Network` first runs it.
    """
    if cls is None:
        return partial(compiled, check_bounds=check_bounds, compare=compare)
    if not (isinstance(cls, type) and issubclass(cls, Agent)):
        raise TypeError(f"@compiled goes on a subclass of Agent, not on {cls!r}")
    cls._compiled, cls._checks_bounds, cls._compares = True, check_bounds, compare
    return cls
