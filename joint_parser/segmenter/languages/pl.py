"""Polish."""

import regex

LEADING = "np tzw tj tzn m.in prof dr mgr inż hab ks św ul al pl godz nr str ds"
CLOSING = "itd itp tys"
# Only a past tense has the clitic m.
TOKENS = regex.compile(r"\b(?P<token>\p{L}{2,}(?<!ł)am)\b")

REFLEXIVES = "się siebie sobie sobą"
POSSESSORS = r"czyj\p{L}*ś|(?:swój|swo(?:ja|je|ją|jego|jej|jemu|ich|imi?))(?= )"
SLOTS = r"(?:kto|kogo|komu|kim|co|czego|czemu|czym)ś"
