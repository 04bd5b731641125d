"""The user's cache of models that were built for ONNX Runtime."""

import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import onnxruntime
import tokenizers

from joint_parser.arrays import Array
from joint_parser.files import cache_folder
from joint_parser.model.io.saved import ENCODER, SavedModel
from joint_parser.model.io.tensors import load_tensors, save_tensors
from joint_parser.notices import notify
from joint_parser.runtime.onnx.backend import safe_weight_range

logger = logging.getLogger(__name__)

Loaded = TypeVar("Loaded")
_QUICK = 384  # the width of encoders that are built in a second or two
_BUILD_VERSION = 7  # raise it when `build` would give something else


def _key(model: SavedModel, weight_range: int) -> str:
    versions = _BUILD_VERSION, onnxruntime.__version__, tokenizers.__version__
    digest = hashlib.sha256(f"{versions} {weight_range}".encode())
    for name in model.files:
        with model.path(name).open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:32]


def built(
    model: SavedModel, load: Callable[[dict[str, Array]], Loaded]
) -> tuple[Loaded | None, Any]:
    """What `load` makes of the built model; or nothing, and why it cannot be built.

    Processes that start together each build it, and each rename leaves a whole file.
    """
    weight_range = safe_weight_range()
    path = cache_folder() / f"{_key(model, weight_range)}.safetensors"
    with suppress(Exception):  # missing, damaged or stale, and each library fails in its own way
        arrays, failure = load_tensors(path)
        return None if failure else load(arrays), failure
    from joint_parser.runtime.onnx.build import NotExportable, build

    model.tokenizer()  # any download comes before the notice
    if model.json(ENCODER).get("hidden_size", 0) > _QUICK:
        notify(logger, "Preparing the model for this machine; this happens once")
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
    return None if failure else load(arrays), failure
