"""The plain form of a word: what models see. Output always keeps the form as given."""

import unicodedata

QUOTES = str.maketrans(dict.fromkeys("‘’‚‛", "'") | dict.fromkeys("“”„‟", '"'))
# Ligatures; wide digits and letters; narrow katakana.
_VARIANTS = [
    (0xFB00, 0xFB07),
    (0xFF10, 0xFF1A),
    (0xFF21, 0xFF3B),
    (0xFF41, 0xFF5B),
    (0xFF66, 0xFFA0),
]
_USUAL = {n: unicodedata.normalize("NFKC", chr(n)) for ends in _VARIANTS for n in range(*ends)}
_TYPESET = {**QUOTES, **_USUAL, 0xAD: ""}


def plain(form: str) -> str:
    """Accents composed, usual letters, no soft hyphen, quotes straight, and single spaces."""
    if not form.isascii():
        bare = form.translate(_TYPESET)
        form = unicodedata.normalize("NFC", bare if bare.strip() else form)
    return " ".join(form.split())


def lower(form: str) -> str:
    """Lower case of the same length, which `str.lower` does not give for İ."""
    lowered = form.lower()
    return lowered if len(lowered) == len(form) else "".join(c.lower()[0] for c in form)


def unaccented(form: str) -> str:
    """Without acute accents, which mark stress in many languages."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", form).replace("\u0301", ""))
