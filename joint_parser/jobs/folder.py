"""Parsing the files of folders, each to a file of its own or all to one."""

import hashlib
import json
import logging
import os
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from itertools import groupby, tee
from pathlib import Path
from typing import IO, Any, NamedTuple

from joint_parser.corpus.columns import CONLLU
from joint_parser.corpus.csv_writer import COLUMNS
from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.writers import render
from joint_parser.errors import InputError, JointParserError
from joint_parser.files import COMPRESSORS, PARTIAL, open_output, write_bytes
from joint_parser.jobs.engine import Engine
from joint_parser.notices import progress_bar
from joint_parser.text.inputs import Item, identified

logger = logging.getLogger(__name__)

SETTINGS = ".joint-parser.json"
_DECLARATION = "# global.columns = "

Read = Callable[[str, str | None], Iterator[Item]]  # from a path and its name among several


class File(NamedTuple):
    path: Path
    name: str  # within its folder
    target: Path

    @property
    def is_done(self) -> bool:
        with suppress(OSError):
            return self.target.stat().st_mtime_ns >= self.path.stat().st_mtime_ns
        return False


def is_folder_name(output: str | None, inputs: Sequence[str]) -> bool:
    """A name with no suffix is a folder's, if a folder is what is read."""
    if output in (None, "-"):
        return False
    path = Path(output or "")
    new = not path.exists() and not path.suffix and any(map(os.path.isdir, inputs))
    return path.is_dir() or str(output).endswith(("/", os.sep)) or new


def _walk(folder: Path, skipped: Path | None) -> Iterator[Path]:
    """All but hidden files. A folder that cannot be listed comes too, and fails as a file does."""
    closed: list[OSError] = []
    seen = {folder.resolve(), skipped}
    for top, folders, names in os.walk(folder, onerror=closed.append, followlinks=True):
        places = {Path(top, n).resolve(): n for n in sorted(folders) if not n.startswith(".")}
        folders[:] = [name for place, name in places.items() if place not in seen]
        seen.update(places)
        paths = (Path(top, name) for name in sorted(names) if not name.startswith("."))
        yield from (p for p in paths if p.resolve() != skipped and (p.is_file() or not p.exists()))
    yield from (Path(error.filename) for error in closed)


def _inputs(inputs: Sequence[str], output: Path | None) -> dict[str, Path]:
    """By their names, which start with the folder's own where there are several."""
    found: dict[str, Path] = {}
    for given in map(Path, inputs):
        if str(given) == "-":
            raise JointParserError("standard input cannot be part of a job on folders; give files")
        if given.resolve() == output:
            raise JointParserError(
                f"{given} is an input, and cannot be the output; write elsewhere"
            )
        top = Path(os.path.abspath(given))
        base = top if given.is_dir() and len(inputs) == 1 else top.parent
        for path in _walk(given, output) if given.is_dir() else [given]:
            name = Path(os.path.abspath(path)).relative_to(base).as_posix()
            if found.setdefault(name, path) != path:
                raise JointParserError(f"{found[name]} and {path} have one name; parse them apart")
    if not found:
        raise InputError("holds no files", inputs[0])
    return found


def _mirrored(inputs: dict[str, Path], folder: Path, format: str) -> list[File]:
    """`a.txt` gives `a.conllu`; but `a.txt.conllu` if there is an `a.html` too."""

    def stem(name: str) -> str:
        path = Path(name)
        return str((path.with_suffix("") if path.suffix in COMPRESSORS else path).with_suffix(""))

    uses = Counter(own.casefold() for name in inputs for own in {stem(name), str(Path(name))})
    suffix, taken = "txt" if format == "fluent" else format, {p.resolve() for p in inputs.values()}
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


