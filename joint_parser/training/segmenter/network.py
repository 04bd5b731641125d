"""The segmenter's networks in torch, and the loop that trains either."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from joint_parser.arrays import NONE, Array
from joint_parser.model.nn.dropout import Dropout, noise
from joint_parser.notices import progress_bar
from joint_parser.segmenter.convolutions import DILATIONS, LANGUAGE
from joint_parser.training.schedule import rate_factor

WIDTH = 48
_UNNAMED = 0.15  # of the stretches come without their language


class Arrays(NamedTuple):
    shared: dict[str, Array]
    own: list[dict[str, Array]]  # of each language


class Stream:
    """Paragraphs end to end. Empty positions between them keep them from seeing each other."""

    def __init__(
        self, rows: Array, labels: Array, paragraphs: Array, network: str, languages: Array
    ) -> None:
        """`languages` has each paragraph's, numbered from 0."""
        self._rows, self._labels, self._gap = rows, labels, max(DILATIONS[network])
        self._languages = languages.astype(np.int16)[paragraphs] + 1
        places = np.arange(len(rows)) + self._gap * (paragraphs + 1)
        self._items = np.full(places[-1] + 1, NONE, np.int32)
        self._items[places] = np.arange(len(rows))

    def sample(self, strips: int, size: int) -> tuple[Array, Array, Array, Array]:
        """Of so many stretches: rows, labels, which positions are present, and languages."""
        size = min(size, len(self._items))
        starts = noise().integers(self._gap - size // 2, len(self._items) - size // 2, strips)
        items = self._items.take(starts[:, None] + np.arange(size), mode="wrap")
        items = np.pad(items, ((0, 0), (0, self._gap)), constant_values=NONE).ravel()
        present = items != NONE
        labels = np.where(present[:, None], self._labels[items], NONE)
        languages = self._languages[items].astype(np.int64)
        if self._languages[-1] > 1:  # the networks must also serve a language that is new to them
            languages *= np.repeat(noise().random(strips) >= _UNNAMED, size + self._gap)
        return self._rows[items].astype(np.int64), labels.astype(np.int64), present, languages


class Network(nn.Module):
    """`segmenter.convolutions.Convolutions`. Its input's last column is the position's own word."""

    def __init__(
        self, name: str, rows: int, outputs: int, dropout: float, languages: int = 1
    ) -> None:
        super().__init__()
        self._name, layers = name, len(DILATIONS[name])
        self.embeddings = nn.Parameter(torch.randn(rows, WIDTH) * 0.08)
        self.kernels = nn.Parameter(torch.randn(layers, 3, WIDTH, WIDTH) * 0.05)
        self.biases = nn.Parameter(torch.zeros(layers, WIDTH))
        self.languages = nn.Parameter(torch.zeros(1 + languages, WIDTH)) if languages > 1 else None
        self.output, self.dropout = nn.Linear(WIDTH, outputs), Dropout(dropout)

    def table(self) -> Tensor:
        return self.embeddings

    def forward(self, rows: Tensor, present: Tensor, languages: Tensor | None = None) -> Tensor:
        embedded = functional.embedding_bag(rows, self.table(), mode="sum")
        if self.languages is not None and languages is not None:
            embedded = embedded + functional.embedding(languages, self.languages, padding_idx=0)
        hidden = self.dropout(embedded) * present
        for step, kernel, bias in zip(
            DILATIONS[self._name], self.kernels, self.biases, strict=True
        ):
            padded = functional.pad(hidden, (0, 0, step, step))
            around = torch.cat([padded[: -2 * step], hidden, padded[2 * step :]], 1)
            hidden = hidden + torch.addmm(bias, around, kernel.flatten(0, 1)).relu() * present
        logits: Tensor = self.output(self.dropout(hidden))
        return logits

    def arrays(self) -> dict[str, Array]:
        weights = {
            "table": self.table(),
            "kernels": self.kernels,
            "biases": self.biases,
            "output": self.output.weight.T,
            "output_bias": self.output.bias,
        }
        return {
            self._name + name: weight.detach().half().numpy() for name, weight in weights.items()
        }

    def language_arrays(self, number: int) -> dict[str, Array]:
        own = None if self.languages is None else self.languages[1 + number].detach().numpy()
        return {} if own is None else {self._name + LANGUAGE: own}


class Phase(NamedTuple):
    steps: int
    rate: float
    streams: Sequence[tuple[Stream, int]]  # each with its strips in a batch
    strip: int  # positions
    forgetting: float  # how often a word passes for an unknown one, as new text has many


def end_loss(logits: Tensor, ends: Tensor) -> Tensor:
    known = (ends != NONE).float()
    return functional.binary_cross_entropy_with_logits(logits, ends.float(), known, reduction="sum")


def fit(
    network: Network, phase: Phase, unknown: int, loss_of: Callable[[Tensor, Tensor], Tensor]
) -> None:
    """`unknown` is the row of a word that has none of its own."""
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    for step in progress_bar(range(phase.steps), desc="Segmenter"):
        parts = (stream.sample(strips, phase.strip) for stream, strips in phase.streams)
        rows, labels, present, languages = map(np.concatenate, zip(*parts, strict=True))
        rows[noise().random(len(rows)) < phase.forgetting, -1] = unknown
        logits = network(
            torch.from_numpy(rows),
            torch.from_numpy(present[:, None]).float(),
            torch.from_numpy(languages),
        )
        optimizer.zero_grad()
        torch.autograd.backward(loss_of(logits, torch.from_numpy(labels)) / 512)
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimizer.param_groups[0]["lr"] = phase.rate * rate_factor(step, phase.steps, 0.05)
        optimizer.step()
