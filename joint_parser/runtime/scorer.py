"""The decoder's layers as compiled loops over one row at a time.

A row's scores therefore never depend on the other rows. `model.heads` is the same in torch.
"""

from typing import NamedTuple

import numpy as np

from joint_parser.compiled import compiled, vectorised
from joint_parser.model import features
from joint_parser.model.config import ModelConfig, Vocabulary
from joint_parser.model.features import Features, distance_bucket
from joint_parser.runtime.backend import WordArrays
from joint_parser.search.scorer import StepScores
from joint_parser.transitions.configuration import FRONT, NONE, Array, Configurations
from joint_parser.transitions.system import Choices


class _Decision(NamedTuple):
    marks: Array
    guides: Array
    weight: Array
    bias: Array


class DecoderWeights:
    def __init__(self, weights: dict[str, Array], vocabulary: Vocabulary) -> None:
        def take(prefix: str, *names: str) -> list[Array]:
            return [np.array(weights[f"{prefix}.{name}"], np.float32) for name in names]

        self.step, self.pointer, self.relation = (
            _Decision(*take(f"decoder.{name}", "marks", "guides", "output.weight", "output.bias"))
            for name in ("step", "pointer", "relation")
        )
        self.arcs = take("decoder.arcs", "bilinear", "head", "root", "distances")
        (self.edits,) = take("words", "edits")
        self.stride = features.stride_of(vocabulary.labels)
        self.relations = len(vocabulary.labels.relations)
        self.link_odds = np.array(vocabulary.link_odds, np.float32).reshape(-1, 2).clip(1)


class WordScorer:
    """Scores one derivation for each sentence of a batch, from their words' arrays."""

    def __init__(
        self,
        weights: DecoderWeights,
        words: WordArrays,
        lengths: Array,
        evidence: Array,
        config: ModelConfig,
    ) -> None:
        self._weights, self._words, self._evidence = weights, words, evidence
        self._bias = config.expression_bias
        self._offsets = np.cumsum(lengths) - lengths
        self._followed = np.zeros(len(lengths), np.int64)
        self.arcs = _arc_probabilities(words.arc, lengths, config.arc_sharpness, *weights.arcs)

    def step(self, batch: Configurations, choices: Choices) -> StepScores:
        weights, words, offsets = self._weights, self._words, self._offsets
        _follow_links(batch, self._followed, weights.link_odds, self.arcs)
        seen = features.step_features(batch, choices.rows, self.arcs, offsets, weights.stride)
        moves, tags = _score_steps(weights.step, words.places, words.tags, seen, choices.reads)
        seen = features.pointer_features(
            batch, choices, self.arcs, self._evidence, offsets, weights.stride
        )
        pointer = _score_pairs(weights.pointer, words.pointer, seen)
        return StepScores(pointer[:, 0] + np.float32(self._bias), pointer[:, 1:], moves, tags)

    def relations(self, rows: Array, heads: Array, dependents: Array) -> Array:
        seen = features.arc_features(self._offsets[rows] + heads, self._offsets[rows] + dependents)
        scores = _score_pairs(self._weights.relation, self._words.relation, seen)
        return scores[:, : self._weights.relations]


@vectorised
def _dot(one: Array, other: Array) -> np.float32:
    total = np.float32(0)
    for k in range(len(one)):
        total += one[k] * other[k]
    return total


@vectorised
def _add(total: Array, vector: Array, factor: np.float32) -> None:
    for k in range(len(total)):
        total[k] += factor * vector[k]


@vectorised
def _activate(layer: _Decision, hidden: Array, marks: Array, guides: Array) -> None:
    for mark in marks:
        _add(hidden, layer.marks[mark], np.float32(1))
    for k in range(len(guides)):
        _add(hidden, layer.guides[k], guides[k])
    for k in range(len(hidden)):
        hidden[k] = max(hidden[k], np.float32(0))


