"""Welsh."""

LEADING = "dr mr mrs ms Parch e.e h.y tud"
CLOSING = "ayb ayyb"

DEFINITE = "y yr 'r"
