"""Danish."""

LEADING = "hr frk dr prof ca f.eks bl.a dvs pga iflg jf nr kl evt inkl ekskl mht vedr"
CLOSING = "osv m.m m.fl kr mio mia"

INDEFINITE = "en et"
REFLEXIVES = "sig"
INFINITIVE = "at"
