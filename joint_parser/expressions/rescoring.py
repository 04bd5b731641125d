"""Weighing the matches of a model's entries in context, before and after the transitions."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.sentence import NO_EXPRESSION, Sentence
from joint_parser.expressions import trie_walk
from joint_parser.expressions.entries import (
    CATEGORIES,
    HAS_ARTICLES,
    IS_EXPRESSION,
    Binding,
    Entries,
    Pooled,
    count_column,
    match_features,
    with_matches,
)
from joint_parser.expressions.matcher import Match, core_ids, listed
from joint_parser.expressions.trie_walk import Matches
from joint_parser.jit import add_matmul, compiled

_LAYER = ("words.weight", "words.bias", "features", "output.weight", "output.bias")
_BLOCK = 64  # rows of weights that stay in the cache while all matches use them
_SURE = 0.9  # a probability, for a match or against it


class Weighed(NamedTuple):
    """A match that the scorer takes for an expression."""

    core: frozenset[int]
    ids: tuple[int, ...]
    category: str | None
    citation: str
    probability: float


class Weighing(NamedTuple):
    """What the scorer made of a sentence's matches."""

    accepted: list[Weighed]
    rejected: set[tuple[int, int, int]]  # surely; by the first id, the last and the size of a core
    pair: Callable[[int, int], Weighed | None]  # the best match of the words with these two ids
    bound: list[Weighed]  # those that a tree has made expressions


class MatchScorer:
    """`model.nn.heads.MatchScorer` is the same in torch."""

    def __init__(self, entries: Entries, categories: list[str], weights: dict[str, Array]) -> None:
        self._categories, self._citations = categories, entries.citations
        self._matcher, self._counts = entries.matcher, entries.capped(entries.count_table())
        own = (np.array(weights[f"decoder.match.{name}"], np.float32) for name in _LAYER)
        self._layer = tuple(
            a.T.copy() if "weight" in n else a for n, a in zip(_LAYER, own, strict=True)
        )

    def __call__(
        self,
        sentences: Sequence[Sentence],
        tags: Sequence[str | None],
        arcs: Array,
        vectors: Array,
        evidence: Array,
    ) -> tuple[Array, list[Weighing]]:
        """The pointer's evidence, and each sentence's matches.

        There is no tree yet, so each word has the biaffine head's likeliest head.
        """
        lengths = np.array([len(sentence.words) for sentence in sentences])
        words = self._matcher.encode(sentences, tags, _likeliest_heads(arcs, lengths))
        matches = self._matcher(words, lengths)
        counts = self._counts[matches.rows[:, trie_walk.ENTRY]]
        seen = match_features(matches, words, counts, count_column(matches.rows))
        scores = _score(matches, np.ascontiguousarray(vectors), seen, *self._layer)
        evidence = with_matches(evidence, matches, scores)
        logits = scores[:, IS_EXPRESSION]
        # Of two that share a word, the longer wins: *throw in the towel* over *throw in*.
        order = np.lexsort((-logits, -matches.rows[:, trie_walk.SIZE]))
        order = order[logits[order] > 0]
        accepted: list[list[Weighed]] = [[] for _ in sentences]
        for match, own in zip(listed(matches, order, lengths), scores[order], strict=True):
            if all(other.core.isdisjoint(match.core) for other in accepted[match.sentence]):
                accepted[match.sentence].append(
                    self._weighed(match, sentences[match.sentence], own)
                )
        rejected = _rejected(matches, logits, lengths)

        def pair(row: int, *ids: int) -> Weighed | None:
            chosen = (matches.rows[:, trie_walk.SIZE] == 2).nonzero()[0]
            starts = matches.rows[chosen, trie_walk.START]
            wanted = lengths[:row].sum() - 1 + np.array(ids)
            cores = np.sort(matches.words[starts[:, None] + [0, 1]], 1)
            if not len(chosen := chosen[(cores == np.sort(wanted)).all(1)]):
                return None
            best = chosen[[logits[chosen].argmax()]]
            return self._weighed(
                next(listed(matches, best, lengths)), sentences[row], scores[best[0]]
            )

        rows = enumerate(zip(accepted, rejected, strict=True))
        return evidence, [Weighing(*own, partial(pair, row), []) for row, own in rows]

    def _weighed(self, match: Match, sentence: Sentence, scores: Array) -> Weighed:
        return Weighed(
            frozenset(match.core),
            match.ids(sentence, articles=scores[HAS_ARTICLES] > 0),
            self._categories[scores[CATEGORIES:].argmax()] if self._categories else None,
            self._citations[match.entry],
            float(1 / (1 + np.exp(-scores[IS_EXPRESSION]))),
        )


