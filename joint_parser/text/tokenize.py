"""From raw text to sentences from which the text can be rebuilt. Memory stays bounded."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from joint_parser.corpus import misc
from joint_parser.corpus.encodings import count_line_breaks
from joint_parser.corpus.readers import MAX_WORDS, too_long
from joint_parser.corpus.sentence import Sentence, Token, Word
from joint_parser.errors import InputError
from joint_parser.text.segmenter import Segmenter, Span

MAX_TOKENS = 200  # in a sentence that the segmenter makes
MAX_SENTENCE = 1 << 18  # characters
_MIN_FORCED = 10  # tokens on each side of a forced boundary
_VIEW, _MARGIN = 1 << 14, 256

_PARAGRAPH_END = re.compile(r"(?>\r\n|\r|\n)[^\S\r\n]*[\r\n]|\u2029")
_LINE_END = re.compile(r"[\r\n]")
_WORD = re.compile(r"\S+")
# What CoNLL-U cannot hold in a form or in `# text`. A lone no-break space is fine.
_AWKWARD = re.compile(r"\s{2,}|[\t-\r\x1c-\x1f\x85\u2028\u2029]")


class _Cursor:
    """Reads blocks of text as one string."""

    def __init__(self, blocks: Iterable[str]) -> None:
        self._blocks, self._text, self._at = iter(blocks), "", 0
        self.offset = 0

    def peek(self, size: int) -> str:
        while len(self._text) - self._at < size and (block := next(self._blocks, "")):
            self._text, self._at = self._text[self._at :] + block, 0
        return self._text[self._at : self._at + size]

    def skip(self, size: int) -> None:
        self._at, self.offset = self._at + size, self.offset + size

    def take_spaces(self) -> str:
        parts = []
        while (view := self.peek(256))[:1].isspace():
            parts.append(view[: len(view) - len(view.lstrip())])
            self.skip(len(parts[-1]))
        return "".join(parts)

    def views(self, end: re.Pattern[str]) -> Iterator[tuple[str, bool]]:
        """Ever longer stretches ahead, each with whether it reaches `end`."""
        for size in (_VIEW, 4 * _VIEW, MAX_SENTENCE):
            view = self.peek(size)
            match = end.search(view)
            yield (view[: match.start()], True) if match else (view, len(view) < size)


def from_text(blocks: Iterable[str], segmenter: Segmenter) -> Iterator[Sentence]:
    """Running text. A blank line ends a paragraph; any other line break is a space."""
    cursor = _Cursor(blocks)
    before, opens = cursor.take_spaces(), True
    while cursor.peek(1):
        for text, whole in cursor.views(_PARAGRAPH_END):
            found = _split(segmenter.tokens(text))
            # The last tokens of a part lack their right context, so they are read again.
            settled = [s for s in found[:-1] if s[-1].end < len(text) - _MARGIN]
            if settled and not whole:
                found = settled
            if settled or whole:
                break
        offset = cursor.offset
        cursor.skip(found[-1][-1].end)
        trailing = cursor.take_spaces()
        for spans, following in zip(found, [*found[1:], None], strict=True):
            after = text[spans[-1].end : following[0].start] if following else trailing
            yield _build(text, spans, offset, before, after, opens)
            before, opens = "", bool(_PARAGRAPH_END.search(after))


def from_lines(
    blocks: Iterable[str], source: str, segmenter: Segmenter | None
) -> Iterator[Sentence]:
    """One sentence per line. With no segmenter, whitespace alone separates the words."""
    cursor = _Cursor(blocks)
    before, opens = cursor.take_spaces(), True
    line = 1 + count_line_breaks(before)
    while cursor.peek(1):
        text = next((text for text, whole in cursor.views(_LINE_END) if whole), None)
        words = islice(_WORD.finditer(text or cursor.peek(MAX_SENTENCE)), MAX_WORDS + 1)
        spans = [Span(*match.span(), (), None, 0.0) for match in words]
        if text is None:
            if len(spans) > MAX_WORDS:
                raise too_long(source, line)
            cause = f"the line has {MAX_SENTENCE:,} characters or more; use --input-format text"
            raise InputError(cause, source, line)
        if segmenter is not None:
            spans = segmenter.tokens(text)
        offset = cursor.offset
        cursor.skip(spans[-1].end)
        after = cursor.take_spaces()
        sentence = _build(text, spans, offset, before, after, opens)
        if len(sentence.words) > MAX_WORDS:
            raise too_long(source, line)
        yield sentence
        before, opens = "", bool(_PARAGRAPH_END.search(after))
        line += count_line_breaks(after)


def _split(spans: list[Span]) -> list[list[Span]]:
    """Sentences end where the network says; overlong ones, where it comes closest to saying so."""
    sentences, start = [], 0
    for stop, span in enumerate(spans, 1):
        if span.final > 0 or stop == len(spans):
            while stop - start > MAX_TOKENS:
                options = range(
                    start + _MIN_FORCED, min(start + MAX_TOKENS, stop - _MIN_FORCED) + 1
                )
                cut = max(options, key=lambda i: (spans[i - 1].final, i))
                sentences.append(spans[start:cut])
                start = cut
            sentences.append(spans[start:stop])
            start = stop
    return sentences


def _build(
    text: str, spans: Sequence[Span], offset: int, before: str, after: str, opens: bool
) -> Sentence:
    comments = ["# newpar"] if opens else []
    comments.append("# text = " + _AWKWARD.sub(" ", text[spans[0].start : spans[-1].end]))
    sentence = Sentence([], comments)
    words = sentence.words
    for number, (start, end, cuts, expansion, _) in enumerate(spans, 1):
        given = text[start:end]
        form = given if given.isalnum() else _AWKWARD.sub(" ", given)
        spaces = text[end : spans[number].start] if number < len(spans) else after
        notes = None if spaces == " " else "SpaceAfter=No"
        if spaces and notes:
            notes = f"SpacesAfter={misc.escape(spaces)}"
        if before and number == 1:
            notes = misc.put(notes, "SpacesBefore", misc.escape(before))
        if form != given:
            notes = misc.put(notes, "SpacesInToken", misc.escape(given))
        first = len(words) + 1
        if expansion:
            parts = [(word, start, end) for word in expansion]
        elif cuts:
            edges = zip((start, *cuts), (*cuts, end), strict=True)
            parts = [(_AWKWARD.sub(" ", text[a:b]), a, b) for a, b in edges]
        else:
            words.append(Word(first, form, misc=notes, start=offset + start, end=offset + end))
            continue
        words += [
            Word(first + i, w, start=offset + a, end=offset + b)
            for i, (w, a, b) in enumerate(parts)
        ]
        token = Token(first, len(words), form, notes, offset + start, offset + end)
        sentence.multiword_tokens.append(token)
    return sentence


def paragraphs(sentences: Iterable[Sentence]) -> Iterator[tuple[str, list[tuple[Sentence, Token]]]]:
    """The text of each paragraph of a treebank, and its tokens, given offsets into that text."""
    parts: list[str] = []
    tokens: list[tuple[Sentence, Token]] = []
    at = 0
    for sentence in sentences:
        if sentence.starts_paragraph and tokens:
            yield "".join(parts).rstrip(), tokens
            parts, tokens, at = [], [], 0
        for token, spaced in zip(own := sentence.tokens, _spacing(sentence, own), strict=True):
            end = at + len(token.form)
            tokens.append((sentence, Token(token.first, token.last, token.form, None, at, end)))
            parts.append(token.form + " " * spaced)
            at = end + spaced
    if tokens:
        yield "".join(parts).rstrip(), tokens


def _spacing(sentence: Sentence, tokens: list[Token]) -> list[bool]:
    """Whether a space follows each token: by `# text` where it fits the tokens, else by MISC."""
    by_misc = [bool(misc.spaces_after(token.misc)) for token in tokens]
    text, by_text = sentence.comment("text") or "", []
    for token in tokens:
        if not text.startswith(token.form):
            return by_misc
        text = text[len(token.form) :]
        by_text.append(text[:1].isspace())
        text = text.lstrip()
    return by_text[:-1] + by_misc[-1:]
