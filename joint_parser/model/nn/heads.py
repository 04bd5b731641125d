"""The layers above the encoder. `runtime.decoding.scorer` repeats the decoder's without torch.

Arcs are scored by biaffine attention (Dozat and Manning 2017).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from joint_parser.expressions import evidence, rescoring
from joint_parser.model.config import Sizes, Vocabulary
from joint_parser.model.features import decoder as features
from joint_parser.model.features import subwords
from joint_parser.model.nn.dropout import Dropout
from joint_parser.model.shapes import label_counts, projection_sizes, table_shapes
from joint_parser.transitions.configuration import PLACES

_SHAPE_SIZE, _SUFFIX_SIZE = 16, 24


class WordVectors(NamedTuple):
    """All that is computed once per word; each is [words, size]."""

    places: Tensor  # its term in a step's hidden layer, for each place it may be in
    arc: Tensor  # as a dependent, then as a head
    relation: Tensor  # likewise
    pointer: Tensor  # as the joining word, then as the one before it
    hidden: Tensor  # what the tags and the tasks are read from
    tags: Tensor
    logits: Tensor  # of all tasks, side by side


def _table(rows: int, size: int, std: float = 0.1) -> nn.Parameter:
    return nn.Parameter(torch.randn(rows, size) * std)


class WordLayer(nn.Module):
    def __init__(self, width: int, sizes: Sizes, vocabulary: Vocabulary, dropout: float) -> None:
        super().__init__()
        self.shapes = _table(subwords.SHAPES, _SHAPE_SIZE)
        self.suffixes = _table(subwords.SUFFIX_BUCKETS, _SUFFIX_SIZE)
        self.norm, self.dropout = nn.LayerNorm(width), Dropout(dropout)
        self.parts, self.labels = projection_sizes(sizes), label_counts(vocabulary)
        spelling = _SHAPE_SIZE + _SUFFIX_SIZE * len(subwords.SUFFIX_LENGTHS)
        rows = len(sizes.languages)
        self.languages = nn.Parameter(torch.zeros(1 + rows, spelling)) if rows else None
        self.project = nn.Linear(width + spelling, sum(self.parts))
        self.classify = nn.Linear(sizes.morphology, sum(self.labels))
        self.tasks = vocabulary.tasks
        for name, shape in table_shapes(sizes, vocabulary).items():
            self.register_parameter(name, nn.Parameter(torch.randn(shape) * 0.02))
        for name, array in (item for task in self.tasks for item in task.constants().items()):
            self.register_buffer(name, torch.from_numpy(array), persistent=False)

    @property
    def tables(self) -> dict[str, Tensor]:
        return {**dict(self.named_parameters(recurse=False)), **dict(self.named_buffers())}

    def forward(
        self, pooled: Tensor, shapes: Tensor, suffixes: Tensor, languages: Tensor
    ) -> WordVectors:
        endings = functional.embedding(suffixes, self.suffixes).flatten(1)
        spelling = torch.cat([functional.embedding(shapes, self.shapes), endings], 1)
        if self.languages is not None:
            spelling = spelling + functional.embedding(languages, self.languages, padding_idx=0)
        words = torch.cat([self.norm(pooled), spelling], 1)
        projected = self.project(self.dropout(words))
        places, arc, relation, pointer, hidden = projected.split(self.parts, 1)
        hidden, tables = self.dropout(hidden.relu()), self.tables
        tags, *logits = self.classify(hidden).split(self.labels, 1)
        for place, task in enumerate(self.tasks):
            if (added := task.added_weight(tables)) is not None:
                logits[place] = logits[place] + hidden @ added.T
        arc = functional.leaky_relu(arc, 0.1)
        return WordVectors(places, arc, relation, pointer, hidden, tags, torch.cat(logits, 1))


class ArcScorer(nn.Module):
    """The biaffine head, with a bias by distance. The diagonal scores being the root."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self.bilinear = nn.Parameter(torch.zeros(size, size))
        self.head = nn.Parameter(torch.zeros(size))
        self.root = nn.Parameter(torch.zeros(size))
        self.distances = nn.Parameter(torch.zeros(features.DISTANCES, size))

    def forward(self, padded: Tensor) -> Tensor:
        """[sentences, words, 2 * size] to [sentences, dependent, head]."""
        dependents, heads = padded.chunk(2, -1)
        places = np.arange(padded.shape[1])
        buckets = features.distance_buckets((places[None] - places[:, None]).ravel())
        index = torch.from_numpy(buckets).to(padded.device).view(len(places), len(places))
        scores: Tensor = (
            (dependents @ self.bilinear + self.head) @ heads.mT / heads.shape[-1] ** 0.5
        )
        scores = scores.diagonal_scatter(dependents @ self.root, 0, 1, 2)
        return scores + (dependents @ self.distances.T).gather(2, index.expand_as(scores))


