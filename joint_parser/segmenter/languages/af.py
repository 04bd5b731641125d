"""Afrikaans."""

LEADING = "mnr mev mej dr prof ds adv genl bv bl nr ong"
CLOSING = "ens"

DEFINITE = "die"
INDEFINITE = "'n"
