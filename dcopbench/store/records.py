"""Records: append-only JSON Lines, one file per writing process. docs/records.md has the fields."""

import gc
import gzip
import json
import math
import time
import uuid
import warnings
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from dcopbench.model.errors import InputError, unknown
from dcopbench.model.result import ANSWERED, CENSORED
from dcopbench.store.files import FORMAT, check_format, writing

Record: TypeAlias = dict[str, Any]

#: A run's id starts with this many characters that leave out all revisions.
SLOT = 16


class Log:
    """The records in one folder: the best of each run, and a file of our own to add to."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        #: By run id, superseded revisions too.
        self.runs: dict[str, Record] = {}
        self._latest: dict[str, Record] = {}
        self._file: BinaryIO | None = None
        collecting = gc.isenabled()
        gc.disable()  # Or the collector walks the growing heap over and over.
        try:
            for path in sorted([*folder.glob("*.jsonl"), *folder.glob("*.jsonl.gz")]):
                for record in _read(path):
                    self._index(record)
        finally:
            if collecting:
                gc.enable()

    def current(self) -> list[Record]:
        """A record per run. Of several revisions, the one asked for last."""
        return [self.runs[record["run_id"]] for record in self._latest.values()]

    def is_current(self, run_id: str) -> bool:
        return bool(self._latest[run_id[:SLOT]]["run_id"] == run_id)

    def append(self, record: Record) -> None:
        """Write one line, at once."""
        record = {"format": FORMAT, **record, "written": time.time()}
        line = json.dumps(_spell_infinities(record), separators=(",", ":")).encode() + b"\n"
        with writing(self.folder / "*.jsonl", " Mend that, and the same command will go on."):
            if self._file is None:
                # Always a new file, so that nothing is ever appended to a torn line.
                name = f"{time.strftime('%Y%m%dT%H%M%S')}-{uuid.uuid4().hex[:12]}.jsonl"
                self._file = open(self.folder / name, "xb", buffering=0)  # noqa: SIM115
            while line:
                line = line[self._file.write(line) :]
        self._index(record)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None

    def _index(self, record: Record) -> None:
        run_id = record["run_id"]
        if run_id not in self.runs or _worth(record) >= _worth(self.runs[run_id]):
            self.runs[run_id] = record
        latest = self._latest.get(run_id[:SLOT])
        if latest is None or record["written"] >= latest["written"]:
            self._latest[run_id[:SLOT]] = record


class Store:
    """A results folder: records of runs, and forecasts for runs that were out of reach."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.records = Log(folder / "records")
        self.forecasts = Log(folder / "forecasts")

    @classmethod
    def existing(cls, folder: Path) -> "Store":
        """Open a folder that a sweep has written to."""
        if not _holds_results(folder):
            others = [str(p) for p in folder.parent.glob("*") if _holds_results(p)]
            raise InputError(f"no results in {folder}: {unknown('folder', str(folder), others)}")
        return cls(folder)

    def close(self) -> None:
        self.records.close()
        self.forecasts.close()


def is_answered(record: Record | None) -> bool:
    return record is not None and record["status"] in ANSWERED


def is_censored(record: Record | None) -> bool:
    return record is not None and record["status"] in CENSORED


def describe(component: dict[str, Any]) -> str:
    """A record's solver or generator on one line."""
    params = (f"{key}={show_value(value)}" for key, value in component["params"].items())
    return " ".join([component["name"], *params])


def show_value(value: Any) -> str:
    """A parameter as it would be typed."""
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))


def _holds_results(folder: Path) -> bool:
    return (folder / "records").is_dir() or (folder / "plans").is_dir()


def _worth(record: Record) -> tuple[bool, float]:
    # An answer is never displaced by a timeout that another process met meanwhile.
    return is_answered(record), record["written"]


def _read(path: Path) -> Iterator[Record]:
    try:
        data = path.read_bytes()
        lines = (gzip.decompress(data) if path.suffix == ".gz" else data).split(b"\n")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot read {path}: {error}") from None
    parsed = (one for at in range(0, len(lines), 512) for one in _parse(lines[at : at + 512]))
    for number, (line, record) in enumerate(zip(lines, parsed, strict=True), 1):
        try:
            version = record["format"]
            if version == FORMAT and not record.keys() >= _NEEDED:
                raise KeyError
        except (KeyError, TypeError):
            # A last line with no end is what a killed writer leaves, and is no news.
            if line.strip() and number < len(lines):
                message = f"{path}, line {number} is damaged and left out; a sweep will redo it"
                warnings.warn(message, stacklevel=2)
            continue
        if version != FORMAT:
            check_format(version, f"{path}, line {number}")
        if isinstance(record.get("value"), str):
            record["value"] = float(record["value"])
        if "trace" in record:
            record["trace"] = [float(value) for value in record["trace"]]
        yield record


def _parse(lines: list[bytes]) -> list[Any]:
    """Each line's content, or None. One array parses twice as fast as its items one by one."""
    with suppress(ValueError, RecursionError):
        parsed: list[Any] = json.loads(b"[%s]" % b",".join(line or b"null" for line in lines))
        if len(parsed) == len(lines):
            return parsed
    half = len(lines) // 2
    return _parse(lines[:half]) + _parse(lines[half:]) if half else [None]


_NEEDED = {"run_id", "instance_id", "generator", "solver", "status", "metrics", "written"}


def _spell_infinities(record: Record) -> Record:
    """JSON has no infinity, so a forbidden value is stored as the text "inf" or "-inf"."""

    def spell(value: Any) -> Any:
        return str(value) if isinstance(value, float) and math.isinf(value) else value

    spelt = record | {"value": spell(record.get("value"))}
    if "trace" in record:
        spelt["trace"] = list(map(spell, record["trace"]))
    return spelt
