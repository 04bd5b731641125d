"""Bulgarian."""

REFLEXIVES = "се си"
INFINITIVE = "да"
