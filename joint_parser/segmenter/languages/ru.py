"""Russian."""

from collections.abc import Iterator

import regex

from joint_parser.segmenter.monolingual import Span

LEADING = "проф акад доц тов св ул просп пл ср напр стр табл гл т.е т.к т.н"
CLOSING = "д п т.д т.п др пр тыс млн млрд руб коп гг вв"
_HYPHENS = regex.compile(
    r"(?i)(?<![\w-])(?:ко[ей]-\p{L}+|из-(?:за|под)|во?-\p{L}+[ыи]х|\p{L}+-(?:нибудь|либо)"
    r"|(?:кто|что|к(?:ого|ому|ем|ом)|ч(?:его|ему|[её]м|ей|ь\p{L}+)|как\p{L}*|где|куда|откуда|когда"
    r"|почему|зачем|сколько)-то)(?![\w-])"
)


def hyphens(text: str) -> Iterator[list[Span]]:
    """The hyphen of an indefinite pronoun or a compound preposition is inside a word."""
    return ([Span.whole(*match.span())] for match in _HYPHENS.finditer(text))


RULES = [hyphens]
