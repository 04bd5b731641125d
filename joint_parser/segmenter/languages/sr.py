"""Serbian."""

LEADING = "dr prof mr doc dipl inž gđa sv npr tzv tj br str ul"
CLOSING = "itd sl"
_CYRILLIC = "љњџабвгдђежзијклмнопрстћуфхцчш"
_PAIRS = list(zip(_CYRILLIC, ["lj", "nj", "dž", *"abvgdđežzijklmnoprstćufhcčš"], strict=True))
_PAIRS += [(one.upper(), other.title()) for one, other in _PAIRS]
_TO_LATIN = str.maketrans(dict(_PAIRS))


def spelled(form: str) -> str:
    latin = form.translate(_TO_LATIN)
    return latin.upper() if form.isupper() else latin


def respelled(lemma: str, form: str) -> str:
    """The letters that it shares with the form stay the form's, as nj may be one or two."""
    if spelled(form) == form:
        return lemma
    size = max(
        n for n in range(len(form) + 1) if lemma.lower().startswith(spelled(form[:n]).lower())
    )
    stem, rest = form[:size], lemma[len(spelled(form[:size])) :]
    whole = stem + in_other_script(rest)
    return whole.lower() if lemma.islower() else whole.capitalize() if lemma.istitle() else whole


def in_other_script(text: str) -> str:
    for one, other in _PAIRS:
        text = text.replace(other, one)
    return text


REFLEXIVES = "se се"
