"""Any input, in any of its formats, as a stream of sentences to parse."""

import io
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from itertools import chain
from typing import IO, Any, NamedTuple

from joint_parser.corpus.sentence import Sentence, Token, Word
from joint_parser.documents import office, pages
from joint_parser.documents.fields import Entry, Fields, table_entries
from joint_parser.documents.formats import declared_format, text_format
from joint_parser.documents.json_rows import read_json
from joint_parser.documents.opening import blocks_of, decoded, open_bytes, reading_as, source_name
from joint_parser.documents.parquet import read_parquet
from joint_parser.documents.tables import read_rows
from joint_parser.documents.treebanks import sentences_in
from joint_parser.errors import InputError

Segment = Callable[..., Iterator[Sentence]]  # as `Parser.segment`

_PASSAGE, _UNCUT = 1 << 15, 1 << 22  # characters
# A blank line after which the text is read as if it began there.
_CUT = re.compile(r"(?<=\S)[ \t]*(?:\r?\n){2,}(?=\w)")
_BINARY_TABLES = {"parquet": read_parquet, "xlsx": office.read_workbook}
_BINARY_TEXTS = {"docx": office.docx_text, "pdf": office.pdf_text}


class Reading(NamedTuple):
    format: str = "auto"
    encoding: str | None = None
    fields: Fields = Fields()


class Passage(NamedTuple):
    """Text that can be segmented on its own: a row's, or whole paragraphs of a file."""

    text: str
    doc_id: str | None
    offset: int = 0


Item = Passage | Sentence


def sentences_of(item: Item, segment: Segment) -> list[Sentence]:
    if isinstance(item, Sentence):
        return [item]
    return list(_placed(segment(item.text), item.doc_id, item.offset))


def read_inputs(paths: Sequence[str], reading: Reading, segment: Segment) -> Iterator[Sentence]:
    items = read_all(paths, reading, segment, passages=False)
    return identified(sentence for item in items for sentence in sentences_of(item, segment))


def read_all(
    paths: Sequence[str], reading: Reading, segment: Segment, passages: bool
) -> Iterator[Item]:
    for path in paths:
        name = source_name(path) if len(paths) > 1 else None
        yield from read_items(path, reading, segment, name, passages)


def read_items(
    path: str, reading: Reading, segment: Segment, doc_id: str | None, passages: bool
) -> Iterator[Item]:
    """`doc_id` names a file among several. With `passages`, prose too is left to be segmented."""
    source, doc_id = source_name(path), doc_id and doc_id.encode(errors="replace").decode()
    with ExitStack() as stack:
        format, content = _opened(path, reading, stack)
        content = _guarded(content, format, source)
        if format in ("csv", "tsv", "jsonl", *_BINARY_TABLES):
            yield from _passages(content, doc_id)
        elif format == "conllu":
            yield from _treebank(content, source, doc_id, guessed=reading.format == "auto")
        elif format in ("lines", "words"):
            found = segment(content, lines=True, words=format == "words", source=source)
            yield from _placed(found, doc_id)
        elif passages:
            yield from _cut(content, doc_id, segment)
        else:
            yield from _placed(segment(content, source=source), doc_id)


def _opened(path: str, reading: Reading, stack: ExitStack) -> tuple[str, Iterable[Any]]:
    """The format, and the entries of a table or else blocks of text."""
    (given, encoding, fields), source = reading, source_name(path)
    data = blocks_of(stream := stack.enter_context(open_bytes(path)), source)
    if not (start := next(data, b"")):
        return "text", ()
    format = declared_format(path, start) if given == "auto" else given
    if format in _BINARY_TABLES or format in _BINARY_TEXTS:
        file: IO[bytes] = stream  # its index is at the end, so a pipe needs a copy
        if not isinstance(getattr(file, "raw", None), io.FileIO) or not file.seekable():
            file = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            file.writelines(chain([start], data))
        file.seek(0)
        if format in _BINARY_TEXTS:
            return format, _BINARY_TEXTS[format](file, source)
        return format, _BINARY_TABLES[format](file, fields, source)
    if format in ("html", "tei"):
        encoding = encoding or pages.declared_encoding(start)
    blocks = decoded(chain([start], data), encoding, source)
    blocks = chain([head := next(blocks, "")], blocks)
    format = text_format(format, head, fields, source) if given == "auto" else given
    if format in ("csv", "tsv"):
        return format, table_entries(read_rows(blocks, fields.names, source), fields, source)
    if format in pages.READERS:
        return format, map(pages.READERS[format], ["".join(blocks)])
    return format, read_json(blocks, fields, source) if format == "jsonl" else blocks


def _guarded(content: Iterable[Any], format: str, source: str) -> Iterator[Any]:
    with reading_as(format, source):
        yield from content


def _passages(rows: Iterable[Entry], file: str | None) -> Iterator[Passage]:
    for id_, number, text in rows:
        yield Passage(text, id_ or (f"{file}:{number}" if file else str(number)))


def _treebank(
    blocks: Iterator[str], name: str, doc_id: str | None, guessed: bool
) -> Iterator[Sentence]:
    try:
        for sentence in sentences_in(blocks, name):
            sentence.doc_id = doc_id = sentence.comment("newdoc id") or doc_id
            yield sentence
    except InputError as error:
        if guessed:
            raise InputError(
                f"{error} (read as CoNLL-U; for prose, use --input-format text)"
            ) from None
        raise


def _cut(blocks: Iterator[str], doc_id: str | None, segment: Segment) -> Iterator[Item]:
    text, offset = "", 0
    for block in blocks:
        text += block
        while cut := _CUT.search(text, max(_PASSAGE, len(text) - len(block) - 64)):
            yield Passage(text[: cut.end()], doc_id, offset)
            text, offset = text[cut.end() :], offset + cut.end()
        if len(text) > _UNCUT:  # it has no paragraphs
            yield from _placed(segment(chain([text], blocks)), doc_id, offset)
            return
    yield Passage(text, doc_id, offset)


def _placed(
    sentences: Iterable[Sentence], doc_id: str | None, offset: int = 0
) -> Iterator[Sentence]:
    """In their document, in which they start at `offset`."""
    for number, sentence in enumerate(sentences):
        sentence.doc_id = doc_id
        if doc_id and not number and not offset:
            sentence.comments.insert(0, f"# newdoc id = {' '.join(doc_id.split())}")
        parts: list[Word | Token] = [*sentence.words, *sentence.multiword_tokens] if offset else []
        for part in parts:
            part.start, part.end = (part.start or 0) + offset, (part.end or 0) + offset
        yield sentence


def identified(sentences: Iterable[Sentence], prefix: str = "") -> Iterator[Sentence]:
    """Give each sentence the `# sent_id` and `# text` that it lacks."""
    for number, sentence in enumerate(sentences, 1):
        comments = sentence.comments
        if sentence.comment("text") is None:
            comments.append(f"# text = {sentence.text}")
        if not sentence.comment("sent_id"):
            place = len(comments) - comments[-1].startswith("# text")
            comments.insert(place, f"# sent_id = {sentence.sent_id or prefix + str(number)}")
        yield sentence
