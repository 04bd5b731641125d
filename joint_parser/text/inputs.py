"""Any input, in any of its formats, as a stream of sentences to parse."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from joint_parser.corpus.detect_format import detect, format_by_name
from joint_parser.corpus.documents import html, parquet
from joint_parser.corpus.documents.delimited import read_delimited
from joint_parser.corpus.documents.fields import Entry, Fields, entries
from joint_parser.corpus.documents.json_lines import read_json
from joint_parser.corpus.encodings import decoded, open_bytes, source_name
from joint_parser.corpus.readers import read_blocks
from joint_parser.corpus.sentence import Sentence, Token, Word
from joint_parser.errors import InputError
from joint_parser.text.tokenize import from_lines

Segment = Callable[..., Iterator[Sentence]]  # as `Parser.segment`

_PASSAGE, _UNCUT = 1 << 15, 1 << 22  # characters
# A blank line after which the text is read as if it began there.
_CUT = re.compile(r"(?<=\S)[ \t]*(?:\r?\n){2,}(?=\w)")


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
    (format, encoding, fields), name = reading, source_name(path)
    doc_id = doc_id and doc_id.encode(errors="replace").decode()
    with open_bytes(path) as (start, rest):
        expected = format_by_name(path) if format == "auto" else format
        if expected == "parquet" or (format == "auto" and parquet.is_parquet(start)):
            yield from _passages(parquet.read_parquet(start, rest, fields, name), doc_id)
            return
        if expected == "html" or (format == "auto" and html.is_html(start.decode("latin-1"))):
            encoding = encoding or html.declared_encoding(start)
        following = decoded(start, rest, encoding, name)
        if not (head := next(following, "")):
            return
        blocks: Iterator[str] = chain([head], following)
        found = detect(path, head, fields) if format == "auto" else format
        if found in ("csv", "tsv", "jsonl"):
            rows = (
                read_json(blocks, name)
                if found == "jsonl"
                else read_delimited(blocks, fields, name)
            )
            yield from _passages(entries(rows, fields, name), doc_id)
        elif found == "conllu":
            yield from _treebank(blocks, name, doc_id, guessed=expected != found)
        elif found == "words":
            yield from _placed(from_lines(blocks, name, None), doc_id)
        elif found == "lines":
            yield from _placed(segment(blocks, lines=True, source=name), doc_id)
        else:
            blocks = html.visible_text(blocks) if found == "html" else blocks
            if passages:
                yield from _cut(blocks, doc_id, segment)
            else:
                yield from _placed(segment(blocks, source=name), doc_id)


def _passages(rows: Iterable[Entry], file: str | None) -> Iterator[Passage]:
    for id_, number, text in rows:
        yield Passage(text, id_ or (f"{file}:{number}" if file else str(number)))


def _treebank(
    blocks: Iterable[str], name: str, doc_id: str | None, guessed: bool
) -> Iterator[Sentence]:
    try:
        for sentence in read_blocks(blocks, name):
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
        if sentence.sent_id is None:
            place = len(comments) - comments[-1].startswith("# text")
            comments.insert(place, f"# sent_id = {prefix}{number}")
        yield sentence
