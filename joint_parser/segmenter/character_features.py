"""What the network that finds tokens sees at each character, as rows of its embedding table."""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import Array
from joint_parser.jit import compiled
from joint_parser.segmenter.characters import CONTEXTS, KINDS, Characters

GRADES = 4 * 6 * 4 * 3  # how often a context was seen, split, ended a sentence, and held words
SHAPE_ROWS = 2 * KINDS
CONTEXT_ROWS = CONTEXTS * (GRADES + 1)
_LOW_BITS = 15


class Index(NamedTuple):
    """Values by sorted 32-bit hashes. `starts` narrows a search by a hash's high bits."""

    keys: Array
    values: Array
    starts: Array

    @classmethod
    def of(cls, keys: Array, values: Array) -> "Index":
        starts = np.r_[0, np.bincount(keys >> _LOW_BITS, minlength=1 << 32 - _LOW_BITS).cumsum()]
        return cls(keys.astype(np.uint32), values.astype(np.int32), starts.astype(np.int32))

    @classmethod
    def numbering(cls, keys: Array) -> "Index":
        """From 1."""
        return cls.of(keys, np.arange(1, len(keys) + 1))


@compiled
def find(index: Index, key: int) -> int:
    """Its value, or 0."""
    for place in range(index.starts[key >> _LOW_BITS], index.starts[(key >> _LOW_BITS) + 1]):
        if index.keys[place] == key:
            return int(index.values[place])
    return 0


@compiled
def look_up(index: Index, wanted: Array) -> Array:
    """The value of each wanted key, or 0."""
    # Two passes with no branch come first, so that the processor overlaps their cache misses.
    found, keys = np.zeros(wanted.shape, np.int64), wanted.ravel()
    values, firsts = found.reshape(len(keys)), np.empty(len(keys), np.int32)
    for i, key in enumerate(keys):
        firsts[i] = index.starts[key >> _LOW_BITS]
    for i in range(len(keys) if len(index.keys) else 0):
        place = min(firsts[i], len(index.keys) - 1)
        values[i] = index.values[place] * (index.keys[place] == keys[i])
    for i, key in enumerate(keys):
        for place in range(firsts[i] + 1, index.starts[(key >> _LOW_BITS) + 1]):
            if index.keys[place] == key:
                values[i] = index.values[place]
    return found


@compiled
def _table_rows(characters: Characters, symbols: Array, grades: Array) -> Array:
    """[characters, features] rows of the embedding table: shapes, contexts, then symbols."""
    rows = np.empty((len(symbols), 1 + CONTEXTS + symbols.shape[1]), np.int64)
    for i in range(len(rows)):
        rows[i, 0] = 2 * characters.kinds[i] + characters.spaced[i]
        for k in range(CONTEXTS):
            rows[i, 1 + k] = SHAPE_ROWS + (GRADES + 1) * k + grades[i, k]
        for k in range(symbols.shape[1]):
            rows[i, 1 + CONTEXTS + k] = SHAPE_ROWS + CONTEXT_ROWS + symbols[i, k]
    return rows


class CharacterFeatures(NamedTuple):
    symbols: Index  # the commonest characters and words, which have rows of their own
    contexts: Index  # the grades of what the training text did in each

    @property
    def size(self) -> int:
        """The rows of the table, which those of the hints follow."""
        return SHAPE_ROWS + CONTEXT_ROWS + len(self.symbols.keys) + 1

    def rows(self, characters: Characters) -> Array:
        own, contexts = characters.keys()
        return _table_rows(characters, look_up(self.symbols, own), look_up(self.contexts, contexts))
