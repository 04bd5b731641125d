"""The joint system: arc-standard with Swap, tagging at Shift, and Chunk and Link for expressions.

There is no artificial root: the node left alone on the stack is the root.
"""

import numpy as np

from joint_parser.compiled import compiled, inlined
from joint_parser.transitions.configuration import (
    ACTION,
    FRONT,
    NONE,
    SECOND,
    TOP,
    Array,
    Configurations,
    Record,
    add_arc,
    buffer_item,
    can_join,
    join,
    stack_item,
)
from joint_parser.transitions.gold import Gold
from joint_parser.transitions.system import Choices, Move, Rules, System

MOVES = (
    Move("SHIFT", tags=True),
    Move("LEFT-ARC", arc=(TOP, SECOND)),
    Move("RIGHT-ARC", arc=(SECOND, TOP)),
    Move("SWAP"),
    Move("CHUNK", tags=True, arc=(TOP, FRONT), joins=True),
    Move("LINK", joins=True),
)
SHIFT, LEFT_ARC, RIGHT_ARC, SWAP, CHUNK, LINK = range(MOVE_COUNT := len(MOVES))


@inlined
def _read(state: Record, words: Array, tag: int) -> int:
    word: int = state.next
    words[word].tag = tag
    state.next, state.fresh, state.joined = word + 1, 1, 0
    return word


@inlined
def can_shift(state: Record) -> bool:
    return state.returned > 0 or state.next < state.length


@inlined
def shift(state: Record, words: Array, tag: int) -> None:
    """The buffer's front goes onto the stack. A word gets its tag the first time."""
    if state.returned > 0:
        state.returned -= 1
        node = words[state.returned].buffer
    else:
        node = _read(state, words, tag)
    words[state.depth].stack = node
    state.depth += 1


@inlined
def can_attach(state: Record) -> bool:
    return state.depth >= 2


@inlined
def attach(state: Record, words: Array, head: int, dependent: int, relation: int) -> None:
    """Left-Arc and Right-Arc: of the top two nodes, only the head stays."""
    add_arc(words, head, dependent, relation)
    state.depth -= 1
    words[state.depth - 1].stack = head
    state.fresh = 0


@inlined
def can_swap(state: Record, words: Array) -> bool:
    in_order = stack_item(state, words, 1) < stack_item(state, words, 0)
    return state.depth >= 2 and in_order and state.swaps_left > 0


@inlined
def swap(state: Record, words: Array) -> None:
    """The second node returns to the buffer."""
    words[state.returned].buffer = stack_item(state, words, 1)
    words[state.depth - 2].stack = stack_item(state, words, 0)
    state.returned += 1
    state.depth -= 1
    state.swaps_left -= 1
    state.fresh = 0


@inlined
def can_link(state: Record) -> bool:
    """A word joins its expressions as soon as it is next, so an analysis has one place for each."""
    return state.fresh == 1 and state.next < state.length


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
    add_arc(words, top, _read(state, words, action.tag), action.relation)


@compiled
def legal(batch: Configurations, rows: Array) -> Choices:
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
        if not can_shift(state) and not can_attach(state):
            continue
        active[i], reads[i] = row, state.returned == 0
        moves[i, SHIFT] = can_shift(state)
        moves[i, LEFT_ARC] = moves[i, RIGHT_ARC] = can_attach(state)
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
def apply(batch: Configurations, rows: Array, actions: Array) -> None:
    for i, row in enumerate(rows):
        state, words, links, action = (
            batch.state[row],
            batch.words[row],
            batch.links[row],
            actions[i],
        )
        top, second = stack_item(state, words, 0), stack_item(state, words, 1)
        if action.move == SHIFT:
            shift(state, words, action.tag)
        elif action.move == LEFT_ARC:
            attach(state, words, top, second, action.relation)
        elif action.move == RIGHT_ARC:
            attach(state, words, second, top, action.relation)
        elif action.move == SWAP:
            swap(state, words)
        elif action.move == CHUNK:
            chunk(state, words, links, action)
        else:
            join(state, words, links, action.target, action.category)


@inlined
def _complete_under(words: Array, gold: Array, head: int, dependent: int) -> bool:
    """Whether the arc is gold, and its dependent has all of its own."""
    wanted = gold[dependent]
    return wanted.head == head and wanted.dependents == words[dependent].dependents


@compiled
def oracle(batch: Configurations, rows: Array, gold: Gold) -> Array:
    """The static oracle. It takes Chunk wherever it fits, and swaps as late as it can."""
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
                and _complete_under(words, wanted, top, front)
            ):
                action.move = CHUNK
                action.tag, action.relation = wanted[front].tag, wanted[front].relation
        elif second != NONE and _complete_under(words, wanted, top, second):
            action.move, action.relation = LEFT_ARC, wanted[second].relation
        elif second != NONE and _complete_under(words, wanted, second, top):
            action.move, action.relation = RIGHT_ARC, wanted[top].relation
        elif (
            second != NONE
            and wanted[top].order < wanted[second].order
            and (front == NONE or wanted[top].component != wanted[front].component)
        ):
            action.move = SWAP
        else:
            action.move = SHIFT
            if state.returned == 0:
                action.tag = wanted[front].tag
    return actions


class Joint(Rules):
    legal, apply, oracle = staticmethod(legal), staticmethod(apply), staticmethod(oracle)


JOINT = System("joint", MOVES, Joint)
