"""Whether a single line break ends a sentence, as after a heading, or only wraps one."""

import re
from collections.abc import Iterator, Sequence

from joint_parser.segmenter.sentence_rules import Verdict
from joint_parser.segmenter.word_counts import WordCounts

_LINE = re.compile(r"\S[^\r\n\x0b\x0c\x85\u2028]*")
_HEADING = re.compile(r"#{1,6} ")
_RULE = re.compile(r"([-=_*~])\1{2,}$")
_BULLET = re.compile(r"[•‣◦▪▫●○■□·➢➤►▶✓✔☐☑→\uf0a7\uf0b7]")
# These may also open a wrapped line, as a dash or as a number that ends a sentence.
_DASH = re.compile(r"[-*+–—] +(?=\S)")
_NUMBER = re.compile(
    r"(?:\(?(?:\d{1,3}(?:\.\d{1,2}){0,3}|[a-z]|[ivx]{2,4})[.)]|\[\d{1,3}\])\s+(?=\S)"
)
_FIRST, _LAST = re.compile(r"[\"'“‘(\[]*(\w*)"), re.compile(r"(\w{1,40})$")
_STOPPED = re.compile(r"[.!?…:][\"'”’)\]]*$")
_RUNS_ON = re.compile(r"[a-z][.!?] [A-Z][^.!?]*\w$")  # a sentence starts in the line, and goes on
_NARROWEST = 45  # characters; a line far shorter than this was not wrapped, unless others show it
_NEAR = 6  # the lines on either side that show how the text is laid out
_SHORT = 0.8  # of the width; proportional type makes full lines differ


def line_verdicts(
    text: str, joined: Sequence[int], column: int, words: WordCounts | None
) -> Iterator[Verdict]:
    """`joined` are the breaks that split a word. The text begins in that `column` of its line."""
    spans = [(m.start(), m.start() + len(m[0].rstrip())) for m in _LINE.finditer(text)]
    lines = [text[start:end] for start, end in spans]
    for at, (start, _) in enumerate(spans):
        heading = _HEADING.match(text, start)
        marker = _NUMBER.match(text, heading.end() if heading else start) or heading
        if marker and ((heading or _is_item(lines, at)) if at else not column):
            yield Verdict("lines", start, start + len(text[start : marker.end()].rstrip()), False)
        if (at or not column) and _BULLET.match(text, start):
            yield Verdict("lines", start, start + 1, False)
    sizes = _sizes(spans, joined, column) if len(lines) > 1 else []
    for at, (_, end) in enumerate(spans[:-1]):
        near = slice(max(0, at - _NEAR), at + 2 + _NEAR)
        yield Verdict("lines", end, end, _ends(lines[near], sizes[near], at - near.start, words))


def _ends(
    lines: list[str], sizes: list[list[int]], at: int, words: WordCounts | None
) -> bool | None:
    """Whether one of these lines ends a sentence. None leaves it to the network."""
    line, following = lines[at : at + 2]
    stopped = bool(_STOPPED.search(line[-8:]))
    if _RULE.match(following):  # it may underline a heading
        return stopped
    if (
        _HEADING.match(line)
        or _RULE.match(line)
        or _HEADING.match(following)
        or _BULLET.match(following)
    ):
        return True
    if len(lines) > 2 and all(_is_entry(own, words) for own in lines[1:]):
        return True
    wrapped = (
        any(own[1:] for own in sizes)
        or any(own[0].islower() and not _marker(own) for own in lines[1:])
        or any(_is_open(own, words) for own in lines[:-1])
        or sum(bool(_RUNS_ON.search(own)) for own in lines[:-1]) > 1
    )
    # The longest of many lines may be an address that could not be wrapped.
    widths = sorted(size for own in sizes for size in own)
    first = match[1] if (match := _FIRST.match(following)) else ""
    capital, width = first[:1].isupper(), widths[-1 - (len(widths) > 4)]
    room = max(width, _NARROWEST) if capital and not wrapped else width
    short = sizes[at][-1] + 1 + len(following.split(None, 1)[0]) < _SHORT * room
    if _marker(following) and (short or _is_item(lines, at + 1)):
        return True
    if _is_open(line, words) or not first or first[0].islower():
        return None if stopped else False
    if line[-1] in ",;":  # a salutation, or a wrapped clause
        return (short and len(line.split()) <= 5) or None
    if line[-1] == ".":  # it may be an abbreviation's
        return None
    common = capital and words is not None and words.is_common(first)
    opens = words is not None and common and (len(lines) > 3 or words.opens_sentences(first))
    return short or (opens and not wrapped) or None


def _sizes(spans: list[tuple[int, int]], joined: Sequence[int], column: int) -> list[list[int]]:
    """For each line, the lengths of the printed lines that it was joined from."""
    sizes, rest = [], list(reversed(joined))
    for start, end in spans:
        edges = [start or -column]
        while rest and rest[-1] < end:
            edges.append(rest.pop())
        sizes.append([b - a for a, b in zip(edges, [*edges[1:], end], strict=True)])
    return sizes


def _marker(line: str) -> "re.Pattern[str] | None":
    return next((kind for kind in (_DASH, _NUMBER) if kind.match(line)), None)


def _is_item(lines: list[str], at: int) -> bool:
    """Whether a line near this one has its kind of marker too, or the one before announces it."""
    kind, near = _marker(lines[at]), lines[max(0, at - _NEAR) : at] + lines[at + 1 : at + 1 + _NEAR]
    return bool(_STOPPED.search(lines[at - 1][-8:])) or any(_marker(line) is kind for line in near)


def _is_open(line: str, words: WordCounts | None) -> bool:
    """Whether its last word needs another after it."""
    last = _LAST.search(line[-40:])
    return bool(last and words and last[1].islower() and words.never_ends(last[1]))


def _is_entry(line: str, words: WordCounts | None) -> bool:
    """Of a list without markers."""
    return (
        len(line) <= 30
        and len(line.split()) <= 3
        and line[-1].isalnum()
        and not _is_open(line, words)
    )
