"""What every writer of a language knows, and a small treebank shows too seldom to be learned."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import regex

from joint_parser.segmenter.languages import fr
from joint_parser.segmenter.monolingual import PERIODS, SURE, Settings, Span

_LEADING, _CLOSING = -6.0, 1.0  # log odds of a sentence's end, given a capital after it
_KEEP_PERIODS = ("de",)  # its treebank has it both ways

_GERMAN_ES = regex.compile(r"(?i)\b(?:\p{L}+t|wie|wenn|ich|hab|war|wär)(?=['’]s\b)")
_RUSSIAN_HYPHENS = regex.compile(
    r"(?i)(?<![\w-])(?:ко[ей]-\p{L}+|из-(?:за|под)|во?-\p{L}+[ыи]х|\p{L}+-(?:нибудь|либо)"
    r"|(?:кто|что|к(?:ого|ому|ем|ом)|ч(?:его|ему|[её]м|ей|ь\p{L}+)|как\p{L}*|где|куда|откуда|когда"
    r"|почему|зачем|сколько)-то)(?![\w-])"
)
_SPANISH_NOUNS = (  # and adjectives, that look like an imperative with its pronoun
    r"(?:(?:esc|[sv])ánd|búf|ó[prv]|zóc|címb|cerníc|anóm|déd|ít|cáb|caníb|amígd)al[aeo]s?"
    r"|\p{L}*(?:(?:pét|sép|céf)al[ao]s?|eles)|ángel[ao]|intérprete|pésame|kárate"
)
# Only where the form leaves no doubt, mostly by the accent that the pronouns bring.
_SPANISH_VERBS = (
    r"\p{L}*[áé]ndo(?=\p{L})",
    r"\p{L}*[áéí]r(?=(?:[mts]e|n?os)l)",
    r"(?:\p{L}*[áéíóú]\p{L}*[ae]|[Dd][áí])(?=(?:[mts]e|nos)l)",
    r"(?:perla|charl[aeo]|mirlo|parl[aeo]|birl[aeo]|disperse|converse)s?\b",  # no pronoun
    r"\p{Ll}*[aeií]r(?=l|se)",
    # An imperative, which the pronoun leaves with its stress on the third syllable from the end.
    rf"(?!(?i:{_SPANISH_NOUNS})\b)\p{{L}}*[áéíóú][^\Waeiou]*+(?:(?<=[qg])u)?[ae](?=[mt]e|l)",
    r"(?i:d[ai](?=me|l[aeo]|nos)|(?:haz|pon|ten)(?=me|l|nos)|(?:haz|ve)(?=te))",
)
_SPANISH_ENCLITICS = regex.compile(rf"\b({'|'.join(_SPANISH_VERBS)})([mts]e|n?os)?(l[aeo]s?)?\b")
_NO_ACCENT = str.maketrans("áéíóúÁÉÍÓÚ", "aeiouAEIOU")
_WIDE_STOP = regex.compile(
    r"[“「『（《][^”」』）》]{0,200}[”」』）》]|(?P<stop>[。！？]++)(?![”’」』）》，、])"
)

Tokens = Iterator[list[Span]]  # each list takes the place of the tokens in its stretch


@cache
def _abbreviations() -> dict[str, dict[str, float]]:
    table = {}
    for line in Path(__file__).with_name("abbreviations.txt").read_text("utf-8").splitlines():
        if not line.startswith("#"):
            (language, *leading), closing = (part.split() for part in line.split("|"))
            table[language] = dict.fromkeys(leading, _LEADING) | dict.fromkeys(closing, _CLOSING)
    return table


def with_abbreviations(settings: Settings, language: str) -> Settings:
    listed = _abbreviations().get(language, {})
    # What was learned of Prof would hide what is listed for prof.
    learned = {word: listed.get(word.lower(), own) for word, own in settings.abbreviations.items()}
    rules = [*settings.rules, *[PERIODS] * (language in _KEEP_PERIODS)]
    return settings.model_copy(update={"abbreviations": learned | listed, "rules": rules})


def _german(text: str) -> Tokens:
    for match in _GERMAN_ES.finditer(text):
        yield [Span.whole(*match.span()), Span.whole(match.end(), match.end() + 2)]


def _russian(text: str) -> Tokens:
    """The hyphen of an indefinite pronoun or a compound preposition is inside a word."""
    return ([Span.whole(*match.span())] for match in _RUSSIAN_HYPHENS.finditer(text))


def _spanish(text: str) -> Tokens:
    for match in _SPANISH_ENCLITICS.finditer(text):
        verb, *pronouns = filter(None, match.groups())
        if not verb.lower().endswith(("eír", "oír")):  # these have it anyway
            verb = verb.translate(_NO_ACCENT)
        yield [Span.whole(match.start(), match.end(), [verb, *pronouns] if pronouns else None)]


_TOKENS: dict[str, list[Callable[[str], Tokens]]] = {
    "de": [_german],
    "es": [_spanish],
    "fr": [fr.hyphens, fr.articles],
    "ru": [_russian],
}


def mended(spans: list[Span], text: str, language: str) -> list[Span]:
    ends = [span.end for span in spans]
    for match in _WIDE_STOP.finditer(text) if language in ("ja", "zh") else ():
        if match["stop"] and ends[at := bisect_left(ends, match.end())] == match.end():
            spans[at] = spans[at]._replace(final=SURE)
    found = [tokens for rule in _TOKENS.get(language, ()) for tokens in rule(text)]
    for tokens in sorted(found, reverse=True, key=lambda own: own[0].start):
        first, last = bisect_left(ends, tokens[0].start + 1), bisect_left(ends, tokens[-1].end)
        if (spans[first].start, ends[last]) == (tokens[0].start, tokens[-1].end):
            spans[first : last + 1] = [*tokens[:-1], tokens[-1]._replace(final=spans[last].final)]
    return spans
