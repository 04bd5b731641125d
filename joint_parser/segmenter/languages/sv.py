"""Swedish."""

LEADING = "dr prof t.ex bl.a dvs d.v.s s.k p.g.a ca kl nr jfr resp inkl exkl fr.o.m t.o.m"
CLOSING = "osv o.s.v m.m m.fl etc"

INDEFINITE = "en ett"
REFLEXIVES, INFINITIVE = "sig", "att"
POSSESSORS = r"ngns|någons|(?:sin|sitt|sina)(?= )"
SLOTS = r"ng[nt]\.?|någo[nt]"
