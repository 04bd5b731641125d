"""Replaying the oracle over a batch, to collect every decision that the decoder must learn."""

from typing import NamedTuple

import numpy as np

from joint_parser.model.features import Features, pointer_features, step_features
from joint_parser.transitions.configuration import Array, Configurations, Limits
from joint_parser.transitions.gold import Analysis, Gold
from joint_parser.transitions.system import Choices, System


class Derivations(NamedTuple):
    """The steps of all sentences, in one list."""

    sentences: Array  # [steps] whose step it is
    actions: Array  # [steps] ACTION
    rivals: Array  # [steps, moves] bool: the moves that the gold one competes with
    steps: Features
    owners: Array  # [targets] the step at which each target was open
    chosen: Array  # [targets] bool
    targets: Features


def derive(
    system: System,
    analyses: list[Analysis],
    limits: Limits,
    arcs: Array,
    evidence: Array,
    stride: int,
) -> Derivations:
    lengths = [len(analysis.heads) for analysis in analyses]
    offsets = np.cumsum(lengths) - lengths
    gold = Gold.of(analyses)
    batch = Configurations.initial(lengths, limits._replace(swaps=max(lengths)))
    joins, bits = system.rules.joins, 1 << np.arange(len(system.moves))
    parts: list[Derivations] = []
    done = 0

    def choose(choices: Choices) -> Array:
        nonlocal done
        actions = system.oracle(batch, choices.rows, gold)
        chosen = choices.targets == actions["target"][choices.owners]
        rivals = choices.moves & ~joins
        rivals[choices.owners[chosen]] = choices.joining_moves[chosen, None] & bits
        steps = step_features(batch, choices.rows, arcs, offsets, stride)
        targets = pointer_features(
            batch, choices.rows[choices.owners], choices.targets, arcs, evidence, offsets, stride
        )
        parts.append(
            Derivations(
                choices.rows, actions, rivals, steps, choices.owners + done, chosen, targets
            )
        )
        done += len(actions)
        return actions

    system.run(batch, choose)
    sentences, actions, rivals, steps, owners, chosen, targets = zip(*parts, strict=True)
    return Derivations(
        np.concatenate(sentences),
        np.concatenate(actions),
        np.concatenate(rivals),
        Features(*map(np.concatenate, zip(*steps, strict=True))),
        np.concatenate(owners),
        np.concatenate(chosen),
        Features(*map(np.concatenate, zip(*targets, strict=True))),
    )
