"""From the forms of words to the arrays that the network reads."""

import zlib
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from tokenizers import Tokenizer

from joint_parser.arrays import Array
from joint_parser.corpus.normalize import lower, plain
from joint_parser.model.config import Framing

SHAPES = 32
# A shape for a word's first subword or a later one; 0 outside words.
SUBWORD_SHAPES = 2 * SHAPES + 1
SUFFIX_BUCKETS = 4096
SUFFIX_LENGTHS = (2, 4)
MAX_SUBWORDS = 12  # the encoder reads both ends of a word that has more
_MAX_CHARACTERS = 96
_CACHED_FORMS = 1 << 15
_SUBWORDS = itemgetter(1)  # of a `Form`


class Form(NamedTuple):
    plain: str
    subwords: list[int]
    shape: int
    suffixes: tuple[int, ...]
    language: int  # numbered from 1; 0 is unknown


class Inputs(NamedTuple):
    """A batch of sentences. Its words are numbered straight through."""

    subwords: Array  # [windows, width]
    subword_shapes: Array  # [windows, width]
    attended: Array  # [windows, width] bool
    positions: Array  # [subwords] where to read each subword's vector in the flattened windows
    counts: Array  # [words] subwords of each word
    shapes: Array  # [words]
    suffixes: Array  # [words, suffix lengths]
    languages: Array  # [words]


def shape_of(form: str) -> int:
    """Case, digits and symbols: what an uncased encoder cannot see."""
    if form.islower() or form == form.swapcase():
        case = int(any(map(str.isalpha, form)))
    elif form.isupper():
        case = 2 if len(form) == 1 else 3
    else:
        case = 4 if form.istitle() else 5 if form[0].isupper() else 6
    return 4 * case + 2 * any(map(str.isdigit, form)) + (not form.isalnum())


class Featurizer:
    def __init__(
        self, tokenizer: Tokenizer, framing: Framing, languages: Sequence[str] = ()
    ) -> None:
        tokenizer.no_truncation()
        tokenizer.no_padding()
        tokenizer.encode_special_tokens = True
        self._tokenizer, self._framing = tokenizer, framing
        added = tokenizer.get_added_tokens_decoder()
        self._special = {id_ for id_, token in added.items() if token.special} - {framing.unknown}
        self._languages: dict[str | None, int] = {code: n for n, code in enumerate(languages, 1)}
        self._cached = lru_cache(_CACHED_FORMS)(self._describe)

    def forms(self, words: Sequence[str], language: str | None = None) -> list[Form]:
        own, cached = self._languages.get(language, 0), self._cached
        return [
            cached(w, own) if len(w) <= _MAX_CHARACTERS else self._describe(w, own) for w in words
        ]

    def _describe(self, word: str, language: int) -> Form:
        form = plain(word)
        short = form
        if len(form) > _MAX_CHARACTERS:
            short = form[: _MAX_CHARACTERS // 2] + form[-_MAX_CHARACTERS // 2 :]
        # Byte-level BPE marks a word by its leading space.
        subwords = self._split(" " + short)
        if self._special.intersection(subwords):  # a unigram vocabulary lists `<s>` as a subword
            subwords = [p for c in short for p in self._split(c) if p not in self._special]
        if len(subwords) > MAX_SUBWORDS:
            subwords = subwords[: MAX_SUBWORDS // 2] + subwords[-MAX_SUBWORDS // 2 :]
        lowered = lower(short)
        suffixes = [zlib.crc32(f"{n}{lowered[-n:]}".encode()) for n in SUFFIX_LENGTHS]
        return Form(
            form,
            subwords or [self._framing.unknown],
            shape_of(short),
            tuple([suffix % SUFFIX_BUCKETS for suffix in suffixes]),
            language,
        )

    def _split(self, text: str) -> list[int]:
        return self._tokenizer.encode(text, add_special_tokens=False).ids

    def width(self, sentence: Sequence[Form]) -> int:
        """How many positions the sentence would take in one window."""
        framing = self._framing
        return sum(map(len, map(_SUBWORDS, sentence))) + len(framing.prefix + framing.suffix)

    def batch(self, sentences: Sequence[Sequence[Form]]) -> Inputs:
        framing = self._framing
        _, pieces, of_words, suffixes, languages = zip(*chain.from_iterable(sentences), strict=True)
        counts, shapes = np.array(list(map(len, pieces))), np.array(of_words)
        flat = np.fromiter(chain.from_iterable(pieces), np.int64)
        flat_shapes, word_ends = np.repeat(shapes + 1 + SHAPES, counts), counts.cumsum()
        flat_shapes[word_ends - counts] -= SHAPES

        lead, frame = len(framing.prefix), len(framing.prefix + framing.suffix)
        edges = [0, *word_ends[np.cumsum(list(map(len, sentences))) - 1].tolist()]
        spans = [
            span for pair in pairwise(edges) for span in _windows(*pair, framing.window - frame)
        ]
        starts, ends, own_starts, own_ends = np.array(spans).T
        sizes, rows = ends - starts, np.arange(len(spans))
        places = np.arange(sizes.max() + frame) - lead
        inside = (places >= 0) & (places < sizes[:, None])
        sources = (starts[:, None] + places)[inside]
        subwords, subword_shapes = np.full(inside.shape, framing.pad), np.zeros(inside.shape, int)
        subwords[:, :lead] = framing.prefix
        subwords[inside], subword_shapes[inside] = flat[sources], flat_shapes[sources]
        for at, subword in enumerate(framing.suffix):
            subwords[rows, lead + sizes + at] = subword
        attended = places < (sizes + len(framing.suffix))[:, None]
        shifts = np.repeat(rows * len(places) + lead - starts, own_ends - own_starts)
        positions = np.arange(len(flat)) + shifts
        endings = np.fromiter(chain.from_iterable(suffixes), np.int64).reshape(len(counts), -1)
        return Inputs(
            subwords,
            subword_shapes,
            attended,
            positions,
            counts,
            shapes,
            endings,
            np.array(languages),
        )


def _windows(start: int, end: int, size: int) -> list[tuple[int, int, int, int]]:
    """Overlapping spans of subwords, each with the part that is most central in it."""
    if end - start <= size:
        return [(start, end, start, end)]
    starts = [*range(start, end - size, max(1, size * 2 // 3)), end - size]
    cuts = [start, *((a + b + size) // 2 for a, b in zip(starts, starts[1:], strict=False)), end]
    return [(first, first + size, cuts[i], cuts[i + 1]) for i, first in enumerate(starts)]
