"""German."""

import regex

LEADING = (
    "dr prof hr fr dipl ing st nr str ca bzw vgl ggf evtl inkl exkl zzgl bzgl sog geb gest abs "
    "Abb Tab Bd Hrsg Tel z.B d.h u.a v.a z.T Mio Mrd"
)
CLOSING = "usw etc usf Jh Chr"
KEEPS_PERIODS = True  # its treebank has it both ways
TOKENS = regex.compile(r"(?i)\b(?P<token>\p{L}+t|wie|wenn|ich|hab|war|wär)(?P<token>['’]s)\b")
