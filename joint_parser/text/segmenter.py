"""Finding tokens, their words and sentence ends with a small convolutional network."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import regex
from pydantic import BaseModel

from joint_parser.jit import compiled
from joint_parser.text.characters import CONTEXTS, EMOJI, KINDS, Characters
from joint_parser.text.multiword_tokens import Expansions
from joint_parser.transitions.configuration import Array

# What the gap after a character is. EXPANDED ends a token whose words must be looked up.
INSIDE, WORD_END, TOKEN_END, EXPANDED = range(GAPS := 4)
DILATIONS = (1, 2, 4, 8, 16)
GRADES = 4 * 6 * 4 * 3  # how often a context was seen, split, ended a sentence, and held words
SHAPE_ROWS = 2 * KINDS
CONTEXT_ROWS = CONTEXTS * (GRADES + 1)
MAX_TOKEN_WORDS = 8
LAYERS = ("kernels", "biases", "output", "output_bias")
_LOW_BITS = 15

Layers = Callable[[Array], Array]  # from embedded characters to their scores

_URL_PART = (
    r"""[^\s<>"“”„«»()\[\]\p{Han}\p{Hiragana}\p{Katakana}\p{Extended_Pictographic}，。、！？]"""
)
_WHOLE = regex.compile(
    rf"(?P<token>(?<![A-Za-z0-9])(?:(?:https?|ftps?|file)://|www\.|mailto:)"
    rf"(?:{_URL_PART}|\({_URL_PART}{{0,200}}\))+(?<![.,;:!?'’‘…*])"
    r"|(?<![\p{Latin}\p{M}\d_.+-])[\p{Latin}\d][\p{Latin}\p{M}\d_.+-]*+@[\p{Latin}\p{M}\d-]++"
    r"(?:\.[\p{Latin}\p{M}\d-]++)+)"
    r"|\d++(?:[.,:]\d++)*"
    r"|(?<!\p{LC})\p{LC}{64,}",
    regex.IGNORECASE,
)


class Settings(BaseModel):
    spaces_in_words: bool
    expansions: Expansions


class Span(NamedTuple):
    """A token, by its offsets."""

    start: int
    end: int
    cuts: tuple[int, ...]  # where its words meet, if it is their sum
    words: list[str] | None  # or else its words
    final: float  # the log-odds that a sentence ends here


class Index(NamedTuple):
    """Values by sorted 32-bit hashes. `starts` narrows a search by a hash's high bits."""

    keys: Array
    values: Array
    starts: Array

    @classmethod
    def of(cls, keys: Array, values: Array) -> "Index":
        starts = np.r_[0, np.bincount(keys >> _LOW_BITS, minlength=1 << 32 - _LOW_BITS).cumsum()]
        return cls(keys.astype(np.uint32), values.astype(np.int32), starts.astype(np.int32))


@compiled
def look_up(index: Index, wanted: Array) -> Array:
    """The value of each wanted key, or 0."""
    found = np.zeros(wanted.shape, np.int64)
    for i in range(len(wanted)):
        for k in range(wanted.shape[1]):
            bucket = wanted[i, k] >> _LOW_BITS
            for place in range(index.starts[bucket], index.starts[bucket + 1]):
                if index.keys[place] == wanted[i, k]:
                    found[i, k] = index.values[place]
    return found


@compiled
def table_rows(characters: Characters, symbols: Array, grades: Array) -> Array:
    """[characters, features] rows of the embedding table: shapes, contexts, then symbols."""
    rows = np.empty((len(symbols), 1 + CONTEXTS + symbols.shape[1]), np.int64)
    for i in range(len(rows)):
        rows[i, 0] = 2 * characters.kinds[i] + characters.spaced[i]
        for k in range(CONTEXTS):
            rows[i, 1 + k] = SHAPE_ROWS + (GRADES + 1) * k + grades[i, k]
        for k in range(symbols.shape[1]):
            rows[i, 1 + CONTEXTS + k] = SHAPE_ROWS + CONTEXT_ROWS + symbols[i, k]
    return rows


