"""CSV and TSV, streamed, as spreadsheets and scripts save them."""

import logging
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

from joint_parser.corpus.documents.fields import SAMPLE, Fields, Row, is_prose, named
from joint_parser.corpus.encodings import MAX_LINE, split_lines
from joint_parser.errors import InputError

logger = logging.getLogger(__name__)

Record = tuple[int, list[str]]  # its first line, and its cells
_DELIMITERS = "\t,;|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\r?\n?', re.IGNORECASE)
_NUMBER = re.compile(r"[\d\s.,:/+-]*\d[\d\s.,:/+-]*")
_TITLE_ROWS = 20


@cache
def _cell(delimiter: str) -> re.Pattern[str]:
    """A cell in quotes, one whose quotes are still open, or a bare one.

    Python's `csv` limits the size of a cell for the whole process, and drops stray quotes.
    """
    sign = re.escape(delimiter)
    return re.compile(
        rf' *"(?P<quoted>(?:[^"]++|"")*+)" *(?={sign}|\Z)|(?P<open> *"(?:[^"]++|"")*+\Z)|[^{sign}]*'
    )


def _split(text: str, delimiter: str) -> list[str] | None:
    """None while a quote is open."""
    if '"' not in text:
        return text.split(delimiter)
    cells, at = [], 0
    while at <= len(text) and (match := _cell(delimiter).match(text, at)):
        if match["open"] is not None:
            return None
        cells.append(match[0] if match["quoted"] is None else match["quoted"].replace('""', '"'))
        at = match.end() + 1
    return cells


def _records(lines: Iterable[str], delimiter: str, source: str, first: int = 1) -> Iterator[Record]:
    """Rows that are not empty. A quote that opens no cell of several lines is text."""
    lines, ahead, number, width = iter(lines), deque[str](), first, 0

    def take() -> str:
        return ahead.popleft() if ahead else next(lines, "")

    while line := take():
        taken, size, cells = [line], 0, _split(line.rstrip("\r\n"), delimiter)
        while cells is None and size < MAX_LINE and (more := take()):
            taken.append(more)
            size += len(more)
            if '"' in more.replace('""', ""):
                cells = _split("".join(taken).rstrip("\r\n"), delimiter)
        bare = line.rstrip("\r\n").split(delimiter)
        # With tabs, many programs quote nothing, so each line that is as wide as a row is one.
        rows = delimiter == "\t" and all(own.count("\t") + 1 == width > 1 for own in taken)
        if cells is None or (len(taken) > 1 and (rows or not _closes(cells))):
            if delimiter != "\t":
                cause = "a quote opens a cell, and none closes it; double each quote inside a cell"
                raise InputError(cause, source, number)
            ahead.extendleft(reversed(taken[1:]))
            cells, taken = bare, [line]
        if any(map(str.strip, cells)):
            width = len(cells)
            yield number, cells
        number += len(taken)


def _closes(cells: list[str]) -> bool:
    """Whether the line breaks are inside quoted cells. A bare cell would still have its quote."""
    return not any(
        cell.lstrip().startswith('"') and cell.count('"') % 2 and "\n" in cell for cell in cells
    )


class Shape(NamedTuple):
    delimiter: str
    records: list[Record]  # the first
    header: int  # its place among those

    @property
    def names(self) -> list[str]:
        return [cell.strip() for cell in self.records[self.header][1]]

    def has_text_field(self, fields: Fields) -> bool:
        return named(self.names, fields.text or "text") is not None

    @property
    def regularity(self) -> float:
        """The fraction of the rows that are as wide as the header."""
        widths = [len(cells) for _, cells in self.records[self.header :]]
        return widths.count(widths[0]) / len(widths)


def _shape(lines: list[str], delimiter: str, fields: Fields) -> Shape | None:
    records: list[Record] = []
    with suppress(InputError):  # the sample may end inside a cell
        records.extend(islice(_records(lines, delimiter, ""), SAMPLE))
    if not records:
        return None
    filled = [sum(map(bool, map(str.strip, cells))) for _, cells in records]
    widths = [len(cells) for _, cells in records]
    usual = max(Counter(widths).items(), key=lambda item: item[::-1])[0]
    tops = [Shape(delimiter, records, at) for at in range(min(len(records), _TITLE_ROWS))]
    # A title or a note above the header fills fewer cells than the rows below it.
    whole = [s for s in tops if widths[s.header] >= usual and 2 * filled[s.header] > max(filled)]
    return next((s for s in tops if s.has_text_field(fields)), (whole or tops)[0])


