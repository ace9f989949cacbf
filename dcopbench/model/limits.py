"""What one run may spend."""

from dataclasses import dataclass
from typing import Any

from dcopbench.model.params import Count, Positive, check_value
from dcopbench.model.units import parse_bytes

DEFAULT_MEMORY = 4 * 10**9


@dataclass(frozen=True)
class Limits:
    """CPU seconds, bytes, messages sent and operations done by all agents. None is no limit."""

    time: float | None = None
    memory: int = DEFAULT_MEMORY
    messages: int | None = None
    operations: int | None = None

    @classmethod
    def parse(
        cls, time: Any = None, memory: Any = None, messages: Any = None, operations: Any = None
    ) -> "Limits":
        """Check limits as a user wrote them."""
        return cls(
            check_value("limits.time", time, Positive | None),
            DEFAULT_MEMORY if memory is None else parse_bytes("limits.memory", memory),
            check_value("limits.messages", messages, Count | None),
            check_value("limits.operations", operations, Count | None),
        )
