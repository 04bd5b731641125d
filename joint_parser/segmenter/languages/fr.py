"""French hyphens, and whether `des` is the indefinite article or stands for `de les`."""

from collections.abc import Iterator

import regex

from joint_parser.segmenter.monolingual import Span

LEADING = "MM Mme Mlle dr Pr Mgr Ste av bd cf env chap fig éd tél apr p.ex"
CLOSING = "etc"
_COMPOUND = regex.compile(r"(?i)\b(?:c['’](?=est-à-dire))?\p{L}++(?:-\p{L}++)++")
_PRONOUNS = regex.compile(
    r"(?i)(?!rendez-vous$)\p{L}+"
    r"((?:-t)?-(?:je|tu|ils?|elles?|on|[nv]ous|ce|[mt]oi|lui|leur|les?|la|y|en))+"
)
_DES = regex.compile(r"(?i)(?<![\w'’-])des(?![\w'’-])")
_DETERMINER = (
    r"(?:l['’]|(?:la|les?|une?|du|des|aux?|cet?|cette|ces|[mts](?:on|a|es)|[nv]otre|leurs?) )"
)
_TAKE_DE = (  # stems of the verbs whose complement has de
    r"(?:parl|discut|bénéfici|profit|dépend|souffr|dispos|occup|souv[ei]|plai[gn]|moqu|méfi|charg"
    r"|approch|rapproch|éloign|inspir|disting|diff[éè]r|résult|relev|relèv|découl|éman|témoign"
    r"|prov[ei]n|provien|re?v[ei]n|revien|ven|vien|vin|sort|ressort|part|empar|débarrass|agi|jou)"
)
_VERB_ENDING = (
    r"(?:(?<!i)er|ir|uire|[dv]re|ttre|ît|ait|ons|ez|(?<!m)ent|ant|(?<!t)é|-(?:ils?|elles?|on))"
)
# What comes before des, and whether it then is de les. The first that matches decides.
_BEFORE = [
    (regex.compile(rf"(?ir)(?:{pattern})$"), contracted)
    for pattern, contracted in [
        (r"^|[.!?:;«“(]|^[-–—•]", False),
        (
            r"\b(?:à|avec|dans|par|pour|sur|sous|sans|vers|chez|entre|contre|en|comme|selon|après"
            r"|avant|depuis|pendant|parmi|via|dont|où|si|mais|car|quand|aussi|pas|voici|voilà)",
            False,
        ),
        (r"\b(?:une?|plusieurs|près|auprès|lors|loin|hors|autour|partir|celui|celles?|ceux)", True),
        (rf"\b{_DETERMINER}[\p{{L}}-]+", True),
        (r"\b(?:a|ont|ai|as|avons|avez|eu|sont|être|fai[st]|font|faire|faut|mis|pris|vu)", False),
        (r"\p{L}(?:tion|sion|ité|eur|age|[ae]nce|ure|isme|ique|elle|ale)s?", True),
        (rf"\b{_TAKE_DE}(?:[eèiîa]\p{{L}}{{0,5}}|ons|é|t|s)?", True),
        (rf"\p{{L}}{{2}}{_VERB_ENDING}", False),
    ]
]
_CONTEXT = 60  # characters


def hyphens(text: str) -> Iterator[list[Span]]:
    """A hyphen parts only a verb from its pronouns."""
    for match in _COMPOUND.finditer(text):
        if inverted := _PRONOUNS.fullmatch(text, *match.span()):
            edges = [match.start(), *inverted.starts(1), match.end()]
            yield list(map(Span.whole, edges, edges[1:]))
        elif match[0][1:].islower():  # between names, it may be a dash
            yield [Span.whole(*match.span())]


def articles(text: str) -> Iterator[list[Span]]:
    """Where the words before it leave doubt, the network's choice stands."""
    for match in _DES.finditer(text):
        before = " ".join(text[max(0, match.start() - _CONTEXT) : match.start()].split())
        contracted = next((own for pattern, own in _BEFORE if pattern.search(before)), None)
        if contracted is not None:
            words = [match[0][:2], "LES" if match[0].isupper() else "les"]
            yield [Span.whole(match.start(), match.end(), words if contracted else None)]


RULES = [hyphens, articles]
