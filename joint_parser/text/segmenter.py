"""Finding tokens, their words and sentence ends with a small convolutional network."""

from typing import NamedTuple

import numpy as np
import regex
from pydantic import BaseModel

from joint_parser.text.characters import CONTEXTS, EMOJI, KINDS, Characters
from joint_parser.text.expansions import Expansions
from joint_parser.transitions.configuration import Array

# What the gap after a character is. EXPANDED ends a token whose words must be looked up.
INSIDE, WORD_END, TOKEN_END, EXPANDED = range(GAPS := 4)
DILATIONS = (1, 2, 4, 8, 16)
GRADES = 4 * 6 * 4 * 3  # how often a context was seen, split, ended a sentence, and held words
SHAPE_ROWS = 2 * KINDS
CONTEXT_ROWS = CONTEXTS * (GRADES + 1)
MAX_TOKEN_WORDS = 8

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


def look_up(keys: Array, values: Array, wanted: Array) -> Array:
    """The value of each wanted key, or 0. `keys` is sorted."""
    if not len(keys):
        return np.zeros(wanted.shape, np.int64)
    places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    return np.where(keys[places] == wanted, values[places], 0).astype(np.int64)


def table_rows(characters: Characters, symbols: Array, grades: Array) -> Array:
    """[characters, features] rows of the embedding table: shapes, contexts, then symbols."""
    return np.column_stack(
        [
            2 * characters.kinds + characters.spaced,
            SHAPE_ROWS + (GRADES + 1) * np.arange(CONTEXTS) + grades,
            SHAPE_ROWS + CONTEXT_ROWS + symbols,
        ]
    )


class Segmenter:
    def __init__(self, arrays: dict[str, Array], settings: Settings) -> None:
        self._settings = settings
        self._symbols = arrays["symbols"], np.arange(1, len(arrays["symbols"]) + 1)
        self._contexts = arrays["contexts"], arrays["grades"]
        self._table, self._kernels, self._biases, self._output, self._output_bias = (
            arrays[name].astype(np.float32)
            for name in ("table", "kernels", "biases", "output", "output_bias")
        )

    def scores(self, characters: Characters) -> Array:
        """[characters, GAPS + 1] logits of each kind of gap, then of a sentence's end."""
        own, contexts = characters.keys()
        rows = table_rows(
            characters, look_up(*self._symbols, own), look_up(*self._contexts, contexts)
        )
        hidden = self._table[rows[:, 0]]
        for column in rows.T[1:]:
            hidden += self._table[column]
        for step, kernel, bias in zip(DILATIONS, self._kernels, self._biases, strict=True):
            mixed = hidden @ kernel[1] + bias
            mixed[step:] += hidden[:-step] @ kernel[0]
            mixed[:-step] += hidden[step:] @ kernel[2]
            hidden += np.maximum(mixed, 0)
        scores: Array = hidden @ self._output + self._output_bias
        return scores

    def tokens(self, text: str) -> list[Span]:
        """The tokens of a paragraph. Together they cover all of it but whitespace."""
        characters = Characters.of(text)
        if not len(characters.codes):
            return []
        scores = self.scores(characters)
        gaps = self._gaps(text, characters, scores)
        marked = gaps.nonzero()[0]
        starts = characters.starts[np.r_[0, marked[:-1] + 1]].tolist()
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
        emoji_next = np.r_[emoji[1:], False]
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
