"""The MISC column, edited as text so that order and repeated keys survive."""

import re

_ESCAPES = {" ": r"\s", "\t": r"\t", "\r": r"\r", "\n": r"\n", "|": r"\p", "\\": "\\\\"}
_UNESCAPES = {escaped: character for character, escaped in _ESCAPES.items()}
CODES = re.compile(r"[*_]|[0-9]{1,9}(:[^;]*)?(;[0-9]{1,9}(:[^;]*)?)*")  # of expressions
CITATION, _CITED = "MweCitation", re.compile(r"([0-9]{1,9}):(.+)")


def get(misc: str | None, key: str) -> str | None:
    if misc and key in misc:
        for item in misc.split("|"):
            if item.startswith(f"{key}="):
                return item[len(key) + 1 :]
    return None


def put(misc: str | None, key: str, value: str | None) -> str | None:
    """Set `key` where it stands, or at the end. `None` removes it."""
    if get(misc, key) == value:
        return misc
    items = misc.split("|") if misc else []
    kept = [item for item in items if not item.startswith(f"{key}=")]
    if value is not None:
        place = next((i for i, item in enumerate(items) if item.startswith(f"{key}=")), len(kept))
        kept.insert(place, f"{key}={value}")
    return "|".join(kept) or None


def escape(text: str) -> str:
    """Write whitespace, controls and bars in the notation of UD's `SpacesAfter`."""
    return re.sub(
        r"[\s|\\\x00-\x1f\x7f-\x9f]", lambda m: _ESCAPES.get(m[0], f"\\u{ord(m[0]):04X}"), text
    )


def unescape(text: str) -> str:
    if "\\" not in text:
        return text
    return re.sub(
        r"\\[strnp\\]|\\u([0-9A-Fa-f]{4})",
        lambda m: chr(int(m[1], 16)) if m[1] else _UNESCAPES[m[0]],
        text,
    )


def spaces_after(misc: str | None) -> str:
    """The whitespace that follows a token."""
    if (spaces := get(misc, "SpacesAfter")) is not None:
        return unescape(spaces)
    return "" if get(misc, "SpaceAfter") == "No" else " "


def spelled(form: str, misc: str | None) -> str:
    """A token as the text had it, with the whitespace around it."""
    before, inner = (unescape(get(misc, key) or "") for key in ("SpacesBefore", "SpacesInToken"))
    return before + (inner or form) + spaces_after(misc)


def _is_ours(item: str) -> bool:
    """UD treebanks also use the key MWE, for an expression's text."""
    return item.startswith("MWE=") and bool(CODES.fullmatch(item[4:]))


def expression_codes(misc: str | None) -> str | None:
    ours = filter(_is_ours, misc.split("|") if misc and "MWE=" in misc else ())
    return next((unescape(item[4:]) for item in ours), None)


def citations(misc: str | None) -> dict[int, str]:
    """Of the expressions that start at this word, by their numbers."""
    found = (_CITED.fullmatch(item) for item in (get(misc, CITATION) or "").split(";"))
    return {int(own[1]): unescape(own[2]) for own in found if own}


def with_citations(misc: str | None, forms: dict[int, str]) -> str | None:
    if citations(misc) == forms:
        return misc
    texts = {n: " ".join(map(escape, form.split())) for n, form in forms.items()}
    items = (f"{number}:" + text.replace(";", "\\u003B") for number, text in texts.items())
    return put(misc, CITATION, ";".join(items) or None)


def with_expression_codes(misc: str | None, codes: str | None) -> str | None:
    if expression_codes(misc) == codes:
        return misc
    kept = [item for item in (misc or "").split("|") if item and not _is_ours(item)]
    return "|".join([*kept, f"MWE={escape(codes)}"] if codes else kept) or None
