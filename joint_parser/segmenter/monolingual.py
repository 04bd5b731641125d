"""Finding tokens, their words and sentence ends: two small networks, and weighted patterns."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from joint_parser.arrays import Array
from joint_parser.corpus.normalize import lower, plain
from joint_parser.jit import compiled
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.segmenter.character_features import GRADES, CharacterFeatures, Index
from joint_parser.segmenter.characters import EMOJI, UPPER, Characters
from joint_parser.segmenter.cleaning import addresses
from joint_parser.segmenter.convolutions import (
    CHARACTERS,
    TOKENS,
    Convolutions,
    Layers,
    networks_in,
)
from joint_parser.segmenter.evidence import EXPANDED, GAPS, INSIDE, TOKEN_END, WORD_END, Evidence
from joint_parser.segmenter.hints import HINT_ROWS, known_words
from joint_parser.segmenter.identification import looks_foreign
from joint_parser.segmenter.languages import conventions
from joint_parser.segmenter.settings import Settings
from joint_parser.segmenter.token_features import TokenFeatures, describe_tokens
from joint_parser.segmenter.word_counts import TOTAL, WordCounts, word_grades

MAX_TOKEN_WORDS = 8
_FIRST_WEIGHT = 0.4  # of the first network's opinion on a sentence's end
_NO_END = -20.0  # log odds, inside a token
_NUMBER = re.compile(r"\d(?:\d|[.,:]\d)+")
_LONGEST_RUN = 64  # of cased letters, beyond which the network has seen none


class Span(NamedTuple):
    """A token, by its offsets."""

    start: int
    end: int
    cuts: tuple[int, ...]  # where its words meet, if it is their sum
    words: list[str] | None  # or else its words
    final: float  # the log-odds that a sentence ends here
    language: str | None = None  # if the model has several


class Segmenting(Protocol):
    """A segmenter for one language, or for several."""

    def tokens(
        self,
        text: str,
        joined_lines: Sequence[int] = (),
        column: int = 0,
        language: str | None = None,
    ) -> list[Span]: ...

    def is_one_word(self, first: str, second: str) -> bool: ...

    def language_of(self, text: str, before: str | None = None, after: str = "") -> str | None:
        """Among several. A short text takes after the language `before` it and the text `after`."""
        ...

    def speaking(self, language: str | None) -> "Segmenting":
        """One that takes all text to be in that language."""
        ...

    def is_foreign(self, forms: Sequence[str]) -> bool:
        """Whether the words are plainly not in the model's one language."""
        ...


@compiled
def _join_long_runs(characters: Characters, gaps: Array) -> None:
    first = 0
    for last, kind in enumerate(characters.kinds):
        if kind > UPPER or characters.spaced[last] or characters.kinds[last + 1] > UPPER:
            if last - first + 1 >= _LONGEST_RUN:
                gaps[first:last] = INSIDE
            first = last + 1


