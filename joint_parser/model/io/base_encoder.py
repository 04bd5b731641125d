"""The base encoder of a model that holds only what it trained."""

import hashlib
import logging
import re
from pathlib import Path

from joint_parser.errors import ModelError
from joint_parser.model.config import Base

logger = logging.getLogger(__name__)

BASE_FILES = ("config.json", "tokenizer.json", "model.safetensors")
HUB_ID = re.compile(r"\w[\w.-]*/\w[\w.-]*")


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def fetch_base(name: str, base: Base) -> Path:
    """The folder of the encoder's files in the Hub's cache. The network is used only once."""
    from huggingface_hub import hf_hub_download, try_to_load_from_cache

    well_formed = HUB_ID.fullmatch(name) and re.fullmatch("[0-9a-f]{40}", base.revision)
    if not well_formed or set(base.sha256) != set(BASE_FILES):
        raise ModelError(f"the model is damaged: its base encoder {name!r} is not a pinned Hub id")
    for file in BASE_FILES:
        path = try_to_load_from_cache(name, file, revision=base.revision)
        if not isinstance(path, str):
            logger.info("Downloading %s of %s; this happens once", file, name)
            try:
                path = hf_hub_download(name, file, revision=base.revision)
            except Exception as error:  # the client's errors share no base class
                raise ModelError(
                    f"the base encoder {name} is not in the cache, and the download failed "
                    f"({type(error).__name__}). Run this once with a network connection and "
                    f"HF_HUB_OFFLINE unset, or run `hf download {name} {' '.join(BASE_FILES)} "
                    f"--revision {base.revision}` elsewhere and copy that cache to $HF_HOME."
                ) from error
        if sha256(Path(path)) != base.sha256[file]:
            raise ModelError(
                f"{path} does not have the checksum that the model was trained with; delete "
                f"{Path(path).resolve()} so that it downloads again"
            )
    return Path(str(path)).parent
