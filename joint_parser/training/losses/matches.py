"""The match scorer's examples and its loss. Partly annotated sentences teach it too."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.expressions import trie_walk as m
from joint_parser.expressions.entries import (
    CATEGORIES,
    COUNTS,
    HAS_ARTICLES,
    IS_EXPRESSION,
    Pooled,
    count_column,
    match_features,
    times_met,
)
from joint_parser.expressions.trie_walk import Matches
from joint_parser.model.config import Vocabulary
from joint_parser.model.nn.dropout import noise
from joint_parser.model.nn.network import Network
from joint_parser.training.data.entry_counts import label
from joint_parser.training.losses.criterion import Criterion

_FORGETTING = 0.5  # of an entry's counts, so that the scorer also learns from entries that are new
_WEIGHT = 2.0  # a sentence has few matches beside its words


class _Example(NamedTuple):
    matches: Matches
    words: Array
    targets: Array
    counts: Array  # of each match's entry, without the sentence's own


class MatchLoss:
    def __init__(self, sentences: Sequence[Sentence], vocabulary: Vocabulary) -> None:
        table, self._examples = vocabulary.entries.count_table(), []
        for sentence in sentences:
            own = label(vocabulary.entries.matcher, sentence, vocabulary.labels.ids[2])
            rows, added = own.matches.rows, Counter(own.counted())
            entries = rows[:, m.ENTRY].tolist()
            counts = table[entries] - np.array(
                [added[e, k] for e in entries for k in range(COUNTS)], int
            ).reshape(-1, COUNTS)
            # An entry that only this sentence supplies would be missing on new text.
            kept = (rows[:, m.PEERS] != 0) | (times_met(counts) > 0)
            matches = Matches(rows[kept], own.matches.words)
            self._examples.append(
                _Example(
                    matches, own.words, own.targets[kept], vocabulary.entries.capped(counts[kept])
                )
            )

    def __call__(
        self, network: Network, criterion: Criterion, numbers: Sequence[int], vectors: Tensor
    ) -> tuple[Tensor, Matches, Array]:
        """The loss of the sentences with these numbers, their matches, and the matches' scores."""
        matches, words, targets, counts = self._batch(numbers)
        forgotten = (noise().random(len(counts)) < _FORGETTING) & (matches.rows[:, m.PEERS] != 0)
        seen = match_features(
            matches, words, counts * ~forgotten[:, None], count_column(matches.rows)
        )
        scores = network.decoder.match(vectors, *map(network.tensor, (*Pooled.of(matches), seen)))
        losses = [
            _WEIGHT
            * criterion.cross_entropy(
                functional.pad(scores[:, IS_EXPRESSION, None], (1, 0)), targets[:, 0]
            ),
            criterion.cross_entropy(
                functional.pad(scores[:, HAS_ARTICLES, None], (1, 0)), targets[:, 1]
            ),
            criterion.cross_entropy(scores[:, CATEGORIES:], targets[:, 2]),
        ]
        return torch.stack(losses).sum(), matches, scores.detach().cpu().numpy()

    def _batch(self, numbers: Sequence[int]) -> _Example:
        matches, words, targets, counts = zip(*(self._examples[n] for n in numbers), strict=True)
        rows, members, offset, start = [], [], 0, 0
        for own, sentence in zip(matches, words, strict=True):
            rows.append(own.rows + start * (np.arange(m.COLUMNS) == m.START))
            members.append(own.words + offset)
            offset, start = offset + len(sentence), start + len(own.words)
        joined = Matches(np.concatenate(rows), np.concatenate(members))
        return _Example(joined, *map(np.concatenate, (words, targets, counts)))
