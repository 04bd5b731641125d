"""The decoder's layers as compiled loops over one row at a time.

A row's scores therefore never depend on the other rows. `model.nn.heads` is the same in torch.
"""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import add_matmul, compiled, inlined, interpreted_as
from joint_parser.model.config import ModelConfig, Vocabulary
from joint_parser.model.features import decoder as features
from joint_parser.model.features.decoder import Features, distance_bucket
from joint_parser.runtime.backend import WordArrays
from joint_parser.search.scorer import Scorer, StepScores
from joint_parser.transitions.configuration import FRONT, ROOT, Configurations, Record
from joint_parser.transitions.system import Choices


class _Decision(NamedTuple):
    feature_embeddings: Array
    arc_weights: Array
    weight: Array
    bias: Array


_LAYER = ("feature_embeddings", "arc_weights", "output.weight", "output.bias")


class DecoderWeights(NamedTuple):
    stepper: _Decision
    pointer: _Decision
    relation: _Decision
    biaffine: tuple[Array, ...]
    link_odds: Array
    stride: int
    relation_count: int

    @classmethod
    def of(cls, weights: dict[str, Array], vocabulary: Vocabulary) -> "DecoderWeights":
        def take(prefix: str, *names: str) -> tuple[Array, ...]:
            return tuple(np.array(weights[f"{prefix}.{name}"], np.float32) for name in names)

        step, pointer, relation = (
            _Decision(*take(f"decoder.{name}", *_LAYER)) for name in ("step", "pointer", "relation")
        )
        return cls(
            step,
            pointer,
            relation,
            take("decoder.arcs", "bilinear", "head", "root", "distances"),
            np.array(vocabulary.link_odds, np.float32).reshape(-1, 2).clip(1),
            features.stride_of(vocabulary.labels),
            len(vocabulary.labels.relations),
        )


class WordScorer(NamedTuple):
    """Scores one derivation for each sentence of a batch, from their words' arrays."""

    weights: DecoderWeights
    words: WordArrays
    offsets: Array
    evidence: Array
    arcs: Array
    followed: Array  # [sentences] how many links have changed `arcs`
    bias: float

    @classmethod
    def of(
        cls,
        weights: DecoderWeights,
        words: WordArrays,
        lengths: Array,
        evidence: Array,
        config: ModelConfig,
    ) -> "WordScorer":
        arcs = np.zeros((len(lengths), lengths.max(), lengths.max()), np.float32)
        _arc_probabilities(arcs, words.arc, lengths, config.arc_sharpness, *weights.biaffine)
        offsets, followed = np.cumsum(lengths) - lengths, np.zeros(len(lengths), np.int64)
        return cls(weights, words, offsets, evidence, arcs, followed, config.expression_bias)

    def fork(self) -> "WordScorer":
        """A scorer for another derivation, whose links leave this one as it is."""
        return self._replace(arcs=self.arcs.copy(), followed=self.followed.copy())

    @property
    def tags(self) -> Array:
        return self.words.tags

    def for_beam(self, batch: Configurations, heads: Array) -> Scorer:
        """The biaffine head is made sure of the given heads, since the transitions follow it."""
        rows, words = (heads != NONE).nonzero()
        self.arcs[rows, words] = 0
        self.arcs[rows, words, np.where(heads[rows, words] == ROOT, words, heads[rows, words])] = 1
        return BeamScorer(self.fork(), self.arcs, batch.links.copy())

    def arc_probabilities(self, rows: Array | int, dependents: Array, heads: Array) -> Array:
        probabilities: Array = self.arcs[rows, dependents, heads]
        return probabilities

    @compiled
    def step(self, batch: Configurations, choices: Choices) -> StepScores:
        weights, words, arcs, offsets = self.weights, self.words, self.arcs, self.offsets
        _follow_links(batch, self.followed, weights.link_odds, arcs)
        seen = features.step_features(batch, choices.rows, arcs, offsets, weights.stride)
        moves, tags = _score_steps(weights.stepper, words.places, words.tags, seen, choices.reads)
        rows = np.empty(len(choices.owners), np.int64)
        for i, owner in enumerate(choices.owners):
            rows[i] = choices.rows[owner]
        seen = features.pointer_features(
            batch, rows, choices.targets, arcs, self.evidence, offsets, weights.stride
        )
        targets = _score_pairs(weights.pointer, words.pointer, seen, range(1)).ravel()
        for i in range(len(targets)):
            targets[i] += self.bias
        return StepScores(targets, moves, tags)

    @compiled
    def categories(self, batch: Configurations, rows: Array, targets: Array) -> Array:
        layer, stride = self.weights.pointer, self.weights.stride
        seen = features.pointer_features(
            batch, rows, targets, self.arcs, self.evidence, self.offsets, stride
        )
        return _score_pairs(layer, self.words.pointer, seen, range(1, len(layer.bias)))

    @compiled
    def relations(self, rows: Array, heads: Array, dependents: Array) -> Array:
        seen = features.relation_features(rows, heads, dependents, self.offsets)
        outputs = range(self.weights.relation_count)
        return _score_pairs(self.weights.relation, self.words.relation, seen, outputs)


@interpreted_as(lambda one, other: one @ other[: len(one)])
@inlined
def _dot(one: Array, other: Array) -> np.float32:
    total = np.float32(0)
    for k in range(len(one)):
        total += one[k] * other[k]
    return total


@interpreted_as(lambda total, vector: np.add(total, vector[: len(total)], out=total))
@inlined
def _add(total: Array, vector: Array) -> None:
    for k in range(len(total)):
        total[k] += vector[k]


