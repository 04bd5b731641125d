"""The joint system: arc-standard with Swap, tagging at Shift, and Chunk and Link for expressions.

Tags and trees are joined as in Bohnet and Nivre (2012), and expressions after Constant and Nivre
(2016). There is no artificial root: the node left alone on the stack is the root.
"""

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import compiled, inlined
from joint_parser.transitions.configuration import (
    ACTION,
    FRONT,
    SECOND,
    TOP,
    Configurations,
    Record,
    add_arc,
    buffer_item,
    can_join,
    can_link,
    join,
    stack_item,
)
from joint_parser.transitions.gold import Gold
from joint_parser.transitions.moves import attach, complete_under, read, shift
from joint_parser.transitions.system import Choices, Move, Rules, System
from joint_parser.transitions.systems.swap import can_swap, must_swap, swap

MOVES = (
    Move("SHIFT", tags=True),
    Move("LEFT-ARC", arc=(TOP, SECOND), drops=SECOND),
    Move("RIGHT-ARC", arc=(SECOND, TOP), drops=TOP),
    Move("SWAP"),
    Move("CHUNK", tags=True, arc=(TOP, FRONT), drops=FRONT, joins=True),
    Move("LINK", joins=True),
)
SHIFT, LEFT_ARC, RIGHT_ARC, SWAP, CHUNK, LINK = range(MOVE_COUNT := len(MOVES))


@inlined
def chunk_target(state: Record, words: Array) -> int:
    """The target that stands for the node on top."""
    top = stack_item(state, words, 0)
    return (
        top if top == NONE or words[top].node_link == NONE else state.length + words[top].node_link
    )


@inlined
def chunk(state: Record, words: Array, links: Array, action: Record) -> None:
    """The next word becomes part of the node on top, and of its expression."""
    top = stack_item(state, words, 0)
    join(state, words, links, chunk_target(state, words), action.category)
    words[top].node_link = state.links - 1
    add_arc(words, top, read(state, words, action.tag), action.relation)


@compiled
def batch_legal_moves(batch: Configurations, rows: Array) -> Choices:
    room = 0
    for row in rows:
        state = batch.state[row]
        room += min(state.next, state.reach) + 1 + state.links
    owners, targets = np.empty(room, np.int64), np.empty(room, np.int64)
    joining_moves = np.empty(room, np.int64)
    active, reads = np.empty(len(rows), np.int64), np.empty(len(rows), np.bool_)
    moves = np.zeros((len(rows), MOVE_COUNT), np.bool_)
    i = count = 0
    for row in rows:
        state, words, links = batch.state[row], batch.words[row], batch.links[row]
        can_shift, can_attach = buffer_item(state, words, 0) != NONE, state.depth >= 2
        if not can_shift and not can_attach:
            continue
        active[i], reads[i] = row, state.returned == 0
        moves[i, SHIFT] = can_shift
        moves[i, LEFT_ARC] = moves[i, RIGHT_ARC] = can_attach
        moves[i, SWAP] = can_swap(state, words)
        if can_link(state):
            top = chunk_target(state, words)
            for target in range(max(0, state.next - state.reach), state.length + state.links):
                if can_join(state, links, target):
                    owners[count], targets[count], joining_moves[count] = i, target, 1 << LINK
                    moves[i, LINK] = True
                    if target == top:
                        joining_moves[count] |= 1 << CHUNK
                        moves[i, CHUNK] = True
                    count += 1
        i += 1
    return Choices(
        active[:i], moves[:i], reads[:i], owners[:count], targets[:count], joining_moves[:count]
    )


@compiled
def batch_apply(batch: Configurations, rows: Array, actions: Array) -> None:
    for i, row in enumerate(rows):
        state, words, links, action = (
            batch.state[row],
            batch.words[row],
            batch.links[row],
            actions[i],
        )
        if action.move == SHIFT:
            shift(state, words, action.tag)
        elif action.move == LEFT_ARC:
            attach(state, words, TOP, SECOND, action.relation)
        elif action.move == RIGHT_ARC:
            attach(state, words, SECOND, TOP, action.relation)
        elif action.move == SWAP:
            swap(state, words)
        elif action.move == CHUNK:
            chunk(state, words, links, action)
        else:
            join(state, words, links, action.target, action.category)


@compiled
def batch_oracle(batch: Configurations, rows: Array, gold: Gold) -> Array:
    """The static oracle. It takes Chunk wherever it fits."""
    actions = np.empty(len(rows), ACTION)
    for i, row in enumerate(rows):
        state, words, action = batch.state[row], batch.words[row], actions[i]
        wanted, due = gold.words[row], gold.joins[row, state.links]
        top, second = stack_item(state, words, 0), stack_item(state, words, 1)
        front = buffer_item(state, words, 0)
        action.tag = action.relation = action.target = action.category = NONE
        if due.word == state.next:
            action.move, action.target, action.category = LINK, due.target, due.category
            if (
                due.target == chunk_target(state, words)
                and gold.joins[row, state.links + 1].word != front
                and complete_under(words, wanted, top, front)
            ):
                action.move = CHUNK
                action.tag, action.relation = wanted[front].tag, wanted[front].relation
        elif complete_under(words, wanted, top, second):
            action.move, action.relation = LEFT_ARC, wanted[second].relation
        elif complete_under(words, wanted, second, top):
            action.move, action.relation = RIGHT_ARC, wanted[top].relation
        elif must_swap(state, words, wanted):
            action.move = SWAP
        else:
            action.move = SHIFT
            if state.returned == 0:
                action.tag = wanted[front].tag
    return actions


class Joint(Rules):
    batch_legal_moves = staticmethod(batch_legal_moves)
    batch_apply, batch_oracle = staticmethod(batch_apply), staticmethod(batch_oracle)


JOINT = System("joint", MOVES, Joint, roots=("none",), oracles=("lazy", "eager"))
