"""What the scorer sees of a configuration. Training and parsing both run this code.

`arcs[row, dependent, head]` is the biaffine head's probability; the diagonal stands for the root.
`offsets[row]` is where the sentence's words start among the batch's.
"""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.expressions.pointer_evidence import GRADES
from joint_parser.jit import compiled, inlined
from joint_parser.transitions.configuration import (
    AT_FRONT,
    BEHIND,
    DEEP,
    FOURTH,
    FRONT,
    PLACES,
    ROOT,
    SECOND,
    THIRD,
    TOP,
    Configurations,
    Record,
    item,
)
from joint_parser.transitions.labels import Labels

DISTANCES = 23
_NODE_FEATURE_IDS = 4
STEP_FEATURE_IDS = BEHIND * _NODE_FEATURE_IDS + 2
_NODE_SUMS = 4
STEP_ARC_FEATURES = 2 * (4 + 3 * _NODE_SUMS)
POINTER_FEATURE_IDS = 5
POINTER_ARC_FEATURES = 2 * 5


class Features(NamedTuple):
    """Each row's words, its feature ids as rows of one embedding table, and its arc features."""

    words: Array
    feature_ids: Array
    arc_features: Array


def stride_of(labels: Labels) -> int:
    """Rows that each feature takes in the embedding table."""
    sets = (labels.tags, labels.relations, labels.categories)
    return 2 + max(DISTANCES, GRADES, *map(len, sets))


@inlined
def distance_bucket(distance: int) -> int:
    size = abs(distance)
    if size > 6:
        size = 7 + (size > 8) + (size > 12) + (size > 18) + (size > 30)
    return DISTANCES // 2 + (size if distance > 0 else -size)


@compiled
def distance_buckets(distances: Array) -> Array:
    buckets = np.empty(len(distances), np.int64)
    for i, distance in enumerate(distances):
        buckets[i] = distance_bucket(distance)
    return buckets


@inlined
def _finish(feature_ids: Array, arc_features: Array, stride: int) -> None:
    """Give each feature its own part of the table, and each probability its logarithm."""
    for k in range(len(feature_ids)):
        feature_ids[k] += k * stride + 1
    half = len(arc_features) // 2
    for k in range(half):
        arc_features[k] = min(arc_features[k], np.float32(2))
        arc_features[half + k] = np.log(arc_features[k] + np.float32(1e-3)) / np.float32(4)


@inlined
def _relation(words: Array, word: int) -> int:
    return NONE if word == NONE else words[word].relation


@inlined
def _likelihood(arcs: Array, dependent: int, head: int) -> np.float32:
    if dependent == ROOT:
        return np.float32(0)
    return np.float32(arcs[dependent, dependent if head == ROOT else head])


@inlined
def _sum_elsewhere(state: Record, words: Array, arcs: Array, node: int, sums: Array) -> None:
    """The mass of a node's dependents and of its head, in the buffer and deeper in the stack."""
    for k in range(state.returned + state.length - state.next):
        other = words[k].buffer if k < state.returned else state.next + k - state.returned
        if other != node and other != ROOT:
            sums[0] += arcs[other, node]
            sums[1] += arcs[node, other]
    for height in range(state.depth - 2):
        sums[2] += _likelihood(arcs, words[height].stack, node)
        sums[3] += _likelihood(arcs, node, words[height].stack)


@inlined
def _kind(words: Array, node: int) -> int:
    """A word, a node of several words, the root, or a word that has its head already."""
    if node == ROOT:
        return 2
    return 3 if words[node].head != NONE else int(words[node].node_link != NONE)


@inlined
def _either_arc(arcs: Array, one: int, other: int, arc_features: Array) -> None:
    if one != NONE and other != NONE:
        arc_features[0], arc_features[1] = (
            _likelihood(arcs, one, other),
            _likelihood(arcs, other, one),
        )


