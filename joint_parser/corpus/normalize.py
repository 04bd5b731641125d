"""The plain form of a word: what models see. Output always keeps the form as given."""

import unicodedata

QUOTES = str.maketrans(dict.fromkeys("‘’‚‛", "'") | dict.fromkeys("“”„‟", '"'))
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_TYPESET = {**QUOTES, **_LIGATURES, 0xAD: ""}


def plain(form: str) -> str:
    """Accents composed, ligatures apart, no soft hyphen, quotes straight, and single spaces."""
    if not form.isascii():
        bare = form.translate(_TYPESET)
        form = unicodedata.normalize("NFC", bare if bare.strip() else form)
    return " ".join(form.split())


def lower(form: str) -> str:
    """Lower case of the same length, which `str.lower` does not give for İ."""
    lowered = form.lower()
    return lowered if len(lowered) == len(form) else "".join(c.lower()[0] for c in form)
