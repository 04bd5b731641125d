"""Beam training with early update (Collins and Roark 2004; Andor et al. 2016).

A sentence's search stops once the gold derivation leaves the beam. That prefix then competes with
the beam's in one softmax over their summed logits.
"""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.model.features.decoder import Features, pointer_features, step_features
from joint_parser.search.beam import advance
from joint_parser.search.hypotheses import Beam
from joint_parser.search.scorer import Scorer
from joint_parser.training.losses.oracle import Derivations, OracleBatch, concatenated
from joint_parser.transitions.configuration import ACTION, Configurations
from joint_parser.transitions.system import Rules

Action = tuple[int, int, int, int, int]  # as ACTION


class Path(NamedTuple):
    """A derivation's start. `prefixes` numbers the configuration before each action, then after."""

    actions: tuple[Action, ...]
    prefixes: tuple[int, ...]
    is_best: bool = False  # in the beam when it stopped


class BeamUpdates(NamedTuple):
    """Paths share the scores of their common steps, so dropout treats those alike in all."""

    steps: Features  # of each distinct configuration
    targets: Features  # of each distinct configuration and target
    # One entry for each action of each path:
    places: Array  # the path's place in a table of [sentences, width + 1], with gold in column 0
    step: Array
    move: Array
    target: Array  # a row of `targets`, or NONE
    present: Array  # [sentences, width + 1] bool


def _agrees(action: Action, gold: Action, labelled: bool) -> bool:
    """In move and target; and if `labelled`, in the relation and the category that gold knows."""
    return (action[0], action[3]) == (gold[0], gold[3]) and not (
        labelled and (gold[2] not in (NONE, action[2]) or gold[4] not in (NONE, action[4]))
    )


def scripts_of(gold: Derivations, rows: Array) -> dict[int, list[Action]]:
    return {row: gold.actions[gold.sentences == row].tolist() for row in rows.tolist()}


def early_update(
    rules: Rules,
    batch: Configurations,
    scripts: dict[int, list[Action]],
    scorer: Scorer,
    width: int,
    labelled: bool = False,
) -> dict[int, list[Path]]:
    """For each row that has a script of gold actions: the gold path, then those in the beam.

    Unless `labelled`, labels are learned locally, and put no derivation out of the beam.
    """
    beam = Beam.of(batch, width, normalised=False, labelled=labelled)
    beam.kept.counts[:] = [row in scripts for row in range(len(batch.state))]
    paths, golden = {row: [Path((), (row,))] for row in scripts}, dict.fromkeys(scripts, 0)
    count, updates = len(batch.state), {}

    def ranked(own: list[Path]) -> list[Path]:
        return [own[0]._replace(is_best=True), *own[1:]]

    def extended(path: Path, action: Action) -> Path:
        nonlocal count
        count += 1
        return Path((*path.actions, action), (*path.prefixes, count))

    while paths:
        progress = beam.kept.hypotheses["progress"].copy()
        if not advance(rules, beam, scorer):
            break
        for row, before in list(paths.items()):
            size, own = beam.kept.counts[row], before[golden[row]]
            parents = beam.kept.hypotheses["parent"][row, :size].tolist()
            steps = list(zip(parents, beam.kept.actions[row, :size].tolist(), strict=True))
            paths[row] = [before[p] if a[0] == NONE else extended(before[p], a) for p, a in steps]
            moved = progress[row, golden[row]] == progress[row, : len(before)].min()
            due = scripts[row][len(own.actions) :][: int(moved)]
            slots = [
                slot
                for slot, (parent, action) in enumerate(steps)
                if parent == golden[row] and (not due or _agrees(action, due[0], labelled))
            ]
            if slots:
                golden[row] = slots[0]
            else:
                updates[row] = [extended(own, due[0]) if due else own, *ranked(paths.pop(row))]
                beam.kept.counts[row] = 0
    ended = {row: ranked(last) for row, last in paths.items()}
    return updates | {row: [last.pop(golden[row]), *last] for row, last in ended.items()}


def replayed(examples: OracleBatch, updates: dict[int, list[Path]], width: int) -> BeamUpdates:
    """The features of the paths' steps."""
    rules, stride = examples.system.rules, examples.stride
    paths = [path for own in updates.values() for path in own]
    counts = np.array([len(own) for own in updates.values()])
    present = np.arange(width + 1) < counts[:, None]
    sentences = np.repeat(list(updates), counts)
    batch, arcs, offsets = (
        examples.start(sentences),
        examples.arcs[sentences],
        examples.offsets[sentences],
    )
    lengths = np.array([len(path.actions) for path in paths])
    steps, targets, entries = [], [], []
    for time in range(lengths.max()):
        rows = (lengths > time).nonzero()[0]
        actions = np.array([paths[row].actions[time] for row in rows], ACTION)
        joins = actions["target"] != NONE
        joined = rows[joins], actions["target"][joins].astype(np.int64)
        steps.append(step_features(batch, rows, arcs, offsets, stride))
        targets.append(pointer_features(batch, *joined, arcs, examples.evidence, offsets, stride))
        prefixes = [paths[row].prefixes[time] for row in rows]
        entries.append(np.column_stack([rows, prefixes, actions["move"], actions["target"]]))
        rules.batch_apply(batch, rows, actions)
    path, prefix, move, target = table = np.concatenate(entries).T
    _, first, step = np.unique(prefix, return_index=True, return_inverse=True)
    joins = target != NONE
    _, first_join, own_target = np.unique(
        table[[1, 3]][:, joins], axis=1, return_index=True, return_inverse=True
    )
    target[joins] = own_target.ravel()
    return BeamUpdates(
        Features(*(part[first] for part in concatenated(steps))),
        Features(*(part[first_join] for part in concatenated(targets))),
        present.ravel().nonzero()[0][path],
        step,
        move.copy(),
        target.copy(),
        present,
    )
