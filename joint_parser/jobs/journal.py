"""What each output of a folder was made from, and which job may write there."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from joint_parser.errors import JointParserError

JOURNAL = ".joint-parser.json"


class Journal:
    """A line of JSON for each output, and `.` for the job. The last line for a name holds."""

    def __init__(self, folder: Path) -> None:
        self._folder, self.records = folder, dict[str, dict[str, Any]]()
        with suppress(OSError):
            for line in (folder / JOURNAL).read_bytes().splitlines():
                with suppress(ValueError, KeyError, TypeError):  # a kill may cut a line short
                    record = json.loads(line)
                    self.records[record["output"]] = record

    def describe(self, output: Path, source: Path, settings: dict[str, Any]) -> dict[str, Any]:
        """The record that the output would get now. Times would not tell one file from another."""
        digest = None
        with suppress(OSError), source.open("rb") as file:  # reading it will name the cause
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        output_name, source_name = (os.path.relpath(p, self._folder) for p in (output, source))
        return {
            "output": output_name,
            "source": source_name,
            "sha256": digest,
            "settings": settings,
        }

    def add(self, record: dict[str, Any]) -> None:
        with (self._folder / JOURNAL).open("a", encoding="ascii") as file:
            print(json.dumps(record), file=file)


@contextmanager
def claimed(folder: Path, output: str | None) -> Iterator[None]:
    """The lock ends with its process, so a killed job blocks no other."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / ".joint-parser.lock").acquire(timeout=0)
    except Timeout:
        raise JointParserError(
            f"another job is writing {output}; wait, or write elsewhere"
        ) from None
    with lock:
        yield
