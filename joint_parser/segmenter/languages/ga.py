"""Irish."""

LEADING = "Uas dr m.sh lch uimh"
CLOSING = "srl"

DEFINITE = "an na"
