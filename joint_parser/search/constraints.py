"""A scorer that steers any search towards annotation that is given."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.jit import compiled, inlined
from joint_parser.search.scorer import Scorer, StepScores
from joint_parser.transitions.configuration import (
    ROOT,
    Configurations,
    Record,
    blank,
    item,
    records,
)
from joint_parser.transitions.labels import Labels
from joint_parser.transitions.system import Choices

# `before` is the word before this one in an expression, and `closed` is 1 if its expressions are
# all given. NONE leaves a choice free.
GIVEN = records("tag", "head", "relation", "before", "category", "closed")
_WEIGHT = 1000.0  # beyond any logit. It is no ban, since every configuration needs a move


def given_of(sentences: Sequence[Sentence], labels: Labels) -> Array:
    """[sentences, longest] GIVEN, from whatever annotation the sentences have."""
    tags, relations, categories = labels.ids
    given = blank((len(sentences), max((len(s.words) for s in sentences), default=0)), GIVEN)
    for own, sentence in zip(given, sentences, strict=True):
        for i, word in enumerate(sentence.words):
            head = NONE if word.head is None else word.head - 1 if word.head else ROOT
            relation = relations.get(word.deprel, NONE)
            own[i] = tags.get(word.upos, NONE), head, relation, NONE, NONE, word.mwe is not None
        for expression in sentence.expressions:
            ids = expression.ids
            for before, id_ in pairwise(ids if len(ids) > 1 else ids * 2):
                own["before"][id_ - 1] = before - 1
                own["category"][id_ - 1] = categories.get(expression.category, NONE)
    return given


class Constrained(NamedTuple):
    inner: Scorer
    given: Array  # with no rows, it changes nothing
    arcs: Array  # these two as in `Rules`
    drops: Array

    @compiled
    def step(self, batch: Configurations, choices: Choices) -> StepScores:
        scores = self.inner.step(batch, choices)
        if len(self.given):
            _steer(self.given, self.arcs, self.drops, batch, choices, scores)
        return scores

    @compiled
    def categories(self, batch: Configurations, rows: Array, targets: Array) -> Array:
        scores = self.inner.categories(batch, rows, targets)
        for i in range(len(rows) if len(self.given) else 0):
            _favour(scores[i], self.given[rows[i], batch.state[rows[i]].next].category)
        return scores

    @compiled
    def relations(self, rows: Array, heads: Array, dependents: Array) -> Array:
        scores = self.inner.relations(rows, heads, dependents)
        for i in range(len(rows) if len(self.given) else 0):
            _favour(scores[i], self.given[rows[i], dependents[i]].relation)
        return scores


@inlined
def _favour(scores: Array, label: int) -> None:
    if label != NONE:
        scores[label] += np.float32(_WEIGHT)


@inlined
def _awaited(state: Record, words: Array, given: Array, head: int) -> bool:
    """Whether a word that is to hang on `head` has no head yet."""
    word = 0
    while word < state.length and (given[word].head != head or words[word].head != NONE):
        word += 1
    return bool(word < state.length)


@compiled
def _steer(
    given: Array,
    arcs: Array,
    drops: Array,
    batch: Configurations,
    choices: Choices,
    scores: StepScores,
) -> None:
    for i, row in enumerate(choices.rows):
        state, words, own = batch.state[row], batch.words[row], given[row]
        if state.next < state.length:
            _favour(scores.tags[i], own[state.next].tag)
        for move in range(len(drops)):
            if choices.moves[i, move] and arcs[move, 0] != NONE:
                wanted = own[item(state, words, arcs[move, 1])].head
                if wanted != NONE and wanted != item(state, words, arcs[move, 0]):
                    scores.moves[i, move] -= _WEIGHT
            dropping = choices.moves[i, move] and drops[move] != NONE
            if dropping and _awaited(state, words, own, item(state, words, drops[move])):
                scores.moves[i, move] -= _WEIGHT
    for k, target in enumerate(choices.targets):
        row = choices.rows[choices.owners[k]]
        state, own = batch.state[row], given[row]
        extends = target >= state.length
        anchor = batch.links[row, target - state.length].word if extends else target
        follows = own[anchor].before != NONE and own[anchor].before != anchor
        if state.joined == 0 and own[state.next].before == anchor and extends == follows:
            scores.targets[k] += _WEIGHT
        elif own[state.next].closed == 1 or own[anchor].closed == 1:
            scores.targets[k] -= _WEIGHT
