"""The word scorer for a search that has several derivations of one sentence."""

from typing import NamedTuple

from joint_parser.arrays import Array
from joint_parser.jit import compiled, inlined
from joint_parser.runtime.decoding.scorer import WordScorer, follow_link
from joint_parser.search.scorer import StepScores
from joint_parser.transitions.configuration import Configurations, Record
from joint_parser.transitions.system import Choices


class BeamScorer(NamedTuple):
    """Links change a scorer's arc probabilities. This one takes back those of other derivations."""

    inner: WordScorer
    plain: Array  # the arcs before any link
    links: Array  # those that `inner` has followed

    @classmethod
    def of(cls, scorer: WordScorer, batch: Configurations) -> "BeamScorer":
        return cls(scorer.fork(), scorer.arcs, batch.links.copy())

    @compiled
    def step(self, batch: Configurations, choices: Choices) -> StepScores:
        inner = self.inner
        _switch(batch, self.links, inner.followed, inner.weights.link_odds, self.plain, inner.arcs)
        return inner.step(batch, choices)

    @compiled
    def categories(self, batch: Configurations, rows: Array, targets: Array) -> Array:
        return self.inner.categories(batch, rows, targets)

    @compiled
    def relations(self, rows: Array, heads: Array, dependents: Array) -> Array:
        return self.inner.relations(rows, heads, dependents)


@inlined
def _alike(one: Record, other: Record) -> bool:
    same_words = one.word == other.word and one.anchor == other.anchor
    return bool(same_words and one.category == other.category)


@compiled
def _switch(
    batch: Configurations, links: Array, followed: Array, odds: Array, plain: Array, arcs: Array
) -> None:
    """Derivations in a beam share most links, so only the words of the others start anew."""
    for row in range(len(followed)):
        state, own, old, shared = batch.state[row], batch.links[row], links[row], 0
        while shared < min(followed[row], state.links) and _alike(own[shared], old[shared]):
            shared += 1
        for gone in old[shared : followed[row]]:
            for word in (gone.word, gone.anchor):
                for head in range(state.length):
                    arcs[row, word, head] = plain[row, word, head]
                for link in own[:shared]:
                    follow_link(link, word, odds, arcs[row, word, : state.length])
        for k in range(shared, state.links):
            old[k] = own[k]
        followed[row] = shared
