"""Finding tokens, their words and sentence ends: two small networks, and rules."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Annotated, NamedTuple, Protocol

import numpy as np
import regex
from pydantic import BaseModel, Field

from joint_parser.arrays import Array
from joint_parser.corpus.normalize import lower, plain
from joint_parser.jit import compiled
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.segmenter.character_features import GRADES, CharacterFeatures, Index
from joint_parser.segmenter.characters import (
    EMOJI,
    UPPER,
    Characters,
)
from joint_parser.segmenter.convolutions import (
    CHARACTERS,
    TOKENS,
    Convolutions,
    Layers,
    networks_in,
)
from joint_parser.segmenter.cut_rules import APOSTROPHES, CUT_RULES, HYPHENS, cut_sites
from joint_parser.segmenter.identification import looks_foreign
from joint_parser.segmenter.line_breaks import line_verdicts
from joint_parser.segmenter.multiword_tokens import Expansions
from joint_parser.segmenter.sentence_rules import SENTENCE_RULES, SentenceRules, Verdict
from joint_parser.segmenter.token_features import TokenFeatures, describe_tokens
from joint_parser.segmenter.token_rules import CONTINUING, TOKEN_RULES, token_rules
from joint_parser.segmenter.word_counts import TOTAL, WordCounts, word_grades

# What the gap after a character is. EXPANDED ends a token whose words must be looked up.
INSIDE, WORD_END, TOKEN_END, EXPANDED = range(GAPS := 4)
MAX_TOKEN_WORDS = 8
PERIODS = "periods"  # the rule that an abbreviation keeps its period, and another word does not
RULES = (*SENTENCE_RULES, PERIODS, *TOKEN_RULES, *CUT_RULES)
SURE = 20.0  # a rule's log odds
_FIRST_WEIGHT = 0.4  # of the first network's opinion on a sentence's end


_URL_PART = (
    r"""[^\s<>"“”„«»()\[\]\p{Han}\p{Hiragana}\p{Katakana}\p{Extended_Pictographic}，。、！？]"""
)
_ADDRESS = regex.compile(
    rf"(?:(?<![A-Za-z0-9])(?:(?:https?|ftps?|file)://|www\.|mailto:)"
    rf"(?:{_URL_PART}|\({_URL_PART}{{0,200}}\))+(?<![.,;:!?'’‘…*])"
    r"|(?<![\p{Latin}\p{M}\d_.+-])[\p{Latin}\d][\p{Latin}\p{M}\d_.+-]*+@[\p{Latin}\p{M}\d-]++"
    r"(?:\.[\p{Latin}\p{M}\d-]++)+)",
    regex.IGNORECASE,
)
_SIGN_OF_ADDRESS = ("@", ":/", "w.", "W.", "to:", "TO:")  # looking for these is far quicker
_NUMBER = re.compile(r"\d(?:\d|[.,:]\d)+")
_WIDE_MARKS = "，。、！？；：（）「」『』《》"
_AT_WIDE_MARK = regex.compile(rf"\p{{L}}(?=[{_WIDE_MARKS}])|[{_WIDE_MARKS}](?=\p{{L}})")
_LONGEST_RUN = 64  # of cased letters, beyond which the network has seen none


class Settings(BaseModel):
    spaces_in_words: bool
    expansions: Expansions
    # Formats before 4 have none of these, and no word counts.
    rules: list[str] = []  # those that the treebank agrees with
    abbreviations: dict[str, float] = {}
    numbering: list[str] = []
    cut_words: list[str] = []  # the runs of letters that the treebank cuts
    clitics: list[Annotated[str, Field(min_length=1)]] = []


class Span(NamedTuple):
    """A token, by its offsets."""

    start: int
    end: int
    cuts: tuple[int, ...]  # where its words meet, if it is their sum
    words: list[str] | None  # or else its words
    final: float  # the log-odds that a sentence ends here
    language: str | None = None  # if the model has several

    @classmethod
    def whole(cls, start: int, end: int, words: list[str] | None = None) -> "Span":
        """One with no cut inside it, and no sentence's end after it."""
        return cls(start, end, (), words, -SURE)


