"""Turkish."""

from joint_parser.corpus.normalize import lower

LEADING = "dr prof doç yrd Av Sn Cad Mah bkz örn"
CLOSING = "vb vs vd"


def lowered(form: str) -> str:
    return lower(form.replace("I", "ı"))
