"""Polish."""

import regex

LEADING = "np tzw tj tzn m.in prof dr mgr inż hab ks św ul al pl godz nr str ds"
CLOSING = "itd itp tys"
# Only a past tense has the clitic m.
TOKENS = regex.compile(r"\b(?P<token>\p{L}{2,}(?<!ł)am)\b")
