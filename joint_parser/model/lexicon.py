"""The expressions of the training data, as evidence for the pointer.

A match proves nothing: *look up* may be literal. The pointer is told how often such a match was
an expression, and weighs that against the context.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from joint_parser.corpus.sentence import Sentence
from joint_parser.text.plain import plain
from joint_parser.transitions.configuration import Array

Entry = tuple[str, ...]
Counts = tuple[int, int, int, int]  # expressions and matches without a gap, then with one

MAX_GAP = 5  # words skipped, over a whole match
MAX_MATCHES = 64  # under way at one word; only a run of one repeated word comes near
GRADES = 16


def lexemes(sentence: Sentence) -> list[str]:
    return [(word.lemma or plain(word.form)).lower() for word in sentence.words]


class Lexicon:
    def __init__(self, entries: Iterable[tuple[Entry, Counts]]) -> None:
        self.entries = dict(entries)
        self._trie: dict[str | None, Any] = {}
        for entry in self.entries:
            node = self._trie
            for lexeme in entry:
                node = node.setdefault(lexeme, {})
            node[None] = entry

    @classmethod
    def learn(cls, sentences: Iterable[Sentence]) -> "Lexicon":
        known = [sentence for sentence in sentences if sentence.knows_expressions]
        entries = {
            tuple(names[id_ - 1] for id_ in expression.ids)
            for sentence in known
            for names in [lexemes(sentence)]
            for expression in sentence.expressions
        }
        lexicon = cls((entry, (0, 0, 0, 0)) for entry in sorted(entries))
        total: Counter[tuple[Entry, int]] = Counter()
        for sentence in known:
            total.update(lexicon._count(sentence))
        return cls(
            (e, (total[e, 0], total[e, 1], total[e, 2], total[e, 3])) for e in sorted(entries)
        )

    def _matches(self, names: Sequence[str]) -> Iterator[tuple[Entry, tuple[int, ...]]]:
        under_way: list[tuple[dict[str | None, Any], tuple[int, ...]]] = []
        for at, name in enumerate(names):
            under_way = [m for m in under_way if at - m[1][0] - len(m[1]) <= MAX_GAP]
            for node, words in [*under_way[-MAX_MATCHES:], (self._trie, ())]:
                if child := node.get(name):
                    under_way.append((child, (*words, at)))
                    if None in child:
                        yield child[None], (*words, at)

    def _count(self, sentence: Sentence) -> Counter[tuple[Entry, int]]:
        gold = {tuple(id_ - 1 for id_ in e.ids) for e in sentence.expressions}
        counts: Counter[tuple[Entry, int]] = Counter()
        for entry, words in self._matches(lexemes(sentence)):
            counts[entry, _column(words)] += words in gold
            counts[entry, _column(words) + 1] += 1
        return counts

    def evidence(self, sentences: Sequence[Sentence], leave_out: bool = False) -> Array:
        """[words, distance] how strongly each word goes with the one so far back; 0 for no match.

        Training leaves out the sentence's own counts, so that the evidence looks as on new text.
        """
        grades = np.zeros((sum(len(s.words) for s in sentences), MAX_GAP + 2), np.int8)
        offset = 0
        for sentence in sentences:
            own = self._count(sentence) if leave_out else None
            for entry, words in self._matches(lexemes(sentence)):
                counts: Sequence[int] = self.entries[entry]
                if own is not None:
                    counts = [count - own[entry, i] for i, count in enumerate(counts)]
                grade = _grade(counts, _column(words))
                for before, word in zip(words, words[1:] or words, strict=False):
                    place = offset + word, word - before
                    grades[place] = max(grades[place], grade)
            offset += len(sentence.words)
        return grades


def _column(words: tuple[int, ...]) -> int:
    return 2 * (words[-1] - words[0] >= len(words))


def _grade(counts: Sequence[int], column: int) -> int:
    """From 1 to 15: by the share of like matches that were expressions, then by frequency."""
    frequency, (hits, matches) = counts[0] + counts[2], counts[column : column + 2]
    if not frequency:
        return 0
    if not hits:
        share = 0 if matches else 2
    else:
        share = 4 if hits == matches else 3 if 2 * hits >= matches else 1
    return 3 * share + min(frequency, 3)