def _claim(folder: Path, settings: dict[str, Any], files: list[File], resume: bool) -> None:
    """Finished files count only if the same job wrote them."""
    folder.mkdir(parents=True, exist_ok=True)
    record, before = json.loads(json.dumps(settings)), None
    with suppress(OSError, ValueError):
        before = json.loads((folder / SETTINGS).read_bytes())
    if resume and isinstance(before, dict) and before != record:
        changed = ", ".join(key for key in record if before.get(key) != record[key])
        raise JointParserError(f"the job was started with another {changed}; leave out --resume")
    for parent in {file.target.parent for file in files}:
        for leftover in parent.glob(f".*{PARTIAL}"):
            leftover.unlink()
    for file in () if resume else filter(lambda file: file.is_done, files):
        os.utime(file.target, ns=(0, 0))  # so that it counts as unfinished until it is replaced
    write_bytes(folder / SETTINGS, json.dumps(record).encode())


class Job(NamedTuple):
    read: Read
    engine: Engine
    format: str
    settings: dict[str, Any]  # all that the output depends on, but for the input

    def run(self, inputs: Sequence[str], output: str | None, resume: bool) -> None:
        """A file that cannot be read is named, and is an error once the others are done."""
        place = None if output in (None, "-") else Path(output or "")
        found = _inputs(inputs, place and place.resolve())
        if place and is_folder_name(output, inputs):
            failed = self._parse(_mirrored(found, place, self.format), place, resume, False)
        else:
            failed = self._into_one(found, output, resume)
        if failed:
            shown = ", ".join(failed[:5]) + ", ..." * (len(failed) > 5)
            raise JointParserError(f"{len(failed)} of {len(found)} files were not parsed: {shown}")

    def _into_one(self, inputs: dict[str, Path], output: str | None, resume: bool) -> list[str]:
        """By way of a part for each file, which stays while there is something to resume."""
        place = Path(output or "-")
        lasting = output not in (None, "-") and (place.is_file() or not place.exists())
        if resume and not lasting:
            raise JointParserError("--resume needs -o with a file or a folder")
        with ExitStack() as stack:
            stream = stack.enter_context(open_output(output))
            folder = place.with_name(f".{place.name}.parts")
            folder = folder if lasting else Path(stack.enter_context(tempfile.TemporaryDirectory()))
            files = [
                File(path, name, folder / hashlib.sha256(os.fsencode(name)).hexdigest()[:24])
                for name, path in inputs.items()
            ]
            failed = self._parse(files, folder, resume, True)
            _join([f.target for f in files if str(f.path) not in failed], stream, self.format)
        if lasting and not failed:
            shutil.rmtree(folder)
        return failed

    def _items(
        self, files: list[File], together: bool
    ) -> Iterator[tuple[File, Item | InputError | None]]:
        for file in files:
            try:
                yield from (
                    (file, i) for i in self.read(str(file.path), file.name if together else None)
                )
                yield file, None  # so that an empty file has its turn too
            except InputError as error:
                yield file, error

    def _parse(self, files: list[File], folder: Path, resume: bool, together: bool) -> list[str]:
        _claim(folder, self.settings, files, resume)
        left, failed = [file for file in files if not (resume and file.is_done)], []
        if resume:
            logger.info("%d of %d files are done already", len(files) - len(left), len(files))
        ahead, behind = tee(self._items(left, together))
        results = (
            self.engine(None if isinstance(i, InputError) else i for _, i in ahead) if left else ()
        )
        with progress_bar(total=len(files), initial=len(files) - len(left), unit="file") as bar:
            for file, own in groupby(zip(behind, results, strict=True), lambda pair: pair[0][0]):
                prefix = re.sub(r"[\s/\ud800-\udfff]", "_", file.name) + "-" if together else ""
                try:
                    file.target.parent.mkdir(parents=True, exist_ok=True)
                    with open_output(str(file.target)) as stream:
                        stream.writelines(render(identified(_sentences(own), prefix), self.format))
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


def _join(parts: list[Path], stream: IO[str], format: str) -> None:
    """Each part begins as a file does, and the whole says its columns only where they change."""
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
