"""Patterns made ready for matching, and sentences as the matching reads them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.expressions import trie_walk as m
from joint_parser.expressions.notation import (
    ARTICLES,
    POSSESSOR,
    REFLEXIVE,
    REFLEXIVES,
    SLOT,
    core_of,
    lexeme,
    why_unusable,
)
from joint_parser.expressions.trie_walk import Index, Matches

_SPELLED = (*ARTICLES, "'s", "'")  # in the order of their ids
_CONTEXTS = {
    "a": m.AFTER_A,
    "an": m.AFTER_A,
    "the": m.AFTER_THE,
    SLOT: m.AFTER_SLOT,
    POSSESSOR: m.AFTER_POSSESSOR,
}
# A tag from outside UD may be a verb's, and so lets words move.
_CLASSES: dict[str | None, int] = {
    **dict.fromkeys(("CCONJ", "DET", "INTJ", "NUM", "SYM", "X"), m.OTHER),
    **dict.fromkeys(("ADP", "PART", "SCONJ"), m.FUNCTION_WORD),
    **{"PRON": m.PRONOUN, "PUNCT": m.PUNCTUATION, "ADV": m.ADVERB, "NOUN": m.NOUN},
    **{"PROPN": m.NAME, "ADJ": m.ADJECTIVE},
}


class Match(NamedTuple):
    """In one sentence, by the words' ids."""

    sentence: int
    entry: int
    core: tuple[int, ...]
    articles: tuple[int, ...]

    def ids(self, sentence: Sentence, articles: bool = True) -> tuple[int, ...]:
        """The expression's words. A hyphen between two of them is one too."""
        own = {*self.core, *self.articles} if articles else set(self.core)
        own.update([i + 1 for i in own if i + 2 in own and sentence.words[i].form == "-"])
        return tuple(sorted(own))


def core_ids(sentence: Sentence, ids: Sequence[int]) -> frozenset[int]:
    """What a match would have as its core, of an expression with these words."""
    words = [word for id_ in ids if (word := sentence.words[id_ - 1]).upos != "PUNCT"]
    core = [word for word in words if word.form.lower() not in ARTICLES]
    return frozenset(word.id for word in (core if len(core) > 1 else words))


class Matcher:
    def __init__(
        self, patterns: Sequence[str], lemmas: Mapping[str, str], masks: Sequence[int] | None = None
    ) -> None:
        """`lemmas` has those of the patterns' inflected words."""
        spellings, contexts, starts = _cores(patterns)
        lemmas = {**lemmas, **dict.fromkeys(REFLEXIVES, REFLEXIVE)}
        own = [lemmas.get(word, word) for word in spellings]
        names = [
            *_SPELLED,
            *(name for name, _ in Counter(own).most_common()),
            *lemmas,
            *lemmas.values(),
        ]
        ids = {name: id_ for id_, name in enumerate(dict.fromkeys(names))}
        self._ids: Mapping[Any, int] = ids
        lexemes = np.array([ids[lemmas.get(name, name)] for name in ids], np.int64)
        spelled = np.fromiter(map(ids.__getitem__, spellings), np.int64, len(spellings))
        room = 2 << len(spellings).bit_length()
        self._index = Index(
            np.column_stack([lexemes[spelled], spelled, np.array(contexts, np.int64)]),
            np.array(starts, np.int64),
            lexemes,
            np.zeros(len(patterns), np.int64) if masks is None else np.array(masks, np.int64),
            np.zeros(room, np.uint64),
            np.full(room, NONE, np.int32),
            np.full(len(patterns), NONE, np.int32),
        )
        m.fill_trie(self._index)

    def encode(
        self,
        sentences: Sequence[Sentence],
        tags: Sequence[str | None] | None = None,
        heads: Array | None = None,
    ) -> Array:
        """[words, FORM to HEAD]. Unless others are given, tags and heads are the words' own."""
        words, known = [word for sentence in sentences for word in sentence.words], self._ids.get
        forms = [w.form.lower() if w.form.isascii() else lexeme(w.form) for w in words]
        lemmas = [word.lemma and word.lemma.lower() for word in words]
        table = np.empty((len(words), m.HEAD + 1), np.int64)
        table[:, m.FORM] = list(map(known, forms, repeat(NONE)))
        table[:, m.LEMMA] = list(map(known, lemmas, repeat(NONE)))
        table[:, m.CLASS] = list(map(_CLASSES.get, tags or [w.upos for w in words], repeat(m.VERB)))
        table[:, m.PLACE] = [word.id - 1 for word in words]
        table[:, m.HEAD] = [(word.head or 0) - 1 for word in words] if heads is None else heads
        return table

    def __call__(self, words: Array, lengths: Sequence[int] | Array) -> Matches:
        found = m.match(self._index, words, np.cumsum(lengths))
        # Interpreted, an empty list becomes an array of floats.
        return Matches(*(part.astype(np.int64, copy=False) for part in found))


def listed(matches: Matches, chosen: Array, lengths: Sequence[int] | Array) -> Iterator[Match]:
    """The matches with the `chosen` numbers."""
    ends, rows, words = np.cumsum(lengths), matches.rows[chosen], matches.words.tolist()
    owners = ends.searchsorted(matches.words[rows[:, m.START]], "right")
    offsets = (ends - lengths - 1)[owners].tolist()
    for row, owner, offset in zip(rows.tolist(), owners.tolist(), offsets, strict=True):
        ids = tuple(
            w - offset for w in words[row[m.START] : row[m.START] + row[m.SIZE] + row[m.ARTICLES]]
        )
        yield Match(owner, row[m.ENTRY], ids[: row[m.SIZE]], ids[row[m.SIZE] :])


def _cores(patterns: Sequence[str]) -> tuple[list[str], list[int], list[int]]:
    """All core words, what stands around each, and where each pattern's start."""
    spellings: list[str] = []
    contexts: list[int] = []
    starts = [0]
    for pattern in patterns:
        words = pattern.split("\t")
        if len(words) > 1 and _CONTEXTS.keys().isdisjoint(words):
            spellings += words
            contexts += [0] * len(words)
        elif cause := why_unusable(pattern):  # compiled loops check no bounds
            raise ValueError(f"the entry {pattern!r} is unusable: {cause}")
        else:
            core, context = core_of(pattern), 0
            for word in words:
                if word in core:
                    spellings.append(word)
                    contexts.append(context)
                context = 0 if word in core else context | _CONTEXTS[word]
            contexts[-1] |= m.BEFORE_SLOT * bool(context & m.AFTER_SLOT)
        starts.append(len(spellings))
    return spellings, contexts, starts
