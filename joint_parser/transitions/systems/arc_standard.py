"""Arc-standard (Nivre 2004): arcs between the top two items of the stack, from the leaves up."""

from joint_parser.arrays import NONE, Array
from joint_parser.jit import inlined
from joint_parser.transitions.classic import LINK, Classic
from joint_parser.transitions.configuration import FRONT, ROOT, SECOND, TOP, Record, item
from joint_parser.transitions.moves import attach, complete_under, shift
from joint_parser.transitions.system import Move, System

MOVES = (
    Move("SHIFT", tags=True),
    Move("LEFT-ARC", arc=(TOP, SECOND), drops=SECOND),
    Move("RIGHT-ARC", arc=(SECOND, TOP), drops=TOP),
)
SHIFT, LEFT_ARC, RIGHT_ARC = range(len(MOVES))


@inlined
def can_attach(state: Record, words: Array, head: int, dependent: int) -> bool:
    """The root takes one dependent, so its arc comes last."""
    if item(state, words, head) == NONE or item(state, words, dependent) < 0:
        return False
    last = state.depth == 2 and item(state, words, FRONT) == NONE
    return item(state, words, head) != ROOT or last


@inlined
def legal_moves(state: Record, words: Array, legal: Array) -> None:
    front = item(state, words, FRONT)
    legal[SHIFT] = front >= 0 or (front == ROOT and state.depth == 1)
    legal[LEFT_ARC] = can_attach(state, words, TOP, SECOND)
    legal[RIGHT_ARC] = can_attach(state, words, SECOND, TOP)


@inlined
def apply(state: Record, words: Array, action: Record) -> None:
    if action.move == SHIFT:
        shift(state, words, action.tag)
    elif action.move == LEFT_ARC:
        attach(state, words, TOP, SECOND, action.relation)
    else:
        attach(state, words, SECOND, TOP, action.relation)


@inlined
def oracle(state: Record, words: Array, gold: Array) -> int:
    top, second = item(state, words, TOP), item(state, words, SECOND)
    if complete_under(words, gold, top, second):
        return LEFT_ARC
    return RIGHT_ARC if complete_under(words, gold, second, top) else SHIFT


class ArcStandard(Classic):
    legal_moves = staticmethod(legal_moves)
    apply, oracle = staticmethod(apply), staticmethod(oracle)


ARC_STANDARD = System("arc-standard", (*MOVES, LINK), ArcStandard, projective=True)
