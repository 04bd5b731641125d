"""The plain form of a word: what models see. Output always keeps the form as given."""

import unicodedata

QUOTES = str.maketrans(dict.fromkeys("‘’‚‛", "'") | dict.fromkeys("“”„‟", '"'))


def plain(form: str) -> str:
    """Accents composed, quotes straight, and any whitespace one space."""
    if not form.isascii():
        form = unicodedata.normalize("NFC", form).translate(QUOTES)
    return " ".join(form.split())


def lower(form: str) -> str:
    """Lower case of the same length, which `str.lower` does not give for İ."""
    lowered = form.lower()
    return lowered if len(lowered) == len(form) else "".join(c.lower()[0] for c in form)
