"""An averaged perceptron that chooses among the edits that fit a form, and among the cases."""

from collections.abc import Sequence

import numpy as np

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.jit import compiled
from joint_parser.lemmatizer.edits import CASES
from joint_parser.linear.model import LEMMAS, FeatureSets
from joint_parser.linear.tagger import LEMMA_FEATURES, Text, lemma_features
from joint_parser.tasks.lemmas import LemmaTask

_EPOCHS, _SCALE = 5, 0.3  # the second makes scores comparable to the lemmatizer's bonuses


@compiled
def _learn(
    weights: Array, features: Array, labels: Array, right: Array, starts: Array, order: Array
) -> None:
    """Each example has its candidate `labels` from its start to the next, and some are `right`."""
    sums, scores, best = np.zeros(weights.shape), np.zeros(2), np.zeros(2, np.int64)
    for clock, example in enumerate(order):
        scores[0] = scores[1] = -np.inf
        for at in range(starts[example], starts[example + 1]):
            score, side = 0.0, int(right[at])
            for feature in features[example]:
                score += weights[labels[at], feature]
            if score > scores[side]:
                scores[side], best[side] = score, labels[at]
        if scores[1] > -np.inf and scores[0] + features.shape[1] > scores[1]:
            for feature in features[example]:
                for side in range(2):
                    weights[best[side], feature] += 2 * side - 1
                    sums[best[side], feature] += (2 * side - 1) * clock
    for label in range(len(weights)):
        for feature in range(weights.shape[1]):
            weights[label, feature] -= sums[label, feature] / max(1, len(order))


def train_lemmas(
    task: LemmaTask,
    sentences: Sequence[Sentence],
    tables: Sequence[Array],
    features: FeatureSets,
    seed: int,
) -> tuple[Array, Array]:
    """The weights of the edits, and those of the cases."""
    extractor, examples = features.extractor(LEMMAS), {}
    for sentence, table in zip(sentences, tables, strict=True):
        found = lemma_features(extractor, Text.of(np.array([len(table)]), table))
        # Each distinct use counts once, since the weights matter for new words.
        for word, target, own in zip(sentence.words, task.encode(sentence), found, strict=True):
            examples[word.form, target, own.tobytes()] = own
    inputs = np.array(list(examples.values()))
    chance = np.random.default_rng(seed)
    order = np.concatenate([chance.permutation(len(inputs)) for _ in range(_EPOCHS)])
    targets = np.array([target for _, target, _ in examples])

    def learned(size: int, candidates: list[Array], labels: Array, right: Array) -> Array:
        weights, starts = np.zeros((size, LEMMA_FEATURES)), np.cumsum([0, *map(len, candidates)])
        _learn(weights, inputs, labels, right, starts, order)
        return (weights * _SCALE).astype(np.float16)

    fitting = task.fitting_edits([form for form, _, _ in examples])
    edits = np.concatenate(fitting).astype(np.int64)
    wanted = np.repeat(targets >> len(CASES), list(map(len, fitting)))
    cases = np.tile(np.array(CASES), (len(targets), 1))
    right_cases = (targets[:, None] >> cases & 1).astype(bool)
    return (
        learned(len(task.labels), fitting, edits, edits == wanted),
        learned(len(CASES), list(cases), cases.ravel(), right_cases.ravel()),
    )