def _rejected(matches: Matches, logits: Array, lengths: Array) -> list[set[tuple[int, int, int]]]:
    found: list[set[tuple[int, int, int]]] = [set() for _ in lengths]
    if len(rows := matches.rows[logits < np.log((1 - _SURE) / _SURE)]):
        words, starts = Pooled.of(matches._replace(rows=rows))
        ends = lengths.cumsum()
        owners = ends.searchsorted(words[starts], "right")
        before = (ends - lengths - 1)[owners]
        edges = (own.reduceat(words, starts) - before for own in (np.minimum, np.maximum))
        for owner, first, last, size in np.column_stack(
            [owners, *edges, rows[:, trie_walk.SIZE]]
        ).tolist():
            found[owner].add((first, last, size))
    return found


def complete(
    sentence: Sentence, weighing: Weighing, overlaps: bool, relations: Mapping[str, Binding]
) -> None:
    """Drop the rejected matches, and give the accepted whole, however much of them was linked.

    An expression that goes beyond an unsure match stays. With `overlaps`, so does one that shares
    one word with a match. The scorer had to judge before there was a tree: so if one of the
    `relations` joins the two words of a match, it is sure if accepted, and else holds if both are
    free.
    """
    bound = [word for word in sentence.words if word.deprel in relations] if relations else []
    if not (weighing.accepted or bound) and all(
        word.mwe == NO_EXPRESSION for word in sentence.words
    ):
        return
    found = {e.ids: (core_ids(sentence, e.ids), e.category) for e in sentence.expressions}
    accepted, rejected = weighing[:2]
    found = {
        ids: own
        for ids, own in found.items()
        if (min(own[0] or ids), max(own[0] or ids), len(own[0])) not in rejected
    }
    arcs = [{word.id, word.head} for word in bound]
    for match in accepted:
        sure = match.probability > _SURE or match.core in arcs
        if sure or not any(core > match.core for core, _ in found.values()):
            found = {ids: own for ids, own in found.items() if len(own[0] & match.core) <= overlaps}
            found[match.ids] = match.core, match.category
    sentence.citations = {match.ids: match.citation for match in accepted}
    for word in bound:
        free = not any(word.id in ids or word.head in ids for ids in found)
        if free and (own := weighing.pair(word.id, word.head or 0)):
            share, category = relations[word.deprel or ""]
            weighing.bound.append(own._replace(probability=(own.probability + share) / 2))
            found[own.ids] = own.core, category or own.category
            sentence.citations = {**sentence.citations, own.ids: own.citation}
    sentence.set_expressions((ids, category) for ids, (_, category) in found.items())


def _likeliest_heads(arcs: Array, lengths: Array) -> Array:
    present = np.arange(lengths.max()) < lengths[:, None]
    heads = arcs.argmax(2)[present]
    return np.where(heads == present.nonzero()[1], NONE, heads)


@compiled
def _score(
    matches: Matches,
    vectors: Array,
    seen: Array,
    weight: Array,
    bias: Array,
    features: Array,
    output: Array,
    output_bias: Array,
) -> Array:
    """Each match's sums have one order, so that none depends on the others in its batch."""
    width, scores = vectors.shape[1], np.zeros((len(seen), len(output_bias)), np.float32)
    pooled = np.zeros((len(seen), 2 * width), np.float32)
    hidden = np.zeros((len(seen), len(bias)), np.float32)
    for i, row in enumerate(matches.rows):
        means, maxima, start = pooled[i], pooled[i, width:], row[trie_walk.START]
        part = np.float32(1 / row[trie_walk.SIZE])
        for at in range(start, start + row[trie_walk.SIZE]):
            vector = vectors[matches.words[at]]
            for k in range(width):
                means[k] += vector[k] * part
            for k in range(width):
                maxima[k] = vector[k] if at == start or vector[k] > maxima[k] else maxima[k]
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
