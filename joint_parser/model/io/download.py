"""Downloads from the Hugging Face Hub: how to reach it, what one costs, and why one failed."""

import errno
import logging
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from joint_parser.notices import megabytes, notify, progress_bar

logger = logging.getLogger(__name__)

LOG_IN = "run `hf auth login`, or set HF_TOKEN"
_CONNECT_SECONDS = 2.0
_BUSY, _WAITS = (429, 500, 502, 503, 504), (1, 2, 4, 8)
_OF_THE_DISK = (
    *(errno.EACCES, errno.EPERM, errno.EROFS, errno.ENOSPC),
    *(errno.EDQUOT, errno.ENOTDIR, errno.EEXIST, errno.ENOENT),
)


class Unreachable(Exception):
    """The Hub may not be asked, or does not answer."""


@dataclass(frozen=True)
class Access:
    token: str | bool | None = field(default=None, repr=False)
    cache_dir: str | Path | None = None
    local_files_only: bool = False

    def cached(self, repo_id: str, name: str, revision: str | None) -> Path | None:
        from huggingface_hub import try_to_load_from_cache

        try:
            path = try_to_load_from_cache(repo_id, name, self.cache_dir, revision)
        except OSError:  # a download says what is wrong with the folder
            return None
        return Path(path) if isinstance(path, str) else None

    def size_of(self, repo_id: str, name: str, revision: str | None) -> int:
        return int(self._metadata(repo_id, name, revision).size or 0)

    def _metadata(self, repo_id: str, name: str, revision: str | None) -> Any:
        """Asked first: the client's downloads would retry for 25 seconds with no network."""
        import httpx2
        from huggingface_hub import constants, errors, get_hf_file_metadata, hf_hub_url

        if self.local_files_only:
            raise Unreachable("local_files_only is set")
        timeout: Any = httpx2.Timeout(constants.HF_HUB_DOWNLOAD_TIMEOUT, connect=_CONNECT_SECONDS)
        try:
            url = hf_hub_url(repo_id, name, revision=revision)
            return patiently(get_hf_file_metadata, url, self.token, timeout)
        except errors.OfflineModeIsEnabled:
            raise Unreachable("HF_HUB_OFFLINE is set") from None
        except httpx2.TransportError as error:
            raise Unreachable(f"no connection to {constants.ENDPOINT}: {_line(error)}") from error

    def download(self, repo_id: str, names: Sequence[str], revision: str | None) -> list[Path]:
        """Says the size of what is missing first, and shows progress."""
        from huggingface_hub import hf_hub_download
        from huggingface_hub.utils import are_progress_bars_disabled  # type: ignore[attr-defined]

        def bar(**options: Any) -> Any:
            quiet = are_progress_bars_disabled() or (options.get("total") or 0) < 1e6
            return progress_bar(**options | {"disable": quiet})

        paths = {name: self.cached(repo_id, name, revision) for name in names}
        asked = {n: self._metadata(repo_id, n, revision) for n in names if paths[n] is None}
        # The cache may have a branch's files under its commit alone.
        if missing := [m for n, m in asked.items() if not self.cached(repo_id, n, m.commit_hash)]:
            size = sum(metadata.size or 0 for metadata in missing)
            notify(logger, "Downloading %s (%s); this happens once", repo_id, megabytes(size))
        options: dict[str, Any] = {"cache_dir": self.cache_dir, "token": self.token}
        fetch = partial(patiently, hf_hub_download, revision=revision, tqdm_class=bar, **options)
        return [path or Path(fetch(repo_id, name)) for name, path in paths.items()]


def patiently(request: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Ask a busy server again. The client's own retries would also wait for a missing network."""
    for seconds in _WAITS:
        try:
            return request(*arguments, **options)
        except Exception as error:
            if status_of(error) not in _BUSY:
                raise
        time.sleep(seconds)
    return request(*arguments, **options)


def _line(error: BaseException) -> str:
    return " ".join(str(error).split())[:200] or type(error).__name__


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def status_of(error: BaseException) -> int | None:
    statuses = (
        getattr(getattr(own, "response", None), "status_code", None) for own in _chain(error)
    )
    return next(filter(None, statuses), None)


def cause_of(error: BaseException) -> str:
    return _line(error if isinstance(error, Unreachable) else error.__cause__ or error)


def obstacle(error: BaseException, repo_id: str) -> str | None:
    """What stopped a download, if it is neither the network nor a wrong name."""
    from huggingface_hub import errors

    for own in _chain(error):
        if isinstance(own, errors.GatedRepoError):
            return f"{repo_id} is gated; ask for access on its page on the Hub, then {LOG_IN}"
        if isinstance(own, OSError) and own.errno in _OF_THE_DISK and not _is_network(error):
            return (
                f"cannot keep {repo_id} in the cache ({own.filename or 'its folder'}: "
                f"{own.strerror}); set HF_HOME, or cache_dir, to a folder that has room and that "
                "you may write to"
            )
    return None


def _is_network(error: BaseException) -> bool:
    import httpx2

    return any(isinstance(own, httpx2.HTTPError | Unreachable) for own in _chain(error))
