"""What a search asks of a model."""

from typing import NamedTuple, Protocol

from joint_parser.jit import compiled_methods
from joint_parser.transitions.configuration import Array, Configurations
from joint_parser.transitions.system import Choices


class StepScores(NamedTuple):
    """Logits for one step. An action is factored: what to join, then the move, then its labels."""

    targets: Array  # [targets] against 0 for joining nothing
    moves: Array  # [active, moves]
    tags: Array  # [active, tags]


class Scorer(Protocol):
    """A named tuple with compiled methods."""

    def step(self, batch: Configurations, choices: Choices) -> StepScores: ...

    def categories(self, batch: Configurations, rows: Array, targets: Array) -> Array:
        """[joins, categories] logits, for one target in each of the `rows` of the last step."""
        ...

    def relations(self, rows: Array, heads: Array, dependents: Array) -> Array:
        """[arcs, relations] logits, for one arc in each of the batch's `rows`."""
        ...


compiled_methods("step", "categories", "relations")
