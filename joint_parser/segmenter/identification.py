"""Which of a model's languages a text is in, and whether it is in any.

The identifier is naive Bayes over hashed character n-grams.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import sqrt

import numpy as np
import regex

from joint_parser.arrays import Array
from joint_parser.corpus.normalize import lower
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.segmenter.word_counts import LOWERCASE, TOTAL, WordCounts, word_keys

_BITS, _ORDERS = 15, 4
_STEPS = 12  # to a nat, in a saved byte
_SMOOTHING = 0.05
_LOOKED_AT = 4000  # characters
_KNOWN = 5e-6  # of all words; a foreign word that a large text quotes is rarer
_LONG = 6  # letters; a dictionary has many shorter words of other languages by chance
_PLAINLY, _SIGMAS = 0.6, 4.5
_UNUSUAL, _LEAD = 0.25, 0.5  # nats a character
_ONLY_HAN = regex.compile(r"\P{L}*+(?:\p{Han}\P{L}*+)++")


def is_chinese(text: str) -> bool:
    """A small treebank lacks too many of its characters for a profile to tell a short text."""
    return bool(_ONLY_HAN.fullmatch(text))


def _buckets(text: str) -> Array:
    padded = f" {' '.join(lower(text).split())} ".encode("utf-32-le", "surrogatepass")
    points = np.frombuffer(padded, np.uint32).astype(np.uint64)
    points[(points >= ord("0")) & (points <= ord("9"))] = ord("0")
    orders = [points]
    for size in range(1, _ORDERS):
        orders.append(orders[-1][:-1] * np.uint64(1_000_003) + points[size:])
    mixed = np.concatenate(orders) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed >> np.uint64(64 - _BITS)).astype(np.int64)


def profile(texts: Iterable[str]) -> Array:
    """A language's surprisal at each bucket."""
    counts = np.bincount(np.concatenate(list(map(_buckets, texts))), minlength=1 << _BITS)
    surprisal = -np.log((1 - _SMOOTHING) * counts / counts.sum() + _SMOOTHING / len(counts))
    return np.asarray((surprisal * _STEPS).round(), np.uint8)


class Identifier:
    def __init__(self, profiles: Sequence[Array]) -> None:
        self._table = np.column_stack(list(profiles))
        if len(self._table) != 1 << _BITS:
            raise ValueError("its profiles of languages have the wrong size")

    def __call__(self, text: str) -> Array:
        """Each language's log likelihood. A character counts once, not once for each order."""
        scores: Array = self._table[_buckets(text[:_LOOKED_AT])].sum(0) / -(_STEPS * _ORDERS)
        return scores

    def fits(self, text: str) -> bool:
        """Whether it is spelled much as one language's own text is, or far more so than others'."""
        surprisals = -self(text) / min(len(text), _LOOKED_AT)
        best, *others = surprisals.argsort()
        own = self._table[:, best] / _STEPS
        usual = np.average(own, weights=np.exp(-own))
        lead = surprisals[others[0]] - surprisals[best] if others else 0
        return bool(surprisals[best] < usual + _UNUSUAL or lead > _LEAD)


@lru_cache(64)
def _known(counts: WordCounts) -> tuple[Array, float]:
    """The keys of the words that count as known, and their part of the language's own text."""
    own, total = counts.counts[:, LOWERCASE], counts.counts[:, TOTAL]
    own = own if 4 * own.sum() > total.sum() else total  # a script may have no case
    least = max(1.0, _KNOWN * own.sum())
    # A word with just the least count would be unknown without the use at hand.
    return counts.keys[own >= least], min(0.9, own[own >= least + 1].sum() / max(1, own.sum()))


def looks_foreign(counts: WordCounts, dictionary: Dictionary, forms: Iterable[str]) -> bool:
    """Whether far fewer of the words are known than in the language's own text.

    A word with a capital may be a name, and says nothing.
    """
    words = [form for form in forms if form.isalpha() and form == form.lower()]
    keys, expected = _known(counts)
    if not words or not expected:
        return False
    wanted = word_keys(words)
    counted = keys.take(keys.searchsorted(wanted), mode="clip") == wanted
    known = sum(
        is_counted or (len(word) >= _LONG and bool(dictionary.entries(word)))
        for word, is_counted in zip(words, counted.tolist(), strict=True)
    )
    # A script without spaces has many words in one run.
    further = sum((len(word) - 1) // 3 for word in words if not word.islower())
    size = len(words) + (0 if known else further)
    shortfall = (expected - known / size) * sqrt(size / (expected * (1 - expected)))
    return known / size < _PLAINLY * expected and shortfall > _SIGMAS
