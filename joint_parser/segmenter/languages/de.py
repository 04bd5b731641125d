"""German."""

import regex

LEADING = (
    "dr prof hr fr dipl ing st nr str ca bzw vgl ggf evtl inkl exkl zzgl bzgl sog geb gest abs "
    "Abb Tab Bd Hrsg Tel z.B d.h u.a v.a z.T Mio Mrd"
)
CLOSING = "usw etc usf Jh Chr"
KEEPS_PERIODS = True  # its treebank has it both ways
TOKENS = regex.compile(
    r"(?i)\b(?P<token>\p{L}+t|wie|wenn|ich|du|er|man|hab|war|wär)(?P<token>['’]s)\b"
)

DEFINITE, INDEFINITE = "der die das den dem des", "ein eine einen einem einer eines"
REFLEXIVES = "sich"
POSSESSORS = r"jm?ds\.?|jemandes|sein(?:e[mnrs]?)?(?= )"
SLOTS = r"jm?d[mn]?\.?|j-[mn]|etw\.?|etwas|jemand(?:e[mn])?"
REFLEXIVE_FIRST = VERB_LAST = JOINS_PARTICLES = True
_PARTICLES = (
    "ab an auf aus auseinander bei bereit da dabei dar davon dazu durch ein empor entgegen fehl "
    "fern fest fort frei gegenüber heim her herab heran herauf heraus herbei herein herum herunter "
    "hervor hin hinauf hinaus hinein hinter hinterher hinunter hinweg hinzu hoch kaputt kennen "
    "klar leid los mit nach nahe nieder offen preis ran raus rein rum runter sicher stand statt "
    "still teil über überein übrig um umher unter voll vor voran voraus vorbei vorüber wahr weg "
    "weh weiter wieder zu zurecht zurück zusammen zuvor"
)
READINGS = [
    (r"\b(?:an|auf|aus|bei|für|gegen|in|mit|nach|über|um|unter|von|vor|zu) <x>", ""),
    (rf"\b({'|'.join(_PARTICLES.split()[::-1])})(\p{{Ll}}{{2,}}n)$", r"<word> \1 \2"),
]