class Decision(nn.Module):
    """One hidden layer over a sum of word terms, embedded feature ids and arc features."""

    def __init__(
        self, size: int, feature_ids: int, arc_features: int, outputs: int, dropout: float
    ) -> None:
        super().__init__()
        self.feature_embeddings = _table(feature_ids, size)
        self.arc_weights = _table(arc_features, size)
        self.dropout = Dropout(dropout)
        self.output = nn.Linear(size, outputs)

    def forward(self, terms: Tensor, feature_ids: Tensor, arc_features: Tensor) -> Tensor:
        hidden = terms + functional.embedding_bag(feature_ids, self.feature_embeddings, mode="sum")
        scores: Tensor = self.output(
            self.dropout((hidden + arc_features @ self.arc_weights).relu())
        )
        return scores


def pair_terms(vectors: Tensor, pairs: Tensor) -> Tensor:
    """The sum and the product of two words' vectors, each in its own role."""
    one, other = vectors.chunk(2, 1)
    own, own_factor = one.index_select(0, pairs[:, 0]).chunk(2, 1)
    theirs, their_factor = other.index_select(0, pairs[:, 1]).chunk(2, 1)
    return own + theirs + own_factor * their_factor


def place_terms(vectors: Tensor, nodes: Tensor) -> Tensor:
    """The sum of each node's vector for its place. An empty place adds nothing."""
    rows = nodes.clamp(min=0) * PLACES + torch.arange(PLACES, device=nodes.device)
    table = vectors.reshape(len(vectors) * PLACES, -1)
    return functional.embedding_bag(
        rows, table, mode="sum", per_sample_weights=(nodes >= 0).float()
    )


class MatchScorer(nn.Module):
    """One hidden layer over a candidate's words, those around it in the tree, and its features."""

    def __init__(self, width: int, size: int, categories: int, dropout: float) -> None:
        super().__init__()
        self.words = nn.Linear(3 * width, size)
        self.features = _table(evidence.FEATURES, size)
        self.dropout = Dropout(dropout)
        self.output = nn.Linear(size, rescoring.CATEGORIES + categories)

    def forward(
        self, vectors: Tensor, core: Sequence[Tensor], around: Sequence[Tensor], seen: Tensor
    ) -> Tensor:
        pooled = [
            functional.embedding_bag(words, vectors, starts, mode=mode)
            for (words, starts), mode in ((core, "mean"), (core, "max"), (around, "mean"))
        ]
        hidden = self.words(self.dropout(torch.cat(pooled, 1))) + seen @ self.features
        scores: Tensor = self.output(self.dropout(hidden.relu()))
        return scores


class Decoder(nn.Module):
    def __init__(self, sizes: Sizes, vocabulary: Vocabulary, moves: int, dropout: float) -> None:
        super().__init__()
        labels = vocabulary.labels
        stride = features.stride_of(labels)
        self.arcs = ArcScorer(sizes.arc)
        self.step = Decision(
            sizes.step,
            features.STEP_FEATURE_IDS * stride,
            features.STEP_ARC_FEATURES,
            moves + len(labels.tags),
            dropout,
        )
        self.pointer = Decision(
            sizes.pointer,
            features.POINTER_FEATURE_IDS * stride,
            features.POINTER_ARC_FEATURES,
            1 + len(labels.categories),
            dropout,
        )
        relations = max(1, len(labels.relations))
        self.relation = Decision(sizes.relation, features.DISTANCES, 0, relations, dropout)
        if sizes.match:
            width = 4 * sizes.pointer
            self.match = MatchScorer(width, sizes.match, len(labels.categories), dropout)
