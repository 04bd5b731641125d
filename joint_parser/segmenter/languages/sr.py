"""Serbian."""

LEADING = "dr prof mr doc dipl inž gđa sv npr tzv tj br str ul"
CLOSING = "itd sl"
