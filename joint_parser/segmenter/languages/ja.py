"""Japanese. Sudachi's shortest units are nearly UD's words, so it advises."""

import zlib
from functools import cache
from typing import Any

import numpy as np
import regex

from joint_parser.arrays import Array

QUOTATIVE = regex.compile(r"と|って|[のをがはもにで]|など")
_STRETCH = regex.compile(r"[^\s。]{1,1000}")  # Sudachi refuses a long text
_BETWEEN, _WITHIN = 1, 5  # as Chinese numbers them


@cache
def _dictionary() -> Any:
    from sudachipy import Dictionary

    return Dictionary(dict="small")


def advice(text: str) -> Array:
    """Whether a word ends, its part of speech, and whether the dictionary lacks it."""
    found, tokenizer = np.zeros((len(text) + 1, 3), np.int64), _dictionary().tokenizer(mode="A")
    for stretch in _STRETCH.finditer(text):
        for word in tokenizer.tokenize(stretch[0]):
            start, end = stretch.start() + word.begin(), stretch.start() + word.end()
            kind = zlib.crc32("".join(word.part_of_speech()[:2]).encode()) % 63 + 1
            found[start + 1 : end + 1] = _WITHIN, kind, word.is_oov()
            found[end, 0] = _BETWEEN
    return found
