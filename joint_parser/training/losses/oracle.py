"""Deriving a batch, to collect every decision that the decoder must learn."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import Array
from joint_parser.model.features.decoder import Features, pointer_features, step_features
from joint_parser.transitions.configuration import Configurations, Limits
from joint_parser.transitions.gold import Analysis, Gold
from joint_parser.transitions.system import Choices, System

# The actions to take, and [active, moves] which moves would be right.
Policy = Callable[[Choices], tuple[Array, Array]]


class OracleBatch(NamedTuple):
    """A batch's gold analyses, and what the decoder's features are made from."""

    system: System
    analyses: list[Analysis]
    limits: Limits
    arcs: Array
    evidence: Array
    stride: int

    @property
    def lengths(self) -> Array:
        return np.array([len(analysis.heads) for analysis in self.analyses])

    @property
    def offsets(self) -> Array:
        offsets: Array = np.cumsum(self.lengths) - self.lengths
        return offsets

    def start(self, sentences: Array | slice = slice(None)) -> Configurations:
        limits = self.limits._replace(swaps=self.lengths.max())
        return self.system.start(self.lengths[sentences].tolist(), limits)


class Derivations(NamedTuple):
    """The steps of all sentences, in one list."""

    sentences: Array  # [steps] whose step it is
    actions: Array  # [steps] ACTION
    right: Array  # [steps, moves] bool
    legal: Array  # [steps, moves] bool: the legal moves, the right ones among them
    steps: Features
    owners: Array  # [targets] the step at which each target was open
    chosen: Array  # [targets] bool
    targets: Features


def static_policy(system: System, batch: Configurations, gold: Gold) -> Policy:
    def choose(choices: Choices) -> tuple[Array, Array]:
        actions = system.rules.batch_oracle(batch, choices.rows, gold)
        return actions, actions["move"][:, None] == np.arange(len(system.moves))

    return choose


def concatenated(parts: list[Features] | tuple[Features, ...]) -> Features:
    return Features(*map(np.concatenate, zip(*parts, strict=True)))


def derive(
    examples: OracleBatch,
    policy_of: Callable[[System, Configurations, Gold], Policy] = static_policy,
) -> Derivations:
    system, analyses, _, arcs, evidence, stride = examples
    batch, offsets = examples.start(), examples.offsets
    policy = policy_of(system, batch, system.gold(analyses))
    parts: list[Derivations] = []
    done = 0

    def choose(choices: Choices) -> Array:
        nonlocal done
        actions, right = policy(choices)
        rows, owners = choices.rows, choices.owners
        chosen, legal = (
            choices.targets == actions["target"][owners],
            system.legal_given_target(choices, actions),
        )
        steps = step_features(batch, rows, arcs, offsets, stride)
        targets = pointer_features(
            batch, rows[owners], choices.targets, arcs, evidence, offsets, stride
        )
        parts.append(
            Derivations(rows, actions, right, legal, steps, owners + done, chosen, targets)
        )
        done += len(actions)
        return actions

    system.run(batch, choose)
    sentences, actions, right, legal, steps, owners, chosen, targets = zip(*parts, strict=True)
    return Derivations(
        np.concatenate(sentences),
        np.concatenate(actions),
        np.concatenate(right),
        np.concatenate(legal),
        concatenated(steps),
        np.concatenate(owners),
        np.concatenate(chosen),
        concatenated(targets),
    )
