"""A text as the segmenter sees it: one position for each character that is not whitespace.

A character is what a reader calls one, so no boundary can fall inside é or an emoji sequence.
"""

import re
import unicodedata
import zlib
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import regex

from joint_parser.arrays import Array
from joint_parser.corpus.normalize import lower, plain
from joint_parser.jit import compiled, inlined

LOWER, UPPER, LETTER, DIGIT, TERMINAL, OPENING, CLOSING, PUNCTUATION, SYMBOL, EMOJI, OTHER = range(
    KINDS := 11
)
_SPACE = -1
CONTEXTS = 8

_CHARACTER = regex.compile(r"[\s\x1c-\x1f]|\X(?<![\s\x1c-\x1f])\xad*|.", regex.DOTALL)
# What may form one character with its neighbour. Letters and punctuation of Europe do not.
_CLUSTERING = re.compile(r"[^\x00-\xac\xae-\u02ff\u0370-\u0482\u2010-\u2027\u2030-\u205e\u20ac]")
_EMOJI = regex.compile(r"[\p{Emoji_Presentation}\ufe0f\u20e3]|(?![©®™‼⁉])\p{Extended_Pictographic}")
_TERMINAL = regex.compile(r"[\p{Sentence_Terminal}…]")
_SCRIPT, SCRIPTS = regex.compile(r"(\p{Latin})|(\p{Han}|々)|(\p{Hiragana})|(\p{Katakana}|ー)"), 5
_BY_CATEGORY = {"Ll": LOWER, "Lu": UPPER, "Lt": UPPER, "Ps": OPENING, "Pi": OPENING}
_BY_CATEGORY |= {"Pe": CLOSING, "Pf": CLOSING, "L": LETTER, "M": LETTER, "N": DIGIT}
_BY_CATEGORY |= {"P": PUNCTUATION, "S": SYMBOL}


@lru_cache(1 << 14)
def _describe(character: str) -> tuple[int, int, int]:
    if character.isspace():
        return 0, _SPACE, 0
    character = plain(character)
    category = unicodedata.category(character[0])
    kind = _BY_CATEGORY.get(category, _BY_CATEGORY.get(category[0], OTHER))
    if _EMOJI.search(character):
        kind = EMOJI
    elif _TERMINAL.match(character):
        kind = TERMINAL
    script = match.lastindex if (match := _SCRIPT.match(character)) else 0
    return zlib.crc32(("0" if kind == DIGIT else lower(character)).encode()), kind, script or 0


_ASCII = np.array([_describe(chr(code)) for code in range(128)])


class Characters(NamedTuple):
    starts: Array
    ends: Array
    codes: Array  # without case; all digits are alike
    kinds: Array
    spaced: Array  # whitespace, or the end, follows
    scripts: Array  # only those that are written together are told apart

    @classmethod
    def of(cls, text: str) -> "Characters":
        if text.isascii():
            described = _ASCII[np.frombuffer(text.encode(), np.uint8)]
            sizes = np.ones(len(text), np.int64)
        elif not _CLUSTERING.search(text):
            points = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.uint32)
            described, sizes = _ASCII[points & 127], np.ones(len(text), np.int64)
            others = (points > 127).nonzero()[0]
            described[others] = [_describe(text[at]) for at in others.tolist()]
        else:
            characters = _CHARACTER.findall(text)
            described = np.array(list(map(_describe, characters)))
            sizes = np.array(list(map(len, characters)))
        kept = described[:, 1] != _SPACE
        ends = sizes.cumsum()[kept]
        starts = ends - sizes[kept]
        spaced = np.ones(len(ends), bool)
        spaced[:-1] = starts[1:] > ends[:-1]
        return cls(starts, ends, described[kept, 0], described[kept, 1], spaced, described[kept, 2])

    def ending_by(self, size: int) -> Array:
        """For each offset of a text of that size, the last character that ends there or before."""
        ended = np.zeros(size + 1, np.int64)
        ended[0], ended[self.ends] = -1, 1
        return ended.cumsum()

    def keys(self) -> tuple[Array, Array]:
        """Hashes of each character and of its run, and of the contexts of the gap after it."""
        return _keys(self.codes, self.kinds, self.spaced)


@inlined
def mix(one: int, other: int) -> int:
    mixed = (one * 1_000_003 + other + 1) * 0x2545F4914F6CDD1D
    return (mixed ^ (mixed >> 29)) & 0xFFFFFFFF


@compiled
def _keys(codes: Array, kinds: Array, spaced: Array) -> tuple[Array, Array]:
    """A run is a stretch of letters, or of digits, or any other character alone."""
    n = len(codes)
    continues = np.zeros(n + 1, np.bool_)  # the run goes on from the character before
    for i in range(1, n):
        letters = kinds[i - 1] <= LETTER and kinds[i] <= LETTER
        continues[i] = not spaced[i - 1] and (letters or kinds[i - 1] == kinds[i] == DIGIT)
    onward = np.zeros(n + 1, np.int64)  # from here to the end of the run
    for i in range(n - 1, -1, -1):
        onward[i] = mix(onward[i + 1] if continues[i + 1] else 0, codes[i])
    own, contexts = np.empty((n, 2), np.uint32), np.empty((n, CONTEXTS), np.uint32)
    run = previous = left = chunk = 0
    for i in range(n):
        if not continues[i]:
            previous, run, left = run, onward[i], 0
        left = mix(left, codes[i])
        chunk = mix(chunk if i and not spaced[i - 1] else 0, codes[i])
        gap = 2 * spaced[i] + continues[i + 1]
        before = mix(codes[i - 1], spaced[i - 1]) if i else 0
        after, kind = (codes[i + 1], kinds[i + 1]) if i + 1 < n else (0, KINDS)
        later = mix(codes[i + 2], spaced[i + 1]) if i + 2 < n else 0
        pair = mix(codes[i], after)
        own[i, 0], own[i, 1] = mix(-1, codes[i]), run
        seen = (
            left,
            mix(onward[i + 1], kind),
            mix(left, onward[i + 1]),
            mix(left, 0 if continues[i + 1] else previous),
            mix(left if continues[i + 1] else chunk, kind),
            pair,
            mix(pair, before),
            mix(pair, later),
        )
        for k in range(CONTEXTS):
            contexts[i, k] = mix(mix(seen[k], gap), k)
    return own, contexts
