"""The entries that a model knows, and what its match scorer sees of a match."""

from functools import cached_property
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from joint_parser.arrays import NONE, Array
from joint_parser.expressions import trie_walk as m
from joint_parser.expressions.matcher import Matcher
from joint_parser.expressions.pointer_evidence import GRADES
from joint_parser.expressions.trie_walk import Matches
from joint_parser.jit import compiled, inlined

MAX_ORIGINS = 40
_LEVELS, _SIZES, _GAPS = 4, 5, 5
FEATURES = MAX_ORIGINS + 2 * _LEVELS**2 + m.FLAGS + _SIZES + _GAPS + 4 * m.CLASSES + 6
# An entry's counts. After each of the first two comes that of the matches that were none.
PLAIN, VARIED, WITH_ARTICLES, WITHOUT_ARTICLES, ON_NOUNS = 0, 2, 4, 5, 6
COUNTS = 7
# The scorer's outputs. The categories follow.
IS_EXPRESSION, HAS_ARTICLES, CATEGORIES = range(3)
# A match's logit reaches the pointer as one of the grades after those of the training lexicon.
_LOGIT_EDGES = (-4.0, -2.0, -0.7, 0.7, 2.0, 4.0)


class Binding(NamedTuple):
    share: Annotated[float, Field(ge=0, le=1)]  # of a relation's arcs, those inside an expression
    category: str | None  # that of most of them, if one is


