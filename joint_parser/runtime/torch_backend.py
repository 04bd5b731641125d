"""The torch back end: float32 on a CPU, the recipe's precision on a GPU."""

import logging
import threading
from collections.abc import Sequence
from contextlib import nullcontext

import numpy as np
import torch

from joint_parser.errors import JointParserError, ModelError
from joint_parser.model.features.subwords import Featurizer, Form, Inputs
from joint_parser.model.nn.network import Network
from joint_parser.runtime.backend import WordArrays

logger = logging.getLogger(__name__)


def choose_device(name: str | None) -> torch.device:
    if name is None:
        return torch.device("cuda" if torch.cuda.is_available() else "cpu")
    try:
        return torch.zeros(1, device=name).add(1).cpu().to(name).device
    except (RuntimeError, AssertionError, ImportError) as error:
        cause = str(error).split("\n")[0][:120]
        raise JointParserError(
            f"the device {name!r} is not available ({cause}); try cpu"
        ) from error


def dtype_for(precision: str, device: torch.device) -> torch.dtype:
    """A recipe's precision holds on a CUDA GPU. Elsewhere half precision would save little."""
    if device.type != "cuda" or precision == "fp32":
        return torch.float32
    if precision == "fp16":
        return torch.float16
    return torch.bfloat16 if torch.cuda.is_bf16_supported(False) else torch.float16


class TorchBackend:
    def __init__(
        self, network: Network, featurizer: Featurizer, dtype: torch.dtype = torch.float32
    ) -> None:
        """With float32, an autocast of the caller's stays in force."""
        self._network, self._featurizer, self._dtype = network, featurizer, dtype
        self._device = network.subword_shapes.device
        self.batch_pieces = 2048 if self._device.type == "cpu" else 8192
        self._lock = threading.Lock()  # MPS takes commands from one thread at a time

    def __call__(self, sentences: Sequence[Sequence[Form]]) -> WordArrays:
        inputs = self._featurizer.batch(sentences)
        with self._lock:
            arrays = self._run(inputs)
            if self._dtype != torch.float32 and not _finite(arrays):
                logger.warning("the encoder overflows in half precision; going on in float32")
                self._dtype = torch.float32
                arrays = self._run(inputs)
        if not _finite(arrays):
            raise ModelError(
                "the network gives values that are not numbers; train it with lower rates, or "
                "with precision bf16 or fp32"
            )
        return arrays

    def _run(self, inputs: Inputs) -> WordArrays:
        full = self._dtype == torch.float32
        half = nullcontext() if full else torch.autocast(self._device.type, self._dtype)
        with torch.inference_mode(), half:
            vectors = self._network(inputs)
            # One transfer, and so one wait for the device, per batch.
            parts = torch.split(torch.cat(list(vectors), 1).cpu(), [v.shape[1] for v in vectors], 1)
            return WordArrays(*(part.float().contiguous().numpy() for part in parts))


def _finite(arrays: WordArrays) -> bool:
    return bool(np.isfinite(arrays.arc).all() and np.isfinite(arrays.hidden).all())
