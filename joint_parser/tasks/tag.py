"""The type `tag`: at most one label for each word, chosen independently of its neighbours."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.scoring.ud import Comparison, Tally
from joint_parser.tasks.base import NO_LABEL, Criterion, Outputs, Targets, Task, Values
from joint_parser.transitions.labels import inventory

if TYPE_CHECKING:
    from torch import Tensor


class TagTask(Task):
    def learn_labels(self, sentences: Sequence[Sentence]) -> list[str]:
        return inventory(value for sentence in sentences for value in self.values(sentence))

    def encode(self, sentence: Sentence) -> list[int]:
        return [self.ids.get(value, NONE) for value in self.values(sentence)]

    def loss(self, criterion: Criterion, outputs: "Outputs[Tensor]", targets: Targets) -> "Tensor":
        return criterion.cross_entropy(outputs.logits, targets.gold, soft=targets.soft)

    def soft_targets(self, teacher: Task, outputs: Outputs[Array], temperature: float) -> Array:
        return soften(outputs.logits, teacher.labels, self.labels, temperature)

    def decode(self, outputs: Outputs[Array], sentences: Sequence[Sentence]) -> Values:
        labels = [None if label == NO_LABEL else label for label in self.labels]
        return [labels[id_] for id_ in outputs.logits.argmax(1).tolist()]

    def tally(self, both: Comparison) -> Tally:
        """F1 over the words that have a label, which is accuracy if all do."""
        gold, system = self._sides(both)
        found = [
            word
            for word, value in enumerate(system)
            if value not in (None, NO_LABEL) and (word not in both.pairs or gold[both.pairs[word]])
        ]
        return Tally(
            [word for word, value in enumerate(gold) if value not in (None, NO_LABEL)],
            found,
            [
                word
                for word in found
                if word in both.pairs and gold[both.pairs[word]] == system[word]
            ],
        )

    def _sides(self, both: Comparison) -> list[Values]:
        return [
            [value for sentence in side.sentences for value in self.values(sentence)]
            for side in (both.gold, both.system)
        ]


def soften(
    logits: Array, labels: Sequence[str], wanted: Sequence[str], temperature: float
) -> Array:
    """A teacher's probabilities over the `wanted` labels. One that it lacks gets 0."""
    probabilities = np.zeros((len(logits), len(wanted)), np.float32)
    ids = {label: id_ for id_, label in enumerate(labels)}
    if shared := [(id_, ids[label]) for id_, label in enumerate(wanted) if label in ids]:
        ours, theirs = np.array(shared).T
        logits = logits[:, theirs] / np.float32(temperature)
        odds = np.exp((logits - logits.max(1, keepdims=True)).clip(-30))
        probabilities[:, ours] = odds / odds.sum(1, keepdims=True)
    return probabilities
