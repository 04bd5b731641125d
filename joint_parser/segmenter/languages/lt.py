"""Lithuanian."""

LEADING = "dr doc prof gerb pvz šv nr žr"
CLOSING = "kt tūkst mln mlrd proc"
