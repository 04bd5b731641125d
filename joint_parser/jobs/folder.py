"""Parsing the files of folders, each to a file of its own or all to one."""

import hashlib
import json
import logging
import os
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, tee
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from joint_parser.corpus.columns import CONLLU
from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.word_table import COLUMNS
from joint_parser.corpus.writers import SUFFIXES, write
from joint_parser.documents.inputs import Item, identified
from joint_parser.errors import InputError, JointParserError
from joint_parser.files import COMPRESSED, PARTIAL, open_output
from joint_parser.jobs.engine import Engine
from joint_parser.jobs.journal import Journal, claimed
from joint_parser.jobs.sources import find_inputs, id_prefix
from joint_parser.notices import progress_bar

logger = logging.getLogger(__name__)

_DECLARATION = "# global.columns = "

Read = Callable[[str, str | None], Iterator[Item]]  # from a path and its name among several


class File(NamedTuple):
    path: Path
    name: str  # within its folder
    target: Path


def is_folder_name(output: str | None, inputs: Sequence[str]) -> bool:
    """A name with no suffix is a folder's, if a folder is what is read."""
    if output in (None, "-"):
        return False
    path = Path(output or "")
    new = not path.exists() and not path.suffix and any(map(os.path.isdir, inputs))
    return path.is_dir() or str(output).endswith(("/", os.sep)) or new


def _mirrored(inputs: dict[str, Path], folder: Path, format: str) -> list[File]:
    """`a.txt` gives `a.conllu`; but `a.txt.conllu` if there is an `a.html` too."""

    def stem(name: str) -> str:
        path = Path(name)
        return str((path.with_suffix("") if path.suffix in COMPRESSED else path).with_suffix(""))

    uses = Counter(own.casefold() for name in inputs for own in {stem(name), str(Path(name))})
    suffix, taken = SUFFIXES.get(format, format), {p.resolve() for p in inputs.values()}
    files = [
        File(
            path,
            name,
            folder / f"{stem(name) if uses[stem(name).casefold()] == 1 else name}.{suffix}",
        )
        for name, path in inputs.items()
    ]
    for file in (file for file in files if file.target.resolve() in taken):
        raise JointParserError(f"{file.target} is an input, and would be lost; write elsewhere")
    return files


