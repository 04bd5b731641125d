"""Reading a lexicon: an expression per line, then perhaps its category and its source."""

import logging
from collections.abc import Sequence
from itertools import chain, count, islice
from pathlib import Path
from typing import NamedTuple

from joint_parser.documents.office import first_sheet
from joint_parser.documents.opening import open_bytes, reading_as
from joint_parser.documents.tables import read_list, tidy_list
from joint_parser.errors import InputError
from joint_parser.expressions.notation import notation_of, why_unusable
from joint_parser.segmenter.cleaning import CleanText
from joint_parser.segmenter.monolingual import Segmenting

logger = logging.getLogger(__name__)

_TITLES = (("expression",), ("category", "kind"), ("source",), ("variants",), ("literal",))
_UNTITLED = 3  # of those, the columns that need no title
BUNDLED = Path(__file__).with_name("lexicons")


class Row(NamedTuple):
    expression: str
    category: str | None
    source: str | None
    path: str
    line: int
    variants: tuple[str, ...] = ()
    literal: bool = False  # whether its words are also met in their literal sense
    language: str | None = None


def _clean(cell: str) -> str:
    return " ".join((cell if cell.isprintable() else CleanText(cell).text).split())


def _places(titles: list[str]) -> list[int | None]:
    """Of the columns. One of the first that no title names is the next that is left."""
    named = [next((titles.index(name) for name in own if name in titles), None) for own in _TITLES]
    rest = (at for at in count(named[0] or 0) if at not in named)
    return [next(rest) if at is None and n < _UNTITLED else at for n, at in enumerate(named)]


def bundled_lexicon(language: str | None) -> list[Row]:
    """The project's own, if it has one for the language."""
    paths = [path for path in BUNDLED.glob("*.tsv") if path.stem == language]
    return read_lexicon(str(paths[0])) if paths else []


def read_lexicon(path: str, encoding: str | None = None) -> list[Row]:
    if path.lower().endswith(".xlsx"):
        with open_bytes(path) as file, reading_as("xlsx", path):
            table = tidy_list(list(first_sheet(file)), _TITLES[0])
    else:
        table = read_list(path, encoding, _TITLES[0])
    places, rows = _places([]), []
    if table and _TITLES[0][0] in (titles := [cell.lower() for cell in table[0][1]]):
        table, places = table[1:], _places(titles)
    for line, cells in table:
        expression, category, source, variants, literal = (
            _clean(cells[at]) if at is not None and at < len(cells) else "" for at in places
        )
        if not expression.startswith("# "):
            named = None if category in ("", "_") else category
            others = tuple(filter(None, map(str.strip, variants.split(";"))))
            marked = literal.lower() == "yes"
            rows.append(Row(expression, named, source or None, path, line, others, marked))
    if not rows:
        raise InputError("the lexicon has no entries; write one expression per line", path)
    return rows


def report_unusable(rows: Sequence[tuple[Row, str]], shown: int | None = None) -> None:
    """Each comes with the reason why it can never match."""
    for row, cause in rows[:shown]:
        logger.warning("%s:%d: %r can never match: %s", row.path, row.line, row.expression, cause)
    if shown is not None and len(rows) > shown:
        logger.warning("%s more entries can never match", f"{len(rows) - shown:,}")


def patterns_of(
    rows: Sequence[Row], language: str | None, segmenter: Segmenting
) -> tuple[list[list[str]], list[tuple[Row, str]]]:
    """Each row's usable patterns, its variants' too; and those with none, with the cause."""
    texts = [text for row in rows for text in (row.expression, *row.variants)]
    read, found, unusable = iter(notation_of(language).patterns(texts, segmenter)), [], []
    for row in rows:
        own = dict.fromkeys(chain(*islice(read, 1 + len(row.variants))))
        found.append([pattern for pattern in own if not why_unusable(pattern)])
        if not found[-1]:
            unusable.append((row, why_unusable(next(iter(own))) or ""))
    return found, unusable
