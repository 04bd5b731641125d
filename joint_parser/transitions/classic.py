"""Systems that are given by three functions of one configuration.

Each also gets Link, which leaves the tree alone, so that every system finds expressions.
"""

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import compiled, compiled_methods
from joint_parser.transitions.configuration import (
    ACTION,
    Configurations,
    Record,
    can_join,
    can_link,
    item,
    join,
)
from joint_parser.transitions.gold import Gold
from joint_parser.transitions.system import Choices, Move, Rules

LINK = Move("LINK", joins=True)  # a system's last move


class Classic(Rules):
    @staticmethod
    def legal_moves(state: Record, words: Array, legal: Array) -> None:
        """Mark the legal moves. A configuration with none is final."""
        raise NotImplementedError

    @staticmethod
    def apply(state: Record, words: Array, action: Record) -> None:
        raise NotImplementedError

    @staticmethod
    def oracle(state: Record, words: Array, gold: Array) -> int:
        """The static oracle's move."""
        raise NotImplementedError

    @compiled
    def batch_legal_moves(self, batch: Configurations, rows: Array) -> Choices:
        link, room = len(self.joins) - 1, 0
        for row in rows:
            room += min(batch.state[row].next, batch.state[row].reach) + 1 + batch.state[row].links
        owners, targets = np.empty(room, np.int64), np.empty(room, np.int64)
        active, reads = np.empty(len(rows), np.int64), np.empty(len(rows), np.bool_)
        moves = np.zeros((len(rows), len(self.joins)), np.bool_)
        i = count = 0
        for row in rows:
            state = batch.state[row]
            self.legal_moves(state, batch.words[row], moves[i])
            legal = False
            for move in moves[i]:  # `any` would make every start import Numba's linear algebra
                legal |= move
            if not legal:
                continue
            active[i], reads[i] = row, state.returned == 0 and state.next < state.length
            if can_link(state):
                for target in range(max(0, state.next - state.reach), state.length + state.links):
                    if can_join(state, batch.links[row], target):
                        owners[count], targets[count], moves[i, link] = i, target, True
                        count += 1
            i += 1
        joining = np.full(count, 1 << link, np.int64)
        return Choices(active[:i], moves[:i], reads[:i], owners[:count], targets[:count], joining)

    @compiled
    def batch_apply(self, batch: Configurations, rows: Array, actions: Array) -> None:
        for i, row in enumerate(rows):
            state, words, action = batch.state[row], batch.words[row], actions[i]
            if self.joins[action.move]:
                join(state, words, batch.links[row], action.target, action.category)
            else:
                before = state.next
                self.apply(state, words, action)
                state.fresh = state.next != before

    @compiled
    def batch_oracle(self, batch: Configurations, rows: Array, gold: Gold) -> Array:
        actions = np.empty(len(rows), ACTION)
        for i, row in enumerate(rows):
            state, words, action = batch.state[row], batch.words[row], actions[i]
            wanted, due = gold.words[row], gold.joins[row, state.links]
            action.tag = action.relation = action.target = action.category = NONE
            if due.word == state.next:
                action.move = len(self.joins) - 1
                action.target, action.category = due.target, due.category
            else:
                action.move = self.oracle(state, words, wanted)
                label(self.tags, self.arcs, state, words, wanted, action)
        return actions


@compiled
def label(
    tags: Array, arcs: Array, state: Record, words: Array, gold: Array, action: Record
) -> None:
    """Give an action the gold tag of the word it reads, and the gold relation of its dependent."""
    reads = tags[action.move] and state.returned == 0 and state.next < state.length
    action.tag = gold[state.next].tag if reads else NONE
    place = arcs[action.move, 1]
    action.relation = NONE if place == NONE else gold[item(state, words, place)].relation


compiled_methods("legal_moves", "apply", "oracle")