class Segmenter:
    def __init__(
        self,
        arrays: dict[str, Array],
        settings: Settings,
        layers: Mapping[str, Layers] | None = None,
        dictionary: Dictionary | None = None,
    ) -> None:
        self._settings, self._dictionary, layers = (
            settings,
            dictionary or Dictionary(),
            layers or {},
        )
        self._folded = conventions(settings.language).get("folded")
        contexts = Index.of(arrays["contexts"], arrays["grades"])
        grades = contexts.values  # compiled loops check no bounds
        if grades.shape != contexts.keys.shape or not ((grades >= 0) & (grades <= GRADES)).all():
            raise ValueError("its tables do not fit each other")
        self._characters = own = CharacterFeatures(Index.numbering(arrays["symbols"]), contexts)
        self._words = self._find_ends = self._known = None
        if "words" in arrays:
            self._words = words = WordCounts(arrays["words"], arrays["word_counts"])
            # The hints have no weight in formats before 9, so they need not be computed.
            if len(arrays["table"]) > own.size:
                self._known = known_words(words.keys, words.counts)
            if TOKENS in networks_in(arrays):
                symbols = arrays[f"{TOKENS}symbols"]
                self._tokens = TokenFeatures.of(symbols, words.keys, word_grades(words.counts))
                self._find_ends = Convolutions(
                    arrays, TOKENS, self._tokens.size, layers.get(TOKENS)
                )
        size = own.size + (HINT_ROWS if self._known else 0)
        self._find_tokens = Convolutions(arrays, CHARACTERS, size, layers.get(CHARACTERS))
        self._evidence = Evidence(settings, self._words)
        self._hints = self._evidence.hints

    def _scores(self, text: str, characters: Characters) -> Array:
        """[characters, GAPS + 1] logits of each kind of gap, then of a sentence's end."""
        rows = self._characters.rows(characters)
        if self._known:
            hints = self._hints.rows(text, characters, self._known)
            rows = np.hstack([self._characters.size + hints, rows])
        scores = self._find_tokens(rows)
        if self._settings.language and (odds := self._settings.advice_odds):
            scores[:, INSIDE] -= np.take(odds, self._hints.advice(text, characters)[:, 0])
        return scores

    def language_of(self, text: str, before: str | None = None, after: str = "") -> None:
        return None

    def speaking(self, language: str | None) -> "Segmenter":
        return self

    def is_foreign(self, forms: Sequence[str]) -> bool:
        return self._words is not None and looks_foreign(self._words, self._dictionary, forms)

    def is_one_word(self, first: str, second: str) -> bool:
        """Whether a hyphen between the two at a line's end is only the typesetter's."""
        words, joined = self._words, plain(first + second)
        if not (joined.isalpha() and (second.islower() or joined.isupper())):
            return False
        whole, apart = (
            (words.of(joined)[TOTAL], words.hyphenated(first, second)) if words else (0, 0)
        )
        if whole or apart:
            return whole >= apart

        def known(word: str) -> bool:
            return bool(words and words.of(word)[TOTAL] > 2) and len(word) > 2

        if self._dictionary.entries(lower(plain(f"{first}-{second}"))):
            return False
        return bool(self._dictionary.entries(lower(joined))) or not (known(first) and known(second))

    def tokens(
        self,
        text: str,
        joined_lines: Sequence[int] = (),
        column: int = 0,
        language: str | None = None,
    ) -> list[Span]:
        """The tokens of a paragraph. Together they cover all of it but whitespace.

        It starts in that `column` of a line. `joined_lines` are as in `CleanText`.
        """
        given, text = text, self._folded(text) if self._folded else text
        characters = Characters.of(text)
        if not len(characters.codes):
            return []
        scores, at = self._scores(text, characters), characters.ending_by(len(text))
        verdicts = self._evidence.verdicts(text, joined_lines, column)
        self._evidence.weigh_gaps(text, characters, verdicts, at, scores)
        gaps: Array = scores[:, :GAPS].argmax(1)
        self._constrain(text, characters, at, gaps)
        finals = scores[:, GAPS]
        if self._find_ends is not None:
            lasts = (gaps >= TOKEN_END).nonzero()[0]
            ends = self._find_ends(self._tokens.rows(*describe_tokens(characters, lasts)))[:, 0]
            finals[lasts] = ends + _FIRST_WEIGHT * finals[lasts]
        finals[gaps < TOKEN_END] = _NO_END
        self._evidence.weigh_ends(verdicts, at, finals)
        marked = gaps.nonzero()[0]
        starts = characters.starts[np.append(0, marked[:-1] + 1)].tolist()
        spans: list[Span] = []
        parts: list[int] = []
        for gap, start, end, final in zip(
            gaps[marked].tolist(),
            starts,
            characters.ends[marked].tolist(),
            finals[marked].tolist(),
            strict=True,
        ):
            if gap == TOKEN_END and not parts:
                spans.append(Span(start, end, (), None, final))
                continue
            parts.append(start)
            if gap != WORD_END:
                start, cuts = parts[0], tuple(parts[1:]) if len(parts) <= MAX_TOKEN_WORDS else ()
                words = self._words_of(given, (start, *cuts, end), gap)
                spans.append(Span(start, end, cuts, words, final))
                parts = []
        return spans

    def _words_of(self, text: str, edges: tuple[int, ...], gap: int) -> list[str] | None:
        """Those of a multiword token, unless they are its parts."""
        expansions = self._settings.expansions
        if gap == EXPANDED:
            return expansions.expand(text[edges[0] : edges[-1]], self._settings.language)
        if not expansions.stressed or len(edges) < 3:
            return None
        parts = [text[start:end] for start, end in pairwise(edges)]
        return expansions.unstressed(parts, self._hints.dictionary)

    def _constrain(self, text: str, characters: Characters, at: Array, gaps: Array) -> None:
        """Emoji, numbers and addresses stay whole, whatever the evidence."""
        emoji = characters.kinds == EMOJI
        emoji_next = np.append(emoji[1:], False)
        within_emoji = emoji & emoji_next & ~characters.spaced
        gaps[within_emoji] = INSIDE
        must_end = (emoji | emoji_next) & ~within_emoji
        must_end[-1] = True
        must_end |= characters.spaced & ((gaps == WORD_END) | (not self._settings.spaces_in_words))
        for match in _NUMBER.finditer(text):
            gaps[at[match.start()] + 1 : at[match.end()]] = INSIDE
        _join_long_runs(characters, gaps)
        for start, end in addresses(text):
            before, last = at[start], at[end]
            gaps[before + 1 : last], must_end[before], must_end[last] = INSIDE, True, True
        gaps[must_end & (gaps < TOKEN_END)] = TOKEN_END
