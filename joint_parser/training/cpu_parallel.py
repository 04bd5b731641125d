"""Running the batches of one step side by side on a CPU.

A batch is too small to keep several cores busy, so giving each its own batch is faster.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import torch
from torch import Tensor, nn


class Workers:
    def __init__(self, network: nn.Module, batches: int) -> None:
        self._parameters = [p for p in network.parameters() if p.requires_grad]
        self._threads = torch.get_num_threads()
        self._count = min(batches, self._threads)
        self._pool = ThreadPoolExecutor(self._count)

    def backward(self, loss_of: Callable[[int], Tensor], batches: int) -> float:
        """Set the gradients to those of the batches' summed loss, and return that sum."""

        def work(number: int) -> tuple[float, tuple[Tensor | None, ...]]:
            torch.get_num_threads()  # a new thread takes its default here, not later
            torch.set_num_threads(self._threads // self._count)
            loss = loss_of(number)
            return loss.item(), torch.autograd.grad(loss, self._parameters, allow_unused=True)

        summed = 0.0
        try:
            # Summed in a fixed order, whichever batch ends first.
            for loss, gradients in self._pool.map(work, range(batches)):
                summed += loss
                for parameter, new in zip(self._parameters, gradients, strict=True):
                    if new is not None:
                        old = parameter.grad
                        parameter.grad = new.contiguous() if old is None else old + new
        finally:
            torch.set_num_threads(self._threads)
        return summed
