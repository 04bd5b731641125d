"""The segmenter's two networks, in NumPy: sums of embeddings under dilated convolutions."""

from collections.abc import Callable

import numpy as np

from joint_parser.arrays import Array
from joint_parser.jit import compiled, interpreted_as

# The prefixes of their tensors. One reads characters and the other tokens.
CHARACTERS, TOKENS = "", "sentence_"
DILATIONS = {CHARACTERS: (1, 2, 4, 8, 16), TOKENS: (1, 2, 4, 1, 8)}
LAYERS = ("kernels", "biases", "output", "output_bias")

LANGUAGE = "language"  # a vector that a network of several languages adds at every position
Layers = Callable[[Array], Array]  # from embedded positions to their logits


def networks_in(arrays: dict[str, Array]) -> list[str]:
    """Formats before 4 have only the first."""
    return [name for name in DILATIONS if f"{name}table" in arrays]


@interpreted_as(lambda table, rows: table[rows].sum(1))
@compiled
def sum_rows(table: Array, rows: Array) -> Array:
    sums = np.zeros((len(rows), table.shape[1]), np.float32)
    for i in range(len(rows)):
        for row in rows[i]:
            for k in range(table.shape[1]):
                sums[i, k] += table[row, k]
    return sums


class Convolutions:
    def __init__(
        self, arrays: dict[str, Array], name: str, size: int, layers: Layers | None
    ) -> None:
        """The table must have `size` rows. A back end may supply faster `layers`."""
        self._table = arrays[f"{name}table"].astype(np.float32, copy=False)
        self._language = arrays.get(name + LANGUAGE)
        self._weights = [arrays[name + layer].astype(np.float32) for layer in LAYERS]
        self._dilations, self._layers = DILATIONS[name], layers or self._in_numpy
        if len(self._table) != size:  # compiled loops check no bounds
            raise ValueError("its tables do not fit each other")

    def __call__(self, rows: Array) -> Array:
        embedded = sum_rows(self._table, rows)
        if self._language is not None:
            embedded += self._language
        return self._layers(embedded)

    def _in_numpy(self, hidden: Array) -> Array:
        kernels, biases, output, output_bias = self._weights
        for step, kernel, bias in zip(self._dilations, kernels, biases, strict=True):
            mixed = hidden @ kernel[1] + bias
            mixed[step:] += hidden[:-step] @ kernel[0]
            mixed[:-step] += hidden[step:] @ kernel[2]
            hidden = hidden + np.maximum(mixed, 0)
        logits: Array = hidden @ output + output_bias
        return logits
