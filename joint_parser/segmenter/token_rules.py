"""Patterns for tokens that a treebank has too few of for the network to learn."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import regex

from joint_parser.corpus.normalize import QUOTES
from joint_parser.segmenter.languages import conventions
from joint_parser.segmenter.word_counts import WordCounts

_NAME = r"[\p{Latin}\d_]"
# Each starts at a rare character and looks back, which is much faster than trying every word.
_SITES = regex.compile(
    rf"(?P<names>\.(?<=(?P<stem>(?:{_NAME}++[-/]){{0,8}}{_NAME}{{1,64}}|(?<![^\s(/]))\.)"
    rf"(?P<ending>[a-z][a-z\d]{{0,9}}|[A-Z]{{2,4}})(?:\.[a-z\d]{{1,10}})*+(?!{_NAME})"
    rf"|_(?<=(?P<stem>[\p{{Latin}}\d]{{1,64}})_)[\p{{Latin}}\d]{_NAME}*+(?:\.[a-z][a-z\d]{{0,9}}\b)*"
    r"|(?:\+\+|#)(?<=\b(?P<stem>[A-Z]|[A-Za-z]+(?=\+))[+#]+)(?![\w+#]))"
    r"|(?P<currencies>\p{Sc}(?:(?=\d)|(?<=\d.)))"
    r"|(?P<percents>%(?<=\d%)(?!\w))"
    r"|(?P<dashes>[—–―…]++)"
    r"|(?P<degrees>°(?<=\d°)[CF]?\b|°(?<=\d°))"
    r"|(?P<brackets>[\[\]](?<=[\w.!?\"”][\[\]]|\]\[)|\[(?=\w))"
    r"|(?P<raised>[⁰¹²³⁴-⁹]++(?<=[.,;:!?\"”)][⁰¹²³⁴-⁹]+))"
    r"|(?P<marks>[¿¡]++|[，。、！？；：（）「」『』《》](?:(?=\p{L})|(?<=\p{L}.))"
    r"|[<>〈〉\"“”](?:(?=\p{Hangul})|(?<=\p{Hangul}.)))"
    r"|(?P<mixed>\d(?<=(?<![\w.,])(?P<stem>[A-Za-z]{1,8})\d)\d{0,3}[A-Za-z][A-Za-z\d]{0,12}\b"
    r"|\d(?<![\w.,]\d)(?P<unit>[a-z]{3,9})\b)"
    r"|(?P<clitics>['’](?<=(?P<stem>[\p{L}\p{M}\d]{1,64}).)\p{L}++(?:['’]\p{L}++)*+)"
)
_BESIDE_HAN = regex.compile(r"(?<=\p{Han})[A-Za-z]{2,}+\b|(?<![A-Za-z])[A-Za-z]{2,}+(?=\p{Han})")
_NAMES = (
    "names",
    "currencies",
    "percents",
    "dashes",
    "degrees",
    "brackets",
    "raised",
    "marks",
    "mixed",
    "clitics",
)
TOKEN_RULES = (*_NAMES, "scripts", "conventions", "multiword", "stems", "hosts")
WITHIN = ("stems", "hosts")  # these say nothing of where their token starts and ends
CONTINUING = ("names", "clitics")  # what comes before one of these may be part of its token


class Token(NamedTuple):
    rule: str
    start: int
    end: int
    cuts: tuple[int, ...] = ()  # where its words meet


def token_rules(
    text: str, words: WordCounts, clitics: Sequence[str], language: str | None
) -> Iterator[Token]:
    """`clitics` are the words that the treebank always parts from the word before."""
    for match in _SITES.finditer(text):
        rule = next(kind for kind in _NAMES if match[kind])
        start, end = match.start() - len(match["stem"] or ""), match.end()
        if rule == "clitics":
            if cuts := _clitic_cuts(text[start:end], clitics):
                yield Token(rule, start, end, tuple(start + cut for cut in cuts))
        elif rule == "currencies":  # letters before the sign may be part of it, as in US$
            if not text[start - 1 : start].isalpha():
                yield Token(rule, start, end)
        elif unit := match["unit"]:  # 7zip, but not 5mph or 3days
            if set(unit) & set("aeiou") and words.is_rare(unit, 1e-5):
                yield Token(rule, start, end)
        elif not (match["ending"] and _is_prose(match["stem"], match["ending"], words)):
            yield Token(rule, start, end)
    if not text.isascii():
        yield from (Token("scripts", *match.span()) for match in _BESIDE_HAN.finditer(text))
    for match in own.finditer(text) if (own := conventions(language).get("TOKENS")) else ():
        yield from (Token("conventions", *span) for span in match.spans("token"))
    for match in own.finditer(text) if (own := conventions(language).get("MULTIWORD")) else ():
        yield Token("multiword", *match.span())


def _is_prose(stem: str, ending: str, words: WordCounts) -> bool:
    """Two sentences with no space between them, or an abbreviation such as U.S."""
    return words.opens_sentences(ending) or stem.isdigit() or len(stem) + len(ending) <= 3


def _clitic_cuts(token: str, clitics: Sequence[str]) -> list[int]:
    rest, cuts = token.translate(QUOTES), list[int]()
    while clitic := next((c for c in clitics if rest[1:][-len(c) :].lower() == c), None):
        rest = rest[: -len(clitic)]
        cuts.insert(0, len(rest))
    return cuts
