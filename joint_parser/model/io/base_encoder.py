"""Pretrained encoders on the Hub: to train from, or as the base of a model that lacks its own."""

import hashlib
import os
import re
from pathlib import Path
from typing import Any

from joint_parser.errors import ModelError
from joint_parser.model.config import Base
from joint_parser.model.io.download import Access, Unreachable, cause_of, obstacle

BASE_FILES = ("config.json", "tokenizer.json", "model.safetensors")
HUB_ID = re.compile(r"\w[\w.-]*/\w[\w.-]*")


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def pinned(folder: Path) -> Base:
    """Of a copy in the Hub's cache."""
    files = {name: folder / name for name in BASE_FILES}
    return Base(
        revision=folder.name,
        sha256={name: sha256(file) for name, file in files.items()},
        sizes={name: file.stat().st_size for name, file in files.items()},
    )


def cached_copy(name: str) -> Path | None:
    """The newest whole one. A base is fetched by commit, so the cache need not know any branch."""
    from huggingface_hub import constants
    from huggingface_hub.file_download import repo_folder_name

    home = Path(constants.HF_HUB_CACHE, repo_folder_name(repo_id=name, repo_type="model"))
    whole = [p for p in home.glob("snapshots/*") if all((p / f).exists() for f in BASE_FILES)]
    return max(whole, key=os.path.getmtime, default=None)


def missing_bytes(name: str, base: Base, access: Access) -> int:
    """What is still to be downloaded."""
    missing = (file for file in BASE_FILES if not access.cached(name, file, base.revision))
    return sum(base.sizes.get(file, 0) for file in missing)


def fetch_base(name: str, base: Base, access: Access) -> Path:
    """The folder of the encoder's files in the Hub's cache. The network is used only once."""
    well_formed = HUB_ID.fullmatch(name) and re.fullmatch("[0-9a-f]{40}", base.revision)
    if not well_formed or set(base.sha256) != set(BASE_FILES):
        raise ModelError(f"the model is damaged: its base encoder {name!r} is not a pinned Hub id")
    try:
        paths = access.download(name, BASE_FILES, base.revision)
    except Exception as error:  # the client's errors share no base class
        raise ModelError(
            obstacle(error, name)
            or f"the base encoder {name} is not in the cache, and the download failed "
            f"({cause_of(error)}). Run this once with a network connection, or run `hf download "
            f"{name} {' '.join(BASE_FILES)} --revision {base.revision}` elsewhere and copy that "
            "cache to $HF_HOME."
        ) from error
    for file, path in zip(BASE_FILES, paths, strict=True):
        if sha256(path) != base.sha256[file]:
            raise ModelError(
                f"{path} does not have the checksum that the model was trained with; delete "
                f"{path.resolve()} so that it downloads again"
            )
    return paths[0].parent


def pretrained_source(name: str) -> dict[str, Any]:
    """Fetch an encoder's weights, and give the options with which transformers finds it."""
    import httpx2
    from huggingface_hub import errors

    # For an encoder with only .bin weights, transformers would start a conversion on the Hub.
    os.environ["DISABLE_SAFETENSORS_CONVERSION"] = "1"
    access, weights = Access(), BASE_FILES[-1]
    if Path(name).is_dir():
        return {}
    try:
        access.size_of(name, BASE_FILES[0], None)
        access.download(name, [weights], None)
    except Unreachable as error:
        if access.cached(name, BASE_FILES[0], None):
            return {"local_files_only": True}
        if (copy := cached_copy(name)) is None:
            raise ModelError(
                f"the encoder {name!r} is no folder and is not in the cache ({error}); a Hub id "
                "needs the network once"
            ) from error
        return {"local_files_only": True, "revision": copy.name}
    except (OSError, errors.HFValidationError, httpx2.HTTPError) as error:
        if cause := obstacle(error, name):  # transformers knows more layouts, and names the rest
            raise ModelError(cause) from error
    return {}
