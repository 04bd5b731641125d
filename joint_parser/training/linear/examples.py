"""The training sentences as the linear scorer sees them."""

from collections.abc import Sequence
from itertools import pairwise
from operator import ne
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.expressions.pointer_evidence import Lexicon
from joint_parser.linear.features import Extractor
from joint_parser.linear.scorer import FAR, Classes, LinearScorer
from joint_parser.linear.templates import TAG
from joint_parser.linear.weights import Weights
from joint_parser.model.config import Vocabulary
from joint_parser.transitions.configuration import Configurations, Limits
from joint_parser.transitions.gold import Gold
from joint_parser.transitions.system import System


class Batch(NamedTuple):
    start: Configurations
    gold: Gold
    whole: Array  # [sentences] whether every head is known
    scorer: LinearScorer


class Examples:
    def __init__(
        self,
        sentences: Sequence[Sentence],
        tables: Sequence[Array],
        vocabulary: Vocabulary,
        system: System,
        limits: Limits,
    ) -> None:
        self._tables, self._system, self._limits = tables, system, limits
        self._classes, lexicon = Classes.of(system, vocabulary.labels), Lexicon(vocabulary.lexicon)
        self._joining = np.array([sentence.knows_expressions for sentence in sentences])
        self._whole = np.array([all(w.head is not None for w in s.words) for s in sentences])
        self._evidence = [lexicon.evidence([s], leave_out=s.knows_expressions) for s in sentences]
        analyses = list(map(vocabulary.labels.encode, sentences))
        trees = [analysis.heads for analysis in analyses]
        derived = system.fit(trees)
        self.underivable = sum(map(ne, trees, derived))
        self._analyses = [
            own._replace(heads=heads, expressions=own.expressions if known else [])
            for own, heads, known in zip(analyses, derived, self._joining, strict=True)
        ]
        self.gates = np.zeros((len(vocabulary.labels.tags) + 1,) * 2, np.int64)
        for analysis, table in zip(self._analyses, tables, strict=True):
            for members, _ in analysis.expressions:
                for one, other in pairwise(members if len(members) > 1 else members * 2):
                    self.gates[table[one, TAG], table[other, TAG]] |= 1 << min(other - one, FAR)

    def batch(
        self, numbers: list[int], weights: Weights, extractors: tuple[Extractor, Extractor]
    ) -> Batch:
        analyses = [self._analyses[number] for number in numbers]
        lengths = np.array([len(analysis.heads) for analysis in analyses])
        start = self._system.start(lengths.tolist(), self._limits._replace(swaps=lengths.max()))
        start.state["max_joins"] *= self._joining[numbers]
        table, evidence = (
            np.concatenate([own[number] for number in numbers])
            for own in (self._tables, self._evidence)
        )
        no_tags = np.zeros((len(table), 0), np.float32)
        scorer = LinearScorer.of(
            weights, self._classes, self.gates, extractors, table, no_tags, lengths, evidence
        )
        return Batch(start, self._system.gold(analyses), self._whole[numbers], scorer)
