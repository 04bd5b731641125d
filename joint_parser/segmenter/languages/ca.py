"""Catalan."""

DEFINITE = "el la els les l'"
INDEFINITE = "un una uns unes"
REFLEXIVES = "es s' -se"
