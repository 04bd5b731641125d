"""Romanian."""

LEADING = "dl dna dra dr prof ing conf sf str bd nr pag art alin aprox ex"
CLOSING = "etc"
