"""Romanian."""

LEADING = "dl dna dra dr prof ing conf sf str bd nr pag art alin aprox ex"
CLOSING = "etc"

INDEFINITE = "un o niște"
REFLEXIVES = "se s- își și- -și"
INFINITIVE = "a"
REFLEXIVE_FIRST = True
