"""Spanish."""

from collections.abc import Iterator

import regex

from joint_parser.segmenter.monolingual import Span

LEADING = (
    "sr sra srta sres sras dr dra prof profa lic ing arq dña sto sta av avda pág págs núm art "
    "aprox p.ej vol tel"
)
CLOSING = "etc ud uds vd vds UU"
_NOUNS = (  # and adjectives, that look like an imperative with its pronoun
    r"(?:(?:esc|[sv])ánd|búf|ó[prv]|zóc|címb|cerníc|anóm|déd|ít|cáb|caníb|amígd)al[aeo]s?"
    r"|\p{L}*(?:(?:pét|sép|céf)al[ao]s?|eles)|ángel[ao]|intérprete|pésame|kárate"
)
# Only where the form leaves no doubt, mostly by the accent that the pronouns bring.
_VERBS = (
    r"\p{L}*[áé]ndo(?=\p{L})",
    r"\p{L}*[áéí]r(?=(?:[mts]e|n?os)l)",
    r"(?:\p{L}*[áéíóú]\p{L}*[ae]|[Dd][áí])(?=(?:[mts]e|nos)l)",
    r"(?:perla|charl[aeo]|mirlo|parl[aeo]|birl[aeo]|disperse|converse)s?\b",  # no pronoun
    r"\p{Ll}*[aeií]r(?=l|se)",
    # An imperative, which the pronoun leaves with its stress on the third syllable from the end.
    rf"(?!(?i:{_NOUNS})\b)\p{{L}}*[áéíóú][^\Waeiou]*+(?:(?<=[qg])u)?[ae](?=[mt]e|l)",
    r"(?i:d[ai](?=me|l[aeo]|nos)|(?:haz|pon|ten)(?=me|l|nos)|(?:haz|ve)(?=te))",
)
_ENCLITICS = regex.compile(rf"\b({'|'.join(_VERBS)})([mts]e|n?os)?(l[aeo]s?)?\b")
_NO_ACCENT = str.maketrans("áéíóúÁÉÍÓÚ", "aeiouAEIOU")


def enclitics(text: str) -> Iterator[list[Span]]:
    for match in _ENCLITICS.finditer(text):
        verb, *pronouns = filter(None, match.groups())
        if not verb.lower().endswith(("eír", "oír")):  # these have it anyway
            verb = verb.translate(_NO_ACCENT)
        yield [Span.whole(match.start(), match.end(), [verb, *pronouns] if pronouns else None)]


RULES = [enclitics]
