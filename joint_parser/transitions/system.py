"""What a transition system provides, and the loop that replays a derivation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.nonprojective import projectivize_step
from joint_parser.errors import JointParserError
from joint_parser.jit import compiled_methods
from joint_parser.transitions.configuration import ON_STACK, ROOTS, Configurations, Limits
from joint_parser.transitions.gold import Analysis, Gold

_AT_ONCE = 256  # trees


class Move(NamedTuple):
    """A kind of action, and the arguments that it takes."""

    name: str
    tags: bool = False
    arc: tuple[int, int] | None = None  # the places of its head and its dependent
    drops: int = NONE  # the place of the word that can take no arc afterwards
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
    drops: Array  # [moves]

    def batch_legal_moves(self, batch: Configurations, rows: Array) -> Choices:
        raise NotImplementedError

    def batch_apply(self, batch: Configurations, rows: Array, actions: Array) -> None:
        raise NotImplementedError

    def batch_oracle(self, batch: Configurations, rows: Array, gold: Gold) -> Array:
        raise NotImplementedError


compiled_methods("batch_legal_moves", "batch_apply")


@dataclass(frozen=True)
class System:
    """The first of `roots` and the first of `oracles` are in force."""

    name: str
    moves: tuple[Move, ...]
    kind: type[Rules]
    roots: tuple[str, ...] = ROOTS
    oracles: tuple[str, ...] = ("static",)
    projective: bool = False
    focus: int = ON_STACK

    @cached_property
    def rules(self) -> Rules:
        return self.kind(
            np.array([move.tags for move in self.moves]),
            np.array([move.joins for move in self.moves]),
            np.array([move.arc or (NONE, NONE) for move in self.moves]),
            np.array([move.drops for move in self.moves]),
        )

    def variant(
        self, root: str | None = None, oracle: str | None = None, pseudo_projective: bool = False
    ) -> "System":
        """The system with these options, or an error if it has no such."""
        for key, value, known in (("root", root, self.roots), ("oracle", oracle, self.oracles)):
            if value is not None and value not in known:
                raise JointParserError(
                    f"the system {self.name} has no {key} {value!r}; use {' or '.join(known)}"
                )
        if pseudo_projective and not self.projective:
            raise JointParserError(
                f"the system {self.name} derives crossing arcs; leave out the pseudo-projective "
                "transform"
            )
        return replace(self, roots=(root or self.roots[0],), oracles=(oracle or self.oracles[0],))

    def start(self, lengths: Sequence[int], limits: Limits) -> Configurations:
        return Configurations.initial(lengths, limits, ROOTS.index(self.roots[0]), self.focus)

    def gold(self, analyses: Sequence[Analysis]) -> Gold:
        return Gold.of(analyses, eager=self.oracles[0] == "eager")

    def legal_given_target(self, choices: Choices, actions: Array) -> Array:
        """[active, moves] bool: the moves that are legal once each action's target is chosen."""
        chosen = choices.targets == actions["target"][choices.owners]
        legal: Array = choices.moves & ~self.rules.joins
        bits = 1 << np.arange(len(self.moves))
        legal[choices.owners[chosen]] = choices.joining_moves[chosen, None] & bits
        return legal

    def run(self, batch: Configurations, choose: Callable[[Choices], Array]) -> None:
        """Apply the chosen actions until every configuration is final."""
        rows = np.arange(len(batch.state))
        while len((choices := self.rules.batch_legal_moves(batch, rows)).rows):
            rows = choices.rows
            actions = choose(choices)
            moves = actions["move"]
            if moves.min() == NONE or not choices.moves[np.arange(len(rows)), moves].all():
                raise RuntimeError(f"an illegal move was chosen in the system {self.name!r}")
            self.rules.batch_apply(batch, rows, actions)

    def derives(self, trees: Sequence[list[int]]) -> list[bool]:
        """Whether the oracle's actions are legal and build each tree."""
        gold = self.gold([Analysis(heads, heads, heads, []) for heads in trees])
        lengths = list(map(len, trees))
        batch, rows = self.start(lengths, Limits(0, 0, max(lengths))), np.arange(len(trees))
        while len((choices := self.rules.batch_legal_moves(batch, rows)).rows):
            actions = self.rules.batch_oracle(batch, choices.rows, gold)
            going = choices.moves[np.arange(len(actions)), actions["move"]]
            self.rules.batch_apply(batch, rows := choices.rows[going], actions[going])
        built = batch.words["head"].clip(NONE)
        return [built[row, : len(heads)].tolist() == heads for row, heads in enumerate(trees)]

    def fit(self, trees: Sequence[list[int]]) -> list[list[int]]:
        """Each tree, projectivized arc by arc, shortest first, until the system derives it."""
        fitted = [list(heads) for heads in trees]
        for start in range(0, len(fitted), _AT_ONCE):
            pending = fitted[start : start + _AT_ONCE]
            while pending:
                verdicts = zip(pending, self.derives(pending), strict=True)
                pending = [heads for heads, derived in verdicts if not derived]
                if None in list(map(projectivize_step, pending)):
                    raise RuntimeError(f"the system {self.name!r} fails on a projective tree")
        return fitted
