"""Italian."""

LEADING = "sig sigg dott prof avv ing arch geom rag mons sen pag pagg art cfr tel vol"
CLOSING = "ecc"
