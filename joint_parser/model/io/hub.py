"""Pulling a model from the Hugging Face Hub, and pushing one."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx2
import yaml
from huggingface_hub import CommitOperationAdd, CommitOperationDelete, HfApi, ModelCard, errors
from huggingface_hub.utils import validate_repo_id  # type: ignore[attr-defined]

from joint_parser.errors import ModelError
from joint_parser.model.io import saved
from joint_parser.model.io.base_encoder import HUB_ID, cached_copy
from joint_parser.model.io.card import card_text, naming
from joint_parser.model.io.download import (
    LOG_IN,
    Access,
    Unreachable,
    cause_of,
    obstacle,
    patiently,
    status_of,
)
from joint_parser.model.io.saved import SavedModel
from joint_parser.model.io.tensors import save_tensors
from joint_parser.model.io.weights import apart_from_base

Token = str | bool | None


@contextmanager
def _explained(repo_id: str, revision: str | None, pushing: bool) -> Iterator[None]:
    try:
        yield
    except errors.HFValidationError as error:
        raise ModelError(f"{repo_id!r} is no Hub id; write OWNER/NAME ({error})") from None
    except errors.RevisionNotFoundError:
        raise ModelError(f"{repo_id} has no revision {revision!r}") from None
    except (OSError, RuntimeError, ValueError, httpx2.HTTPError, Unreachable) as error:
        status, cause = status_of(error), cause_of(error)
        if pushing and status in (401, 403):
            message = f"not allowed to push to {repo_id}; {LOG_IN}, with a token that may write"
        elif pushing:
            message = f"the push to {repo_id} failed ({cause}); try again"
        elif known := obstacle(error, repo_id):
            message = known
        elif status in (401, 403, 404):
            message = (
                f"no model {repo_id!r}: it is no folder, and the Hub answers {status}; check the "
                f"name, and if it is private, {LOG_IN}"
            )
        else:
            message = (
                f"{repo_id} is no folder and is not whole in the cache, and the download failed "
                f"({cause}); try again with a network connection"
            )
        raise ModelError(message) from error


def pull(repo_id: str, revision: str | None, access: Access) -> Path:
    """The model's folder in the Hub's cache."""
    api, offline = HfApi(library_name="joint-parser", token=access.token), None

    def fetch(names: list[str], revision: str | None) -> Path:
        try:
            folder = patiently(
                api.snapshot_download,
                repo_id,
                revision=revision,
                allow_patterns=names,
                cache_dir=access.cache_dir,
                local_files_only=offline is not None,
            )
        except errors.LocalEntryNotFoundError as error:
            raise offline or error from None
        return Path(folder)

    with _explained(repo_id, revision, pushing=False):
        try:
            access.size_of(repo_id, saved.CONFIG, revision)
        except Unreachable as error:
            offline = error
        except errors.HfHubHTTPError as error:  # for the others, the client turns to the cache
            if isinstance(error, errors.GatedRepoError) and not access.cached(
                repo_id, saved.CONFIG, revision
            ):
                raise
        # Another library's model has files of our names too, and they can be large.
        folder = fetch([saved.CONFIG], revision)
        saved.check_version(folder, repo_id)
        if offline is None and not (folder / saved.WEIGHTS).exists():
            present = patiently(api.list_repo_files, repo_id, revision=folder.name)
            access.download(repo_id, [n for n in saved.FILES if n in present], folder.name)
        return fetch(list(saved.FILES), folder.name)


def _check_card(card: str, path: Path) -> None:
    """By the Hub's own rules, which would otherwise reject the commit to a new repository."""
    try:
        ModelCard(card).validate("model")
    except (ValueError, KeyError, yaml.YAMLError) as error:
        cause = " ".join(str(error).split())[:300]
        raise ModelError(f"the Hub does not accept the card ({cause}); correct {path}") from None


def _without_base(model: SavedModel, scratch: Path) -> dict[str, Path]:
    """The files that differ if the model names its base encoder, where anyone can fetch that."""
    encoder = model.config.encoder
    if not encoder or encoder.base or not HUB_ID.fullmatch(encoder.name):
        return {}
    if (base := cached_copy(encoder.name)) is None:
        return {}
    try:
        Access(token=False).size_of(encoder.name, saved.WEIGHTS, base.name)
    except (errors.HfHubHTTPError, errors.EntryNotFoundError):
        return {}
    if (apart := apart_from_base(model, base)) is None:
        return {}
    logging.getLogger(__name__).info("Leaving out the weights that are as in %s", encoder.name)
    saved.write_json(scratch / saved.CONFIG, apart[0].model_dump())
    save_tensors(scratch / saved.FROZEN, apart[1])
    return {name: scratch / name for name in (saved.CONFIG, saved.FROZEN)}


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
    with _explained(repo_id, revision, pushing=True), TemporaryDirectory() as scratch:
        validate_repo_id(repo_id)
        _check_card(card, model.folder / saved.CARD)
        repo_id = api.create_repo(repo_id, private=private or None, exist_ok=True).repo_id
        if private and not api.repo_info(repo_id).private:
            raise ModelError(f"{repo_id} exists and is public; make it private, or give a new name")
        if revision is not None:
            api.create_branch(repo_id, branch=revision, exist_ok=True)
        files |= _without_base(model, Path(scratch))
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
