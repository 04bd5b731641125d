"""The user's cache of models that were built for ONNX Runtime."""

import hashlib
import logging
from contextlib import suppress
from typing import Any

from joint_parser.errors import ModelError
from joint_parser.files import cache_folder
from joint_parser.model.io.saved import SavedModel
from joint_parser.model.io.tensors import load_tensors, save_tensors
from joint_parser.runtime.onnx.backend import safe_weight_range
from joint_parser.transitions.configuration import Array

logger = logging.getLogger(__name__)

_BUILD_VERSION = 4  # raise it when `build` would give something else


def _key(model: SavedModel, weight_range: int) -> str:
    digest = hashlib.sha256(f"{_BUILD_VERSION} {weight_range}".encode())
    for name in model.files:
        with model.path(name).open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:32]


def built(model: SavedModel) -> tuple[dict[str, Array], Any]:
    """The built model; or no arrays, and why it cannot be built.

    Processes that start together each build it, and each rename leaves a whole file.
    """
    weight_range = safe_weight_range()
    path = cache_folder() / f"{_key(model, weight_range)}.safetensors"
    with suppress(ModelError):  # missing or damaged
        return load_tensors(path)

    from joint_parser.runtime.onnx.build import NotExportable, build

    try:
        arrays, failure = build(model, weight_range), None
    except NotExportable as error:
        arrays, failure = {}, str(error)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        save_tensors(path, arrays, failure)
    except OSError as error:
        logger.warning(
            "cannot write to %s (%s); set HF_HOME to start faster", path.parent, error.strerror
        )
    return arrays, failure
