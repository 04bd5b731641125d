"""Training adapters on a CPU with the frozen weights multiplied in int8, forwards and backwards.

Each row of inputs or gradients has its own scale (Wortsman et al. 2023), and the few columns with
outliers stay in float32 (Dettmers et al. 2022).
"""

from types import MethodType
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from joint_parser.arrays import Array
from joint_parser.jit import compiled, stop_interpreting
from joint_parser.model.nn.adapters import adapted_linears

_OUTLIERS = 8
_WEIGHT_STEPS = 63  # 7 bits, since without VNNI the sum of two products has only 16
_ZERO = 128


@compiled
def _column_peaks(rows: Array, peaks: Array) -> None:
    """Of the floats' bits, which are ordered as their sizes are and compare faster."""
    for row in rows:
        for at in range(len(row)):
            peaks[at] = max(peaks[at], row[at] & np.int32(0x7FFFFFFF))


@compiled
def _quantize(rows: Array, masks: Array, codes: Array, scales: Array) -> None:
    """`masks` has the bits of a float's size for each column, or none for one that is left out."""
    size = np.zeros(1, np.int32)
    for number in range(len(rows)):
        row, own, peak = rows[number], codes[number], np.int32(0)
        bits = row.view(np.int32)
        for at in range(len(row)):
            peak = max(peak, np.int32(bits[at] & masks[at]))
        size[0] = peak
        scales[number] = max(size.view(np.float32)[0], np.float32(1e-30)) / np.float32(127)
        factor = np.float32(1) / scales[number]
        for at in range(len(row)):
            value = row[at] * factor if masks[at] else np.float32(0)
            own[at] = np.int32(value + np.float32(_ZERO + 0.5))


class _Matrix:
    """[inputs, outputs]"""

    def __init__(self, weight: Tensor) -> None:
        self._weight = weight
        self._scales = weight.abs().amax(0).clamp_min(1e-30) / _WEIGHT_STEPS
        self._zeros = torch.zeros(len(self._scales), dtype=torch.long)
        codes = (weight / self._scales).round().to(torch.int8)
        self._packed = torch.ops.onednn.qlinear_prepack(codes.T.contiguous(), None)

    def times(self, rows: Tensor, low: Tensor, up: Tensor) -> Tensor:
        """`rows @ weight + low @ up`"""
        values = rows.detach().contiguous().numpy()
        peaks, masks = np.zeros(values.shape[1], np.int32), np.full(values.shape[1], 0x7FFFFFFF)
        _column_peaks(values.view(np.int32), peaks)
        outliers = peaks.argsort(kind="stable")[-_OUTLIERS:]
        masks[outliers] = 0
        codes, scales = torch.empty(rows.shape, dtype=torch.uint8), torch.empty(len(rows))
        _quantize(values, masks.astype(np.int32), codes.numpy(), scales.numpy())
        weights = (self._packed, self._scales, self._zeros)
        product: Tensor = torch.ops.onednn.qlinear_pointwise(
            codes, 1.0, _ZERO, *weights, None, 1.0, 0, torch.float32, "none", [], ""
        )
        return product.mul_(scales[:, None]).addmm_(
            torch.cat([low, rows[:, outliers]], 1), torch.cat([up, self._weight[outliers]])
        )


class _AdaptedProduct(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, rows: Tensor, down: Tensor, up: Tensor, frozen: Any) -> Tensor:
        forwards: _Matrix = frozen[0]
        low, context.backwards = rows @ down.T, frozen[1]
        context.save_for_backward(rows, low, down, up)
        return forwards.times(rows, low, up.T)

    @staticmethod
    def backward(context: Any, *gradients: Any) -> tuple[Tensor, Tensor, Tensor, None]:
        (gradient,), (rows, low, down, up) = gradients, context.saved_tensors
        of_low = gradient @ up
        of_rows = context.backwards.times(gradient, of_low, down)
        return of_rows, of_low.T @ rows, (low.T @ gradient).T, None


def _forward(module: Any, values: Tensor) -> Tensor:
    down, up = (own["default"].weight for own in (module.lora_A, module.lora_B))
    result: Tensor = _AdaptedProduct.apply(values.flatten(0, -2), down, up, module.frozen)  # type: ignore[no-untyped-call]
    if (bias := module.base_layer.bias) is not None:
        result = result.add_(bias)
    return result.view(*values.shape[:-1], -1)


def quantize_frozen_weights(encoder: nn.Module) -> None:
    stop_interpreting()
    for module in adapted_linears(encoder):
        weight = module.base_layer.weight.detach()
        module.frozen = _Matrix(weight.T), _Matrix(weight)
        module.forward = MethodType(_forward, module)
