"""A sweep's progress: a bar on a terminal, plain lines anywhere else."""

import sys
import time
from collections import Counter
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from dcopbench.store.records import Record

_SECONDS_BETWEEN_LINES = 10


class Meter:
    """Counts by status, and the time left at the pace so far."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.total = 0
        self._began = self._printed = time.monotonic()
        text = TextColumn("{task.description}", markup=False)
        self._bar = Progress(
            BarColumn(20),
            MofNCompleteColumn(),
            text,
            console=Console(stderr=True),
            transient=True,
            disable=not sys.stderr.isatty(),
        )
        self._task = self._bar.add_task("")

    def __enter__(self) -> "Meter":
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def expect(self, remaining: int) -> None:
        if remaining and not self.total:
            self.note(f"Up to {remaining} runs to do.")
        self.total = self.counts.total() + remaining
        self._bar.update(self._task, total=self.total)

    def finished(self, record: Record) -> None:
        self.counts[record["status"]] += 1
        done, now = self.counts.total(), time.monotonic()
        left = timedelta(seconds=round((now - self._began) / done * (self.total - done)))
        statuses = ", ".join(f"{count} {status}" for status, count in sorted(self.counts.items()))
        text = f"{statuses}; about {left} left"
        if not self._bar.disable:
            self._bar.update(self._task, completed=done, description=text)
        elif now - self._printed >= _SECONDS_BETWEEN_LINES:
            self._printed = now
            self.note(f"{done}/{self.total} runs: {text}")

    def note(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)
