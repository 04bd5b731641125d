"""Slovak."""

LEADING = "napr tzv tj t.j resp cca str č sv ing mgr bc doc prof dr MUDr JUDr PhDr ul ods"
CLOSING = "atď tis mil mld"

REFLEXIVES = "sa si"
