"""Spanish."""

import regex

from joint_parser.corpus.normalize import unaccented

LEADING = (
    "sr sra srta sres sras dr dra prof profa lic ing arq dña sto sta av avda pág págs núm art "
    "aprox p.ej vol tel"
)
CLOSING = "etc ud uds vd vds UU"
# A clitic puts an accent on its verb, and vámonos loses the verb's s.
MULTIWORD = regex.compile(
    r"(?i)\b(?!intérprete|pésame|arcánge|ánge)(?:(?P<we>\p{L}+[áé]mo)(?P<clitic>nos)"
    r"|(?P<verb>\p{L}*[áéíóú]\p{L}*)(?P<clitic>[mts]e|nos)(?P<clitic>l[ao]s?)"
    r"|(?P<verb>\p{L}*[áéíóú]\p{L}+[ae]n?|d[ai]|haz|pon)(?P<clitic>[ml]e|(?<!\p{L}{3}n)te|(?<!\b\p{L}{2,3})se))\b"
    r"(?<!\bdate)"
)


def words_of(match: "regex.Match[str]") -> list[str]:
    verb = unaccented(match["verb"] or match["we"] + "s")
    return [verb, *match.captures("clitic")]


DEFINITE, INDEFINITE = "el la los las", "un una unos unas"
REFLEXIVES = "se"
POSSESSORS = r"sus?(?= )"
SLOTS = r"alg(?:n|o|uien)?\.?"
JOINED_REFLEXIVE = (r"r se\b", "rse")
READINGS = [
    (r" (?:a|con|de|en|por|sobre) <x>$", ""),
    (r"(?<=\p{L}[aeií]r|\bir)(se)?(l[aeo]s?)?\b(?<!r)", r" \1 \2"),
]
