"""Dutch."""

LEADING = "dhr mevr mw dr drs prof ir ing mr bijv o.a d.w.z m.b.t i.p.v ca nr blz resp zgn"
CLOSING = "enz etc e.d"