@compiled
def _score_steps(
    layer: _Decision, places: Array, word_tags: Array, seen: Features, reads: Array
) -> tuple[Array, Array]:
    size, tag_count = layer.weight.shape[1], word_tags.shape[1]
    move_count = len(layer.bias) - tag_count
    moves = np.empty((len(reads), move_count), np.float32)
    tags = np.zeros((len(reads), tag_count), np.float32)
    hidden = np.empty(size, np.float32)
    for i in range(len(reads)):
        hidden[:] = 0
        for place, word in enumerate(seen.words[i]):
            if word != NONE:
                _add(hidden, places[word, place * size : (place + 1) * size], np.float32(1))
        _activate(layer, hidden, seen.marks[i], seen.guides[i])
        for k in range(move_count):
            moves[i, k] = _dot(hidden, layer.weight[k]) + layer.bias[k]
        front = seen.words[i, FRONT]
        if reads[i] and front != NONE:
            for k in range(move_count, len(layer.bias)):
                own = word_tags[front, k - move_count]
                tags[i, k - move_count] = _dot(hidden, layer.weight[k]) + layer.bias[k] + own
    return moves, tags


@vectorised
def _score_pairs(layer: _Decision, vectors: Array, seen: Features) -> Array:
    size = layer.weight.shape[1]
    scores = np.empty((len(seen.words), len(layer.bias)), np.float32)
    hidden = np.empty(size, np.float32)
    roles = vectors.reshape(len(vectors), 4, size)
    for i in range(len(scores)):
        one, other = roles[seen.words[i, 0]], roles[seen.words[i, 1]]
        for k in range(size):
            hidden[k] = one[0, k] + other[2, k] + one[1, k] * other[3, k]
        _activate(layer, hidden, seen.marks[i], seen.guides[i])
        for k in range(len(layer.bias)):
            scores[i, k] = _dot(hidden, layer.weight[k]) + layer.bias[k]
    return scores


@compiled
def _arc_probabilities(
    vectors: Array,
    lengths: Array,
    sharpness: float,
    bilinear: Array,
    head: Array,
    root: Array,
    distances: Array,
) -> Array:
    size = len(root)
    arcs = np.zeros((len(lengths), lengths.max(), lengths.max()), np.float32)
    query, by_distance = np.empty(size, np.float32), np.empty(len(distances), np.float32)
    offset = 0
    for row, length in enumerate(lengths):
        for d in range(length):
            dependent, scores = vectors[offset + d, :size], arcs[row, d, :length]
            query[:] = head
            for k in range(size):
                _add(query, bilinear[k], dependent[k])
            for k in range(distance_bucket(-d), distance_bucket(length - 1 - d) + 1):
                by_distance[k] = _dot(dependent, distances[k])
            for h in range(length):
                scores[h] = _dot(query, vectors[offset + h, size:]) / size**0.5
            scores[d] = _dot(dependent, root)
            for h in range(length):
                scores[h] += by_distance[distance_bucket(h - d)]
            best, total = scores.max(), np.float32(0)
            for h in range(length):
                scores[h] = np.exp(max(np.float32(sharpness) * (scores[h] - best), np.float32(-30)))
                total += scores[h]
            for h in range(length):
                scores[h] /= total
        offset += length
    return arcs


@compiled
def _follow_links(batch: Configurations, followed: Array, odds: Array, arcs: Array) -> None:
    """Let each new link raise the arc that its category usually has: a verb to its particle."""
    for row in range(len(followed)):
        for link in batch.links[row, followed[row] : batch.state[row].links]:
            if 0 <= link.category < len(odds) and link.word != link.anchor:
                for way, ends in enumerate(((link.word, link.anchor), (link.anchor, link.word))):
                    heads = arcs[row, ends[0], : batch.state[row].length]
                    heads[ends[1]] *= odds[link.category, way]
                    total = heads.sum()
                    for head in range(len(heads)):
                        heads[head] /= total
        followed[row] = batch.state[row].links


@compiled
def best_edits(morphology: Array, table: Array, edits: Array, counts: Array) -> Array:
    """The best of each word's fitting lemma edits, which are listed word after word."""
    chosen = np.full(len(counts), NONE, np.int64)
    start = 0
    for word, count in enumerate(counts):
        best = np.float32(0)
        for edit in edits[start : start + count]:
            score = _dot(morphology[word], table[edit])
            if chosen[word] == NONE or score > best:
                chosen[word], best = edit, score
        start += count
    return chosen
