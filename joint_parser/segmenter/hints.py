"""What known words say of each gap, as further inputs of the network that finds tokens.

They are the words of the training text, of a dictionary of lemmas, and of a language's `advice`.
"""

from collections.abc import Iterator
from functools import lru_cache
from os.path import commonprefix

import numpy as np
import regex

from joint_parser.arrays import Array
from joint_parser.corpus.normalize import lower, plain, unaccented
from joint_parser.jit import compiled
from joint_parser.lemmatizer.dictionaries import Dictionary, DictionarySpec
from joint_parser.segmenter.character_features import Index, find
from joint_parser.segmenter.characters import LETTER, SCRIPTS, Characters, mix
from joint_parser.segmenter.languages import conventions
from joint_parser.segmenter.settings import Settings
from joint_parser.segmenter.token_rules import Token
from joint_parser.segmenter.word_counts import MAX_TAGS, TAG, TOTAL

_LONGEST, _EDGE, _FREQUENCIES = 20, 7, 4  # a word that reaches its run's edge has the length _EDGE
_TAGS, _WORDS = MAX_TAGS + 1, (_EDGE + 1) * _FREQUENCIES
_LISTED = 2 + 2 * _TAGS
# Of the longest known words that end at a gap, start there and span it: each one's length and
# frequency, then each one's tag. Then the dictionary's word, its host, the script and the advice.
_SIZES = (*[_WORDS] * 3, *[_TAGS] * 3, _LISTED, _LISTED, SCRIPTS, 16, 64, 16)
_WORD, _HOST, _SCRIPT, _ADVICE = range(6, 10)
_FIRST_ROWS, HINT_ROWS = np.cumsum([0, *_SIZES[:-1]]), sum(_SIZES)
_RUN = regex.compile(r"(?<![\p{L}\p{M}])[\p{L}\p{M}]{2,30}(?![\p{L}\p{M}])")
_MOST_CLITICS = 3


def known_words(keys: Array, counts: Array) -> Index:
    return Index.of(keys, np.digitize(counts[:, TOTAL], (1, 3, 20)) * _TAGS + counts[:, TAG])


@compiled
def _spot(characters: Characters, words: Index, found: Array) -> None:
    kinds, spaced, lengths = (
        characters.kinds,
        characters.spaced,
        np.zeros((len(found), 3), np.int64),
    )
    for last in range(len(kinds)):
        closes, key = spaced[last] or kinds[last + 1] > LETTER, 0
        for first in range(last, max(-1, last - _LONGEST), -1):
            if kinds[first] > LETTER:
                break
            key = mix(key, characters.codes[first])
            opens = first == 0 or spaced[first - 1] or kinds[first - 1] > LETTER
            # Where letters have case, spaces part the words, and only a run's ends are of use.
            value = 0
            if opens or closes or kinds[first] == LETTER:
                value = find(words, key)
            if value:
                size = last - first + 1
                for at in range(first - 1 + opens, last + 1):
                    role = 0 if at == last else 1 if at < first else 2
                    if size > lengths[at, role]:
                        edge = opens if role == 0 else closes if role == 1 else opens and closes
                        length = _EDGE if edge else min(size, _EDGE - 1)
                        found[at, role] = length * _FREQUENCIES + value // _TAGS
                        found[at, 3 + role], lengths[at, role] = value % _TAGS, size
            if opens:
                break


class Hints:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._advice = settings, conventions(settings.language).get("advice")
        self.dictionary = Dictionary(DictionarySpec(libraries=settings.libraries))
        self._enclitics, self._proclitics = tuple(settings.enclitics), tuple(settings.proclitics)
        self._look_up = lru_cache(1 << 16)(self._describe)
        self._verdict = lru_cache(1 << 14)(self._judge)

    def rows(self, text: str, characters: Characters, words: Index) -> Array:
        """[characters, hints] rows, counted from the first that hints have."""
        found = np.zeros((len(characters.codes), len(_SIZES)), np.int64)
        _spot(characters, words, found)
        found[:, _ADVICE:], found[:, _SCRIPT] = self.advice(text, characters), characters.scripts
        if self._settings.libraries:
            by_offset = np.zeros((len(text) + 1, 2), np.int64)
            for run in _RUN.finditer(text):
                start, end = run.span()
                by_offset[start + 1 : end + 1, 0], hosts = self._look_up(run[0])
                for cut, host in hosts:
                    by_offset[min(start + cut, end), 1] = host
            found[:, _WORD : _HOST + 1] = by_offset[characters.ends]
        rows: Array = found + _FIRST_ROWS
        return rows

    def advice(self, text: str, characters: Characters) -> Array:
        found: Array = (
            self._advice(text)[characters.ends] if self._advice else np.zeros((1, 3), int)
        )
        return found

    def tokens(self, text: str) -> Iterator[Token]:
        """The dictionary's verdicts on the words that end as if they had clitics."""
        for run in _RUN.finditer(text) if self._enclitics and self._settings.libraries else ():
            if run[0].endswith(self._enclitics) and (verdict := self._verdict(run[0])):
                (rule, cuts), (start, end) = verdict, run.span()
                yield Token(rule, start, end, tuple(start + cut for cut in cuts))

    def _judge(self, run: str) -> tuple[str, list[int]] | None:
        """A listed word's stem is not cut. Another is cut if that leaves a listed host."""
        word = lower(plain(run))
        hosts = list(_peeled(word, self._enclitics, _MOST_CLITICS))
        listed = [host for host in hosts if 3 < len(host) < len(word) - 1 and self._lemma(host)]
        if lemma := self._lemma(word):
            stem = len(commonprefix([word, lemma]))
            inside = hosts and all(len(host) < stem for host in hosts)
            return ("stems", []) if inside and all(self._lemma(h) != h for h in listed) else None
        if not listed or len(word) != len(run) or (run.istitle() and unaccented(run) == run):
            return None  # it may be a name
        cuts = [len(min(listed, key=len))]
        while (rest := word[cuts[-1] :]) not in self._enclitics:
            fitting = [own for own in self._enclitics if rest.startswith(own)]
            if not fitting:
                return None
            cuts.append(cuts[-1] + len(max(fitting, key=len)))
        return "hosts", cuts

    def _lemma(self, word: str) -> str | None:
        entries = self.dictionary.entries(word) or self.dictionary.entries(unaccented(word))
        return lower(entries[0][0]) if entries else None

    def _grade(self, lemma: str | None, other: str | None) -> int:
        """Whether there is a lemma, which tag its ending suggests, and whether it is the other."""
        if lemma is None:
            return 1
        tags = self._settings.lemma_tags
        return 2 + 2 * tags.get(lemma[-3:], tags.get(lemma[-2:], 0)) + (lemma == other)

    def _describe(self, run: str) -> tuple[int, list[tuple[int, int]]]:
        """The word's grade; and where it might be cut, with that of the host which is left."""
        lemma = self._lemma(word := lower(plain(run)))
        hosts = [(len(host), host) for host in _peeled(word, self._enclitics, _MOST_CLITICS)]
        backwards = _peeled(word[::-1], tuple(c[::-1] for c in self._proclitics), _MOST_CLITICS)
        hosts += [(len(word) - len(host), host[::-1]) for host in backwards]
        return self._grade(lemma, word), [(n, self._grade(self._lemma(h), lemma)) for n, h in hosts]


def _peeled(word: str, endings: tuple[str, ...], depth: int) -> Iterator[str]:
    for ending in endings if depth and word.endswith(endings) else ():
        if word.endswith(ending) and len(rest := word[: -len(ending)]) > 1:
            yield rest
            yield from _peeled(rest, endings, depth - 1)