class Segmenting(Protocol):
    """A segmenter for one language, or for several."""

    def tokens(
        self, text: str, joined_lines: Sequence[int] = (), column: int = 0
    ) -> list[Span]: ...

    def is_one_word(self, first: str, second: str) -> bool: ...

    def language_of(self, text: str) -> str | None: ...

    def is_foreign(self, forms: Sequence[str]) -> bool:
        """Whether the words are plainly in no language of the model."""
        ...


@compiled
def _join_long_runs(characters: Characters, gaps: Array) -> None:
    first = 0
    for last, kind in enumerate(characters.kinds):
        if kind > UPPER or characters.spaced[last] or characters.kinds[last + 1] > UPPER:
            if last - first + 1 >= _LONGEST_RUN:
                gaps[first:last] = INSIDE
            first = last + 1


def _isolate(gaps: Array, before: int, last: int, continuing: bool = False) -> None:
    """Make one token of the characters after `before`, up to `last`."""
    gaps[before + 1 : last], gaps[last] = INSIDE, TOKEN_END
    if not continuing and gaps[before] < TOKEN_END:
        gaps[before] = TOKEN_END


def _cut_at(verdicts: Sequence[Verdict], at: Array, gaps: Array) -> None:
    for _, _, end, ends, token in verdicts:
        if token is not None:
            _isolate(gaps, at[token[0]], at[token[1]])
        if ends and gaps[at[end]] < TOKEN_END:
            gaps[at[end]] = TOKEN_END


def _end_at(verdicts: Sequence[Verdict], at: Array, finals: Array) -> None:
    """An end that the network sees inside a verdict's stretch moves to the stretch's end."""
    for _, start, end, ends, _ in verdicts:
        first, last = at[start] + 1, at[end]
        if first < last:
            finals[last], finals[first:last] = finals[first : last + 1].max(), -SURE
        if ends is not None:
            finals[last] = SURE if ends else -SURE


