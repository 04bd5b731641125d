"""From raw text to sentences from which the text can be rebuilt. Memory stays bounded."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from joint_parser.corpus import misc
from joint_parser.corpus.lines import count_line_breaks
from joint_parser.corpus.readers import MAX_WORDS, too_long
from joint_parser.corpus.sentence import Sentence, Token, Word
from joint_parser.errors import InputError
from joint_parser.segmenter.cleaning import CONTROL, CleanText
from joint_parser.segmenter.monolingual import Segmenting, Span

MAX_TOKENS = 200  # in a sentence that the segmenter makes
MAX_SENTENCE = 1 << 18  # characters
_MAX_GAP = 1_000_000  # characters, which one token's MISC would have to spell out
_MIN_FORCED = 10  # tokens on each side of a forced boundary
_VIEW, _MARGIN, _NEXT_LINE = 1 << 14, 256, 400

_GAP = re.compile(rf"\s+|{CONTROL}")
_LONGEST_CONTROL = 2048
_PARAGRAPH_END = re.compile(rf"(?>\r\n|\r|\n)(?>[^\S\r\n]|{CONTROL})*+[\r\n]|\u2029")
_PAGE_BREAK = re.compile(r"\s{0,20}\f\s{0,200}(\w)")
_LINE_END = re.compile(r"[\r\n]")
_WORD = re.compile(r"\S+")
# What CoNLL-U cannot hold in a form or in `# text`. A lone no-break space is fine.
_AWKWARD = re.compile(r"\s{2,}|[\t-\r\x1c-\x1f\x85\u2028\u2029]")


class _Cursor:
    """Reads blocks of text as one string."""

    def __init__(self, blocks: Iterable[str], source: str) -> None:
        self._blocks, self._source, self._text, self._at = iter(blocks), source, "", 0
        self.offset = self.column = 0

    def peek(self, size: int) -> str:
        while len(self._text) - self._at < size and (block := next(self._blocks, "")):
            self._text, self._at = self._text[self._at :] + block, 0
        return self._text[self._at : self._at + size]

    def skip(self, size: int) -> None:
        line = max(self._text.rfind(end, self._at, self._at + size) for end in "\r\n")
        self.column = self.column + size if line < 0 else self._at + size - line - 1
        self._at, self.offset = self._at + size, self.offset + size

    def line_after(self, size: int) -> str:
        """The start of the first line with text, so far ahead."""
        return self.peek(size + _NEXT_LINE)[size:].lstrip().partition("\n")[0]

    def take_spaces(self) -> str:
        parts, start = [], self.offset
        while gap := _GAP.match(self.peek(_LONGEST_CONTROL)):
            parts.append(gap[0])
            self.skip(len(parts[-1]))
            if self.offset - start > _MAX_GAP:
                cause = f"over {_MAX_GAP:,} characters of whitespace, the limit, start at offset"
                raise InputError(f"{cause} {start:,}", self._source)
        return "".join(parts)

    def views(self, find_end: Callable[[str], re.Match[str] | None]) -> Iterator[tuple[str, bool]]:
        """Ever longer stretches ahead, each with whether it reaches an end."""
        for size in (_VIEW, 4 * _VIEW, MAX_SENTENCE):
            view = self.peek(size)
            match = find_end(view)
            yield (view[: match.start()], True) if match else (view, len(view) < size)


def _paragraph_end(text: str) -> re.Match[str] | None:
    """A blank line, unless it only comes with a page break in the middle of a sentence."""
    for match in _PARAGRAPH_END.finditer(text):
        page = _PAGE_BREAK.match(text, match.start())
        if not (page and page[1].islower()):
            return match
    return None


def from_text(blocks: Iterable[str], segmenter: Segmenting, source: str = "") -> Iterator[Sentence]:
    """Running text. A blank line ends a paragraph."""
    cursor = _Cursor(blocks, source)
    before, opens, language = cursor.take_spaces(), True, None
    while cursor.peek(1):
        for given, whole in cursor.views(_paragraph_end):
            clean = CleanText(given, segmenter.is_one_word)
            column = 0 if opens else cursor.column
            language = segmenter.language_of(clean.text, language, cursor.line_after(len(given)))
            found = _split(segmenter.tokens(clean.text, clean.joined_lines, column, language))
            # The last tokens of a part lack their right context, so they are read again.
            settled = [s for s in found[:-1] if s[-1].end < len(clean.text) - _MARGIN]
            if settled and not whole:
                found = settled
            if settled or whole:
                break
        offset = cursor.offset
        cursor.skip(clean.end(found[-1][-1].end))
        trailing = cursor.take_spaces()
        for spans, following in zip(found, [*found[1:], None], strict=True):
            end = clean.end(spans[-1].end)
            after = given[end : clean.start(following[0].start)] if following else trailing
            yield _build(clean, spans, offset, before, after, opens)
            before, opens = "", bool(_PARAGRAPH_END.search(after))


def from_lines(
    blocks: Iterable[str], source: str, segmenter: Segmenting | None
) -> Iterator[Sentence]:
    """One sentence per line. With no segmenter, whitespace alone separates the words."""
    cursor = _Cursor(blocks, source)
    before, opens, language = cursor.take_spaces(), True, None
    line = 1 + count_line_breaks(before)
    while cursor.peek(1):
        text = next((text for text, whole in cursor.views(_LINE_END.search) if whole), None)
        clean = CleanText(text or cursor.peek(MAX_SENTENCE))
        words = islice(_WORD.finditer(clean.text), MAX_WORDS + 1)
        spans = [Span(*match.span(), (), None, 0.0) for match in words]
        if text is None:
            if len(spans) > MAX_WORDS:
                raise too_long(source, line)
            cause = f"the line has {MAX_SENTENCE:,} characters or more; use --input-format text"
            raise InputError(cause, source, line)
        if segmenter is not None:
            language = segmenter.language_of(clean.text, language, cursor.line_after(len(text)))
            spans = segmenter.tokens(clean.text, language=language)
        offset = cursor.offset
        cursor.skip(clean.end(spans[-1].end))
        after = cursor.take_spaces()
        sentence = _build(clean, spans, offset, before, after, opens)
        if len(sentence.words) > MAX_WORDS:
            raise too_long(source, line)
        yield sentence
        before, opens = "", bool(_PARAGRAPH_END.search(after))
        line += count_line_breaks(after)


def from_words(words: Sequence[str], text: str, source: str) -> Sentence:
    """One sentence whose words are given, with their offsets and spacing in its text."""
    clean, spans, at = CleanText(text), [], 0
    for number, word in enumerate(words, 1):
        at = match.start() if (match := _WORD.search(clean.text, at)) else len(clean.text)
        start, parts = at, CleanText(word).text.split()
        if clean.text.startswith(" ".join(parts), at) and parts:
            at += len(" ".join(parts))
        elif parts[1:] and (
            match := re.compile(r"\s+".join(map(re.escape, parts))).match(clean.text, at)
        ):
            at = match.end()
        else:
            found = f"has {clean.text[at : at + 20]!r}" if clean.text[at:] else "ends"
            cause = f"word {number}, {word!r}, is not in the text, which {found}"
            raise InputError(f"{cause} at offset {clean.start(at)}", source)
        spans.append(Span(start, at, (), None, 0.0))
    if rest := clean.text[at:].strip():
        raise InputError(f"the text goes on after the last word, with {rest[:20]!r}", source)
    return _build(
        clean, spans, 0, text[: clean.start(spans[0].start)], text[clean.end(at) :], False
    )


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
    clean: CleanText, spans: Sequence[Span], offset: int, before: str, after: str, opens: bool
) -> Sentence:
    text, changed = clean.text, clean.changed
    comments = ["# newpar"] if opens else []
    if language := spans[0].language:
        comments.append(f"# lang = {language}")
    comments.append("# text = " + _AWKWARD.sub(" ", text[spans[0].start : spans[-1].end]))
    sentence = Sentence([], comments)
    sentence.language = language
    words = sentence.words
    for number, (start, end, cuts, expansion, _, _) in enumerate(spans, 1):
        given = text[start:end]
        form = given if given.isalnum() else _AWKWARD.sub(" ", given)
        spaces = text[end : spans[number].start] if number < len(spans) else after
        begins, ends, hidden = start, end, ""
        if changed:
            begins, ends = clean.start(start), clean.end(end)
            given = clean.given[begins:ends]
            if number < len(spans):
                gap = clean.given[ends : clean.start(spans[number].start)]
                # What was taken out between two tokens that touch goes before the second.
                spaces, hidden = (gap, "") if spaces else ("", gap)
        notes = None if spaces == " " else _spaces_after(spaces)
        if before:
            notes = misc.put(notes, "SpacesBefore", misc.escape(before))
        if form != given:
            notes = misc.put(notes, "SpacesInToken", misc.escape(given))
        first, before = len(words) + 1, hidden
        if expansion:
            parts = [(part, begins, ends) for part in expansion]
        elif cuts:
            edges = zip((start, *cuts), (*cuts, end), strict=True)
            parts = [(_AWKWARD.sub(" ", text[a:b]), clean.start(a), clean.end(b)) for a, b in edges]
        else:
            words.append(word := Word(first, form))  # keywords would take twice as long
            word.misc, word.start, word.end = notes, offset + begins, offset + ends
            continue
        words += [
            Word(first + i, w, start=offset + a, end=offset + b)
            for i, (w, a, b) in enumerate(parts)
        ]
        token = Token(first, len(words), form, notes, offset + begins, offset + ends)
        sentence.multiword_tokens.append(token)
    sentence.link_words()
    return sentence


def _spaces_after(spaces: str) -> str | None:
    """The MISC of a token that these follow."""
    if spaces == " ":
        return None
    return f"SpacesAfter={misc.escape(spaces)}" if spaces else "SpaceAfter=No"