@compiled
def step_features(
    batch: Configurations, rows: Array, arcs: Array, offsets: Array, stride: int
) -> Features:
    nodes = np.empty((len(rows), PLACES), np.int64)
    feature_ids = np.full((len(rows), STEP_FEATURE_IDS), NONE, np.int64)
    arc_features = np.zeros((len(rows), STEP_ARC_FEATURES), np.float32)
    for i, row in enumerate(rows):
        state, words, likely = batch.state[row], batch.words[row], arcs[row]
        for place in range(PLACES):
            node = item(state, words, FOURTH if place == BEHIND and state.focus == DEEP else place)
            nodes[i, place] = NONE if node < 0 else offsets[row] + node
            if node != NONE and place < BEHIND:
                k = place * _NODE_FEATURE_IDS
                feature_ids[i, k] = words[node].tag
                feature_ids[i, k + 1] = _relation(words, words[node].leftmost)
                feature_ids[i, k + 2] = _relation(words, words[node].rightmost)
                feature_ids[i, k + 3] = _kind(words, node)
        top, second = item(state, words, TOP), item(state, words, SECOND)
        front = item(state, words, FRONT)
        pairs = (front if state.focus == AT_FRONT else top, second), (top, front)
        for k, (one, other) in enumerate(pairs):
            if one >= 0 and other >= 0:
                feature_ids[i, BEHIND * _NODE_FEATURE_IDS + k] = distance_bucket(one - other)
            _either_arc(likely, one, other, arc_features[i, 2 * k :])
        for k, node in enumerate((top, second, front)):
            sums = arc_features[i, 4 + k * _NODE_SUMS :]
            if (
                k == 2 and state.focus == DEEP
            ):  # its longer arcs matter more than the buffer's front
                _either_arc(likely, top, item(state, words, THIRD), sums)
                _either_arc(likely, top, item(state, words, FOURTH), sums[2:])
            elif node >= 0:
                _sum_elsewhere(state, words, likely, node, sums)
        _finish(feature_ids[i], arc_features[i], stride)
    return Features(nodes, feature_ids, arc_features)


@inlined
def _same_head(arcs: Array, length: int, one: int, other: int) -> float:
    total = np.float32(0)
    for head in range(length):
        total += arcs[one, head] * arcs[other, head]
    return float(total)


@compiled
def pointer_features(
    batch: Configurations,
    rows: Array,
    targets: Array,
    arcs: Array,
    evidence: Array,
    offsets: Array,
    stride: int,
) -> Features:
    """For one target in each of `rows`: the next word, and the word that it would follow."""
    count = len(targets)
    pairs = np.empty((count, 2), np.int64)
    feature_ids = np.empty((count, POINTER_FEATURE_IDS), np.int64)
    arc_features = np.zeros((count, POINTER_ARC_FEATURES), np.float32)
    for i, target in enumerate(targets):
        row = rows[i]
        state, words, likely = batch.state[row], batch.words[row], arcs[row]
        word, anchor, first, category = state.next, target, target, NONE
        extends = target >= state.length
        if extends:
            link = batch.links[row, target - state.length]
            anchor, first, category = link.word, link.first, link.category + 1
        pairs[i, 0], pairs[i, 1] = offsets[row] + word, offsets[row] + anchor
        distance = word - anchor
        feature_ids[i, 0] = distance_bucket(distance)
        feature_ids[i, 1] = 4 * extends + 2 * (words[anchor].linked != NONE) + (state.joined > 0)
        feature_ids[i, 2] = category
        feature_ids[i, 3] = words[anchor].tag
        feature_ids[i, 4] = evidence[pairs[i, 0], distance] if distance < evidence.shape[1] else 0
        arc_features[i, 0], arc_features[i, 1] = likely[word, anchor], likely[anchor, word]
        arc_features[i, 2], arc_features[i, 3] = likely[word, first], likely[first, word]
        arc_features[i, 4] = _same_head(likely, state.length, word, anchor)
        _finish(feature_ids[i], arc_features[i], stride)
    return Features(pairs, feature_ids, arc_features)


@compiled
def relation_features(rows: Array, heads: Array, dependents: Array, offsets: Array) -> Features:
    """For one arc to be labelled in each of `rows`."""
    pairs = np.empty((len(heads), 2), np.int64)
    feature_ids = np.empty((len(heads), 1), np.int64)
    for i in range(len(heads)):
        pairs[i, 0], pairs[i, 1] = offsets[rows[i]] + dependents[i], offsets[rows[i]] + heads[i]
        feature_ids[i, 0] = distance_bucket(heads[i] - dependents[i])
    return Features(pairs, feature_ids, np.empty((len(heads), 0), np.float32))
