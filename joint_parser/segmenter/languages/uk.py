"""Ukrainian."""

from joint_parser.corpus.normalize import unaccented

LEADING = "проф акад доц св вул пров просп пл ім див напр стор табл обл"
CLOSING = "д п т.д т.п ін тис млн млрд грн рр ст"


def spelled(form: str) -> str:
    return unaccented(form).replace("ʼ", "'").replace("`", "'")
