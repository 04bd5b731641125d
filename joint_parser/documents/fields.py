"""From a table's rows to its documents: which row names the fields, and which field is the text."""

import logging
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from joint_parser.documents.tables import SAMPLE, Row, find_header, has_name
from joint_parser.errors import InputError

logger = logging.getLogger(__name__)

Record = tuple[int, Mapping[str, Any]]  # its line, or 0, and its values
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff]")
_WORD = re.compile(r"(?<!\S)\W*[^\W\d_]\S*")
_SURROGATE = re.compile("[\ud800-\udfff]")


class Fields(NamedTuple):
    """As the user named them."""

    text: str | None = None
    id: str | None = None
    header: bool = True

    @property
    def names(self) -> set[str]:
        """Those by which a header is known."""
        return {name.strip().casefold() for name in (self.text or "text", self.id or "id")}


class Entry(NamedTuple):
    id: str | None  # None where the table has no such field
    number: int | str
    text: str


class NoText(InputError):
    """A table has no field with text, or not the one that was named."""


def is_prose(values: Iterable[Any]) -> bool:
    texts = [value[:1000] for value in values if isinstance(value, str) and value.strip()]
    words = sum(len(_WORD.findall(text)) + len(_UNSPACED.findall(text)) / 2 for text in texts)
    ends = sum(bool(re.search(r"\s\w+[.!?]\s*$", text)) for text in texts)
    return bool(texts) and words + ends >= 3 * len(texts)


def named(names: Collection[str], wanted: str) -> str | None:
    """The field of that name; in any case, if only one has it."""
    alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    return wanted if wanted in names else alike[0] if len(alike) == 1 else None


def choose(columns: Mapping[str, Sequence[Any]], fields: Fields, source: str) -> Fields:
    """The text's field and the id's, given each field's first values."""
    listed = ", ".join(map(repr, list(columns)[:40])) + ", ..." * (len(columns) > 40)
    for option, wanted in (("--text-field", fields.text), ("--id-field", fields.id)):
        if wanted is not None and named(columns, wanted) is None:
            raise NoText(f"{option} {wanted!r} is none of the fields: {listed}", source)
    id_ = named(columns, fields.id or "id") or named(columns, "doc_id")
    if text := named(columns, fields.text or "text"):
        return Fields(text, id_)
    alone = len(columns) == 1 and not id_
    prose = [name for name, values in columns.items() if alone or is_prose(values)]
    if len(prose) != 1:
        cause = f"{len(prose) or 'none'} of its fields seem to hold text, and none is called text"
        remedy = "give --text-field, or --input-format text to read the file as prose"
        error = InputError if prose else NoText
        raise error(f"{cause}; {remedy}. The fields are {listed}", source)
    logger.info("%s: the text is in the field %r", source, prose[0])
    return Fields(prose[0], id_)


def entries(records: Iterable[Record], fields: Fields, source: str) -> Iterator[Entry]:
    """Of records whose `fields` are chosen."""
    empty = 0
    for number, (line, record) in enumerate(records, 1):
        text, id_ = record.get(fields.text or ""), record.get(fields.id) if fields.id else None
        if fields.id:
            id_ = f"row-{number}" if id_ is None or not str(id_).strip() else str(id_)
        if not isinstance(text, str | None) and text == text:  # NaN is a missing text
            cause = f"in row {number}, {fields.text!r} is of the type {type(text).__name__}"
            raise InputError(f"{cause}, not text", source, line)
        if _SURROGATE.search(f"{text}{id_}"):
            raise InputError(f"row {number} has a lone surrogate; mend its escapes", source, line)
        if isinstance(text, str) and text.strip():
            yield Entry(id_, number, text)
        else:
            empty += 1
    if empty:
        logger.warning("%s: %s of its rows have no text in %r", source, f"{empty:,}", fields.text)


def _header(rows: Sequence[Row], fields: Fields, source: str) -> int | None:
    """Its place among the first rows. None if all rows are documents."""
    at = find_header(rows, fields.names)
    if all(len(cells) == 1 for _, cells in rows):  # a title is as wide, so only a gap ends it
        gaps = (n for n in range(1, len(rows)) if fields.text or rows[n][0] > rows[n - 1][0] + 1)
        at = next((n for n in (0, *gaps) if has_name(rows[n][1], fields.names)), 0)
    line, cells = rows[at]
    shown = f"line {line}, {' | '.join(cells).strip()!r:.200},"
    if not has_name(cells, fields.names):
        prose = any(is_prose([cell]) for cell in cells)
        phrase = len(cells) == 1 and (prose or len(cells[0].split()) > 1)
        if phrase or (fields.text or "").isdecimal() or (prose and any(map(str.isdecimal, cells))):
            message = "%s: %s is read as a document, as with --no-header; if it is the header, "
            logger.info(message + "give --text-field", source, shown)
            return None
        if prose and at and len(rows[0][1]) == 1:
            cause = f"{shown} may be a header under a title, or one text cut at its punctuation"
            raise InputError(f"{cause}; name the text's field with --text-field", source)
    if not fields.text:
        logger.info("%s: %s is the header; if there is none, give --no-header", source, shown)
    return at


def table_entries(rows: Iterator[Row], fields: Fields, source: str) -> Iterator[Entry]:
    """With no header, the fields are called 1, 2 and so on."""
    if not (sample := list(islice(rows, SAMPLE))):
        return
    at = _header(sample, fields, source) if fields.header else None
    header = [] if at is None else [cell.strip() for cell in sample[at][1]]
    names = [n if n and header.count(n) == 1 else f"{n}#{k}" for k, n in enumerate(header, 1)]
    names = names or [str(k + 1) for k in range(max(len(cells) for _, cells in sample))]
    sample = sample if at is None else sample[at + 1 :]
    columns = {n: [c[k] for _, c in sample if k < len(c)] for k, n in enumerate(names)}
    chosen = choose(columns, fields, source) if sample else fields

    def records() -> Iterator[Record]:
        for line, cells in chain(sample, rows):
            record = dict(zip(names, cells, strict=False))
            spills = any(map(str.strip, cells[len(names) :]))
            if spills or (chosen.text not in record and is_prose(cells)):
                cause = f"the row has {len(cells)} cells, and the table {len(names)}"
                remedy = "put a cell with the separator or a line break in quotes"
                raise InputError(f"{cause}; {remedy}", source, line)
            if not names[1:] or list(map(str.strip, cells)) != header:  # joined files repeat it
                yield line, record

    yield from entries(records(), chosen, source)
