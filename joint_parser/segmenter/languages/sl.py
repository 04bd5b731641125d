"""Slovenian."""

LEADING = "dr prof mag doc dipl gdč npr oz tj t.i sv št str ul"
CLOSING = "itd ipd itn idr"

REFLEXIVES = "se si"
