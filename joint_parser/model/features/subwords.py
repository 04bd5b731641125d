"""From the forms of words to the arrays that the network reads."""

import zlib
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from tokenizers import Tokenizer

from joint_parser.model.config import Framing
from joint_parser.text.lemmas import Edit, EditIndex
from joint_parser.text.normalize import lower, plain
from joint_parser.transitions.configuration import Array

SHAPES = 32
MARKS = 2 * SHAPES + 1  # a shape for a word's first piece or a later one; 0 outside words
SUFFIX_BUCKETS = 4096
SUFFIX_LENGTHS = (2, 4)
MAX_PIECES = 12  # the encoder reads both ends of a word that has more
_MAX_CHARACTERS = 96
_CACHED_FORMS = 1 << 15


class Form(NamedTuple):
    plain: str
    pieces: list[int]
    shape: int
    suffixes: tuple[int, ...]
    edits: Array  # the lemma edits that fit
    lemmas: dict[int, str]  # those made so far, by edit and case


class Inputs(NamedTuple):
    """A batch of sentences. Its words are numbered straight through."""

    pieces: Array  # [windows, width]
    marks: Array  # [windows, width]
    attended: Array  # [windows, width] bool
    positions: Array  # [pieces] where to read each piece's vector in the flattened windows
    counts: Array  # [words] pieces of each word
    shapes: Array  # [words]
    suffixes: Array  # [words, suffix lengths]


def shape_of(form: str) -> int:
    """Case, digits and symbols: what an uncased encoder cannot see."""
    if form.islower() or form == form.swapcase():
        case = int(any(map(str.isalpha, form)))
    elif form.isupper():
        case = 2 if len(form) == 1 else 3
    else:
        case = 4 if form.istitle() else 5 if form[0].isupper() else 6
    return 4 * case + 2 * any(map(str.isdigit, form)) + (not form.isalnum())


class Featuriser:
    def __init__(self, tokenizer: Tokenizer, framing: Framing, edits: Sequence[Edit]) -> None:
        tokenizer.no_truncation()
        tokenizer.no_padding()
        tokenizer.encode_special_tokens = True
        self._tokenizer, self._framing, self._edits = tokenizer, framing, EditIndex(edits)
        added = tokenizer.get_added_tokens_decoder()
        self._special = {id_ for id_, token in added.items() if token.special} - {framing.unknown}
        self._cached = lru_cache(_CACHED_FORMS)(self._describe)

    def forms(self, words: Sequence[str]) -> list[Form]:
        return [self._cached(w) if len(w) <= _MAX_CHARACTERS else self._describe(w) for w in words]

    def _describe(self, word: str) -> Form:
        form = plain(word)
        short = form
        if len(form) > _MAX_CHARACTERS:
            short = form[: _MAX_CHARACTERS // 2] + form[-_MAX_CHARACTERS // 2 :]
        pieces = self._split(" " + short)  # byte-level BPE marks a word by its leading space
        if self._special.intersection(pieces):  # a unigram vocabulary lists `<s>` as a piece
            pieces = [p for c in short for p in self._split(c) if p not in self._special]
        if len(pieces) > MAX_PIECES:
            pieces = pieces[: MAX_PIECES // 2] + pieces[-MAX_PIECES // 2 :]
        lowered = lower(short)
        suffixes = [zlib.crc32(f"{n}{lowered[-n:]}".encode()) for n in SUFFIX_LENGTHS]
        return Form(
            form,
            pieces or [self._framing.unknown],
            shape_of(short),
            tuple([suffix % SUFFIX_BUCKETS for suffix in suffixes]),
            np.array(self._edits.fitting(form), np.int32),
            {},
        )

    def _split(self, text: str) -> list[int]:
        return self._tokenizer.encode(text, add_special_tokens=False).ids

    def width(self, sentence: Sequence[Form]) -> int:
        """How many positions the sentence would take in one window."""
        framing = self._framing
        return sum([len(form.pieces) for form in sentence]) + len(framing.prefix + framing.suffix)

    def batch(self, sentences: Sequence[Sequence[Form]]) -> Inputs:
        framing = self._framing
        forms = list(chain.from_iterable(sentences))
        counts = np.array([len(form.pieces) for form in forms])
        shapes = np.array([form.shape for form in forms])
        flat = np.fromiter(chain.from_iterable([form.pieces for form in forms]), np.int64)
        flat_marks = np.repeat(shapes + 1 + SHAPES, counts)
        flat_marks[np.cumsum(counts) - counts] -= SHAPES

        lead, frame = len(framing.prefix), len(framing.prefix + framing.suffix)
        spans: list[tuple[int, int, int, int]] = []
        offset = 0
        for sentence in sentences:
            end = offset + self.width(sentence) - frame
            spans += _windows(offset, end, framing.window - frame)
            offset = end
        width = max(end - start for start, end, _, _ in spans) + frame
        pieces = np.full((len(spans), width), framing.pad)
        pieces[:, :lead] = framing.prefix
        marks, attended = np.zeros_like(pieces), np.zeros(pieces.shape, bool)
        positions = np.arange(len(flat))
        for row, (start, end, own_start, own_end) in enumerate(spans):
            stop = lead + end - start
            pieces[row, lead:stop], marks[row, lead:stop] = flat[start:end], flat_marks[start:end]
            pieces[row, stop : stop + frame - lead] = framing.suffix
            attended[row, : stop + frame - lead] = True
            positions[own_start:own_end] += row * width + lead - start
        suffixes = np.array([form.suffixes for form in forms])
        return Inputs(pieces, marks, attended, positions, counts, shapes, suffixes)


def _windows(start: int, end: int, size: int) -> list[tuple[int, int, int, int]]:
    """Overlapping spans of pieces, each with the part that is most central in it."""
    if end - start <= size:
        return [(start, end, start, end)]
    starts = [*range(start, end - size, max(1, size * 2 // 3)), end - size]
    cuts = [start, *((a + b + size) // 2 for a, b in zip(starts, starts[1:], strict=False)), end]
    return [(first, first + size, cuts[i], cuts[i + 1]) for i, first in enumerate(starts)]
