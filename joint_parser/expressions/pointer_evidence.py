"""The expressions of the training data, as evidence for the pointer.

A match proves nothing: *look up* may be literal. The pointer is told how often such a match was
an expression, and weighs that against the context.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.normalize import plain
from joint_parser.corpus.sentence import Sentence
from joint_parser.jit import compiled, inlined

Entry = tuple[str, ...]
Counts = tuple[int, int, int, int]  # expressions and matches without a gap, then with one

MAX_GAP = 5  # words skipped, over a whole match
MAX_MATCHES = 64  # under way at one word; only a run of one repeated word comes near
GRADES = 16
# A match: where it is in the trie, its last word, the match that it extends, and its gap.
NODE, WORD, PARENT, SKIPPED = range(4)


def lexemes(sentence: Sentence) -> list[str]:
    return [(word.lemma or plain(word.form)).lower() for word in sentence.words]


class Lexicon:
    def __init__(self, entries: Iterable[tuple[Entry, Counts]]) -> None:
        self.entries = dict(entries)
        self._ids = {name: i for i, name in enumerate(sorted({n for e in self.entries for n in e}))}
        # A trie. Its root is node 0, and an edge's key holds its node and its lexeme.
        edges: dict[int, int] = {}
        self._entry_at: dict[int, Entry] = {}
        for entry in self.entries:
            node = 0
            for name in entry:
                node = edges.setdefault(node << 32 | self._ids[name], len(edges) + 1)
            self._entry_at[node] = entry
        self._edges = np.array(sorted(edges.items()), np.int64).reshape(-1, 2)
        self._counts = np.zeros((len(edges) + 1, 4), np.int64)
        for node, entry in self._entry_at.items():
            self._counts[node] = self.entries[entry]

    @classmethod
    def learn(
        cls, sentences: Iterable[Sentence], earlier: Iterable[tuple[Entry, Counts]] = ()
    ) -> "Lexicon":
        """An `earlier` entry is counted anew if the sentences have it: they may be its source."""
        known = [sentence for sentence in sentences if sentence.knows_expressions]
        entries = dict(earlier) | {
            tuple(names[id_ - 1] for id_ in expression.ids): (0, 0, 0, 0)
            for sentence in known
            for names in [lexemes(sentence)]
            for expression in sentence.expressions
        }
        lexicon = cls(entries.items())
        total = Counter({(e, i): n for e, counts in entries.items() for i, n in enumerate(counts)})
        for sentence in known:
            total.update(lexicon._count(sentence))
        return cls(
            (e, (total[e, 0], total[e, 1], total[e, 2], total[e, 3])) for e in sorted(entries)
        )

    def _match(self, sentences: Sequence[Sentence]) -> Array:
        known = self._ids.get
        names = [known(name, NONE) for sentence in sentences for name in lexemes(sentence)]
        ends = np.cumsum([len(sentence.words) for sentence in sentences])
        return _match(np.array(names, np.int64), ends, self._edges)

    def _count(self, sentence: Sentence) -> Counter[tuple[Entry, int]]:
        gold = {tuple(id_ - 1 for id_ in e.ids) for e in sentence.expressions}
        counts: Counter[tuple[Entry, int]] = Counter()
        matched: list[tuple[int, ...]] = []
        for node, word, parent, skipped in self._match([sentence]).tolist():
            matched.append((word,) if parent == NONE else (*matched[parent], word))
            if entry := self._entry_at.get(node):
                counts[entry, 2 * (skipped > 0)] += matched[-1] in gold
                counts[entry, 2 * (skipped > 0) + 1] += 1
        return counts

    def evidence(self, sentences: Sequence[Sentence], leave_out: bool = False) -> Array:
        """[words, distance] how strongly each word goes with the one so far back; 0 for no match.

        Training leaves out the sentence's own counts, so that the evidence looks as on new text.
        """
        if leave_out and len(sentences) > 1:
            return np.concatenate([self.evidence([sentence], True) for sentence in sentences])
        matches = self._match(sentences)
        counts = self._counts[matches[:, NODE]]
        if leave_out:
            own = self._count(sentences[0])
            for row, node in enumerate(matches[:, NODE].tolist()):
                counts[row] -= [own[self._entry_at.get(node, ()), i] for i in range(4)]
        grades = np.zeros((sum(len(s.words) for s in sentences), MAX_GAP + 2), np.int8)
        _spread(matches, counts, grades)
        return grades


@inlined
def _child(edges: Array, node: int, name: int) -> int:
    key, low, high = int(node) << 32 | name, 0, len(edges)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if edges[middle, 0] < key else (low, middle)
    return int(edges[low, 1]) if low < len(edges) and edges[low, 0] == key else NONE


@compiled
def _match(names: Array, ends: Array, edges: Array) -> Array:
    """Every start of an entry in the words, a row of NODE to SKIPPED each."""
    found = np.empty((len(names) * (MAX_MATCHES + 1), 4), np.int32)
    count = start = 0
    for end in ends:
        own = count
        for word in range(start, end):
            if names[word] == NONE:
                continue
            row, room = count - 1, MAX_MATCHES
            while room and row >= own and word - found[row, WORD] <= MAX_GAP + 1:
                skipped = found[row, SKIPPED] + word - found[row, WORD] - 1
                if skipped <= MAX_GAP:
                    child = _child(edges, found[row, NODE], names[word])
                    count, room = _note(found, count, child, word, row, skipped), room - 1
                row -= 1
            count = _note(found, count, _child(edges, 0, names[word]), word, NONE, 0)
        start = end
    return found[:count]


@inlined
def _note(found: Array, count: int, node: int, word: int, parent: int, skipped: int) -> int:
    if node == NONE:
        return count
    found[count, NODE], found[count, WORD] = node, word
    found[count, PARENT], found[count, SKIPPED] = parent, skipped
    return count + 1


@compiled
def _spread(matches: Array, counts: Array, grades: Array) -> None:
    """Give each match's grade to the pairs of words along it."""
    for last in range(len(matches)):
        grade, row = _grade(counts[last], 2 * (matches[last, SKIPPED] > 0)), last
        while grade and (row == last or matches[row, PARENT] != NONE):
            word, parent = matches[row, WORD], matches[row, PARENT]
            distance = 0 if parent == NONE else word - matches[parent, WORD]
            grades[word, distance] = max(grades[word, distance], grade)
            if parent == NONE:
                break
            row = parent


@inlined
def _grade(counts: Array, column: int) -> int:
    """From 1 to 15: by the rate of like matches that were expressions, then by frequency."""
    frequency, hits, matches = int(counts[0] + counts[2]), counts[column], counts[column + 1]
    if not frequency:
        return 0
    if not hits:
        rate = 0 if matches else 2
    else:
        rate = 4 if hits == matches else 3 if 2 * hits >= matches else 1
    return 3 * rate + min(frequency, 3)
