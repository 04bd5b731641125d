"""Weighing every candidate expression once there is a tree, and choosing the best compatible set.

A candidate is a match of one of the model's entries, or an expression that the transitions built.
"""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.annotation import NO_EXPRESSION, Expression
from joint_parser.corpus.sentence import Sentence
from joint_parser.expressions import columns as c
from joint_parser.expressions.columns import Sets
from joint_parser.expressions.entries import Entries
from joint_parser.expressions.evidence import Evidence, bound_pair, evidence_of
from joint_parser.expressions.matcher import listed
from joint_parser.jit import add_matmul, compiled, inlined

# The scorer's outputs. The categories follow.
IS_EXPRESSION, HAS_ARTICLES, CATEGORIES = range(3)
_LAYER = ("words.weight", "words.bias", "features", "output.weight", "output.bias")
_BLOCK = 64  # rows of weights that stay in the cache while all candidates use them
_LEAST = 0.4  # a candidate raises F1 if its probability is over half of that, and F1 is near 0.8
_WIDTH = 16  # sets that the search keeps; a sentence seldom has as many that differ


class Calibration(NamedTuple):
    """A factor and an offset for the scorer's logit, by what proposed the candidate."""

    listed: tuple[float, float] = (1.0, -0.2)
    built: tuple[float, float] = (0.0, 0.3)
    both: tuple[float, float] = (1.0, 2.1)
    bound: float = 0.0  # added for two words that `compound:prt` or `fixed` joins


class Candidate(NamedTuple):
    sentence: int
    ids: tuple[int, ...]
    category: str | None
    citation: str | None  # None if it has no entry
    source: int  # its place in a `Calibration`
    logit: float
    probability: float
    bound: bool = False

    @property
    def is_built(self) -> bool:
        return self.source > 0


def match_layer(weights: dict[str, Array]) -> tuple[Array, ...]:
    """Those of `model.nn.heads.MatchScorer`, which is the same in torch."""
    own = {name: np.array(weights[f"decoder.match.{name}"], np.float32) for name in _LAYER}
    return tuple(array.T.copy() if "weight" in name else array for name, array in own.items())


class Rescorer:
    def __init__(
        self,
        entries: Entries,
        categories: list[str],
        layer: tuple[Array, ...],
        calibration: Calibration,
    ) -> None:
        self._entries, self._categories = entries, categories
        self._matcher, self._counts = entries.matcher, entries.capped(entries.count_table())
        self._layer, self._calibration = layer, calibration

    def __call__(self, sentences: Sequence[Sentence], vectors: Array) -> list[Candidate]:
        """Give parsed sentences their expressions anew. `vectors` are those of the pointer."""
        chosen: list[list[Candidate]] = [[] for _ in sentences]
        for row, own in groupby(
            self.candidates(sentences, vectors, _LEAST), attrgetter("sentence")
        ):
            chosen[row] = best_compatible(list(own))
        for sentence, best in zip(sentences, chosen, strict=True):
            sentence.set_expressions((each.ids, each.category) for each in best)
            sentence.citations = {each.ids: each.citation for each in best if each.citation}
        return [each for best in chosen for each in best]

    def candidates(
        self, sentences: Sequence[Sentence], vectors: Array, least: float = -1.0
    ) -> list[Candidate]:
        """Those with a probability over `least`, by sentence."""
        lengths, (built, members) = [len(s.words) for s in sentences], expressions_of(sentences)
        words = self._matcher.encode(sentences)
        matches = self._matcher(words, lengths, members)
        entries, numbers = matches.rows[:, c.ENTRY], matches.rows[:, c.BUILT]
        seen = evidence_of(
            matches, words, self._counts[entries], self._entries.category_ids[entries]
        )
        scores = _score(seen, np.ascontiguousarray(vectors), *self._layer)
        sources = (numbers != NONE) * (1 + (entries != NONE))
        factors, offsets = np.array(self._calibration[:-1])[sources].T
        bound = seen.features[:, bound_pair()].sum(1) > 1
        offsets += self._calibration.bound * bound
        odds = (factors * scores[:, IS_EXPRESSION] + offsets).clip(-30, 30)
        kept = np.flatnonzero((probabilities := 1 / (1 + np.exp(-odds))) > least)
        found = []
        for match, at in zip(listed(matches, kept, lengths), kept.tolist(), strict=True):
            own = None if numbers[at] == NONE else built[numbers[at]]
            if own and match.entry == NONE:
                ids, category, citation = own.ids, own.category, None
            else:
                ids = match.ids(sentences[match.sentence], scores[at, HAS_ARTICLES] > 0)
                category = self._category(match.entry, own, scores[at, CATEGORIES:])
                citation = self._entries.citations[match.entry]
            scored = int(sources[at]), float(scores[at, IS_EXPRESSION]), float(probabilities[at])
            found.append(Candidate(match.sentence, ids, category, citation, *scored, bound[at]))
        return found

    def _category(self, entry: int, built: Expression | None, logits: Array) -> str | None:
        """A lexicon's own, if the model has that; or else the transitions'."""
        own = self._entries.categories[entry]
        if own in self._categories and self._entries.masks[entry]:
            return own
        if built:
            return built.category
        return self._categories[logits.argmax()] if self._categories else None


