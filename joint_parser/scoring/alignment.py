"""Pairing the words of two analyses of one text, as the CoNLL 2018 shared task defines it."""

from bisect import bisect_right
from collections.abc import Sequence
from os.path import commonprefix
from typing import NamedTuple

from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.errors import InputError


class Extent(NamedTuple):
    """The characters of a word's token, counted without whitespace."""

    start: int
    end: int
    shared: bool  # with other words


class Side:
    """The sentences of one file, with their words numbered straight through."""

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self.sentences = sentences
        self.words: list[Word] = []
        self.offsets: list[int] = []  # of each sentence's first word
        self.extents: list[Extent] = []
        self.token_spans: list[tuple[int, int]] = []
        self.sentence_spans: list[tuple[int, int]] = []
        forms, at = [], 0
        for sentence in sentences:
            began = at
            self.offsets.append(len(self.words))
            self.words += sentence.words
            ranges = {token.first for token in sentence.multiword_tokens}
            for token in sentence.tokens:
                forms.append("".join(token.form.split()))
                span = at, at + len(forms[-1])
                self.token_spans.append(span)
                size = token.last - token.first + 1
                self.extents += [Extent(*span, token.first in ranges)] * size
                at = span[1]
            self.sentence_spans.append((began, at))
        self.characters = "".join(forms)

    def place(self, character: int) -> tuple[str, int]:
        """The file and line of a character."""
        if not self.words:
            return "", 0
        word = max(0, bisect_right(self.extents, character, key=lambda e: e.start) - 1)
        sentence = self.sentences[bisect_right(self.offsets, word) - 1]
        return sentence.source, sentence.line_of(self.words[word])


def align(gold: Side, system: Side) -> dict[int, int]:
    """The gold word for each system word that has one."""
    if gold.characters != system.characters:
        at = len(commonprefix([gold.characters, system.characters]))
        expected, found = (side.characters[at : at + 20] for side in (gold, system))
        source, line = gold.place(at)
        raise InputError(
            f"the prediction has {found!r} where the gold text has {expected!r} ({source}:{line}); "
            "both files must hold the same text",
            *system.place(at),
        )
    pairs: dict[int, int] = {}
    g = s = 0
    while g < len(gold.words) and s < len(system.words):
        ours, theirs = gold.extents[g], system.extents[s]
        if ours.shared or theirs.shared:
            golds, systems = _region(gold.extents, system.extents, g, s)
            for i, j in _common_subsequence(
                [gold.words[k].form.lower() for k in golds],
                [system.words[k].form.lower() for k in systems],
            ):
                pairs[systems[j]] = golds[i]
            g, s = golds.stop, systems.stop
        elif ours == theirs:
            pairs[s] = g
            g, s = g + 1, s + 1
        elif ours.start <= theirs.start:
            g += 1
        else:
            s += 1
    return pairs


def _region(gold: list[Extent], system: list[Extent], g: int, s: int) -> tuple[range, range]:
    """The words on each side that lie under a run of overlapping multiword tokens."""
    sides, at = (gold, system), [g, s]
    lead = 0 if gold[g].shared else 1
    opening, facing = sides[lead][at[lead]], sides[1 - lead][at[1 - lead]]
    at[1 - lead] += not facing.shared and facing.start < opening.start
    first, end = list(at), opening.end
    while True:
        waiting = [(sides[k][at[k]], k) for k in (0, 1) if at[k] < len(sides[k])]
        if not any(e.start < end if e.shared else e.end <= end for e, _ in waiting):
            return range(first[0], at[0]), range(first[1], at[1])
        extent, k = min(waiting, key=lambda pair: pair[0].start)
        end = max(end, extent.end) if extent.shared else end
        at[k] += 1


def _common_subsequence(gold: list[str], system: list[str]) -> list[tuple[int, int]]:
    longest = [[0] * (len(system) + 1) for _ in range(len(gold) + 1)]
    for i in reversed(range(len(gold))):
        for j in reversed(range(len(system))):
            matched = longest[i + 1][j + 1] + (gold[i] == system[j])
            longest[i][j] = max(matched, longest[i + 1][j], longest[i][j + 1])
    pairs, i, j = [], 0, 0
    while i < len(gold) and j < len(system):
        if gold[i] == system[j]:
            pairs.append((i, j))
            i, j = i + 1, j + 1
        elif longest[i][j] == longest[i + 1][j]:
            i += 1
        else:
            j += 1
    return pairs
