"""Which of an encoder's weights train. The adapters are LoRA's (Hu et al. 2022)."""

from collections.abc import Iterator
from types import MethodType
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional
from transformers import PreTrainedModel
from transformers.pytorch_utils import Conv1D


def choose_trainable(encoder: PreTrainedModel, lora_rank: int) -> None:
    """Train all but the subword embeddings; or adapters, biases and norms alone."""
    if not lora_rank:
        encoder.get_input_embeddings().requires_grad_(False)
        return
    from peft import LoraConfig, inject_adapter_in_model

    linear = {n: m for n, m in encoder.named_modules() if isinstance(m, nn.Linear | Conv1D)}
    config = LoraConfig(
        r=lora_rank,
        lora_alpha=lora_rank,
        target_modules=list(linear),
        fan_in_fan_out=any(isinstance(module, Conv1D) for module in linear.values()),
    )
    inject_adapter_in_model(config, encoder)
    for parameter in encoder.parameters():
        if parameter.ndim == 1:
            parameter.requires_grad_(True)


def _adapted(encoder: nn.Module) -> Iterator[tuple[str, Any]]:
    return ((name, m) for name, m in list(encoder.named_modules()) if hasattr(m, "lora_A"))


def adapted_linears(encoder: nn.Module) -> Iterator[Any]:
    return (m for _, m in _adapted(encoder) if isinstance(m.base_layer, nn.Linear))


def merge_adapters(encoder: nn.Module) -> None:
    """Fold LoRA's weights into the layers that they adapt."""
    for name, module in _adapted(encoder):
        module.merge()
        encoder.set_submodule(name, module.base_layer)


def narrow_frozen_weights(encoder: nn.Module, dtype: torch.dtype) -> None:
    """Hold the adapted layers' frozen weights in the precision that they are computed in.

    Under autocast, peft's layers convert weights and inputs anew for every batch. On a CPU that
    takes a third as long as the matmuls.
    """
    for module in adapted_linears(encoder):
        module.base_layer.weight.data = module.base_layer.weight.data.to(dtype)
        module.forward = MethodType(_forward, module)


def _forward(module: Any, values: Tensor) -> Tensor:
    weight, bias = module.base_layer.weight, module.base_layer.bias
    down, up = (own["default"].weight.to(weight.dtype) for own in (module.lora_A, module.lora_B))
    rows = values.flatten(0, -2).to(weight.dtype)
    result = functional.linear(rows, weight, None if bias is None else bias.to(weight.dtype))
    return result.addmm_(rows @ down.T, up.T).unflatten(0, values.shape[:-1])  # type: ignore[no-untyped-call,no-any-return]
