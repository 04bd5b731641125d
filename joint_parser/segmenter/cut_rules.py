"""Patterns against cuts that the network makes in words unlike its treebank's."""

import zlib
from collections.abc import Iterator

import numpy as np

from joint_parser.arrays import Array
from joint_parser.corpus.normalize import lower, plain
from joint_parser.jit import compiled
from joint_parser.segmenter.characters import DIGIT, UPPER, Characters

# No cut inside a run of letters, but for those that the treebank cuts (cannot); a hyphen or slash
# is cut on both sides or neither; the apostrophe of a plural is cut off.
CUT_RULES = LETTERS, HYPHENS, APOSTROPHES = "letters", "hyphens", "apostrophes"
_HYPHEN, _SLASH, _APOSTROPHE, _S = (zlib.crc32(character.encode()) for character in "-/'s")


@compiled
def _sites(characters: Characters, gaps: Array) -> Array:
    """Rows of a rule's number, a character that a gap follows, and whether the rule holds there."""
    codes, kinds, spaced = characters.codes, characters.kinds, characters.spaced
    found, count = np.empty((len(gaps), 3), np.int64), 0
    for i in range(len(gaps) - 1):
        if spaced[i]:
            continue
        rule, holds, after = -1, False, codes[i + 1]
        if gaps[i] and kinds[i] <= UPPER and kinds[i + 1] <= UPPER:
            rule = 0
        elif after in (_HYPHEN, _SLASH) and not spaced[i + 1] and (gaps[i] or gaps[i + 1]):
            if kinds[i] <= DIGIT and kinds[i + 2] <= DIGIT:
                rule, holds = 1, gaps[i] > 0 and gaps[i + 1] > 0
        elif after == _APOSTROPHE and codes[i] == _S and spaced[i + 1]:
            rule, holds = 2, gaps[i] > 0
        if rule >= 0:
            found[count, 0], found[count, 1], found[count, 2] = rule, i, holds
            count += 1
    return found[:count]


def cut_sites(
    text: str, characters: Characters, gaps: Array
) -> Iterator[tuple[str, int, bool, str]]:
    """Each with its rule, character and verdict, and for LETTERS the run that is cut."""
    for rule, at, holds in _sites(characters, gaps).tolist():
        run = ""
        if CUT_RULES[rule] == LETTERS:
            start = end = int(characters.ends[at])
            while start and end - start < 40 and text[start - 1].isalpha():
                start -= 1
            while end - start < 80 and text[end : end + 1].isalpha():
                end += 1
            run = lower(plain(text[start:end]))
        yield CUT_RULES[rule], at, bool(holds), run
