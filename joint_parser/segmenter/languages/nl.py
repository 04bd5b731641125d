"""Dutch."""

LEADING = "dhr mevr mw dr drs prof ir ing mr bijv o.a d.w.z m.b.t i.p.v ca nr blz resp zgn"
CLOSING = "enz etc e.d"

DEFINITE, INDEFINITE = "de het 't", "een"
REFLEXIVES = "zich zichzelf"
POSSESSORS = r"iemands|(?:zijn|z'n)(?= )"
SLOTS = r"iem\.?|iemand|iets"
REFLEXIVE_FIRST = VERB_LAST = JOINS_PARTICLES = True
_PARTICLES = (
    "aan achter achteruit af bekend bij binnen buiten deel dicht door gelijk goed heen in kapot "
    "kennis klaar kwijt langs lastig los mee mis na neer om omhoog onder op open over overeen "
    "plaats rond samen schoon stil tegemoet tegen teleur terecht terug thuis toe uit uiteen vast "
    "verder vol voor voorbij voort vooruit vorm vrij waar weer weg"
)
_SEPARABLE = rf"(?<!<word> \S+ )\b({'|'.join(_PARTICLES.split()[::-1])})(\p{{Ll}}{{2,}}n)$"
READINGS = [
    (r"\b(?:aan|bij|in|met|naar|om|op|over|tegen|van|voor) <x>", ""),
    (_SEPARABLE, r"<word> \1 \2"),
    (_SEPARABLE, r"<word> \1 \1\2"),  # its treebanks keep the particle in the verb's lemma
]
