"""The word scorer for a search that has several derivations of one sentence."""

from typing import NamedTuple

from joint_parser.compiled import compiled
from joint_parser.runtime.scorer import WordScorer, follow_links
from joint_parser.search.scorer import StepScores
from joint_parser.transitions.configuration import Array, Configurations
from joint_parser.transitions.system import Choices


class Branching(NamedTuple):
    """Links change a scorer's arc probabilities. This one takes that back after every call."""

    inner: WordScorer
    arcs: Array  # as they are before any link

    @classmethod
    def of(cls, scorer: WordScorer) -> "Branching":
        return cls(scorer, scorer.arcs.copy())

    @compiled
    def step(self, batch: Configurations, choices: Choices) -> StepScores:
        scores = self.inner.step(batch, choices)
        _forget_links(batch, self.inner.followed, self.arcs, self.inner.arcs)
        return scores

    @compiled
    def categories(self, batch: Configurations, rows: Array, targets: Array) -> Array:
        inner = self.inner
        if len(rows):
            follow_links(batch, inner.followed, inner.weights.link_odds, inner.arcs)
        scores = inner.categories(batch, rows, targets)
        _forget_links(batch, inner.followed, self.arcs, inner.arcs)
        return scores

    @compiled
    def relations(self, rows: Array, heads: Array, dependents: Array) -> Array:
        return self.inner.relations(rows, heads, dependents)


@compiled
def _forget_links(batch: Configurations, followed: Array, plain: Array, arcs: Array) -> None:
    for row in range(len(followed)):
        for link in batch.links[row, : followed[row]]:
            for head in range(batch.state[row].length):
                arcs[row, link.word, head] = plain[row, link.word, head]
                arcs[row, link.anchor, head] = plain[row, link.anchor, head]
        followed[row] = 0
