"""Covington (2001), as the list-based system of Nivre (2008): any pair of words may take an arc.

The stack holds every word read. `depth` moves down it as they are compared with the buffer's front,
and Shift brings back the ones passed. No move may leave the last word unable to finish one tree.
"""

from joint_parser.arrays import NONE, Array
from joint_parser.jit import inlined
from joint_parser.transitions.classic import LINK, Classic
from joint_parser.transitions.configuration import (
    AT_FRONT,
    FRONT,
    ROOT,
    ROOT_AT_START,
    TOP,
    Record,
    add_arc,
    item,
)
from joint_parser.transitions.moves import at_last_word, is_gold, shift
from joint_parser.transitions.system import Move, System

MOVES = (
    Move("SHIFT", tags=True),
    Move("LEFT-ARC", arc=(FRONT, TOP)),
    Move("RIGHT-ARC", arc=(TOP, FRONT)),
    Move("NO-ARC"),
)
SHIFT, LEFT_ARC, RIGHT_ARC, NO_ARC = range(len(MOVES))
_SEVERAL = -3


@inlined
def _full_depth(state: Record) -> int:
    return state.next + (state.root == ROOT_AT_START)


@inlined
def _fragment(words: Array, word: int) -> int:
    """The word's highest ancestor."""
    while words[word].head != NONE:
        word = words[word].head
    return word


@inlined
def _can_govern(words: Array, word: int) -> bool:
    return word >= 0 or (word == ROOT and words[ROOT].dependents == 0)


@inlined
def _stranded(state: Record, words: Array, depth: int) -> int:
    """The fragment that the front can no longer take as a dependent from `depth` down."""
    own, found = _fragment(words, state.next), NONE
    for height in range(_full_depth(state)):
        word = words[height].stack
        if words[word].head == NONE and word != own and (height >= depth or word == ROOT):
            found = word if found == NONE else _SEVERAL
    return found


@inlined
def _can_finish(state: Record, words: Array, depth: int) -> bool:
    """One stranded fragment is no harm, if the front can still hang on a word of it."""
    stranded = _stranded(state, words, depth)
    if stranded != NONE and stranded != _SEVERAL and words[state.next].head == NONE:
        for height in range(depth - 1, -1, -1):
            word = words[height].stack
            if _can_govern(words, word) and _fragment(words, word) == stranded:
                return True
    return stranded == NONE


@inlined
def legal_moves(state: Record, words: Array, legal: Array) -> None:
    top, front = item(state, words, TOP), item(state, words, FRONT)
    if front < 0:
        if front == ROOT and words[ROOT].dependents == 0:
            legal[LEFT_ARC if words[top].head == NONE else NO_ARC] = True
        return
    last = at_last_word(state, words)
    legal[SHIFT] = not last or _can_finish(state, words, 0)
    if top != NONE:
        fragment = _fragment(words, top)
        apart = fragment != _fragment(words, front)  # or an arc would close a cycle
        stranded = _stranded(state, words, state.depth) if last else NONE
        free = words[front].head == NONE and stranded in (NONE, fragment)
        legal[LEFT_ARC] = apart and top >= 0 and words[top].head == NONE
        legal[RIGHT_ARC] = apart and free and _can_govern(words, top)
        legal[NO_ARC] = not last or _can_finish(state, words, state.depth - 1)


@inlined
def apply(state: Record, words: Array, action: Record) -> None:
    top, front = item(state, words, TOP), item(state, words, FRONT)
    if action.move == SHIFT:
        state.depth = _full_depth(state)
        shift(state, words, action.tag)
        return
    if action.move == LEFT_ARC:
        add_arc(words, front, top, action.relation)
    elif action.move == RIGHT_ARC:
        add_arc(words, top, front, action.relation)
    state.depth -= 1


@inlined
def oracle(state: Record, words: Array, gold: Array) -> int:
    front = item(state, words, FRONT)
    for height in range(state.depth - 1, -1, -1):
        word = words[height].stack
        if is_gold(gold, front, word) or is_gold(gold, word, front):
            if height < state.depth - 1:
                return NO_ARC
            return LEFT_ARC if is_gold(gold, front, word) else RIGHT_ARC
    return SHIFT


class Covington(Classic):
    legal_moves = staticmethod(legal_moves)
    apply, oracle = staticmethod(apply), staticmethod(oracle)


COVINGTON = System("covington", (*MOVES, LINK), Covington, focus=AT_FRONT)
