"""Portuguese."""

LEADING = "sr sra srta srs dr dra prof profa eng exmo exma av sto sta pág págs art aprox p.ex tel"
CLOSING = "etc Ltda"
