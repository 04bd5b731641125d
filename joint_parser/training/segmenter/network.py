"""Training the segmenter on a treebank's own text."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from tqdm import trange

from joint_parser.corpus.sentence import Sentence
from joint_parser.model.nn.dropout import Dropout, noise, seed_noise
from joint_parser.text import segmenter
from joint_parser.text.characters import CONTEXTS, Characters
from joint_parser.text.multiword_tokens import Expansions
from joint_parser.text.normalize import plain
from joint_parser.text.segmenter import (
    DILATIONS,
    GAPS,
    GRADES,
    Index,
    Settings,
    look_up,
    table_rows,
)
from joint_parser.text.tokenize import paragraphs
from joint_parser.training.schedule import rate_factor
from joint_parser.transitions.configuration import NONE, Array

_WIDTH = 48
_FOLDS = 10
_MAX_SYMBOLS, _MAX_CONTEXTS = 6000, 300_000
_STRIP, _STRIPS = 512, 8  # characters in a row of a batch, and rows
_RATE = 6e-3
_GRADE_SHAPE = (4, 6, 4, 3)


class _Text(NamedTuple):
    """All paragraphs end to end."""

    characters: Characters
    own: Array
    contexts: Array
    gaps: Array
    finals: Array  # 1 where a sentence ends, NONE where no token does
    paragraph: Array


def _label(sentences: Sequence[Sentence]) -> tuple[_Text, Settings]:
    parts, expanded, spaced_words = [], [], 0
    for number, (text, tokens) in enumerate(paragraphs(sentences)):
        characters = Characters.of(text)
        last_before = np.searchsorted(characters.ends, np.arange(len(text) + 1), "right") - 1
        gaps, finals = np.zeros_like(characters.ends), np.full_like(characters.ends, NONE)
        for sentence, token in tokens:
            start, words = (
                token.start or 0,
                [w.form for w in sentence.words[token.first - 1 : token.last]],
            )
            end = last_before[start + len(token.form)]
            gaps[end], finals[end] = segmenter.TOKEN_END, token.last == len(sentence.words)
            spaced_words += " " in plain(token.form)
            if len(words) > 1 and "".join(words) == token.form:
                gaps[last_before[start + np.cumsum([len(w) for w in words[:-1]])]] = (
                    segmenter.WORD_END
                )
            elif len(words) > 1:
                gaps[end] = segmenter.EXPANDED
                expanded.append((token.form, words))
        parts.append((characters, *characters.keys(), gaps, finals, np.full(len(gaps), number)))
    columns = list(zip(*parts, strict=True))
    characters = Characters(*map(np.concatenate, zip(*columns[0], strict=True)))
    # A stray space in one word of a large treebank is a slip, not a convention.
    allowed = spaced_words * 20_000 > sum(len(sentence.words) for sentence in sentences)
    settings = Settings(spaces_in_words=allowed, expansions=Expansions.learn(expanded))
    return _Text(characters, *map(np.concatenate, columns[1:])), settings


def _grade(counts: Array) -> Array:
    """From a context's counts of uses, splits, sentence ends and multiword gaps; 0 if unseen."""
    uses = counts[0]
    split, final, multiword = counts[1:] / np.maximum(uses, 1)
    buckets = (
        np.digitize(uses, (2, 4, 10)),
        np.digitize(split, (1e-9, 0.1, 0.4, 0.8, 1)),
        np.digitize(final, (1e-9, 0.2, 0.7)),
        np.digitize(multiword, (1e-9, 0.5)),
    )
    return np.where(uses > 0, np.ravel_multi_index(buckets, _GRADE_SHAPE) + 1, 0)


def _remember(text: _Text) -> tuple[Array, Array, Array]:
    """The contexts' keys and grades; and each position's grades, from the other folds only.

    The network thus learns how far to trust the memory on text that is not in it.
    """
    keys, ids = np.unique(text.contexts, return_inverse=True)
    ids = ids.reshape(text.contexts.shape)
    multiword = (text.gaps == segmenter.WORD_END) | (text.gaps == segmenter.EXPANDED)
    events = (text.gaps >= 0, text.gaps > 0, text.finals == 1, multiword)

    def count(part: Array) -> Array:
        return np.stack(
            [np.bincount(ids[part[e[part]]].ravel(), minlength=len(keys)) for e in events]
        )

    everywhere = np.arange(len(ids))
    total = count(everywhere)
    # When memory is short, a context seen once goes first, unless something happened at it.
    worth = 2 * total[0] + 4 * total[3] + total[2] + 2 * (total[1] < total[0])
    kept = np.zeros(len(keys), bool)
    kept[np.argsort(-worth, kind="stable")[:_MAX_CONTEXTS]] = True
    grades = np.zeros_like(ids)
    for part in np.array_split(everywhere, _FOLDS):
        grades[part] = (_grade(total - count(part)) * kept)[ids[part]]
    return keys[kept], _grade(total)[kept].astype(np.uint16), grades


