"""Which language a text is in, and whether it is a model's.

Two naive Bayes classifiers vote: the model's own over hashed character n-grams, and py3langid.
"""

from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from math import sqrt
from typing import Any

import numpy as np

from joint_parser.arrays import Array
from joint_parser.corpus.normalize import lower
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.segmenter.cleaning import addresses
from joint_parser.segmenter.word_counts import LOWERCASE, TOTAL, WordCounts, word_keys

_BITS, _ORDERS = 15, 4
_STEPS = 12  # to a nat, in a saved byte
_SMOOTHING = 0.05
_LOOKED_AT = 1000  # characters
_KNOWN = 5e-6  # of all words; a foreign word that a large text quotes is rarer
_LONG = 6  # letters; a dictionary has many shorter words of other languages by chance
_PLAINLY, _SIGMAS = 0.6, 4.5
_NEIGHBOUR = 8.0  # nats, for the language on either side of a text
_FOREIGN = 10.0  # nats by which a language that the model lacks must lead, and more in a long text
# Of the library's classes, those that count as another, unless the model has them.
_VARIETIES = {"no": "nb", "bs": "hr", "ms": "id", "wuu": "zh", "yue": "zh", "hbo": "he"}
_VARIETIES |= {"ary": "ar", "arz": "ar"}
_NO_LANGUAGE = "zxx"


@cache
def _library() -> Any:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    return LanguageIdentifier.from_model_file(MODEL_FILE)


def likeliest_language(text: str, usual: str) -> str:
    """By the library alone, for which a short text must be plainly unlike the `usual` language."""
    scores = dict(_library().rank(text))
    best = max(scores, key=lambda code: scores[code] + _FOREIGN * (code == usual))
    return usual if best == _NO_LANGUAGE else str(_VARIETIES.get(best, best))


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
    def __init__(self, profiles: Mapping[str, Array]) -> None:
        self._own, self._table = list(profiles), np.column_stack(list(profiles.values()))
        if len(self._table) != 1 << _BITS:
            raise ValueError("its profiles of languages have the wrong size")
        self.scores = lru_cache(4)(self._scores)  # a neighbour is asked about again

    def _scores(self, text: str) -> dict[str, float]:
        """Nats behind the best, for the model's languages and the likeliest other."""
        for start, end in reversed(addresses(text)):
            text = f"{text[:start]} {text[end:]}"
        if not any(map(str.isalpha, text)):
            return dict.fromkeys(self._own, 0.0)
        # A character counts once, not once for each order.
        own = (self._table[_buckets(text)].sum(0) / -(_STEPS * _ORDERS)).tolist()
        ranked = _library().rank(text)
        votes: dict[str, float] = {}
        for code, score in ranked:
            if code != _NO_LANGUAGE:
                votes.setdefault(
                    code if code in self._own else _VARIETIES.get(code, code), score - ranked[0][1]
                )
        # The library says nothing against a language that it does not know.
        found = {
            code: score + votes.get(code, 0) for code, score in zip(self._own, own, strict=True)
        }
        best, lead = max(found.values()), -max(votes.get(code, 0) for code in self._own)
        scores = {code: score - best for code, score in found.items()}
        if (other := next(iter(votes))) not in scores:
            scores[other] = (
                votes[other] + lead - _FOREIGN - sqrt(len(text.encode(errors="replace")))
            )
        return scores

    def __call__(self, text: str, before: str | None = None, after: str = "") -> str:
        scores = dict(self.scores(text[:_LOOKED_AT]))
        weight = _NEIGHBOUR if before and after else 2 * _NEIGHBOUR  # one neighbour stands for both
        if before in scores:
            scores[before] += weight
        first, second = [*sorted(scores.values(), reverse=True), -np.inf][:2]
        if first - second < weight and after:
            following = self.scores(after[:_LOOKED_AT])
            top = max(following.values())
            for code in scores:
                scores[code] += max(-weight, following.get(code, -np.inf) - top)
        return max(scores, key=scores.__getitem__)

    def nearest(self, text: str) -> str:
        """Of the model's own languages."""
        return max(self._own, key=self.scores(text[:_LOOKED_AT]).__getitem__)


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
