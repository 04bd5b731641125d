"""What a search asks of a model."""

from typing import NamedTuple, Protocol

from joint_parser.arrays import Array
from joint_parser.jit import compiled_methods
from joint_parser.transitions.configuration import Configurations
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


class BatchScorer(Scorer, Protocol):
    """What decoding asks of a model beyond its search. It is made for one batch of sentences."""

    @property
    def offsets(self) -> Array:
        """[sentences] where each one's words start among the batch's."""
        ...

    @property
    def tags(self) -> Array:
        """[words, tags] logits, without regard to the tree."""
        ...

    def fork(self) -> "BatchScorer":
        """A scorer for one more derivation of each sentence."""
        ...

    def for_beam(self, batch: Configurations, heads: Array) -> Scorer:
        """A scorer for several at once. `heads` are those that are given, by sentence and word."""
        ...

    def arc_probabilities(self, rows: Array | int, dependents: Array, heads: Array) -> Array:
        """Its arguments broadcast. A word as its own head stands for the root."""
        ...


compiled_methods("step", "categories", "relations")