class _Network(nn.Module):
    """`text.segmenter.Segmenter.scores` in torch."""

    facets: Tensor

    def __init__(self, symbols: int) -> None:
        super().__init__()
        self.shapes = nn.Parameter(torch.randn(segmenter.SHAPE_ROWS, _WIDTH) * 0.3)
        self.symbols = nn.Parameter(torch.randn(symbols + 1, _WIDTH) * 0.05)
        # A grade's vector is a sum over its three rates, each at its frequency.
        uses, *rates = np.unravel_index(np.arange(GRADES), _GRADE_SHAPE)
        facets = np.hstack(
            [
                np.eye(_GRADE_SHAPE[0] * size)[uses * size + rate]
                for rate, size in zip(rates, _GRADE_SHAPE[1:], strict=True)
            ]
        )
        self.register_buffer("facets", torch.from_numpy(np.pad(facets, ((1, 0), (0, 0)))).float())
        self.grades = nn.Parameter(torch.randn(CONTEXTS, facets.shape[1], _WIDTH) * 0.05)
        self.kernels = nn.Parameter(torch.randn(len(DILATIONS), 3, _WIDTH, _WIDTH) * 0.05)
        self.biases = nn.Parameter(torch.zeros(len(DILATIONS), _WIDTH))
        self.output = nn.Linear(_WIDTH, GAPS + 1)
        self.dropout = Dropout(0.1)

    def table(self) -> Tensor:
        return torch.cat([self.shapes, (self.facets @ self.grades).flatten(0, 1), self.symbols])

    def forward(self, rows: Tensor, present: Tensor) -> Tensor:
        hidden = self.dropout(functional.embedding_bag(rows, self.table(), mode="sum")) * present
        for step, kernel, bias in zip(DILATIONS, self.kernels, self.biases, strict=True):
            padded = functional.pad(hidden, (0, 0, step, step))
            around = torch.cat([padded[: -2 * step], hidden, padded[2 * step :]], 1)
            hidden = hidden + torch.addmm(bias, around, kernel.flatten(0, 1)).relu() * present
        scores: Tensor = self.output(self.dropout(hidden))
        return scores


def train_segmenter(
    sentences: Sequence[Sentence], epochs: int | None, seed: int
) -> tuple[dict[str, Array], Settings]:
    text, settings = _label(sentences)
    keys, counts = np.unique(text.own, return_counts=True)
    common = np.argsort(-counts, kind="stable")[:_MAX_SYMBOLS]
    symbols = np.sort(keys[common[counts[common] >= 5]])
    contexts, grades, fold_grades = _remember(text)
    own = look_up(Index.of(symbols, np.arange(1, len(symbols) + 1)), text.own)
    rows = table_rows(text.characters, own, fold_grades)

    # Empty positions, as wide as the widest step, keep the paragraphs from seeing each other.
    gap = max(DILATIONS)
    places = np.arange(len(rows)) + gap * (text.paragraph + 1)
    stream = np.full(places[-1] + 1 + _STRIP, NONE)
    stream[places] = np.arange(len(rows))
    per_epoch = len(places) / (_STRIP * _STRIPS)
    steps = (
        round(epochs * per_epoch)
        if epochs
        else round(min(6000, 40 * per_epoch, 600 + 8 * per_epoch))
    )
    steps = max(steps, 1 if epochs else 200)

    torch.manual_seed(seed)
    seed_noise(seed)
    network = _Network(len(symbols))
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    unknown = segmenter.SHAPE_ROWS + segmenter.CONTEXT_ROWS
    size = min(_STRIP, int(places[-1]) + 1)
    for step in trange(steps, desc="Segmenter", leave=False, mininterval=1):
        starts = noise().integers(gap - size // 2, places[-1] + 1 - size // 2, _STRIPS).clip(0)
        batch = np.pad(
            stream[starts[:, None] + np.arange(size)], ((0, 0), (0, gap)), constant_values=NONE
        ).ravel()
        present, seen = batch != NONE, rows[batch]
        seen[noise().random(len(seen)) < 0.25, -1] = unknown  # runs will often be new
        scores = network(torch.from_numpy(seen), torch.from_numpy(present[:, None]).float())
        gaps, finals = (
            torch.from_numpy(np.where(present, y[batch], NONE)) for y in (text.gaps, text.finals)
        )
        loss = functional.cross_entropy(scores[:, :GAPS], gaps, ignore_index=NONE, reduction="sum")
        loss = loss + functional.binary_cross_entropy_with_logits(
            scores[:, GAPS], finals.float(), (finals != NONE).float(), reduction="sum"
        )
        optimizer.zero_grad()
        torch.autograd.backward(loss / _STRIP)
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimizer.param_groups[0]["lr"] = _RATE * rate_factor(step, steps, 0.05)
        optimizer.step()

    weights = {
        "table": network.table(),
        "kernels": network.kernels,
        "biases": network.biases,
        "output": network.output.weight.T,
        "output_bias": network.output.bias,
    }
    arrays = {name: weight.detach().half().numpy() for name, weight in weights.items()}
    return arrays | {"symbols": symbols, "contexts": contexts, "grades": grades}, settings
