"""What PDFs and terminals leave in a text: control codes, and words broken at a line's end.

The segmenter reads the text without them. Offsets lead back to the text as it was given.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from typing import NamedTuple

import regex

# A terminal's colour codes, links and character sets, or any other control that is no whitespace.
CONTROL = (
    r"\x1b\[[0-?]{0,64}[ -/]?[@-~]|\x1b\][^\x00-\x1f]{0,2000}(?:\x07|\x1b\\)|\x1b[()][0-B]"
    r"|[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f]"
)
_CONTROL = re.compile(CONTROL)
_SIGN = re.compile(r"[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f]|[-\xad\u2010][ \t]*[\r\n]")
_BROKEN = regex.compile(
    r"(?P<hyphen>[-\xad\u2010])(?<=(?P<first>[\p{L}\p{M}\d\xad]{1,64}).)"
    r"(?P<gap>[ \t]*[\r\n][\s]{0,200})(?=(?P<second>[\p{L}\p{M}\d]{1,64}))"
)

IsOneWord = Callable[[str, str], bool]  # whether the two parts of a broken word lose their hyphen


class _Cuts(NamedTuple):
    places: list[int]  # in the shorter text
    shifts: list[int]  # how much is missing before each, and last in all

    @classmethod
    def make(cls, text: str, spans: list[tuple[int, int]]) -> tuple[str, "_Cuts"]:
        cuts, parts, at = cls([], [0]), [], 0
        for start, end in spans:
            parts.append(text[at:start])
            cuts.places.append(start - cuts.shifts[-1])
            cuts.shifts.append(cuts.shifts[-1] + end - start)
            at = end
        return "".join([*parts, text[at:]]), cuts


_URL_PART = (
    r"""[^\s<>"“”„«»()\[\]\p{Han}\p{Hiragana}\p{Katakana}\p{Extended_Pictographic}，。、！？]"""
)
_ADDRESS = regex.compile(
    rf"(?:(?<![A-Za-z0-9])(?:(?:https?|ftps?|file)://|www\.|mailto:)"
    rf"(?:{_URL_PART}|\({_URL_PART}{{0,200}}\))+(?<![.,;:!?'’‘…*])"
    r"|(?<![\p{Latin}\p{M}\d_.+-])[\p{Latin}\d][\p{Latin}\p{M}\d_.+-]*+@[\p{Latin}\p{M}\d-]++"
    r"(?:\.[\p{Latin}\p{M}\d-]++)+)",
    regex.IGNORECASE,
)
_SIGN_OF_ADDRESS = ("@", ":/", "w.", "W.", "to:", "TO:")  # looking for these is far quicker


class CleanText:
    def __init__(self, given: str, is_one_word: IsOneWord | None = None) -> None:
        self.given = self.text = given
        self.joined_lines: list[int] = []  # where a line break was taken out
        self._cuts: list[_Cuts] = []
        if not _SIGN.search(given):
            return
        self.text, controls = _Cuts.make(given, [m.span() for m in _CONTROL.finditer(given)])
        spans = []
        for match in _BROKEN.finditer(self.text) if is_one_word else ():
            first, hyphen, second = match.group("first", "hyphen", "second")
            one = hyphen == "\xad" or (is_one_word and is_one_word(first, second))
            spans.append(match.span() if one else match.span("gap"))
        self.text, breaks = _Cuts.make(self.text, spans)
        self.joined_lines, self._cuts = breaks.places, [breaks, controls]

    @property
    def changed(self) -> bool:
        return len(self.text) != len(self.given)

    def start(self, offset: int) -> int:
        """In the given text, where what starts at this offset starts."""
        for cuts in self._cuts:
            offset += cuts.shifts[bisect_right(cuts.places, offset)]
        return offset

    def end(self, offset: int) -> int:
        for cuts in self._cuts:
            offset += cuts.shifts[bisect_left(cuts.places, offset)]
        return offset


def addresses(text: str) -> list[tuple[int, int]]:
    """The spans of its URLs and e-mail addresses."""
    likely = any(sign in text for sign in _SIGN_OF_ADDRESS)
    return [match.span() for match in _ADDRESS.finditer(text)] if likely else []
