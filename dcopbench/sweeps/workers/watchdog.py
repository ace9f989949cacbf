"""What a worker's task has spent, sampled from outside, and whether that is too much."""

import time
from collections.abc import Iterable
from contextlib import suppress

import psutil

from dcopbench.model import Result
from dcopbench.model.limits import DEFAULT_MEMORY, Limits
from dcopbench.model.units import show_limit

POLL_SECONDS = 0.05
# Building an instance is not held to a short time limit, but it may not take for ever.
_PREPARING_SECONDS = 120.0
_BUSY = (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP)


def memory_ceiling(limits: Limits) -> int:
    """The growth at which a process is killed: the limit, plus room for the interpreter."""
    return limits.memory + limits.memory // 10 + 100_000_000


def over_memory(limits: Limits, seconds: float) -> Result:
    reason = f"the process grew past limits.memory={show_limit(limits.memory)}"
    return Result("memory", reason=reason, metrics={"runtime": seconds})


def over_time(limits: Limits) -> str:
    return f"over limits.time={limits.time:g} s"


def usage(processes: Iterable[psutil.Process]) -> tuple[float, int, bool]:
    """CPU seconds, those of ended children included; resident bytes; and whether any is at work."""
    cpu, memory, busy = 0.0, 0, False
    for process in processes:
        with suppress(psutil.Error), process.oneshot():
            cpu += sum(process.cpu_times()[:4])
            memory += process.memory_info().rss
            busy |= process.status() in _BUSY
    return cpu, memory, busy


class Watchdog:
    """Follows one task, and the programs that it starts. Compilation is free."""

    def __init__(self, monitored: psutil.Process, limits: Limits) -> None:
        self.monitored, self.limits = monitored, limits
        self.solving = self.paused = False
        self.seconds, self.at_pause = 0.0, 0
        # What earlier tasks have left in the process is not this one's.
        self.baseline = usage([monitored])[1]
        self.cpu: float | None = None
        self.sampled = time.monotonic()
        self.samples = 0
        self.children: list[psutil.Process] = []

    def enter(self, phase: str, memory: int) -> None:
        self.cpu, self.paused = None, phase == "paused"
        if phase == "paused":
            self.at_pause = memory
        elif phase == "resumed":
            self.baseline += memory - self.at_pause
        else:
            self.solving, self.seconds, self.baseline = phase == "solving", 0.0, memory

    def is_late(self, grace: float) -> bool:
        """Whether the solve is a tenth and `grace` seconds past its time limit."""
        limit = self.limits.time
        return self.solving and limit is not None and self.seconds > 1.1 * limit + grace

    def verdict(self) -> Result | None:
        """Why the task must be killed, if it must."""
        now = time.monotonic()
        if self.paused or now - self.sampled < POLL_SECONDS:
            return None
        self.samples += 1
        # Finding children means reading the whole process table.
        if self.cpu is None or self.samples % 10 == 0 or self.monitored.status() not in _BUSY:
            self.children = self.monitored.children(recursive=True)
        cpu, memory, busy = usage([self.monitored, *self.children])
        if self.cpu is not None:
            cpu = max(cpu, self.cpu)  # A child that ended between two readings is in neither.
            # A solver that sleeps or deadlocks uses no CPU, so it is charged by the clock.
            self.seconds += cpu - self.cpu or (0.0 if busy else min(now - self.sampled, 1.0))
        self.cpu, self.sampled = cpu, now
        return self._judge(memory - self.baseline)

    def _judge(self, growth: int) -> Result | None:
        limits = self.limits
        if not self.solving:
            if growth > max(memory_ceiling(limits), DEFAULT_MEMORY):
                return Result("error", reason="out of memory in the generator or a metric")
            if self.seconds > max(limits.time or 0, _PREPARING_SECONDS):
                return Result("error", reason="the generator or a metric did not return")
        elif growth > memory_ceiling(limits):
            return over_memory(limits, self.seconds)
        elif self.is_late(grace=1):
            return Result("timeout", reason=over_time(limits), metrics={"runtime": self.seconds})
        return None
