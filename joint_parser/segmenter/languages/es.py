"""Spanish."""

import regex

from joint_parser.corpus.normalize import unaccented

LEADING = (
    "sr sra srta sres sras dr dra prof profa lic ing arq dña sto sta av avda pág págs núm art "
    "aprox p.ej vol tel"
)
CLOSING = "etc ud uds vd vds UU"
MULTIWORD = regex.compile(r"(?i)\b(?P<verb>\p{L}+[áé]mo)nos\b")  # the verb loses its s


def words_of(match: "regex.Match[str]") -> list[str]:
    return [unaccented(match["verb"]) + "s", "nos"]
