"""Treebank files: telling one by its start, and reading one that a spreadsheet has saved."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from joint_parser.corpus.lines import LINE_BREAK, split_lines
from joint_parser.corpus.readers import mark_outside_expressions, read_blocks
from joint_parser.corpus.sentence import Sentence
from joint_parser.documents.opening import read_text, source_name
from joint_parser.documents.tables import split_rows
from joint_parser.errors import InputError

_ID = r"\d+(?:[-.]\d+)?"
_DECLARATION = re.compile(r'\s*"?#\s*(?:global\.columns|sent_id|source_sent_id|text)\s*=')
# The titles of the columns, or a word's line as far as its relation.
_FIRST_ROW = re.compile(
    r'"?ID"?([\t,;])"?FORM\b|"?1(?:-\d+)?"?([\t,;])(?:(?:"(?:[^"]|"")*"|(?:(?!\2).)*)\2){2}'
    r'(?:(?:"\S*?"|(?:(?!\2)\S)*)\2){3}"?(?:\d+|_)"?\2"?[\w:-]+"?(?:\2|$)'
)
_TABBED_ROW = re.compile(rf'\s*"?{_ID}"?\t')
_UNTABBED_ROW = re.compile(
    rf"(?=.* (?:_|\w+=\S+)(?: |$)) *{_ID}(?: +\S+){{5}} +(?:\d+|_)(?: +\S+){{1,12}} *$"
)
# A spreadsheet pads comments and blank lines to the full width, and doubles quotes.
_SPREADSHEET = re.compile(r'"#|"1"\t|(#[^\t]*)?\t{9,}$|\d+\t""""\t')


def _start(head: str) -> tuple[list[str], list[str]]:
    """The comments at the top, and all rows."""
    lines = [line for line in LINE_BREAK.split(head) if line.strip(" \t,;")]
    rows = [line for line in lines if not line.lstrip('" ').startswith("#")]
    return lines[: lines.index(rows[0])] if rows else lines, rows


def is_treebank(head: str) -> bool:
    """Whether it starts as nothing else does, whatever its name."""
    comments, rows = _start(head)
    return any(map(_DECLARATION.match, comments)) or any(map(_FIRST_ROW.match, rows[:1]))


def is_like_treebank(head: str) -> bool:
    """A broken one, or ID and FORM alone. Numbered lines of prose are told by their spaces."""
    rows = _start(head)[1]
    numbered = [row.split("\t") for row in rows if _TABBED_ROW.match(row)]
    words = sum(len(cells) > 7 or cells[1].strip().count(" ") < 2 for cells in numbered)
    return 2 * words > len(rows) or any(map(_UNTABBED_ROW.match, rows[:20]))


def _tabbed(blocks: Iterable[str], separator: str, source: str) -> Iterator[str]:
    for _, cells in split_rows(split_lines(blocks, source), separator, source):
        comment = cells[0].startswith("#")
        yield (separator.join(cells).rstrip(separator) if comment else "\t".join(cells)) + "\n"


def sentences_in(
    blocks: Iterator[str], source: str, errors: list[InputError] | None = None
) -> Iterator[Sentence]:
    head = next(blocks, "")
    first, blocks = next(map(_FIRST_ROW.match, _start(head)[1]), None), chain([head], blocks)
    separator = (first[1] or first[2]) if first else "\t"
    if separator != "\t" or any(map(_SPREADSHEET.match, LINE_BREAK.split(head))):
        blocks = _tabbed(blocks, separator, source)
    return read_blocks(blocks, source, errors)


def read_corpus(
    path: str, encoding: str | None = None, errors: list[InputError] | None = None
) -> list[Sentence]:
    """A whole file. Given `errors`, broken sentences are noted there and skipped."""
    sentences = list(sentences_in(read_text(path, encoding), source_name(path), errors))
    mark_outside_expressions(sentences)
    return sentences


def read_treebank(path: str | os.PathLike[str], encoding: str | None = None) -> list[Sentence]:
    """The sentences of a file in CoNLL-U or a relative, compressed or not."""
    return read_corpus(os.fspath(path), encoding)
