"""The files that a job reads."""

import logging
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

from joint_parser.errors import InputError, JointParserError
from joint_parser.jobs.journal import JOURNAL, Journal

logger = logging.getLogger(__name__)

# Hidden files, and what editors and file managers leave behind.
_LITTER = re.compile(
    r"\..*|~\$.*|.*~|#.*#|.*\.bak|(eh)?thumbs\.db|desktop\.ini|__macosx|icon\r", re.I | re.S
)
_UNFIT = re.compile(r"[\s/%\ud800-\udfff]")  # in a sent_id; escaped so that names stay apart


def id_prefix(name: str) -> str:
    """Of a file's `sent_id`s, among those of others."""
    return _UNFIT.sub(lambda match: quote(os.fsencode(match[0]), ""), name) + "-"


def _walk(folder: Path, skipped: Path | None) -> Iterator[Path]:
    """A folder that cannot be listed comes too, and fails as a file does."""
    closed: list[OSError] = []
    seen, outputs = {folder.resolve(), skipped}, set[Path]()
    for top, folders, names in os.walk(folder, onerror=closed.append, followlinks=True):
        places = {Path(top, n).resolve(): n for n in sorted(folders) if not _LITTER.fullmatch(n)}
        folders[:] = [name for place, name in places.items() if place not in seen]
        seen.update(places)
        # Earlier results are read only if the user names a folder of them, without their sources.
        if JOURNAL in names and (
            earlier := [
                Path(top, name)
                for name, record in Journal(Path(top)).records.items()
                if Path(top) != folder or Path(record["source"]).parts[:1] != (os.pardir,)
            ]
        ):
            logger.info("%s: leaving out what an earlier job wrote there", top)
            outputs.update(earlier)
        paths = (Path(top, name) for name in sorted(names) if not _LITTER.fullmatch(name))
        paths = (path for path in paths if path not in outputs and path.resolve() != skipped)
        yield from (path for path in paths if path.is_file() or not path.exists())
    yield from (Path(error.filename) for error in closed)


def find_inputs(inputs: Sequence[str], output: Path | None) -> dict[str, Path]:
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
