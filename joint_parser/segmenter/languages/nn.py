"""Norwegian Nynorsk."""

INDEFINITE = "ein ei eit"
REFLEXIVES = "seg"
INFINITIVE = "å"
