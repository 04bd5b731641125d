"""Whether a full stop, question mark or exclamation mark ends its sentence.

As in Punkt (Kiss and Strunk 2006), abbreviations and the words that open sentences are learned
from text. Each verdict is evidence beside the network's.
"""

from collections.abc import Iterator
from typing import NamedTuple

import regex

from joint_parser.segmenter.languages import conventions, with_listed
from joint_parser.segmenter.word_counts import TOTAL, WordCounts

SENTENCE_RULES = (
    "abbreviations",
    "pauses",
    "footnotes",
    "quotations",
    "stops",
    "asides",
    "wide stops",
)
_RAISED = "[⁰¹²³⁴-⁹*†‡]"
_EMOJI = r"[\p{Emoji_Presentation}☹☺❤][\ufe0f\u200d]?"
_NOTES = (
    rf"(?:\[[^\[\]\r\n]{{1,40}}\](?::\s?\d+)?|{_RAISED}+(?:[,˒⁻–-]{_RAISED}+)*"
    rf"| \[\d[\d, –-]{{0,20}}\]| ?{_EMOJI})+"
    r"""|(?<=[\p{Ll})]{2}[.!?]["”’]?)\d{1,3}(?:[,–-]\d{1,3})*"""
)
_STOP = regex.compile(
    r"[.!?…](?<=(?P<word>(?:\p{L}{1,4}\.){0,6}[\p{L}\p{M}\d]{0,40}).)(?P<more>[.!?…]*+)"
    rf"""(?P<closers>(?:["'”’)\]]|\s?»)*+)(?P<notes>{_NOTES})?"""
    r"""(?=\s+(?P<opening>(?:["'“‘(\[¿¡]|«\s?){0,3})(?P<next>[\p{L}\p{M}]{1,40}|\d)(?P<dot>\.)?"""
    r"|(?P<last>\s*\Z)|(?P<pause>[,;:]))"
)
# A name or a pronoun, and what follows it.
_SPEECH_TAG = regex.compile(
    r"\s+(?:\p{Lu}[\p{L}’'-]*\.?\s+){1,3}(?P<verb>\p{Ll}+)(?P<end>[.,])?(?:\s+(?P<second>\p{Ll}+))?"
)
_WITHIN = regex.compile(
    r"(?:\p{Ll}|\b\p{Lu}\p{Ll}{1,3}\.) \p{Sc}?[\d.,]*$"
)  # what a number in a sentence follows
_CLITIC, _NAME = regex.compile(r"\p{L}['’]$"), regex.compile(r"\b\p{Lu}\p{L}+ $")
_SET_OFF = regex.compile(r"\p{Ll}[\xa0\u202f ]$")  # as French does with ? and !
_ASIDE = regex.compile(r"\([^()\r\n.!?]{1,200}\)")
_WIDE_STOP = regex.compile(
    r"(?P<quoted>[“「『（《][^”」』）》]{0,200}?(?P<stop>[。！？]++)?[”」』）》]++)(?P<pause>[，、。；：])?"
    r"|(?P<stop>[。！？]++)(?![”’」』）》，、])"
)
_DOTTED = regex.compile(r"(?:\p{L}{1,2}\.)+\p{L}{1,2}")
_SPACED = regex.compile(r"\p{Ll} \p{Lu}|(\p{Lu})\1 (\p{Lu})\2")  # z. B. and EE. UU.
_CLIPPED = regex.compile(r"[A-Za-z][a-z]{1,3}(?<![aeiouy])")  # as a word is when it is cut short
_NO_VOWEL = regex.compile(r"[A-Za-z][b-df-hj-np-tv-xz]{1,4}")
_QUOTES = frozenset("\"'”’»")
_FAMILIAR = 200  # uses
_INITIAL, _UNKNOWN = -2.0, -1.5  # log odds, as in `abbreviations`


class Verdict(NamedTuple):
    """No sentence ends between the two offsets. At the second, one ends if `ends` says so."""

    rule: str
    start: int
    end: int
    ends: bool | None
    token: tuple[int, int] | None = None  # an abbreviation with its period, or a stop alone


