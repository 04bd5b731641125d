"""Hungarian."""

DEFINITE = "a az"
INDEFINITE = "egy"
