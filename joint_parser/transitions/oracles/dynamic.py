"""An exact dynamic oracle for arc-eager: what each move loses of the best tree still in reach.

Goldberg and Nivre's (2012) counts hold for projective gold trees and an unconstrained ending.
Neither is given here, so Eisner's algorithm finds that best tree among the stack and the buffer.
"""

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import compiled, inlined
from joint_parser.transitions.classic import label
from joint_parser.transitions.configuration import (
    ACTION,
    ROOT,
    ROOT_AT_START,
    Configurations,
    Record,
    blank,
)
from joint_parser.transitions.gold import Gold
from joint_parser.transitions.moves import is_gold
from joint_parser.transitions.system import Choices, Rules
from joint_parser.transitions.systems.arc_eager import MOVES

_BARRED = -10_000
# A span is a whole subtree or an arc, and its head is at its left or its right end.
_TREE_LEFT, _TREE_RIGHT, _ARC_LEFT, _ARC_RIGHT = range(4)


class DynamicOracle:
    """For one batch. Spans that lie in the buffer are computed once."""

    def __init__(self, rules: Rules, gold: Gold, batch: Configurations) -> None:
        self._rules, self._gold = rules, gold
        count, longest = gold.words.shape
        self._charts = np.zeros((count, 4, longest, longest), np.int32)
        self._clean = batch.state["length"].astype(np.int64)

    def reachable(self, batch: Configurations, rows: Array) -> Array:
        """The most words that can end with their gold head."""
        return _reachable(batch, rows, self._gold.words, self._charts, self._clean)

    def costs(self, batch: Configurations, choices: Choices) -> Array:
        """[active, moves] Infinite for a move that is illegal or joins an expression."""
        costs = np.full(choices.moves.shape, np.inf)
        before = self.reachable(batch, choices.rows)
        for move in range(len(MOVES)):
            legal, trial = choices.moves[:, move], batch.copy()
            rows = choices.rows[legal]
            self._rules.batch_apply(
                trial, rows, self.actions(batch, rows, np.full(len(rows), move))
            )
            costs[legal, move] = before[legal] - self.reachable(trial, rows)
        return costs

    def actions(self, batch: Configurations, rows: Array, moves: Array) -> Array:
        """The moves with gold labels."""
        actions = blank(len(rows), ACTION)
        actions["move"] = moves
        _label_all(self._rules.tags, self._rules.arcs, batch, rows, self._gold.words, actions)
        return actions


@compiled
def _label_all(
    tags: Array, arcs: Array, batch: Configurations, rows: Array, gold: Array, actions: Array
) -> None:
    for i, row in enumerate(rows):
        label(tags, arcs, batch.state[row], batch.words[row], gold[row], actions[i])


@inlined
def _word_at(state: Record, words: Array, place: int) -> int:
    """The stack's words take the places just before the buffer's, which keep their own."""
    return place if place >= state.next else words[state.depth - state.next + place].stack


@inlined
def _gain(state: Record, words: Array, gold: Array, head: int, dependent: int) -> int:
    if words[dependent].head != NONE:  # it is counted already
        return 0 if words[dependent].head == head else _BARRED
    if head == ROOT:
        passed = state.root == ROOT_AT_START and dependent < state.next
    else:
        passed = max(head, dependent) < state.next
    return _BARRED if passed else int(is_gold(gold, head, dependent))


@inlined
def _fill(state: Record, words: Array, gold: Array, chart: Array, i: int) -> None:
    """The best score of every span that starts at `i`."""
    left = _word_at(state, words, i)
    for j in range(i + 1, state.length):
        right, best = _word_at(state, words, j), _BARRED
        for k in range(i, j):
            best = max(best, chart[_TREE_LEFT, i, k] + chart[_TREE_RIGHT, k + 1, j])
        chart[_ARC_LEFT, i, j] = best + _gain(state, words, gold, left, right)
        chart[_ARC_RIGHT, i, j] = best + _gain(state, words, gold, right, left)
        under_left = under_right = _BARRED
        for k in range(i, j):
            under_left = max(under_left, chart[_ARC_LEFT, i, k + 1] + chart[_TREE_LEFT, k + 1, j])
            under_right = max(under_right, chart[_TREE_RIGHT, i, k] + chart[_ARC_RIGHT, k, j])
        chart[_TREE_LEFT, i, j], chart[_TREE_RIGHT, i, j] = under_left, under_right


@compiled
def _reachable(
    batch: Configurations, rows: Array, gold: Array, charts: Array, clean: Array
) -> Array:
    counts = np.zeros(len(rows), np.int64)
    for n, row in enumerate(rows):
        state, words, chart = batch.state[row], batch.words[row], charts[row]
        first = state.next - state.depth + (state.root == ROOT_AT_START)
        for i in range(max(clean[row], state.next) - 1, first - 1, -1):
            _fill(state, words, gold[row], chart, i)
        clean[row] = state.next
        best = _BARRED if first < state.length else 0
        for top in range(first, state.length):
            score = chart[_TREE_RIGHT, first, top] + chart[_TREE_LEFT, top, state.length - 1]
            word = _word_at(state, words, top)
            best = max(best, score + _gain(state, words, gold[row], ROOT, word))
        for word in range(state.length):
            best += is_gold(gold[row], words[word].head, word)
        counts[n] = best
    return counts