class Job(NamedTuple):
    read: Read
    engine: Engine
    format: str
    settings: dict[str, Any]  # all that the output depends on, but for the input
    resume: bool

    def run(self, inputs: Sequence[str], output: str | None, stream: TextIO | None) -> str | None:
        """Into the output's `stream`, or else its folder. It says which files could not be read."""
        place = None if output in (None, "-") else Path(output or "")
        found = find_inputs(inputs, place and place.resolve())
        if place and stream is None:
            files = _mirrored(found, place, self.format)
            with claimed(place, output):
                failed = self._parse(files, place, False)
        elif stream:
            failed = self._into_one(found, place, stream)
        shown = ", ".join(failed[:5]) + ", ..." * (len(failed) > 5)
        failure = f"{len(failed)} of {len(found)} files were not parsed: {shown}"
        if len(failed) == len(found):  # the output that is there stays
            raise JointParserError(failure)
        if (
            place
            and stream
            and any(place.resolve().is_relative_to(Path(i).resolve()) for i in inputs)
        ):
            Journal(place.parent).add({"output": place.name, "source": "."})
        return failure if failed else None

    def _into_one(self, inputs: dict[str, Path], place: Path | None, stream: TextIO) -> list[str]:
        """By way of a part for each file, which stays while there is something to resume."""
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch, "parts")
            if place and (place.is_file() or not place.exists()):
                folder = place.with_name(f".{place.name}.parts")
            elif self.resume:
                raise JointParserError("--resume needs -o with a file or a folder")
            files = [
                File(path, name, folder / hashlib.sha256(os.fsencode(name)).hexdigest()[:24])
                for name, path in inputs.items()
            ]
            with claimed(folder, str(place)):
                failed = self._parse(files, folder, True)
                if parts := [file.target for file in files if str(file.path) not in failed]:
                    _join(parts, stream, self.format)
                if not (failed and parts):
                    shutil.rmtree(folder, ignore_errors=True)
        return failed

    def _items(
        self, files: Iterable[File], together: bool
    ) -> Iterator[tuple[File, Item | InputError | None]]:
        for file in files:
            try:
                yield from (
                    (file, i) for i in self.read(str(file.path), file.name if together else None)
                )
                yield file, None  # so that an empty file has its turn too
            except InputError as error:
                yield file, error

    def _left(self, files: list[File], journal: Journal) -> dict[File, dict[str, Any]]:
        """The files to parse, each with the record that its output will have."""
        settings = json.loads(json.dumps(self.settings))
        then = journal.records.get(".", {}).get("settings", {}) if self.resume else {}
        if changed := [key for key in then if then[key] != settings.get(key)]:
            cause = f"the job was started with another {', '.join(changed)}"
            raise JointParserError(f"{cause}; leave out --resume")
        journal.add({"output": ".", "source": os.pardir, "settings": settings})
        left = {file: journal.describe(file.target, file.path, settings) for file in files}
        for file in files if self.resume else ():
            if file.target.exists() and journal.records.get(left[file]["output"]) == left[file]:
                del left[file]
        if self.resume:
            logger.info("%d of %d files are done already", len(files) - len(left), len(files))
        return left

    def _parse(self, files: list[File], folder: Path, together: bool) -> list[str]:
        left, failed = self._left(files, journal := Journal(folder)), []
        for parent in {file.target.parent for file in files}:
            for leftover in parent.glob(f".*{PARTIAL}"):
                leftover.unlink()
        ahead, behind = tee(self._items(left, together))
        results = (
            self.engine(None if isinstance(i, InputError) else i for _, i in ahead) if left else ()
        )
        with progress_bar(total=len(files), initial=len(files) - len(left), unit="file") as bar:
            for file, own in groupby(zip(behind, results, strict=True), lambda pair: pair[0][0]):
                prefix = id_prefix(file.name)
                try:
                    file.target.parent.mkdir(parents=True, exist_ok=True)
                    with open_output(str(file.target)) as stream:
                        write(stream, identified(_sentences(own), prefix * together), self.format)
                        if file.target.exists():  # a kill must not leave it its old record
                            journal.add(left[file] | {"sha256": ""})
                    journal.add(left[file])
                except InputError as error:
                    bar.clear()
                    logger.warning("%s", error)
                    failed.append(str(file.path))
                bar.update()
        return failed


def _sentences(results: Iterable[tuple[tuple[File, object], list[Sentence]]]) -> Iterator[Sentence]:
    for (_, item), sentences in results:
        if isinstance(item, InputError):
            raise item
        yield from sentences


def _join(parts: list[Path], stream: TextIO, format: str) -> None:
    """Each part begins as a file does, and the whole says its columns only where they change."""
    if format == "parquet":
        return _join_tables(parts, stream)
    current = plain = f"{_DECLARATION}{' '.join(CONLLU)}\n" if format != "csv" else ""
    for path in parts:
        with path.open(encoding="utf-8", newline="\n") as lines:
            for number, line in enumerate(lines):
                if format == "csv" and not number:
                    header = line
                    continue
                if format == "csv":
                    stream.write(header * (not current))
                    current = header
                elif format in ("conllu", "cupt") and line.startswith(_DECLARATION):
                    line, current = line * (line != current), line
                elif format in ("conllu", "cupt") and not number and current != plain:
                    line, current = plain + line, plain
                stream.write(line)
    if format == "csv" and not current:
        stream.write(",".join(COLUMNS) + "\n")


def _join_tables(parts: list[Path], stream: TextIO) -> None:
    from pyarrow import parquet

    schema = max(map(parquet.read_schema, parts), key=len)  # an empty part has the fewest columns
    with parquet.ParquetWriter(stream.buffer, schema) as writer:
        for batch in (
            batch for path in parts for batch in parquet.ParquetFile(path).iter_batches()
        ):
            writer.write_batch(batch)
