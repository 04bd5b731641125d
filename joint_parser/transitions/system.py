"""What a transition system provides, and the loop that every use of one runs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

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


@dataclass(frozen=True)
class System:
    name: str
    moves: tuple[Move, ...]
    legal: Callable[[Configurations, Array], tuple[Array, Array, Array, Array, Array, Array]]
    apply: Callable[[Configurations, Array, Array], None]
    oracle: Callable[[Configurations, Array, Gold], Array]

    def having(self, argument: str) -> Array:
        """For each move, whether it `tags` or `joins`."""
        return np.array([getattr(move, argument) for move in self.moves])

    @property
    def arcs(self) -> Array:
        return np.array([move.arc or (NONE, NONE) for move in self.moves])

    def run(self, batch: Configurations, choose: Callable[[Choices], Array]) -> None:
        """Apply the chosen actions until every configuration is final."""
        rows = np.arange(len(batch.state))
        while len((choices := Choices(*self.legal(batch, rows))).rows):
            rows = choices.rows
            actions = choose(choices)
            moves = actions["move"]
            if moves.min() == NONE or not choices.moves[np.arange(len(rows)), moves].all():
                raise RuntimeError(f"an illegal move was chosen in the system {self.name!r}")
            self.apply(batch, rows, actions)