def expressions_of(sentences: Sequence[Sentence]) -> tuple[list[Expression], list[list[int]]]:
    """All their expressions, and the words of each, numbered straight on."""
    expressions, members, offset = [], [], -1
    for sentence in sentences:
        if any(word.mwe != NO_EXPRESSION for word in sentence.words):
            for own in sentence.expressions:
                expressions.append(own)
                members.append([offset + word.id for word in own.words])
        offset += len(sentence.words)
    return expressions, members


def drop_handles(sentence: Sentence) -> None:
    """A handle or a hashtag is no expression and no part of one, however it is cut into words."""
    words, signed = sentence.words, set[int]()
    for word in (word for word in words if word.form[0] in "@#"):
        ids = range(word.id, min(len(words), word.id + (len(word.form) == 1)) + 1)
        if sentence.text_of(ids)[1:2].isalpha():
            signed.update(ids)
    if signed:
        kept = [own for own in sentence.expressions if signed.isdisjoint(own.ids)]
        sentence.set_expressions((own.ids, own.category) for own in kept)
        sentence.set_expression_confidences({own.ids: own.confidence for own in kept})


def best_compatible(candidates: list[Candidate]) -> list[Candidate]:
    """The set with the greatest sum, over its words, of their probability beyond the least.

    Two share words only if the transitions built both. The search goes from left to right, and of
    the sets that take the same words ahead, it keeps the best.
    """
    if len(candidates) == 1:
        return candidates
    # By the words that are taken, and those of them that may not be shared.
    sets: dict[tuple[int, int], tuple[float, list[Candidate]]] = {(0, 0): (0.0, [])}
    for own in sorted(candidates, key=attrgetter("ids")):
        words, ahead = sum(1 << id_ for id_ in own.ids), -1 << own.ids[0]
        gain, options = (own.probability - _LEAST) * len(own.ids), []
        for (taken, closed), (value, chosen) in sets.items():
            options.append((value, taken, closed, chosen))
            if not words & (closed if own.is_built else taken):
                closed |= 0 if own.is_built else words
                options.append((value + gain, taken | words, closed, [*chosen, own]))
        sets = {}
        for value, taken, closed, chosen in sorted(options, key=lambda o: -o[0])[:_WIDTH]:
            sets.setdefault((taken & ahead, closed & ahead), (value, chosen))
    return next(iter(sets.values()))[1]


@inlined
def _pool(sets: Sets, number: int, vectors: Array, means: Array, maxima: Array) -> None:
    start = sets.starts[number]
    stop = sets.starts[number + 1] if number + 1 < len(sets.starts) else len(sets.words)
    for at in range(start, stop):
        vector, part = vectors[sets.words[at]], np.float32(1 / (stop - start))
        for k in range(len(means)):
            means[k] += vector[k] * part
        for k in range(len(maxima)):
            maxima[k] = vector[k] if at == start or vector[k] > maxima[k] else maxima[k]


@compiled
def _score(
    evidence: Evidence,
    vectors: Array,
    weight: Array,
    bias: Array,
    features: Array,
    output: Array,
    output_bias: Array,
) -> Array:
    """Each candidate's sums have one order, so that none depends on the others in its batch."""
    seen, width = evidence.features, vectors.shape[1]
    scores = np.zeros((len(seen), len(output_bias)), np.float32)
    pooled = np.zeros((len(seen), 3 * width), np.float32)
    hidden = np.zeros((len(seen), len(bias)), np.float32)
    for i, own in enumerate(pooled):
        _pool(evidence.core, i, vectors, own[:width], own[width : 2 * width])
        _pool(evidence.around, i, vectors, own[2 * width :], own[:0])
    for first in range(0, len(weight), _BLOCK):
        for i in range(len(seen)):
            add_matmul(hidden[i], pooled[i, first : first + _BLOCK], weight[first : first + _BLOCK])
    for i, own in enumerate(hidden):
        for feature in range(seen.shape[1]):
            for k in range(len(own) if seen[i, feature] else 0):
                own[k] += features[feature, k]
        for k in range(len(own)):
            own[k] = max(own[k] + bias[k], np.float32(0))
        for k in range(len(output_bias)):
            scores[i, k] = output_bias[k]
        add_matmul(scores[i], own, output)
    return scores
