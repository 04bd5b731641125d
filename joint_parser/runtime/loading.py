"""Making a saved model ready to run, on the back end that suits the machine."""

import ctypes
import logging
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

from tokenizers import Tokenizer

from joint_parser.arrays import Array
from joint_parser.distributed import cores
from joint_parser.errors import JointParserError
from joint_parser.model.features.subwords import Featurizer
from joint_parser.model.io.saved import SavedModel
from joint_parser.runtime.neural_pipeline import NeuralPipeline
from joint_parser.runtime.onnx.backend import OnnxBackend, convolutions
from joint_parser.runtime.onnx.cache import built
from joint_parser.runtime.pipeline import Pipeline
from joint_parser.segmenter.monolingual import Segmenting

logger = logging.getLogger(__name__)

BACKENDS = ("auto", "torch", "onnx")


class Runtime(NamedTuple):
    pipeline: Pipeline[Any, Any]
    segmenter: Callable[[], Segmenting]  # given words need none


def load_runtime(
    model: SavedModel, backend: str, device: str | None, threads: int | None
) -> Runtime:
    if threads is not None and threads < 1:
        raise JointParserError(f"the number of threads must be 1 or more, not {threads}")
    if backend not in BACKENDS:
        raise JointParserError(f"no back end {backend!r}; use {', '.join(BACKENDS)}")
    device = None if device == "auto" else device
    if model.config.encoder is None:
        from joint_parser.runtime.linear_pipeline import LinearPipeline

        if device not in (None, "cpu"):
            raise JointParserError(
                f"a linear model runs on the CPU; leave out the device {device!r}"
            )
        return Runtime(LinearPipeline.load(model, threads or cores()), cache(model.segmenter))
    if backend == "onnx" and device not in (None, "cpu"):
        raise JointParserError(
            f"the onnx back end runs on the CPU; use torch for the device {device!r}"
        )
    if backend == "onnx" or (backend == "auto" and (device == "cpu" or not (device or _has_gpu()))):
        runtime, failure = built(model, partial(_on_onnx, model, threads or cores()))
        if runtime is not None:
            return runtime
        cause = f"the encoder {model.config.pretrained.name} cannot be exported to ONNX ({failure})"
        if backend == "onnx":
            raise JointParserError(f"{cause}; use the torch back end")
        logger.warning("%s; using torch, which is slower", cause)
    return Runtime(_on_torch(model, device, threads), cache(model.segmenter))


def _on_onnx(model: SavedModel, threads: int, arrays: dict[str, Array]) -> Runtime:
    featurizer = _featurizer(model, Tokenizer.from_str(arrays.pop("tokenizer").tobytes().decode()))
    runner, layers = OnnxBackend(arrays, featurizer), convolutions(arrays)
    pipeline = NeuralPipeline(model.config, model.vocabulary, arrays, featurizer, runner, threads)
    return Runtime(pipeline, cache(lambda: model.segmenter(layers)))


def _featurizer(model: SavedModel, tokenizer: Tokenizer) -> Featurizer:
    return Featurizer(tokenizer, model.config.pretrained.framing, model.config.sizes.languages)


def _has_gpu() -> bool:
    """Torch is slow to import, so it is asked only where there is a driver."""
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    import torch

    return torch.cuda.is_available()


def _on_torch(model: SavedModel, device: str | None, threads: int | None) -> NeuralPipeline:
    featurizer = _featurizer(model, model.tokenizer())

    import torch

    from joint_parser.model.nn.loading import load_network
    from joint_parser.runtime.torch_backend import TorchBackend, choose_device, dtype_for

    torch.set_num_threads(threads or min(torch.get_num_threads(), cores()))
    chosen, network = choose_device(device), load_network(model)
    weights = network.weights(trained=False)
    dtype = dtype_for(model.config.recipe.get("precision", "auto"), chosen)
    backend = TorchBackend(network.to(chosen), featurizer, dtype)
    # With CUDA, one batch is decoded while the next is encoded.
    workers = 2 if chosen.type == "cuda" else 1
    return NeuralPipeline(model.config, model.vocabulary, weights, featurizer, backend, workers)
