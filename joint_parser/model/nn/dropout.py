"""Training noise from one generator per thread, so that parallel batches stay reproducible."""

import copy
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

_local = threading.local()


def seed_noise(*seed: int) -> None:
    _local.generator = np.random.default_rng(seed)


def noise() -> np.random.Generator:
    generator: np.random.Generator = _local.generator
    return generator


def replayed_noise() -> tuple[AbstractContextManager[None], AbstractContextManager[None]]:
    """For gradient checkpointing: a layer that is run again must draw what it drew at first."""
    before = copy.deepcopy(noise())

    @contextmanager
    def again() -> Iterator[None]:
        current, _local.generator = getattr(_local, "generator", None), before
        try:
            yield
        finally:
            _local.generator = current

    return nullcontext(), again()


class Dropout(nn.Module):
    """Dropout that draws one byte per value on a CPU, far less than torch's own does."""

    p = 0.0  # what attention layers read to drop values by themselves

    def __init__(self, rate: float) -> None:
        super().__init__()
        self._dropped = min(255, round(256 * rate))

    def forward(self, values: Tensor) -> Tensor:
        if not self.training or not self._dropped:
            return values
        if values.device.type != "cpu":
            return functional.dropout(values, self._dropped / 256)
        draws = noise().bit_generator.random_raw(values.numel() // 8 + 1).view(np.uint8)
        kept = (draws[: values.numel()] >= self._dropped) * np.float32(256 / (256 - self._dropped))
        return values * torch.from_numpy(kept).view(values.shape).to(values.dtype)


def replace_dropout(model: nn.Module, rate: float) -> None:
    """Put our dropout in place of every other in the model."""
    for name, module in list(model.named_modules()):
        if isinstance(module, nn.Dropout):
            model.set_submodule(name, Dropout(rate))
        for key, value in vars(module).items():
            if isinstance(value, float) and "drop" in key:
                setattr(module, key, 0.0)


def suspend_dropout(model: nn.Module) -> None:
    """Until the model is next put in training mode."""
    for module in model.modules():
        if isinstance(module, Dropout):
            module.eval()
