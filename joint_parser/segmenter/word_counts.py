"""How each word was used in the segmenter's training text. Words are known by their hashes."""

from collections.abc import Sequence
from functools import lru_cache
from math import log

import numpy as np

from joint_parser.arrays import Array
from joint_parser.corpus.normalize import lower, plain
from joint_parser.segmenter.characters import Characters

# In all; in lower case; first in a sentence; with a capital elsewhere; last in a sentence; as the
# verb of a speech tag. TAG is no count, but the number of its commonest UPOS, or 0.
TOTAL, LOWERCASE, INITIAL, CAPITALISED, FINAL, SPEECH, TAG = range(COLUMNS := 7)
MAX_TAGS = 31
GRADE_SIZES = (1 + 3 * 6 * 3, 1 + 3 * 6, 1 + MAX_TAGS)
# A count is saved as a byte: exactly up to MAX_TAGS, and then in steps of 6%.
_LEVELS = np.r_[:MAX_TAGS, MAX_TAGS * 1.06 ** np.arange(256 - MAX_TAGS)].round().astype(np.int64)


def as_bytes(counts: Array) -> Array:
    return np.searchsorted((_LEVELS[1:] + _LEVELS[:-1]) / 2, counts).astype(np.uint8)


def word_keys(words: Sequence[str]) -> Array:
    """The hash that the network has for each, as a run of letters."""
    characters = Characters.of(" ".join(words))
    keys: Array = characters.keys()[0][characters.spaced, 1]
    return keys


def pair_keys(first: Array, second: Array) -> Array:
    """Of two words with a hyphen between them."""
    keys: Array = (first.astype(np.uint64) * 1_000_003 + second + 1).astype(np.uint32)
    return keys


def _starting_odds(counts: Array, totals: Array) -> Array:
    """How much likelier a word with a capital is at a sentence's start than within one."""
    lowercase, initial, within = (counts[..., k] for k in (LOWERCASE, INITIAL, CAPITALISED))
    prior = (totals[CAPITALISED] + 1) / (totals[INITIAL] + 1)
    odds: Array = np.log(prior * (initial + np.minimum(0.1 * lowercase, 1) + 0.1) / (within + 0.4))
    return odds


def word_grades(counts: Array) -> Array:
    """[words, GRADE_SIZES] what the network sees of each word's counts. 0 is an unknown word."""
    total = np.maximum(counts[:, TOTAL], 1)
    frequency = np.digitize(total, (3, 20))
    starting = np.digitize(_starting_odds(counts, counts.sum(0)), (-3, -1, 0.5, 2, 4))
    lowercase = np.digitize(counts[:, LOWERCASE] / total, (0.05, 0.6))
    ending = np.digitize(counts[:, FINAL] / total, (0.002, 0.02, 0.08, 0.2, 0.5))
    grades = np.column_stack(
        [1 + (frequency * 6 + starting) * 3 + lowercase, 1 + frequency * 6 + ending, counts[:, TAG]]
    )
    result: Array = grades * (counts[:, [TOTAL]] > 0)
    return result


class WordCounts:
    def __init__(self, keys: Array, saved: Array) -> None:
        counts = _LEVELS[saved.astype(np.uint8)]
        if counts.shape != (len(keys), COLUMNS) or counts[:, TAG].max(initial=0) > MAX_TAGS:
            raise ValueError("its word counts do not fit each other")
        self.keys, self.counts = keys, counts
        self._totals = self.counts.sum(0)
        self.of = lru_cache(1 << 14)(self._of)
        self.starting_odds = lru_cache(1 << 14)(self._starting_odds)

    def _row(self, key: Array) -> list[int]:
        place = int(self.keys.searchsorted(key[0])) if len(key) else len(self.keys)
        found = place < len(self.keys) and self.keys[place] == key[0]
        row: list[int] = self.counts[place].tolist() if found else [0] * COLUMNS
        return row

    def _of(self, word: str) -> list[int]:
        return self._row(word_keys([word]))

    def hyphenated(self, first: str, second: str) -> int:
        keys = word_keys([lower(plain(first)), lower(plain(second))])
        return self._row(pair_keys(keys[:1], keys[-1:]))[TOTAL]

    def _starting_odds(self, word: str) -> float:
        return float(_starting_odds(np.array(self.of(word)), self._totals))

    def is_common(self, word: str) -> bool:
        """A word of the language rather than a name: mostly in lower case, or else initial."""
        counts = self.of(word)
        return counts[LOWERCASE] > 2 * counts[CAPITALISED]

    def is_rare(self, word: str, share: float = 5e-6) -> bool:
        """With little text, no word is known to be."""
        return bool(self.of(word)[TOTAL] + 1 < share * self._totals[TOTAL])

    def opens_sentences(self, word: str) -> bool:
        counts = self.of(word)
        return self.is_common(word) and counts[INITIAL] >= 3 and self.starting_odds(word) > log(6)

    def never_ends(self, word: str) -> bool:
        """Such as an article or a preposition."""
        counts = self.of(word)
        return counts[TOTAL] >= 100 and counts[FINAL] < 0.012 * counts[TOTAL]

    def reports_speech(self, word: str) -> bool:
        counts = self.of(word)
        return counts[SPEECH] > 0.02 * counts[TOTAL]
