"""The linear model's tagger: greedy, left to right, with a row of classes for each task."""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import compiled, inlined
from joint_parser.linear import templates as t
from joint_parser.linear.features import Extractor, extract
from joint_parser.linear.weights import Weights, add_scores
from joint_parser.transitions.configuration import NO_ROOT, ON_STACK, Configurations, Limits, Record

_CLOSE = 2.0  # a second tag is one whose logit is within this of the first
LEMMA_FEATURES = 512  # what the lemma templates are hashed into


class Text(NamedTuple):
    """Sentences to be read word by word, with configurations that build nothing."""

    batch: Configurations
    offsets: Array
    table: Array

    @classmethod
    def of(cls, lengths: Array, table: Array) -> "Text":
        batch = Configurations.initial(lengths.tolist(), Limits(0, 0, 0), NO_ROOT, ON_STACK)
        return cls(batch, lengths.cumsum() - lengths, table)


@inlined
def best_of(scores: Array, start: int, stop: int, but: int) -> int:
    best = NONE
    for label in range(start, stop):
        if label != but and (best == NONE or scores[label] > scores[best]):
            best = label
    return best


@inlined
def tag_word(
    extractor: Extractor,
    weights: Weights,
    spans: Array,
    state: Record,
    words: Array,
    table: Array,
    logits: Array,
) -> None:
    """Score the next word, and give its row the predicted columns that it lacks.

    `spans` are where each task's classes start and stop; first those of TAG, XPOS and FEATS.
    """
    extract(extractor, state, words, table)
    add_scores(weights, extractor.keys, extractor.places, logits)
    row = table[state.next]
    for column in range(t.SECOND_TAG):
        best = best_of(logits, spans[column, 0], spans[column, 1], NONE)
        if best != NONE and row[column] == NONE:
            row[column] = best - spans[column, 0]
    second = best_of(logits, 0, spans[t.TAG, 1], row[t.TAG])
    if second != NONE and logits[second] > logits[row[t.TAG]] - _CLOSE:
        row[t.SECOND_TAG] = second


@compiled
def tag(extractor: Extractor, weights: Weights, spans: Array, text: Text) -> Array:
    """[words, classes] logits."""
    classes = 0
    for stop in spans[:, 1]:  # `max` would make every start import Numba's linear algebra
        classes = max(classes, stop)
    logits = np.zeros((len(text.table), classes), np.float32)
    for row, offset in enumerate(text.offsets):
        state, words, table = text.batch.state[row], text.batch.words[row], text.table[offset:]
        for word in range(state.length):
            state.next = word
            tag_word(extractor, weights, spans, state, words, table, logits[offset + word])
    return logits


@compiled
def lemma_features(extractor: Extractor, text: Text) -> Array:
    """[words, templates], each below LEMMA_FEATURES."""
    found = np.zeros((len(text.table), len(extractor.keys)), np.int64)
    for row, offset in enumerate(text.offsets):
        state, words, table = text.batch.state[row], text.batch.words[row], text.table[offset:]
        for word in range(state.length):
            state.next = word
            extract(extractor, state, words, table)
            for at, key in enumerate(extractor.keys):
                found[offset + word, at] = (key >> 1) % LEMMA_FEATURES
    return found


@compiled
def lemma_inputs(features: Array, cases: Array) -> tuple[Array, Array]:
    """What the lemma task reads: the features as vectors, and the logits of the cases."""
    vectors = np.zeros((len(features), LEMMA_FEATURES), np.float32)
    logits = np.zeros((len(features), len(cases)), np.float32)
    for word in range(len(features)):
        for feature in features[word]:
            vectors[word, feature] += 1
            for case in range(len(cases)):
                logits[word, case] += cases[case, feature]
    return vectors, logits
