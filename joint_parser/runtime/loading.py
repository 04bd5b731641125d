"""Making a saved model ready to run, on the back end that suits the machine."""

import ctypes
import logging
import sys
from collections.abc import Callable
from typing import NamedTuple

from tokenizers import Tokenizer

from joint_parser.distributed import cores
from joint_parser.errors import JointParserError
from joint_parser.model.features.subwords import Featurizer
from joint_parser.model.io.saved import SavedModel
from joint_parser.runtime.onnx.backend import OnnxBackend, convolutions
from joint_parser.runtime.onnx.cache import built
from joint_parser.runtime.pipeline import Pipeline
from joint_parser.text.segmenter import Segmenter

logger = logging.getLogger(__name__)

BACKENDS = ("auto", "torch", "onnx")


class Runtime(NamedTuple):
    pipeline: Pipeline
    segmenter: Callable[[], Segmenter]  # given words need none


def load_runtime(
    model: SavedModel, backend: str, device: str | None, threads: int | None
) -> Runtime:
    if threads is not None and threads < 1:
        raise JointParserError(f"the number of threads must be 1 or more, not {threads}")
    if backend not in BACKENDS:
        raise JointParserError(f"no back end {backend!r}; use {', '.join(BACKENDS)}")
    device = None if device == "auto" else device
    if backend == "onnx" and device not in (None, "cpu"):
        raise JointParserError(
            f"the onnx back end runs on the CPU; use torch for the device {device!r}"
        )
    if backend == "onnx" or (backend == "auto" and (device == "cpu" or not (device or _has_gpu()))):
        arrays, failure = built(model)
        if failure is None:
            featurizer = _featurizer(
                model, Tokenizer.from_buffer(arrays.pop("tokenizer").tobytes())
            )
            runner = OnnxBackend(arrays, featurizer)
            pipeline = Pipeline(
                model.config, model.vocabulary, arrays, featurizer, runner, threads or cores()
            )
            return Runtime(pipeline, lambda: model.segmenter(convolutions(arrays)))
        cause = f"the encoder {model.config.encoder.name} cannot be exported to ONNX ({failure})"
        if backend == "onnx":
            raise JointParserError(f"{cause}; use the torch back end")
        logger.warning("%s; using torch, which is slower", cause)
    return Runtime(_on_torch(model, device, threads), model.segmenter)


def _featurizer(model: SavedModel, tokenizer: Tokenizer) -> Featurizer:
    return Featurizer(tokenizer, model.config.encoder.framing)


def _has_gpu() -> bool:
    """Torch is slow to import, so it is asked only where there is a driver."""
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    import torch

    return torch.cuda.is_available()


def _on_torch(model: SavedModel, device: str | None, threads: int | None) -> Pipeline:
    featurizer = _featurizer(model, model.tokenizer())

    import torch

    from joint_parser.model.nn.loading import load_network
    from joint_parser.runtime.torch_backend import TorchBackend, choose_device

    if threads is not None:
        torch.set_num_threads(threads)
    chosen, network = choose_device(device), load_network(model)
    weights = network.weights(trained=False)
    backend = TorchBackend(network.to(chosen), featurizer)
    # With a GPU, one batch is decoded while the next is encoded.
    workers = 1 if chosen.type == "cpu" else 2
    return Pipeline(model.config, model.vocabulary, weights, featurizer, backend, workers)
