"""Scoring one analysis of a corpus against its gold."""

from collections.abc import Sequence
from dataclasses import dataclass

from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.trees import tree_faults
from joint_parser.scoring import parseme
from joint_parser.scoring.alignment import Side, align
from joint_parser.scoring.score import Score
from joint_parser.scoring.ud import UD_MEASURES, ud_scores

MEASURES = UD_MEASURES + parseme.MWE_MEASURES


@dataclass(frozen=True)
class Evaluation:
    """A measure that has no gold is missing from `scores`."""

    scores: dict[str, Score]
    expressions: dict[str, dict[str, Score]]


def evaluate(
    gold: Sequence[Sentence], system: Sequence[Sentence], seen: Sequence[Sentence] | None = None
) -> Evaluation:
    for sentence in (*gold, *system):
        for fault in tree_faults(sentence):
            raise fault
    sides = Side(gold), Side(system)
    pairs = align(*sides)
    scores = ud_scores(*sides, pairs)
    wanted, found = parseme.collect(*sides, pairs)
    if not wanted:
        return Evaluation(scores, {})
    measures = (parseme.exact, parseme.by_token, parseme.spans)
    for name, measure in zip(parseme.MWE_MEASURES, measures, strict=True):
        if (score := measure(wanted, found)).gold:
            scores[name] = score
    return Evaluation(scores, parseme.breakdown(wanted, found, seen))
