"""Arc-standard as in Nivre (2008): arcs between the stack's top and the buffer's front."""

from joint_parser.arrays import NONE, Array
from joint_parser.jit import inlined
from joint_parser.transitions.classic import LINK, Classic
from joint_parser.transitions.configuration import AT_FRONT, FRONT, ROOT, TOP, Record, add_arc, item
from joint_parser.transitions.moves import (
    at_last_word,
    attach,
    complete_under,
    give_back,
    shift,
    take,
)
from joint_parser.transitions.system import Move, System

MOVES = (
    Move("SHIFT", tags=True),
    Move("LEFT-ARC", arc=(FRONT, TOP), drops=TOP),
    Move("RIGHT-ARC", tags=True, arc=(TOP, FRONT), drops=FRONT),
)
SHIFT, LEFT_ARC, RIGHT_ARC = range(len(MOVES))


@inlined
def legal_moves(state: Record, words: Array, legal: Array) -> None:
    """The last word waits until the stack is empty, so that one tree is left."""
    top, front = item(state, words, TOP), item(state, words, FRONT)
    last = at_last_word(state, words)
    legal[SHIFT] = front != NONE and (top == NONE or not last)
    legal[LEFT_ARC] = top >= 0 and front != NONE
    legal[RIGHT_ARC] = front >= 0 and (top >= 0 or (top == ROOT and last))


@inlined
def apply(state: Record, words: Array, action: Record) -> None:
    if action.move == SHIFT:
        shift(state, words, action.tag)
    elif action.move == LEFT_ARC:
        attach(state, words, FRONT, TOP, action.relation)
    else:  # the head takes its dependent's place in the buffer
        top = item(state, words, TOP)
        add_arc(words, top, take(state, words, action.tag), action.relation)
        state.depth -= 1
        give_back(state, words, top)


@inlined
def oracle(state: Record, words: Array, gold: Array) -> int:
    top, front = item(state, words, TOP), item(state, words, FRONT)
    if complete_under(words, gold, front, top):
        return LEFT_ARC
    return RIGHT_ARC if complete_under(words, gold, top, front) else SHIFT


class ArcStandardBuffer(Classic):
    legal_moves = staticmethod(legal_moves)
    apply, oracle = staticmethod(apply), staticmethod(oracle)


ARC_STANDARD_BUFFER = System(
    "arc-standard-buffer", (*MOVES, LINK), ArcStandardBuffer, projective=True, focus=AT_FRONT
)
