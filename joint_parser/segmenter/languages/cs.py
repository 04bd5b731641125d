"""Czech."""

LEADING = "např tzv tj tzn resp mj cca str č sv ing mgr bc doc prof dr MUDr JUDr PhDr RNDr ul odst"
CLOSING = "atd apod aj tis mil mld"

REFLEXIVES = "se si"
