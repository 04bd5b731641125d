"""Croatian."""

LEADING = "dr prof mr doc dipl ing gđa gosp sv npr tzv tj br str ul"
CLOSING = "itd sl"

REFLEXIVES = "se"
