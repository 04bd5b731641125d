"""What the scorer sees of a candidate: its entry, its departures from that, and its tree."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.glossary import CATEGORIES
from joint_parser.expressions import columns as c
from joint_parser.expressions.columns import Matches, Sets
from joint_parser.expressions.departures import place_of
from joint_parser.expressions.entries import (
    MAX_ORIGINS,
    ON_NOUNS,
    PLAIN,
    VARIED,
    WITH_ARTICLES,
    WITHOUT_ARTICLES,
    count_column,
)
from joint_parser.jit import compiled, inlined

_LEVELS, _FLAGS, _SIZES, _GAPS = 4, 10, 5, 5
# Where each group of features starts. New ones go last, so that older weights keep their rows.
(
    _LIKE_COUNTS,
    _ALL_COUNTS,
    _FLAG,
    _SIZE,
    _GAP,
    _FIRST_CLASS,
    _LAST_CLASS,
    _CLASS,
    _HEAD_CLASS,
    _STRANGE_HEAD,
    _ARTICLES,  # mostly without in training, mostly with, and here with
    _HEAD_PLACE,  # just before, or after
    _INNER_RELATION,
    _OUTER_RELATION,
    _ON_VERB,
    _ON_OTHER,
    _CATEGORY,
    _UNLISTED,
    _DECLINED,
    _RIVAL,  # one shares a word, and one has all its words
    FEATURES,
) = accumulate(
    (MAX_ORIGINS, _LEVELS**2, _LEVELS**2, _FLAGS, _SIZES, _GAPS, *[c.CLASSES] * 4, 1, 3, 2)
    + (*[len(c.RELATIONS)] * 4, len(CATEGORIES), 1, 1, 2)
)


def bound_pair() -> list[int]:
    """The features of two words that `compound:prt` or `fixed` joins."""
    return [_SIZE, *(_INNER_RELATION + c.RELATIONS.index(own) for own in ("compound:prt", "fixed"))]


class Evidence(NamedTuple):
    core: Sets
    around: Sets  # the content words that an arc joins to the core
    features: Array  # [candidates, FEATURES], each 0 or 1


def evidence_of(matches: Matches, words: Array, counts: Array, categories: Array) -> Evidence:
    """`counts` and `categories` are those of each candidate's entry."""
    sizes = matches.rows[:, c.SIZE]
    starts = sizes.cumsum() - sizes
    places = np.arange(sizes.sum()) + np.repeat(matches.rows[:, c.START] - starts, sizes)
    seen = np.zeros((len(sizes), FEATURES), np.float32)
    _of_entries(matches.rows, counts, count_column(matches.rows), categories, seen)
    _of_rivals(matches, len(words), seen)
    around = Sets(*(part.astype(np.int64, copy=False) for part in _of_trees(matches, words, seen)))
    return Evidence(Sets(matches.words[places], starts), around, seen)


@inlined
def _level(hits: int, misses: int) -> int:
    return (
        _LEVELS * (int(hits > 0) + (hits > 1) + (hits > 4))
        + int(misses > 0)
        + (misses > 1)
        + (misses > 4)
    )


