"""Italian."""

import regex

LEADING = "sig sigg dott prof avv ing arch geom rag mons sen pag pagg art cfr tel vol"
CLOSING = "ecc"
# A command of one syllable doubles its clitic's consonant. Fatti, dallo and dalla are other words.
MULTIWORD = regex.compile(
    r"(?i)\b(?:(?P<verb>(?:d[ai]|fa|sta)m)(?P<clitic>mi)|(?P<verb>(?:d[ai]|va)c)(?P<clitic>ci)"
    r"|(?P<verb>dil)(?P<clitic>l[aeo])|(?P<verb>di)(?P<clitic>gli)"
    r"|(?P<verb>(?:d[ai]|fa|va|sta)(?P<double>[mtc]))(?P<clitic>(?P=double)e)(?P<clitic>ne|l[aeio]))\b"
)


def words_of(match: "regex.Match[str]") -> list[str]:
    return [match["verb"], *match.captures("clitic")]


DEFINITE, INDEFINITE = "il lo la i gli le l'", "un uno una un'"
REFLEXIVES = "si s'"
POSSESSORS = r"(?:su[oae]|suoi|propri[oae]?)(?= )"
SLOTS = r"q(?:n|c|cn|cs|lcu|lco|lcn|lcs)\.?|qualcuno|qualcosa"
JOINED_REFLEXIVE = (r"r?re si\b", "rsi")
READINGS = [
    (r" (?:a|con|da|di|in|per|su) <x>$", ""),
    (r"(?<=\p{L}[aei]r)(?:(si|ci|ne|l[aeio])|(se|ce)(ne|l[aeio]))\b", r"e \1\2 <word> \3"),
    (r"(?<=por|dur|trar)si\b", "re si"),
]
