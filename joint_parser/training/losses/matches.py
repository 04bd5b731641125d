"""The match scorer's examples and its loss. Partly annotated sentences teach it too."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.expressions import columns as c
from joint_parser.expressions.columns import Matches
from joint_parser.expressions.entries import COUNTS, Entries, times_met
from joint_parser.expressions.evidence import evidence_of
from joint_parser.expressions.rescoring import CATEGORIES, HAS_ARTICLES, IS_EXPRESSION
from joint_parser.model.config import Vocabulary
from joint_parser.model.nn.dropout import noise
from joint_parser.model.nn.network import Network
from joint_parser.training.data.entry_counts import label
from joint_parser.training.data.partial import Verdicts
from joint_parser.training.losses.criterion import Criterion

_FORGETTING = 0.5  # of an entry's counts, so that the scorer also learns from entries that are new
_WEIGHT = 2.0  # a sentence has few matches beside its words


class Slip(NamedTuple):
    """A wrong link that the pointer nearly made, by the words' ids."""

    sentence: int  # in the batch
    before: int
    word: int
    category: int


class _Candidates(NamedTuple):
    matches: Matches
    targets: Array
    counts: Array  # of each one's entry, without the sentence's own
    categories: Array  # likewise


class MatchLoss:
    def __init__(self, sentences: Sequence[Sentence], vocabulary: Vocabulary) -> None:
        self._examples: list[tuple[_Candidates, Array, Verdicts]] = []
        self._names, self._no_entries = vocabulary.labels.categories, Entries().matcher
        languages = {sentence.language for sentence in sentences}
        tables = {code: vocabulary.entries_of(code).count_table() for code in languages}
        for sentence in sentences:
            entries = vocabulary.entries_of(sentence.language)
            own = label(entries, sentence, vocabulary.labels.ids[2])
            rows, added = own.matches.rows, Counter(own.counted())
            counts = tables[sentence.language][rows[:, c.ENTRY]] - np.array(
                [added[e, k] for e in rows[:, c.ENTRY].tolist() for k in range(COUNTS)], int
            ).reshape(-1, COUNTS)
            # An entry that only this sentence supplies would be missing on new text.
            missing = (rows[:, c.PEERS] == 0) & (times_met(counts) == 0)
            rows[missing, c.ENTRY], rows[missing, c.ARTICLES], counts[missing] = NONE, 0, 0
            own.targets[missing, 1], kept = NONE, ~missing | (rows[:, c.BUILT] != NONE)
            candidates = _Candidates(
                Matches(rows[kept], own.matches.words),
                own.targets[kept],
                entries.capped(counts[kept]),
                entries.category_ids[rows[kept, c.ENTRY]],
            )
            self._examples.append((candidates, own.words, own.verdicts))

    def __call__(
        self,
        network: Network,
        criterion: Criterion,
        numbers: Sequence[int],
        vectors: Tensor,
        slips: Iterable[Slip],
    ) -> Tensor:
        """The loss of the sentences with these numbers."""
        parts, tables, verdicts = zip(*(self._examples[n] for n in numbers), strict=True)
        words, lengths = np.concatenate(tables), np.array(list(map(len, tables)))
        offsets = (lengths.cumsum() - lengths).tolist()
        wrong = self._wrongly_built(slips, verdicts, offsets, words, lengths)
        matches, targets, counts, categories = _joined([*parts, wrong], [*offsets, 0])
        forgotten = (noise().random(len(counts)) < _FORGETTING) & (matches.rows[:, c.PEERS] != 0)
        core, around, seen = evidence_of(matches, words, counts * ~forgotten[:, None], categories)
        sets = (list(map(network.tensor, own)) for own in (core, around))
        scores = network.decoder.match(vectors, *sets, network.tensor(seen))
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
        return torch.stack(losses).sum()

    def _wrongly_built(
        self,
        slips: Iterable[Slip],
        verdicts: Sequence[Verdicts],
        offsets: list[int],
        words: Array,
        lengths: Array,
    ) -> _Candidates:
        """What each slip would have made. Without them, all that has no entry would be right."""
        built = []
        for number, before, word, category in slips:
            own = verdicts[number]
            start = next((e.ids for e in own.expressions.values() if before in e.ids), [before])
            ids = [*(id_ for id_ in start if id_ <= before), word]
            if before < word and own(ids, [*self._names, None][category], listed=False) == 0:
                built.append([offsets[number] + id_ - 1 for id_ in ids])
        unknown = words.copy()
        unknown[:, : c.TAG + 1] = NONE  # the ids are those of another matcher
        matches = self._no_entries(unknown, lengths, sorted(built))
        size = len(matches.rows)
        targets, counts = np.tile([0, NONE, NONE], (size, 1)), np.zeros((size, COUNTS), np.int64)
        return _Candidates(matches, targets, counts, np.full(size, NONE))


def _joined(parts: Sequence[_Candidates], offsets: Sequence[int]) -> _Candidates:
    rows, members, start = [], [], 0
    for (own, *_), offset in zip(parts, offsets, strict=True):
        rows.append(own.rows + start * (np.arange(c.COLUMNS) == c.START))
        members.append(own.words + offset)
        start += len(own.words)
    columns = map(np.concatenate, list(zip(*parts, strict=True))[1:])
    return _Candidates(Matches(np.concatenate(rows), np.concatenate(members)), *columns)
