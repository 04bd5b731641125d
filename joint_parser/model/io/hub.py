"""Pulling a model from the Hugging Face Hub, and pushing one."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx2
from huggingface_hub import CommitOperationAdd, CommitOperationDelete, HfApi, errors

from joint_parser.errors import ModelError
from joint_parser.model.io import saved
from joint_parser.model.io.card import card_text, naming
from joint_parser.model.io.saved import SavedModel

Token = str | bool | None
_LOG_IN = "run `hf auth login`, or set HF_TOKEN"


@contextmanager
def _explained(repo_id: str, revision: str | None, pushing: bool) -> Iterator[None]:
    try:
        yield
    except errors.HFValidationError as error:
        raise ModelError(f"{repo_id!r} is no Hub id; write OWNER/NAME ({error})") from None
    except errors.RevisionNotFoundError:
        raise ModelError(f"{repo_id} has no revision {revision!r}") from None
    except (OSError, RuntimeError, ValueError, httpx2.HTTPError) as error:
        status = getattr(getattr(error, "response", None), "status_code", None)
        cause = " ".join(str(error.__cause__ or error).split())[:200]
        if pushing and status in (401, 403):
            message = f"not allowed to push to {repo_id}; {_LOG_IN}, with a token that may write"
        elif pushing:
            message = f"the push to {repo_id} failed ({cause}); try again"
        elif status in (401, 403, 404):
            message = (
                f"no model {repo_id!r}: it is no folder, and the Hub answers {status}; check the "
                f"name, and if it is private, {_LOG_IN}"
            )
        else:
            message = (
                f"{repo_id} is no folder and is not whole in the cache, and the download failed "
                f"({cause}); try again with a network connection and HF_HUB_OFFLINE unset"
            )
        raise ModelError(message) from error


def pull(
    repo_id: str,
    revision: str | None,
    token: Token,
    cache_dir: str | Path | None,
    local_files_only: bool,
) -> Path:
    """The model's folder in the Hub's cache."""
    api = HfApi(library_name="joint-parser", token=token)

    def fetch(names: list[str], revision: str | None) -> Path:
        with _explained(repo_id, revision, pushing=False):
            folder = api.snapshot_download(
                repo_id,
                revision=revision,
                allow_patterns=names,
                cache_dir=cache_dir,
                local_files_only=local_files_only,
            )
        return Path(folder)

    # Another library's model has files of our names too, and they can be large.
    folder = fetch([saved.CONFIG], revision)
    saved.check_version(folder, repo_id)
    return fetch(list(saved.FILES), folder.name)


def push(
    model: SavedModel,
    repo_id: str,
    private: bool,
    revision: str | None,
    token: Token,
    message: str | None,
) -> str:
    """Upload the model's own files as one commit, and give that commit's address."""
    files = {name: model.path(name) for name in model.files}
    for name in files:
        if name.endswith(".safetensors"):
            model.tensors(name)  # damage must not be published
    card = card_text(repo_id, model, {}, "")
    if (model.folder / saved.CARD).exists():
        card = model.path(saved.CARD).read_text("utf-8", "replace")
    api = HfApi(library_name="joint-parser", token=token)
    with _explained(repo_id, revision, pushing=True):
        repo_id = api.create_repo(repo_id, private=private or None, exist_ok=True).repo_id
        if private and not api.repo_info(repo_id).private:
            raise ModelError(f"{repo_id} exists and is public; make it private, or give a new name")
        if revision is not None:
            api.create_branch(repo_id, branch=revision, exist_ok=True)
        contents = {saved.CARD: naming(card, repo_id).encode(), **files}
        stale = set(saved.FILES).intersection(api.list_repo_files(repo_id, revision=revision))
        changes: list[CommitOperationAdd | CommitOperationDelete] = [
            *(CommitOperationAdd(name, content) for name, content in contents.items()),  # type: ignore[arg-type]
            *map(CommitOperationDelete, sorted(stale - contents.keys())),
        ]
        commit = api.create_commit(
            repo_id, changes, commit_message=message or "Upload the model", revision=revision
        )
    return commit.commit_url