@inlined
def _activate(layer: _Decision, hidden: Array, feature_ids: Array, arc_features: Array) -> None:
    for id_ in feature_ids:
        _add(hidden, layer.feature_embeddings[id_])
    add_matmul(hidden, arc_features, layer.arc_weights)
    for k in range(len(hidden)):
        hidden[k] = hidden[k] if hidden[k] > 0 else np.float32(0)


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
        for k in range(size):
            hidden[k] = 0
        for place in range(seen.words.shape[1]):
            if seen.words[i, place] != NONE:
                _add(hidden, places[seen.words[i, place], place * size :])
        _activate(layer, hidden, seen.feature_ids[i], seen.arc_features[i])
        for k in range(move_count):
            moves[i, k] = _dot(hidden, layer.weight[k]) + layer.bias[k]
        front = seen.words[i, FRONT]
        if reads[i] and front != NONE:
            for k in range(move_count, len(layer.bias)):
                own = word_tags[front, k - move_count]
                tags[i, k - move_count] = _dot(hidden, layer.weight[k]) + layer.bias[k] + own
    return moves, tags


@compiled
def _score_pairs(layer: _Decision, vectors: Array, seen: Features, outputs: range) -> Array:
    size = layer.weight.shape[1]
    scores = np.empty((len(seen.words), len(outputs)), np.float32)
    hidden = np.empty(size, np.float32)
    for i in range(len(scores)):
        one, other = seen.words[i, 0], seen.words[i, 1]
        own, own_factor = vectors[one], vectors[one, size:]
        theirs, their_factor = vectors[other, 2 * size :], vectors[other, 3 * size :]
        for k in range(size):
            hidden[k] = own[k] + theirs[k] + own_factor[k] * their_factor[k]
        _activate(layer, hidden, seen.feature_ids[i], seen.arc_features[i])
        for k in outputs:
            scores[i, k - outputs.start] = _dot(hidden, layer.weight[k]) + layer.bias[k]
    return scores


@compiled
def _arc_probabilities(
    arcs: Array,
    vectors: Array,
    lengths: Array,
    sharpness: float,
    bilinear: Array,
    head: Array,
    root: Array,
    distances: Array,
) -> None:
    size = len(root)
    scale = np.float32(size**-0.5)
    query, by_distance = np.empty(size, np.float32), np.empty(len(distances), np.float32)
    offset = 0
    for row, length in enumerate(lengths):
        for d in range(length):
            dependent, scores = vectors[offset + d, :size], arcs[row, d]
            for k in range(size):
                query[k] = head[k]
            add_matmul(query, dependent, bilinear)
            for k in range(distance_bucket(-d), distance_bucket(length - 1 - d) + 1):
                by_distance[k] = _dot(dependent, distances[k])
            for h in range(length):
                scores[h] = _dot(query, vectors[offset + h, size:]) * scale
            scores[d] = _dot(dependent, root)
            best = np.float32(-np.inf)
            for h in range(length):
                scores[h] += by_distance[distance_bucket(h - d)]
                best = max(best, scores[h])
            for h in range(length):
                scores[h] = np.exp(max(np.float32(sharpness) * (scores[h] - best), np.float32(-30)))
            _normalise(scores[:length])
        offset += length


@inlined
def _normalise(probabilities: Array) -> None:
    total = np.float32(0)
    for k in range(len(probabilities)):
        total += probabilities[k]
    for k in range(len(probabilities)):
        probabilities[k] /= total


@inlined
def follow_link(link: Record, word: int, odds: Array, heads: Array) -> None:
    """Among a word's heads, raise the arc that the link's category usually has."""
    joined = word == link.word or word == link.anchor
    if joined and 0 <= link.category < len(odds) and link.word != link.anchor:
        heads[link.word + link.anchor - word] *= odds[link.category, int(word == link.anchor)]
        _normalise(heads)


@inlined
def _follow_links(batch: Configurations, followed: Array, odds: Array, arcs: Array) -> None:
    for row in range(len(followed)):
        for link in batch.links[row, followed[row] : batch.state[row].links]:
            for word in (link.word, link.anchor):
                follow_link(link, word, odds, arcs[row, word, : batch.state[row].length])
        followed[row] = batch.state[row].links


class BeamScorer(NamedTuple):
    """Links change a scorer's arc probabilities. This one takes back those of other derivations."""

    inner: WordScorer
    plain: Array  # the arcs before any link
    links: Array  # those that `inner` has followed

    @compiled
    def step(self, batch: Configurations, choices: Choices) -> StepScores:
        inner = self.inner
        _switch(batch, self.links, inner.followed, inner.weights.link_odds, self.plain, inner.arcs)
        return inner.step(batch, choices)

    @compiled
    def categories(self, batch: Configurations, rows: Array, targets: Array) -> Array:
        return self.inner.categories(batch, rows, targets)

    @compiled
    def relations(self, rows: Array, heads: Array, dependents: Array) -> Array:
        return self.inner.relations(rows, heads, dependents)


@inlined
def _alike(one: Record, other: Record) -> bool:
    same_words = one.word == other.word and one.anchor == other.anchor
    return bool(same_words and one.category == other.category)


@compiled
def _switch(
    batch: Configurations, links: Array, followed: Array, odds: Array, plain: Array, arcs: Array
) -> None:
    """Derivations in a beam share most links, so only the words of the others start anew."""
    for row in range(len(followed)):
        state, own, old, shared = batch.state[row], batch.links[row], links[row], 0
        while shared < min(followed[row], state.links) and _alike(own[shared], old[shared]):
            shared += 1
        for gone in old[shared : followed[row]]:
            for word in (gone.word, gone.anchor):
                for head in range(state.length):
                    arcs[row, word, head] = plain[row, word, head]
                for link in own[:shared]:
                    follow_link(link, word, odds, arcs[row, word, : state.length])
        for k in range(shared, state.links):
            old[k] = own[k]
        followed[row] = shared