class Entries(BaseModel):
    """The expressions met in training, then the rest of the recipe's lexicons. By column."""

    model_config = ConfigDict(extra="forbid")

    origins: list[str] = Field(default=[], max_length=MAX_ORIGINS)  # kinds and sources
    lemmas: dict[str, str] = {}
    patterns: list[str] = []
    citations: list[str] = []
    masks: list[Annotated[int, Field(ge=0, lt=1 << MAX_ORIGINS)]] = []  # a bit for each origin
    # An entry that never matched has none.
    counts: dict[int, Annotated[list[int], Field(min_length=COUNTS, max_length=COUNTS)]] = {}

    cap: int = Field(default=0, ge=0)  # see `capped`; formats before 6 have none
    # Those whose two words were nearly always in one expression. From format 7 on.
    relations: dict[str, Binding] = {}

    @model_validator(mode="after")
    def _fit(self) -> Self:
        size = len(self.patterns)
        if (
            len(self.citations) != size
            or len(self.masks) != size
            or not all(0 <= at < size for at in self.counts)
        ):
            raise ValueError("the columns of its entries do not fit each other")
        return self

    def met(self) -> "Entries":
        """Without those that were never an expression in training."""
        kept = times_met(self.count_table()).nonzero()[0].tolist()
        words = {word for at in kept for word in self.patterns[at].split("\t")}
        return Entries(
            origins=self.origins,
            cap=self.cap,
            relations=self.relations,
            lemmas={word: lemma for word, lemma in self.lemmas.items() if word in words},
            patterns=[self.patterns[at] for at in kept],
            citations=[self.citations[at] for at in kept],
            masks=[self.masks[at] for at in kept],
            counts={new: self.counts[at] for new, at in enumerate(kept)},
        )

    @cached_property
    def matcher(self) -> Matcher:
        return Matcher(self.patterns, self.lemmas, self.masks)

    def count_table(self) -> Array:
        table = np.zeros((len(self.patterns), COUNTS), np.int64)
        table[list(self.counts)] = np.array(list(self.counts.values())).reshape(-1, COUNTS)
        return table

    def capped(self, counts: Array) -> Array:
        """Scaled down to the cap, so that the features tell a common entry's rate of hits too."""
        if not self.cap:
            return counts
        largest = counts[:, :WITH_ARTICLES].max(1, keepdims=True).clip(self.cap)
        scaled: Array = -(-counts * self.cap // largest)
        return scaled


class Pooled(NamedTuple):
    """The core words of all matches, one match after another."""

    words: Array
    starts: Array

    @classmethod
    def of(cls, matches: Matches) -> "Pooled":
        sizes = matches.rows[:, m.SIZE]
        starts = sizes.cumsum() - sizes
        places = np.arange(sizes.sum()) + np.repeat(matches.rows[:, m.START] - starts, sizes)
        return cls(matches.words[places], starts)


def times_met(counts: Array) -> Array:
    """How often each entry was an expression."""
    total: Array = counts[..., PLAIN] + counts[..., VARIED]
    return total


def count_column(rows: Array) -> Array:
    """Where each match is counted if it is an expression. If not, it is the next column."""
    columns: Array = VARIED * ((rows[:, m.FLAG] & m.DEPARTURES > 0) | (rows[:, m.GAP] > 0))
    return columns


@compiled
def _level(hits: int, misses: int) -> int:
    return (
        _LEVELS * (int(hits > 0) + (hits > 1) + (hits > 4))
        + int(misses > 0)
        + (misses > 1)
        + (misses > 4)
    )


@inlined
def _has(words: Array, word: int) -> bool:
    """`in` would make every start import Numba's linear algebra."""
    found = False
    for other in words:
        found |= other == word
    return found


@compiled
def match_features(matches: Matches, words: Array, counts: Array, columns: Array) -> Array:
    """[matches, FEATURES], each 0 or 1. `counts` are those of each match's entry."""
    seen = np.zeros((len(matches.rows), FEATURES), np.float32)
    for i, row in enumerate(matches.rows):
        own, core = counts[i], matches.words[row[m.START] : row[m.START] + row[m.SIZE]]
        for bit in range(MAX_ORIGINS):
            seen[i, bit] = row[m.PEERS] >> bit & 1
        at = MAX_ORIGINS
        seen[i, at + _level(own[columns[i]], own[columns[i] + 1])] = 1
        seen[
            i, at + _LEVELS**2 + _level(own[PLAIN] + own[VARIED], own[PLAIN + 1] + own[VARIED + 1])
        ] = 1
        at += 2 * _LEVELS**2
        for bit in range(m.FLAGS):
            seen[i, at + bit] = row[m.FLAG] >> bit & 1
        at += m.FLAGS
        seen[i, at + min(row[m.SIZE] - 2, _SIZES - 1)] = 1
        seen[i, at + _SIZES + min(row[m.GAP], _GAPS - 1)] = 1
        at += _SIZES + _GAPS
        seen[i, at + words[core[0], m.CLASS]] = seen[
            i, at + m.CLASSES + words[core[-1], m.CLASS]
        ] = 1
        for word in core:
            seen[i, at + 2 * m.CLASSES + words[word, m.CLASS]] = 1
            head = word + words[word, m.HEAD] - words[word, m.PLACE]
            if words[word, m.HEAD] != NONE and not _has(core, head):
                seen[i, at + 3 * m.CLASSES + words[head, m.CLASS]] = 1
                seen[i, -1], seen[i, -2] = head > word, head == core[0] - 1
        seen[i, -3] = row[m.ARTICLES] > 0
        seen[i, -4] = own[WITH_ARTICLES] > own[WITHOUT_ARTICLES]
        seen[i, -5] = own[WITH_ARTICLES] < own[WITHOUT_ARTICLES]
        # An attachment that none of the entry's several uses had.
        seen[i, -6] = (
            row[m.FLAG] & m.ON_NOUN > 0 and not own[ON_NOUNS] and own[PLAIN] + own[VARIED] > 2
        )
    return seen


def with_matches(evidence: Array, matches: Matches, scores: Array) -> Array:
    """The pointer's evidence, where each pair of words along a match has that match's grade."""
    wider = np.zeros((len(evidence), m.REACH + 1), np.int8)
    wider[:, : evidence.shape[1]] = evidence
    grades = GRADES + np.digitize(scores[:, IS_EXPRESSION], _LOGIT_EDGES)
    _spread(matches, grades, scores[:, HAS_ARTICLES] > 0, wider)
    return wider


@compiled
def _spread(matches: Matches, grades: Array, articles: Array, evidence: Array) -> None:
    for i, row in enumerate(matches.rows):
        own = matches.words[
            row[m.START] : row[m.START] + row[m.SIZE] + articles[i] * row[m.ARTICLES]
        ]
        for word in own:
            distance = evidence.shape[1]
            for other in own:
                distance = word - other if 0 < word - other < distance else distance
            if distance < evidence.shape[1]:
                evidence[word, distance] = max(evidence[word, distance], grades[i])
