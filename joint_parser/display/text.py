"""Users' text, made safe for each place where it is shown, and its width there."""

import html
import re
import unicodedata
from collections.abc import Sequence

import regex

# What would move a terminal's cursor, turn a line around, or make XML invalid.
_UNSHOWABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_WIDE = regex.compile(r"[\p{East_Asian_Width=W}\p{East_Asian_Width=F}\p{RI}\ufe0f]")
_WORDS = regex.compile(r"(?:\p{Lu}\w* )*\p{Lu}\w*|\p{L}\w*")
_INVISIBLE = regex.compile(r"[\p{Mn}\p{Me}\p{Cf}]+")


def visible(text: str) -> str:
    return _UNSHOWABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def markup(text: str) -> str:
    """For HTML and SVG, in an element or an attribute."""
    return html.escape(visible(text))


def markdown(text: str) -> str:
    return re.sub(r"[\\`*\[\]<>|&~$!#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", visible(text))


def cells(text: str) -> int:
    """How many of a terminal's columns the text takes."""
    if text.isascii():
        return len(text)
    characters = regex.findall(r"\X", text)
    return sum(2 if _WIDE.search(c) else not _INVISIBLE.fullmatch(c) for c in characters)


def pixels(text: str, size: float) -> float:
    """A generous guess, since the reader's fonts are not known."""
    text = visible(text)
    broad = sum(c.isupper() or c in "mw@%&=+<>шщжюмфы" for c in text)
    return size * (0.62 * cells(text) + 0.24 * broad)


def right_to_left(text: str) -> bool:
    """By the majority of the words, where a name such as Google Chrome counts as one."""
    ways = [unicodedata.bidirectional(word[0]) in ("R", "AL") for word in _WORDS.findall(text)]
    return 2 * sum(ways) + sum(ways[:1]) > len(ways)


def table(rows: Sequence[Sequence[str]], labels: int | None = None) -> str:
    """Aligned columns. Those after the first `labels` are numbers, and align right."""
    rows = [list(map(visible, row)) for row in rows]
    widths = [max(map(cells, column)) for column in zip(*rows, strict=True)]

    def pad(cell: str, place: int) -> str:
        room = " " * (widths[place] - cells(cell))
        return room + cell if labels is not None and place >= labels else cell + room

    lines = ("  ".join(pad(cell, place) for place, cell in enumerate(row)) for row in rows)
    return "".join(line.rstrip() + "\n" for line in lines)
