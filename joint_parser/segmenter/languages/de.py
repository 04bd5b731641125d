"""German."""

from collections.abc import Iterator

import regex

from joint_parser.segmenter.monolingual import Span

LEADING = (
    "dr prof hr fr dipl ing st nr str ca bzw vgl ggf evtl inkl exkl zzgl bzgl sog geb gest abs "
    "Abb Tab Bd Hrsg Tel z.B d.h u.a v.a z.T Mio Mrd"
)
CLOSING = "usw etc usf Jh Chr"
KEEPS_PERIODS = True  # its treebank has it both ways
_ES = regex.compile(r"(?i)\b(?:\p{L}+t|wie|wenn|ich|hab|war|wär)(?=['’]s\b)")


def clitics(text: str) -> Iterator[list[Span]]:
    for match in _ES.finditer(text):
        yield [Span.whole(*match.span()), Span.whole(match.end(), match.end() + 2)]


RULES = [clitics]
