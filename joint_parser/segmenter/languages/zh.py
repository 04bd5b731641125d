"""Chinese. A small treebank shows too few of its words, so jieba's dictionary advises."""

import zlib
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any

import numpy as np
import regex

from joint_parser.arrays import Array

_HAN, _ANY_HAN = regex.compile(r"\p{Han}{2,}"), regex.compile(r"\p{Han}+")
_BETWEEN_WORDS, _BETWEEN_CHARACTERS, _GUESSED, _WITHIN_LONGER = 1, 2, 3, 4
_WITHIN = {2: (5,), 3: (6, 7), 4: (8, 9, 10)}  # by the word's length


@cache
def _converter() -> Any:
    from opencc import OpenCC

    return OpenCC("t2s")


def folded(text: str) -> str:
    """The treebanks and the dictionary have simplified characters."""
    simplified = _ANY_HAN.sub(lambda run: _converter().convert(run[0]), text)
    return simplified if len(simplified) == len(text) else text


@lru_cache(1 << 14)
def _describe(word: str) -> tuple[int, list[int]]:
    """Its part of speech; and at each cut, which sides are words, since UD's are shorter."""
    import rjieba

    sides = [(word[:cut], word[cut:]) for cut in range(1, len(word))]
    known = [[0 if not side[1:] else 1 + rjieba.has_word(side) for side in own] for own in sides]
    tag = rjieba.tag(word)[0][1]
    return zlib.crc32(tag.encode()) % 63 + 1, [1 + 3 * left + right for left, right in known]


def advice(text: str) -> Array:
    """The place in jieba's word, and what `_describe` says of it."""
    import rjieba  # loading its dictionary takes time

    found = np.zeros((len(text) + 1, 3), np.int64)
    for run in _HAN.finditer(text):
        words, start = rjieba.cut(run[0], hmm=False), run.start()
        # With its hidden Markov model, it also joins characters into words that it does not list.
        guessed = set(accumulate(map(len, rjieba.cut(run[0], hmm=True)), initial=start))
        for word, following in zip(words, [*words[1:], ""], strict=True):
            end = start + len(word)
            found[start + 1 : end, 0] = _WITHIN.get(len(word), _WITHIN_LONGER)
            found[start + 1 : end + 1, 1], found[start + 1 : end, 2] = _describe(word)
            if len(word) == len(following) == 1:
                found[end, 0] = _BETWEEN_CHARACTERS if end in guessed else _GUESSED
            elif following:
                found[end, 0] = _BETWEEN_WORDS
            start = end
    return found
