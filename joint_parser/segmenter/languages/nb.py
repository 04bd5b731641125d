"""Norwegian."""

LEADING = "hr dr prof ca f.eks bl.a dvs pga iflg jf nr kl evt inkl ekskl"
CLOSING = "osv m.m m.fl mill mrd"

INDEFINITE = "en ei et"
REFLEXIVES = "seg"
INFINITIVE = "å"
