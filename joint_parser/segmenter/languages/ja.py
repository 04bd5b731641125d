"""Japanese."""

WIDE_STOPS = True
