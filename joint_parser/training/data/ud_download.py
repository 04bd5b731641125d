"""Universal Dependencies treebanks by name and release, downloaded once."""

import logging
import os
import re
import tarfile
import tempfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

import httpx2

from joint_parser.errors import InputError
from joint_parser.files import cache_folder, replacing
from joint_parser.model.io.download import patiently
from joint_parser.notices import megabytes, notify, progress_bar

logger = logging.getLogger(__name__)

HOME = "https://github.com/UniversalDependencies"
_SPEC = re.compile(r"(?:UD_)?(\w+-\w+)@r?(\d+\.\d+)", re.ASCII)
_KEPT = re.compile(r"[\w-]+\.conllu|(README|LICENSE)(\.md|\.txt)?", re.ASCII)


def treebank_name(spec: str) -> tuple[str, str]:
    if not (match := _SPEC.fullmatch(spec)):
        raise InputError(f"{spec!r} is no treebank and release; write UD_French-Sequoia@2.16")
    return f"UD_{match[1]}", match[2]


def find_treebank(spec: str, data_dir: Path) -> tuple[Path, str]:
    """Its folder and its title. A copy under `data_dir` comes before the cache and the network."""
    name, release = treebank_name(spec)
    for folder in (data_dir / name, data_dir / "ud" / name):
        if folder.is_dir():  # no file of a treebank says its release
            logger.info("Taking %s, whatever its release", folder)
            return folder, f"{name} (a local copy)"
    folder = cache_folder() / "ud" / release / name
    if not folder.is_dir():
        _download(name, release, folder)
    return folder, f"{name} {release}"


def split_files(folder: Path, split: str) -> list[Path]:
    """A large treebank has its training data in several files."""
    return sorted(folder.glob(f"*-ud-{split}*.conllu"))


def _download(name: str, release: str, folder: Path) -> None:
    home = os.environ.get("JOINT_PARSER_UD_URL", HOME).rstrip("/")
    url, title = f"{home}/{name}/archive/refs/tags/r{release}.tar.gz", f"{name} {release}"
    by_hand = f"or put the treebank in a folder {name} under --data-dir"
    if os.environ.get("HF_HUB_OFFLINE", "").lower() in ("1", "on", "yes", "true"):
        raise InputError(f"not in the cache; unset HF_HUB_OFFLINE, {by_hand}", title)
    folder.parent.mkdir(parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryFile(dir=folder.parent) as archive, replacing(folder) as temporary:
            patiently(_fetch, url, archive)
            archive.seek(0)
            _unpack(archive, temporary)
    except (OSError, httpx2.HTTPError, EOFError, tarfile.TarError, zlib.error) as error:
        if folder.is_dir():  # another process was first
            return
        if isinstance(error, httpx2.HTTPStatusError) and error.response.status_code == 404:
            raise InputError(f"{url} does not exist; check the name and release", title) from None
        cause = str(error).partition("\n")[0]
        raise InputError(f"cannot download {url} ({cause}); try again, {by_hand}", title) from error


def _fetch(url: str, archive: IO[bytes]) -> None:
    """Through httpx, which finds certificates where Python's own client may have none."""
    timeout = httpx2.Timeout(60, connect=2)
    with httpx2.stream("GET", url, follow_redirects=True, timeout=timeout) as response:
        size = int(response.raise_for_status().headers.get("Content-Length", 0))
        known = megabytes(size) if size else "size not given"
        notify(logger, "Downloading %s (%s); this happens once", url, known)
        with progress_bar(total=size or None, unit="B", unit_scale=True) as bar:
            for block in response.iter_bytes():
                bar.update(archive.write(block))


def _unpack(archive: IO[bytes], folder: Path) -> None:
    """Copy out the top folder's plain files; no name in the archive chooses a path."""
    folder.mkdir()
    with tarfile.open(fileobj=archive, mode="r:gz") as members:
        for member in members:
            parts = PurePosixPath(member.name).parts
            if member.isfile() and len(parts) == 2 and _KEPT.fullmatch(parts[1]):
                source = members.extractfile(member)
                (folder / parts[1]).write_bytes(source.read() if source else b"")
        while members.fileobj and members.fileobj.read(1 << 20):  # gzip checks its sum at the end
            pass
    if not any(folder.glob("*.conllu")):
        raise tarfile.TarError("it holds no CoNLL-U file")
