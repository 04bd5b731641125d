"""What a transition system provides, and the loop that replays a derivation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from joint_parser.compiled import compiled_methods
from joint_parser.transitions.configuration import NONE, Array, Configurations
from joint_parser.transitions.gold import Gold


class Move(NamedTuple):
    """A kind of action, and the arguments that it takes."""

    name: str
    tags: bool = False
    arc: tuple[int, int] | None = None  # the places of its head and its dependent
    joins: bool = False


class Choices(NamedTuple):
    """What is legal at one step, in the configurations that are not final."""

    rows: Array  # [active] their places in the batch
    moves: Array  # [active, moves] bool
    reads: Array  # [active] bool: a move that tags would read a new word
    # One row for each target that a word may join: its configuration among `rows`, the target,
    # and a bit for each move that can do it. Sorted by configuration.
    owners: Array
    targets: Array
    joining_moves: Array


class Rules(NamedTuple):
    """A system as compiled code takes it. Its subclass supplies the compiled functions."""

    tags: Array  # [moves] bool
    joins: Array  # [moves] bool
    arcs: Array  # [moves, 2] the places of the head and the dependent, or NONE

    @staticmethod
    def legal(batch: Configurations, rows: Array) -> Choices:
        raise NotImplementedError

    @staticmethod
    def apply(batch: Configurations, rows: Array, actions: Array) -> None:
        raise NotImplementedError

    @staticmethod
    def oracle(batch: Configurations, rows: Array, gold: Gold) -> Array:
        raise NotImplementedError


compiled_methods("legal", "apply")


class System:
    def __init__(self, name: str, moves: tuple[Move, ...], rules: type[Rules]) -> None:
        self.name, self.moves, self.oracle = name, moves, rules.oracle
        self.rules = rules(
            np.array([move.tags for move in moves]),
            np.array([move.joins for move in moves]),
            np.array([move.arc or (NONE, NONE) for move in moves]),
        )

    def run(self, batch: Configurations, choose: Callable[[Choices], Array]) -> None:
        """Apply the chosen actions until every configuration is final."""
        rows = np.arange(len(batch.state))
        while len((choices := self.rules.legal(batch, rows)).rows):
            rows = choices.rows
            actions = choose(choices)
            moves = actions["move"]
            if moves.min() == NONE or not choices.moves[np.arange(len(rows)), moves].all():
                raise RuntimeError(f"an illegal move was chosen in the system {self.name!r}")
            self.rules.apply(batch, rows, actions)
