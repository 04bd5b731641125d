"""Writing files so that a reader finds the old content or the new, never a part."""

import io
import os
import secrets
import shutil
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from mmap import ACCESS_READ, mmap
from pathlib import Path
from typing import BinaryIO, TextIO

from joint_parser.errors import JointParserError

COMPRESSED = (".gz", ".xz", ".bz2", ".zst")
PARTIAL = ".partial"
_DESCRIPTORS = "/proc/self/fd"


def cache_folder() -> Path:
    """Where the Hub's client keeps other libraries' assets. Asking it would cost an import."""
    caches = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    home = os.environ.get("HF_HOME") or f"{caches}/huggingface"
    assets = os.environ.get("HF_ASSETS_CACHE") or f"{home}/assets"
    return Path(os.path.expanduser(assets), "joint-parser")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary name, for a file or a folder, that becomes `path` on success."""
    target = path.resolve()  # a symbolic link stays a link
    if not target.parent.is_dir():
        raise JointParserError(f"{path}: the folder {path.parent} does not exist; create it first")
    temporary = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}{PARTIAL}")
    try:
        yield temporary
        if temporary.is_file():
            with temporary.open("rb+") as file:
                os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        if temporary.is_dir() and target.is_dir():  # Windows renames over no folder
            target.rmdir()
        os.replace(temporary, target)
    except OSError as error:
        if error.filename is None or str(error.filename).startswith(str(temporary)):
            error.filename = str(path)
        raise
    finally:
        if temporary.is_dir():
            shutil.rmtree(temporary)
        temporary.unlink(missing_ok=True)


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(data)


@contextmanager
def open_output(name: str | None) -> Iterator[TextIO]:
    """A UTF-8 stream to the named file, compressed as its suffix says, or to standard output."""
    if name is None or name in ("-", "/dev/stdout"):
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="\n")
        yield sys.stdout
        sys.stdout.flush()
        return
    path = Path(name)
    if path.is_dir():
        raise JointParserError(f"{name}: is a folder; give the name of a file")
    special = path.exists() and not path.is_file()  # a device or a pipe cannot be renamed over
    with path.open("wb") if special else _unnamed(path) as file:
        if path.suffix in COMPRESSED:
            from xopen import xopen

            with xopen(file, "wt", threads=0, newline="\n", format=path.suffix[1:]) as stream:
                yield stream
        else:
            stream = io.TextIOWrapper(file, "utf-8", newline="\n")
            yield stream
            stream.detach()  # which flushes it


@contextmanager
def _unnamed(path: Path) -> Iterator[BinaryIO]:
    """A file that becomes `path` on success. On Linux, not even a kill leaves a part of it."""
    with replacing(path) as temporary:
        descriptor = None
        with suppress(AttributeError, OSError):  # another system, or another file system
            if os.path.isdir(_DESCRIPTORS):
                descriptor = os.open(temporary.parent, os.O_TMPFILE | os.O_RDWR, 0o666)
        with open(temporary if descriptor is None else descriptor, "wb+") as file:
            yield file
            file.flush()
            if descriptor is not None:
                _name(file, temporary)


def _name(file: BinaryIO, path: Path) -> None:
    folder = os.open(_DESCRIPTORS, os.O_RDONLY)
    try:
        os.link(str(file.fileno()), path, src_dir_fd=folder, follow_symlinks=True)
    except OSError:  # a sandbox may not allow it
        file.seek(0)
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy)
    finally:
        os.close(folder)


def seal(content: bytes | memoryview) -> bytes:
    """What to append to a cached file, whose reader would crash on damage or fail to notice it."""
    return zlib.crc32(content).to_bytes(4)


def is_sealed(path: Path) -> bool:
    with suppress(OSError, ValueError), path.open("rb") as file:
        content = memoryview(mmap(file.fileno(), 0, access=ACCESS_READ))
        return seal(content[:-4]) == content[-4:]
    return False
