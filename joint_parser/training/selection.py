"""Comparing two models on the dev data."""

from collections.abc import Sequence
from typing import NamedTuple

from joint_parser.corpus.sentence import Sentence
from joint_parser.scoring import significance
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.tasks import annotations, extra_only
from joint_parser.tasks.base import Task
from joint_parser.tasks.transition import EXPRESSIONS
from joint_parser.training.data.partial import judges

Scores = dict[str, float]

_ENOUGH_EXPRESSIONS = 200  # among a handful, one right by chance would outweigh a point of LAS
_RESAMPLES = 1000


def selection_weights(tasks: Sequence[Task], dev: Sequence[Sentence]) -> Scores:
    """What each measure counts towards the best epoch."""
    enough = min(1, sum(len(sentence.expressions) for sentence in dev) / _ENOUGH_EXPRESSIONS)
    return {
        measure: weight * (enough if task is EXPRESSIONS else 1)
        for task in annotations(tasks)
        for measure, weight in task.measures.items()
    }


def selection_score(scores: Scores, weights: Scores) -> float:
    return sum(weights[name] * value for name, value in scores.items())


def score_line(scores: Scores) -> str:
    return "  ".join(f"{name} {value:.2f}" for name, value in scores.items())


class Trial(NamedTuple):
    scores: Scores
    counts: dict[str, significance.Counts]

    @classmethod
    def of(cls, dev: list[Sentence], parsed: list[Sentence], tasks: Sequence[Task]) -> "Trial":
        for gold, own in (pair for pair in zip(dev, parsed, strict=True) if pair[0].marks):
            own.set_expressions(
                (e.ids, e.category) for e in own.expressions if judges(gold, e.category)
            )
        # A corpus of expressions alone would count as one whose words have no features.
        others = [task for task in annotations(tasks) if task is not EXPRESSIONS]
        kept = [at for at, gold in enumerate(dev) if any(own.annotates(gold) for own in others)]
        ours, theirs = ([own[at] for at in kept] or own for own in (dev, parsed))
        found = Evaluation(ours, theirs, tasks=extra_only(tasks))
        if 0 < len(kept) < len(dev):
            whole = Evaluation(dev, parsed).scores
            found.scores |= {name: whole[name] for name in EXPRESSIONS.measures if name in whole}
        measures = (measure for task in annotations(tasks) for measure in task.measures)
        scores = {
            name: round(found.scores[name].f1, 2) for name in measures if name in found.scores
        }
        return cls(scores, found.by_sentence)

    def beats(self, other: "Trial", weights: Scores) -> bool:
        """Whether the whole 95% interval of its lead is above 0, by a paired bootstrap."""
        names = [name for name in self.scores if name in weights and name in self.counts]
        ours, theirs = (
            significance.bootstrap([own.counts[name] for name in names], _RESAMPLES, 0)
            for own in (self, other)
        )
        return significance.interval([weights[name] for name in names] @ (ours - theirs))[0] > 0
