"""The two losses that all others are made of."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from joint_parser.arrays import NONE, Array
from joint_parser.model.nn.dropout import noise

IMPOSSIBLE = -1e9


def _beside(array: Array, logits: Tensor) -> Tensor:
    return torch.from_numpy(array).to(logits.device)


@dataclass(frozen=True)
class Criterion:
    """`tasks.base.Criterion` in torch."""

    teacher_weight: float
    temperature: float

    def cross_entropy(
        self,
        logits: Tensor,
        gold: Array,
        legal: Array | None = None,
        soft: Array | None = None,
        weights: Array | None = None,
    ) -> Tensor:
        if (gold != NONE).any():
            own = logits if legal is None else _masked(logits, legal)
            target = _beside(gold.astype(np.int64), logits)
            each = functional.cross_entropy(own, target, ignore_index=NONE, reduction="none")
            loss = (each if weights is None else each * _beside(weights, each)).sum()
        else:
            loss = logits.sum() * 0  # every weight gets a gradient, as several processes need
        if soft is None or not soft.any():
            return loss
        weight, heat = self.teacher_weight, self.temperature
        target = _beside(soft.reshape(logits.shape), logits)
        divergence = functional.kl_div((logits / heat).log_softmax(1), target, reduction="sum")
        return (1 - weight) * loss + weight * heat**2 * divergence

    def marginal(self, logits: Tensor, right: Array, legal: Array) -> Tensor:
        return (_masked(logits, legal).logsumexp(1) - _masked(logits, right).logsumexp(1)).sum()

    def embed(self, table: Tensor, ids: Array) -> Tensor:
        if ids.shape[1] == 1:  # its backward pass needs no sorting
            return table.index_select(0, _beside(ids[:, 0].copy(), table))
        return functional.embedding_bag(_beside(ids, table), table, mode="sum")

    def random(self, count: int) -> Array:
        return noise().random(count)


def _masked(logits: Tensor, kept: Array) -> Tensor:
    return logits.masked_fill(_beside(~kept, logits), IMPOSSIBLE)
