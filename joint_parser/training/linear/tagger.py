"""Training the tagger, and tagging the training data as if it were new (jackknifing)."""

from collections.abc import Sequence

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.jit import compiled
from joint_parser.linear.features import Extractor
from joint_parser.linear.model import TAGGER, FeatureSets
from joint_parser.linear.tagger import Text, best_of, tag, tag_word
from joint_parser.linear.weights import Packed, Weights
from joint_parser.model.config import Vocabulary
from joint_parser.model.shapes import label_spans
from joint_parser.notices import progress_bar
from joint_parser.training.data.sampler import plan_epoch
from joint_parser.training.linear.perceptron import CLOCK, Perceptron, change, update
from joint_parser.training.schedule import automatic_epochs

_FOLDS, _BATCH = 5, 256
_FEW = 20  # sentences, below which the tags of a fold would be mostly noise
_MARGIN, _DROPOUT = 1.0, 0.25  # the first is per template


@compiled
def _learn(
    perceptron: Perceptron, extractor: Extractor, spans: Array, text: Text, gold: Array
) -> None:
    """`gold` is [words, spans]. The history is the tagger's own, as on new text."""
    scores = np.zeros(spans[:, 1].max(), np.float32)
    for row, offset in enumerate(text.offsets):
        state, words, table = text.batch.state[row], text.batch.words[row], text.table[offset:]
        for word in range(state.length):
            state.next, scores[:] = word, 0
            tag_word(extractor, perceptron.weights, spans, state, words, table, scores)
            for task, label in enumerate(gold[offset + word]):
                right = spans[task, 0] + label
                wrong = (
                    NONE
                    if label == NONE
                    else best_of(scores, spans[task, 0], spans[task, 1], right)
                )
                if wrong != NONE and scores[wrong] + perceptron.margin > scores[right]:
                    change(perceptron, right, 1)
                    change(perceptron, wrong, -1)
            update(perceptron, extractor.keys)
            perceptron.counts[CLOCK] += 1


class TaggerTraining:
    def __init__(
        self,
        sentences: Sequence[Sentence],
        vocabulary: Vocabulary,
        features: FeatureSets,
        seed: int,
    ) -> None:
        self._features, self._spans, self._seed = features, label_spans(vocabulary), seed
        self._lengths = np.array([len(sentence.words) for sentence in sentences])
        self._tables = [features.words.of([sentence]) for sentence in sentences]

        def gold(sentence: Sentence) -> Array:
            unknown = [NONE] * len(sentence.words)
            own = (unknown if t.follows_form else t.encode(sentence) for t in vocabulary.tasks)
            return np.column_stack([vocabulary.labels.encode(sentence).tags, *own])

        self._gold = list(map(gold, sentences))

    def run(self, uses: Array) -> tuple[Packed, list[Array]]:
        """The tagger; and each sentence's word table, with the tags of one that never saw it."""
        # A fold is a stretch of the corpus, since neighbouring sentences share their rare words.
        folds = np.array_split(np.arange(len(uses)), _FOLDS if len(uses) >= _FEW else 1)
        tables: list[Array] = []
        with progress_bar(desc="Tagger", total=len(folds) + 1, unit="model") as bar:
            for fold in folds:
                others = uses.copy()
                others[fold] *= len(folds) == 1
                tables += self._tagged(self._trained(others), fold.tolist())
                bar.update()
            tagger = self._trained(uses)
            bar.update()
        return tagger, tables

    def _text(self, numbers: list[int]) -> Text:
        return Text.of(self._lengths[numbers], np.concatenate([self._tables[n] for n in numbers]))

    def _trained(self, uses: Array) -> Packed:
        features, chance = self._features, np.random.default_rng(self._seed)
        perceptron = Perceptron.start(_MARGIN * features.sizes[TAGGER])
        for epoch in range(2 * automatic_epochs(int(self._lengths.sum())) // 3):
            for (batch,) in plan_epoch(
                self._lengths.tolist(), uses, _BATCH, 1, (self._seed, epoch)
            ):
                extractor = features.extractor(TAGGER, int(chance.integers(1 << 62)), _DROPOUT)
                perceptron, gold = perceptron.with_room(), [self._gold[n] for n in batch]
                _learn(perceptron, extractor, self._spans, self._text(batch), np.concatenate(gold))
        return perceptron.averaged()

    def _tagged(self, tagger: Packed, numbers: list[int]) -> list[Array]:
        weights, extractor, tables = Weights.of(tagger), self._features.extractor(TAGGER), []
        for start in range(0, len(numbers), _BATCH):
            text = self._text(numbers[start : start + _BATCH])
            tag(extractor, weights, self._spans, text)
            tables += np.split(text.table, text.offsets[1:])
        return tables
