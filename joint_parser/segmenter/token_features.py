"""What the network that finds sentence ends sees of each token, as rows of its embedding table."""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import Array
from joint_parser.jit import compiled
from joint_parser.segmenter.character_features import Index, look_up
from joint_parser.segmenter.characters import DIGIT, LETTER, LOWER, TERMINAL, UPPER, Characters, mix
from joint_parser.segmenter.word_counts import GRADE_SIZES

# The columns of a token's rows. Its grades follow, and then its own row if it is a common one.
SPACED, CASE, CONTENT, LAST, SUFFIX = range(5)
NO_CASE, IN_LOWER_CASE, ONE_CAPITAL, CAPITALISED, CAPITALS, MIXED = range(6)
STOP = 8  # as CONTENT: nothing but full stops, question marks and the like
_SIZES = (2, 6, STOP + 1, 128, 1024, *GRADE_SIZES)
FIRST_ROWS = np.cumsum([0, *_SIZES])


@compiled
def describe_tokens(characters: Characters, lasts: Array) -> tuple[Array, Array]:
    """Given each token's last character: SPACED to SUFFIX, and its hash, as of a run."""
    found, keys = np.empty((len(lasts), SUFFIX + 1), np.int64), np.empty((len(lasts), 1), np.uint32)
    kinds, first = characters.kinds, 0
    for token, last in enumerate(lasts):
        key = lower = upper = content = stops = 0
        for i in range(last, first - 1, -1):
            key, kind = mix(key, characters.codes[i]), kinds[i]
            if i == last:
                found[token, LAST] = key % _SIZES[LAST]
            if i > last - 3:
                found[token, SUFFIX] = key % _SIZES[SUFFIX]
            lower, upper, stops = (
                lower + (kind == LOWER),
                upper + (kind == UPPER),
                stops + (kind == TERMINAL),
            )
            content |= 1 if kind <= LETTER else 2 if kind == DIGIT else 4
        case = IN_LOWER_CASE if lower else NO_CASE
        if upper == 1 and kinds[first] == UPPER:
            case = CAPITALISED if lower else ONE_CAPITAL
        elif upper:
            case = MIXED if lower else CAPITALS
        found[token, SPACED], found[token, CASE] = characters.spaced[last], case
        found[token, CONTENT], keys[token, 0] = STOP if stops > last - first else content, key
        first = last + 1
    return found, keys


class TokenFeatures(NamedTuple):
    symbols: Index  # the commonest tokens
    words: Index
    grades: Array  # [1 + words, GRADE_SIZES]

    @classmethod
    def of(cls, symbols: Array, words: Array, grades: Array) -> "TokenFeatures":
        return cls(
            Index.numbering(symbols), Index.numbering(words), np.pad(grades, ((1, 0), (0, 0)))
        )

    @property
    def size(self) -> int:
        """The rows of the table."""
        return int(FIRST_ROWS[-1]) + len(self.symbols.keys) + 1

    def rows(self, described: Array, keys: Array) -> Array:
        grades = self.grades[look_up(self.words, keys)[:, 0]]
        rows: Array = (
            np.concatenate([described, grades, look_up(self.symbols, keys)], 1) + FIRST_ROWS
        )
        return rows