class SentenceRules:
    def __init__(
        self,
        words: WordCounts,
        abbreviations: dict[str, float],
        numbering: list[str],
        language: str | None,
    ) -> None:
        """Each abbreviation has the log odds that it ends a sentence, given a capital after it."""
        self._words, self._abbreviations = words, with_listed(abbreviations, language)
        self._numbering, self._quotative = set(numbering), conventions(language).get("QUOTATIVE")

    def __call__(self, text: str) -> Iterator[Verdict]:
        for match in _STOP.finditer(text):
            start, end = match.span()
            word, more, closers, notes, following = match.group(
                "word", "more", "closers", "notes", "next"
            )
            period = text[start] == "." and not more
            before = text[max(0, start - len(word) - 12) : start - len(word)]
            candidate = period and word and not (len(word) < 3 and _CLITIC.search(before))
            odds = self._abbreviation(word, following or "", before) if candidate else None
            if candidate and match["dot"] and _SPACED.fullmatch(f"{word} {following}"):
                odds = _INITIAL if odds is None else odds
            alone = (
                (start, start + 1)
                if word and not more and text[start] in ".?" and odds is None
                else None
            )
            if odds is not None and not (closers or notes) and match["last"] is None:
                ends = self._after_abbreviation(match, odds)
                token = None if ends else (start - len(word), end)
                yield Verdict("abbreviations", start - len(word), end, ends, token)
            elif match["pause"]:
                yield Verdict("pauses", start, end, False)
            elif notes:
                opens = bool(following) and following[0].isupper()
                yield Verdict("footnotes", start, end, opens or None, alone)
            elif not following:
                yield Verdict("stops", start, end, None, alone)
            elif not _QUOTES.isdisjoint(closers):
                ends = not (following[0].islower() or (not period and self._is_tag(text, match)))
                ends = ends and not self._goes_on(text, end)
                yield Verdict(
                    "quotations", start, end, None if following.isdigit() else ends, alone
                )
            elif following[0].isupper() and not closers and self._is_plain(before, match, period):
                yield Verdict("stops", start, end, True, alone)
                if match["opening"]:  # it belongs to the next sentence
                    yield Verdict("stops", end, match.start("next"), False)
            elif word.isalpha() and self._words.is_common(word):
                yield Verdict("stops", start, end, None, alone)
        for match in _ASIDE.finditer(text) if "(" in text else ():
            yield Verdict("asides", match.start(), match.end() - 1, False)
        for match in () if text.isascii() else _WIDE_STOP.finditer(text):
            if match["stop"] and not match["pause"]:
                ends = not (match["quoted"] and self._goes_on(text, match.end()))
                yield Verdict("wide stops", match.start("stop"), match.end(), ends)

    def _goes_on(self, text: str, after_quotation: int) -> bool:
        return bool(self._quotative and self._quotative.match(text, after_quotation))

    def _is_plain(self, before: str, stop: "regex.Match[str]", period: bool) -> bool:
        """Not an ordinal or an item's number; a name such as Yahoo!; or an ellipsis."""
        word = stop["word"]
        if not period:
            if not word and stop[0] in "?!" and _SET_OFF.search(before):
                return True
            return not stop["more"].startswith(".") and self._words.is_common(word)
        if len(word) > 3 or (word and not word.isdecimal()):
            return True
        return bool(not word or _WITHIN.search(before)) and self._words.opens_sentences(
            stop["next"]
        )

    def _abbreviation(self, word: str, following: str, before: str) -> float | None:
        if (odds := self._abbreviations.get(word)) is not None:
            return odds
        if not word[-1].isalpha() or (not word.isalpha() and not _DOTTED.fullmatch(word)):
            return None
        if "." in word:
            return _UNKNOWN
        counts = self._words.of(word)
        if len(word) == 1:
            joins = not following[:1].isupper() or _NAME.search(before)  # as in Marsh v. Alabama
            return _INITIAL if word.isupper() or (word.islower() and joins) else None
        total, number, capital = counts[TOTAL], following.isdigit(), following[:1].isupper()
        if word.lower() in self._numbering and (number or (not capital and total < _FAMILIAR)):
            return _UNKNOWN
        if not word.islower() and not (self._words.is_common(word) and total >= _FAMILIAR):
            for variant in (word.lower(), word.title()):
                if (odds := self._abbreviations.get(variant)) is not None:
                    return odds
        # The rest are guesses, for abbreviations that the text did not have.
        if number and word.istitle() and len(word) <= 4:
            return _UNKNOWN
        if (
            word.istitle()
            and len(word) <= 3
            and following.islower()
            and total < _FAMILIAR
            and _NAME.search(before)
        ):
            return _UNKNOWN  # Elm Ave. near
        if (total < _FAMILIAR or word.istitle()) and _NO_VOWEL.fullmatch(word):
            return _UNKNOWN + 1
        clipped = _CLIPPED.fullmatch(word) and (
            not capital or (word.istitle() and not _NAME.search(before))
        )
        return _UNKNOWN + 1 if clipped and self._words.is_rare(word) else None

    def _after_abbreviation(self, match: "regex.Match[str]", odds: float) -> bool:
        following = match["next"]
        if not following or not following[0].isupper():
            return False
        if match["dot"] and len(following) == 1:  # another initial
            return odds > 1
        return odds + self._words.starting_odds(following) > 0

    def _is_tag(self, text: str, stop: "regex.Match[str]") -> bool:
        """As in `"Help!" Nina screamed`. A common word there would be in lower case."""
        tag = _SPEECH_TAG.match(text, stop.end())
        if tag is None or (len(stop["next"]) > 1 and self._words.is_common(stop["next"])):
            return False
        verbs = [tag["verb"]] if tag["end"] or not tag["second"] else [tag["verb"], tag["second"]]
        rare = tag["end"] and self._words.is_rare(tag["verb"])
        return bool(rare) or any(map(self._words.reports_speech, verbs))