class Segmenter:
    def __init__(
        self,
        arrays: dict[str, Array],
        settings: Settings,
        layers: Mapping[str, Layers] | None = None,
        dictionary: Dictionary | None = None,
        word_end_odds: Callable[[str], Array] | None = None,
    ) -> None:
        self._word_end_odds = word_end_odds
        self._settings, self._dictionary, layers = (
            settings,
            dictionary or Dictionary(),
            layers or {},
        )
        contexts = Index.of(arrays["contexts"], arrays["grades"])
        grades = contexts.values  # compiled loops check no bounds
        if grades.shape != contexts.keys.shape or not ((grades >= 0) & (grades <= GRADES)).all():
            raise ValueError("its tables do not fit each other")
        self._characters = own = CharacterFeatures(Index.numbering(arrays["symbols"]), contexts)
        self._find_tokens = Convolutions(arrays, CHARACTERS, own.size, layers.get(CHARACTERS))
        self._cut_words = set(settings.cut_words)
        self._words = self._find_ends = None
        if "words" in arrays:
            self._words = words = WordCounts(arrays["words"], arrays["word_counts"])
            self._rules = SentenceRules(words, settings.abbreviations, settings.numbering)
            if TOKENS in networks_in(arrays):
                symbols = arrays[f"{TOKENS}symbols"]
                self._tokens = TokenFeatures.of(symbols, words.keys, word_grades(words.counts))
                self._find_ends = Convolutions(
                    arrays, TOKENS, self._tokens.size, layers.get(TOKENS)
                )

    def scores(self, characters: Characters) -> Array:
        """[characters, GAPS + 1] logits of each kind of gap, then of a sentence's end."""
        return self._find_tokens(self._characters.rows(characters))

    def language_of(self, text: str) -> None:
        return None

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

    def tokens(self, text: str, joined_lines: Sequence[int] = (), column: int = 0) -> list[Span]:
        """The tokens of a paragraph. Together they cover all of it but whitespace.

        It starts in that `column` of a line. `joined_lines` are as in `CleanText`.
        """
        characters = Characters.of(text)
        if not len(characters.codes):
            return []
        scores = self.scores(characters)
        if self._word_end_odds:
            scores[:, INSIDE] -= self._word_end_odds(text)[characters.ends]
        gaps: Array = scores[:, :GAPS].argmax(1)
        at = characters.ending_by(len(text))
        verdicts = []
        if self._words is not None:
            self._mend_cuts(text, characters, gaps)
            self._apply_token_rules(text, self._words, at, gaps)
            verdicts = list(self._agreed(text))
        verdicts += line_verdicts(text, joined_lines, column, self._words)
        _cut_at(verdicts, at, gaps)
        self._constrain(text, characters, at, gaps)
        finals = scores[:, GAPS]
        if self._find_ends is not None:
            lasts = (gaps >= TOKEN_END).nonzero()[0]
            ends = self._find_ends(self._tokens.rows(*describe_tokens(characters, lasts)))[:, 0]
            finals[lasts] = ends + _FIRST_WEIGHT * finals[lasts]
        finals[gaps < TOKEN_END] = -SURE
        _end_at(verdicts, at, finals)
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
                words = (
                    self._settings.expansions.expand(text[start:end]) if gap == EXPANDED else None
                )
                spans.append(Span(start, end, cuts, words, final))
                parts = []
        return spans

    def _mend_cuts(self, text: str, characters: Characters, gaps: Array) -> None:
        for rule, at, holds, run in cut_sites(text, characters, gaps):
            if holds or rule not in self._settings.rules:
                continue
            if rule == HYPHENS:
                gaps[at : at + 2] = TOKEN_END
            elif rule == APOSTROPHES:
                gaps[at] = WORD_END
            elif run not in self._cut_words:
                gaps[at] = INSIDE

    def _apply_token_rules(self, text: str, words: WordCounts, at: Array, gaps: Array) -> None:
        for rule, start, end, cuts in token_rules(text, words, self._settings.clitics):
            if rule in self._settings.rules:
                _isolate(gaps, at[start], at[end], rule in CONTINUING)
                if cuts:
                    gaps[at[list(cuts)]] = WORD_END

    def _agreed(self, text: str) -> Iterator[Verdict]:
        rules = self._settings.rules
        for verdict in (verdict for verdict in self._rules(text) if verdict.rule in rules):
            yield verdict if PERIODS in rules else verdict._replace(token=None)

    def _constrain(self, text: str, characters: Characters, at: Array, gaps: Array) -> None:
        """The rules that hold in every language."""
        emoji = characters.kinds == EMOJI
        emoji_next = np.append(emoji[1:], False)
        within_emoji = emoji & emoji_next & ~characters.spaced
        gaps[within_emoji] = INSIDE
        must_end = (emoji | emoji_next) & ~within_emoji
        must_end[-1] = True
        must_end |= characters.spaced & ((gaps == WORD_END) | (not self._settings.spaces_in_words))
        for match in _NUMBER.finditer(text):
            gaps[at[match.start()] + 1 : at[match.end()]] = INSIDE
        for match in () if text.isascii() else _AT_WIDE_MARK.finditer(text):
            must_end[at[match.end()]] = True
        _join_long_runs(characters, gaps)
        for match in _ADDRESS.finditer(text) if any(s in text for s in _SIGN_OF_ADDRESS) else ():
            before, last = at[match.start()], at[match.end()]
            gaps[before + 1 : last], must_end[before], must_end[last] = INSIDE, True, True
        gaps[must_end & (gaps < TOKEN_END)] = TOKEN_END