@compiled
def _of_entries(rows: Array, counts: Array, columns: Array, categories: Array, seen: Array) -> None:
    for i, row in enumerate(rows):
        own, hits = counts[i], counts[i, PLAIN] + counts[i, VARIED]
        for bit in range(MAX_ORIGINS):
            seen[i, bit] = row[c.PEERS] >> bit & 1
        seen[i, _LIKE_COUNTS + _level(own[columns[i]], own[columns[i] + 1])] = 1
        seen[i, _ALL_COUNTS + _level(hits, own[PLAIN + 1] + own[VARIED + 1])] = 1
        for bit in range(_FLAGS):
            seen[i, _FLAG + bit] = row[c.FLAG] >> bit & 1
        seen[i, _SIZE + min(max(0, row[c.SIZE] - 2), _SIZES - 1)] = 1
        seen[i, _GAP + min(row[c.GAP], _GAPS - 1)] = 1
        # An attachment that none of the entry's several uses had.
        seen[i, _STRANGE_HEAD] = row[c.FLAG] & c.ON_NOUN > 0 and not own[ON_NOUNS] and hits > 2
        seen[i, _ARTICLES] = own[WITH_ARTICLES] < own[WITHOUT_ARTICLES]
        seen[i, _ARTICLES + 1] = own[WITH_ARTICLES] > own[WITHOUT_ARTICLES]
        seen[i, _ARTICLES + 2] = row[c.ARTICLES] > 0
        seen[i, _UNLISTED], seen[i, _DECLINED] = row[c.ENTRY] == NONE, row[c.FLAG] & c.DECLINED > 0
        if categories[i] != NONE:
            seen[i, _CATEGORY + categories[i]] = 1


@compiled
def _of_rivals(matches: Matches, length: int, seen: Array) -> None:
    """Other entries' matches on the same words, as *throw in the towel* is to *throw in*."""
    rows, longest, count = matches.rows, np.full(length, NONE), np.zeros(length, np.int64)
    for i, row in enumerate(rows):
        for word in matches.words[row[c.START] : row[c.START] + row[c.SIZE] * (row[c.ENTRY] >= 0)]:
            count[word] += 1
            if longest[word] == NONE or rows[longest[word], c.SIZE] < row[c.SIZE]:
                longest[word] = i
    for i, row in enumerate(rows):
        rival = longest[matches.words[row[c.START]]]
        covered = rival != NONE and rows[rival, c.SIZE] > row[c.SIZE]
        for word in matches.words[row[c.START] : row[c.START] + row[c.SIZE]]:
            covered = covered and longest[word] == rival
            if count[word] > (row[c.ENTRY] != NONE):
                seen[i, _RIVAL] = 1
        seen[i, _RIVAL + 1] = covered


@inlined
def _head(words: Array, word: int) -> int:
    own = words[word, c.HEAD]
    return NONE if own == NONE else int(word + own - words[word, c.PLACE])


@inlined
def _has_content(words: Array, word: int) -> bool:
    kind = words[word, c.CLASS]
    return bool(kind == c.VERB or kind == c.PRONOUN or kind >= c.NOUN)


@compiled
def _of_trees(matches: Matches, words: Array, seen: Array) -> Sets:
    around, starts = [NONE][:0], np.empty(len(seen), np.int64)
    for i, row in enumerate(matches.rows):
        core = matches.words[row[c.START] : row[c.START] + row[c.SIZE]]
        starts[i], first, last = len(around), core[0], core[0]
        seen[i, _FIRST_CLASS + words[core[0], c.CLASS]] = 1
        seen[i, _LAST_CLASS + words[core[-1], c.CLASS]] = 1
        for word in core:
            first, last, head = min(first, word), max(last, word), _head(words, word)
            inner = place_of(core, head) != NONE
            seen[i, _CLASS + words[word, c.CLASS]] = 1
            seen[i, (_INNER_RELATION if inner else _OUTER_RELATION) + words[word, c.RELATION]] = 1
            if head != NONE and not inner:
                seen[i, _HEAD_CLASS + words[head, c.CLASS]] = 1
                seen[i, _HEAD_PLACE], seen[i, _HEAD_PLACE + 1] = head == core[0] - 1, head > word
                around.append(head)
        for word in range(max(0, first - c.REACH), min(len(words), last + c.REACH)):
            head = _head(words, word)
            if place_of(core, head) != NONE and place_of(core, word) == NONE:
                group = _ON_VERB if words[head, c.CLASS] == c.VERB else _ON_OTHER
                seen[i, group + words[word, c.RELATION]] = 1
                if _has_content(words, word):
                    around.append(word)
    return Sets(np.array(around), starts)
