"""Brute force: every tree, and every derivation."""

import itertools
from functools import cache

import numpy as np
import pytest

from joint_parser.arrays import NONE
from joint_parser.transitions import SYSTEMS
from joint_parser.transitions.configuration import ACTION, Configurations

VARIANTS = [
    pytest.param(system.variant(root), id=f"{name}-{root}")
    for name, system in SYSTEMS.items()
    for root in system.roots
]


def heads_of(sentence):
    return [word.head - 1 for word in sentence.words]


def ancestors(heads, word):
    found = []
    while word != NONE and word not in found:
        found.append(word)
        word = heads[word]
    return found if word == NONE else None


@cache
def all_trees(length):
    return [
        heads
        for heads in itertools.product(range(NONE, length), repeat=length)
        if heads.count(NONE) == 1 and all(ancestors(heads, word) for word in range(length))
    ]


def is_projective(heads):
    return all(
        head in ancestors(heads, between)
        for word, head in enumerate(heads)
        for between in range(min(word, head) + 1, max(word, head))
        if head != NONE
    )


def picked(batch, rows):
    return Configurations(*(part[rows] for part in batch))


def successors(system, batch):
    """Which configurations are final; and for each legal move its result, parent and number."""
    choices = system.rules.batch_legal_moves(batch, np.arange(len(batch.state)))
    places, moves = choices.moves.nonzero()
    after, actions = picked(batch, choices.rows[places]), np.zeros(len(moves), ACTION)
    actions["move"] = moves
    system.rules.batch_apply(after, np.arange(len(moves)), actions)
    final = np.setdiff1d(np.arange(len(batch.state)), choices.rows)
    return final, after, choices.rows[places], moves


def trees_in(batch):
    return [
        tuple(heads[: batch.state["length"][0]])
        for heads in batch.words["head"].clip(NONE).tolist()
    ]


def reachable_trees(system, batch):
    found = set()
    while len(batch.state):
        final, after, _, _ = successors(system, batch)
        found.update(trees_in(picked(batch, final)))
        keys = {
            s.tobytes() + w.tobytes(): i for i, (s, w) in enumerate(zip(*after[:2], strict=True))
        }
        batch = picked(after, list(keys.values()))
    return found