@compiled
def _sum_rows(table: Array, rows: Array) -> Array:
    sums = np.zeros((len(rows), table.shape[1]), np.float32)
    for i in range(len(rows)):
        for row in rows[i]:
            for k in range(table.shape[1]):
                sums[i, k] += table[row, k]
    return sums


class Convolutions:
    """The network's layers in NumPy, where no back end supplies faster ones."""

    def __init__(self, arrays: dict[str, Array]) -> None:
        self._weights = [arrays[name].astype(np.float32) for name in LAYERS]

    def __call__(self, hidden: Array) -> Array:
        kernels, biases, output, output_bias = self._weights
        for step, kernel, bias in zip(DILATIONS, kernels, biases, strict=True):
            mixed = hidden @ kernel[1] + bias
            mixed[step:] += hidden[:-step] @ kernel[0]
            mixed[:-step] += hidden[step:] @ kernel[2]
            hidden = hidden + np.maximum(mixed, 0)
        scores: Array = hidden @ output + output_bias
        return scores


class Segmenter:
    def __init__(
        self, arrays: dict[str, Array], settings: Settings, layers: Layers | None = None
    ) -> None:
        self._settings, self._layers = settings, layers or Convolutions(arrays)
        symbols, self._table = arrays["symbols"], arrays["table"].astype(np.float32)
        self._symbols = Index.of(symbols, np.arange(1, len(symbols) + 1))
        self._contexts = Index.of(arrays["contexts"], arrays["grades"])
        # Compiled loops check no bounds.
        grades, rows = self._contexts.values, SHAPE_ROWS + CONTEXT_ROWS + len(symbols) + 1
        if (
            len(self._table) != rows
            or grades.shape != self._contexts.keys.shape
            or not ((grades >= 0) & (grades <= GRADES)).all()
        ):
            raise ValueError("its tables do not fit each other")

    def scores(self, characters: Characters) -> Array:
        """[characters, GAPS + 1] logits of each kind of gap, then of a sentence's end."""
        own, contexts = characters.keys()
        rows = table_rows(
            characters, look_up(self._symbols, own), look_up(self._contexts, contexts)
        )
        return self._layers(_sum_rows(self._table, rows))

    def tokens(self, text: str) -> list[Span]:
        """The tokens of a paragraph. Together they cover all of it but whitespace."""
        characters = Characters.of(text)
        if not len(characters.codes):
            return []
        scores = self.scores(characters)
        gaps = self._gaps(text, characters, scores)
        marked = gaps.nonzero()[0]
        starts = characters.starts[np.append(0, marked[:-1] + 1)].tolist()
        spans: list[Span] = []
        parts: list[int] = []
        for gap, start, end, final in zip(
            gaps[marked].tolist(),
            starts,
            characters.ends[marked].tolist(),
            scores[marked, GAPS].tolist(),
            strict=True,
        ):
            parts.append(start)
            if gap != WORD_END:
                start, cuts = parts[0], tuple(parts[1:]) if len(parts) <= MAX_TOKEN_WORDS else ()
                words = (
                    self._settings.expansions.expand(text[start:end]) if gap == EXPANDED else None
                )
                spans.append(Span(start, end, cuts, words, final))
                parts = []
        return spans

    def _gaps(self, text: str, characters: Characters, scores: Array) -> Array:
        """The network's choices, within the rules that hold in every language."""
        gaps: Array = scores[:, :GAPS].argmax(1)
        emoji = characters.kinds == EMOJI
        emoji_next = np.append(emoji[1:], False)
        within_emoji = emoji & emoji_next & ~characters.spaced
        gaps[within_emoji] = INSIDE
        must_end = (emoji | emoji_next) & ~within_emoji
        must_end[-1] = True
        must_end |= characters.spaced & ((gaps == WORD_END) | (not self._settings.spaces_in_words))
        for match in _WHOLE.finditer(text):
            first, last = np.searchsorted(characters.ends, match.span(), "right") - (0, 1)
            gaps[first : max(first, last)] = INSIDE
            if match["token"]:
                must_end[last] = must_end[first - 1] = True
        gaps[must_end & (gaps < TOKEN_END)] = TOKEN_END
        return gaps