def shape_of(head: str, fields: Fields) -> Shape | None:
    """The likeliest reading of a table that starts with `head`."""
    lines = list(split_lines([head], ""))
    declared = _DECLARED.fullmatch(lines[0])
    signs, lines = (declared[1], lines[1:]) if declared else (_DELIMITERS, lines)
    shapes = filter(None, (_shape(lines, sign, fields) for sign in signs))

    def likelihood(shape: Shape) -> tuple[object, ...]:
        several = len(shape.names) > 1 and (shape.regularity > 0.6 or not shape.header)
        cells = [cell for _, own in shape.records for cell in own]
        quoted = -sum(cell.lstrip().startswith('"') for cell in cells)
        prose = sum(cell.startswith(" ") for cell in shape.records[shape.header][1]) > 0
        return (
            shape.has_text_field(fields),
            several and not prose,
            quoted,
            shape.regularity,
            several,
        )

    return max(shapes, key=likelihood, default=None)


def is_table(head: str, fields: Fields) -> bool:
    """By content alone, which must leave no doubt."""
    first = head[:4000].lstrip("\r\n").partition("\n")[0]
    if _DECLARED.fullmatch(first):
        return True
    if not any(sign in first for sign in _DELIMITERS):
        return False
    shape = shape_of(head, fields)
    if shape is None or shape.header or len(shape.names) < 2 or len(shape.records) < 2:
        return False
    titles = all(
        re.fullmatch(r"(?:[^\W\d][\w.#/() -]{0,40})?", cell) for cell in shape.records[0][1]
    )
    filled = sum(len(list(filter(None, cells))) > 1 for _, cells in shape.records)
    enough = shape.has_text_field(fields) or filled > 3
    return titles and enough and shape.regularity > 0.9 and not is_prose(shape.names)


def _is_header(shape: Shape, fields: Fields, source: str) -> bool:
    names, below = shape.names, [cells for _, cells in shape.records[shape.header + 1 :]]
    if shape.has_text_field(fields) or (fields.id and named(names, fields.id)):
        return True
    columns = [[cells[at] for cells in below if at < len(cells)] for at in range(len(names))]
    numeric = [at for at, own in enumerate(columns) if own and all(map(_NUMBER.fullmatch, own))]
    if not any(is_prose([name]) for name in names):
        return True
    if numeric or len(names) == 1:
        return bool(numeric) and not all(_NUMBER.fullmatch(names[at]) for at in numeric)
    logger.warning("%s: its first row is taken for the names of the fields", source)
    return True


def read_delimited(blocks: Iterator[str], fields: Fields, source: str) -> Iterator[Row]:
    """With no header, the fields are called 1, 2 and so on."""
    head = next(blocks, "")
    if not head or (shape := shape_of(head, fields)) is None:
        if head.strip(' \r\n\t,;"'):
            raise InputError("a quote opens a cell, and none closes it", source, 1)
        return
    lines = split_lines(chain([head], blocks), source)
    skipped = int(bool(_DECLARED.fullmatch(next(split_lines([head], source)))))
    records = _records(islice(lines, skipped, None), shape.delimiter, source, 1 + skipped)
    names = [str(number) for number in range(1, len(shape.names) + 1)]
    if _is_header(shape, fields, source):
        given = shape.names
        names = [
            name if name and given.count(name) == 1 else f"{name}#{n}"
            for n, name in enumerate(given, 1)
        ]
        records = islice(records, shape.header + 1, None)
        if shape.header:
            logger.info(
                "%s: the header is on line %d", source, shape.records[shape.header][0] + skipped
            )
    for line, cells in records:
        if any(map(str.strip, cells[len(names) :])):
            cause = f"the row has {len(cells)} cells, and the header {len(names)}"
            raise InputError(
                f"{cause}; put a cell with {shape.delimiter!r} in quotes", source, line
            )
        if list(map(str.strip, cells)) != names:  # files that were joined repeat their header
            yield line, dict(zip(names, cells, strict=False))
