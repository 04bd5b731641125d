"""Reading a lexicon: an expression per line, then perhaps its category and its source."""

import logging
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from joint_parser.documents.tables import read_list
from joint_parser.errors import InputError
from joint_parser.segmenter.cleaning import CleanText

logger = logging.getLogger(__name__)

_TITLES = (("expression",), ("category", "kind"), ("source",))


class Row(NamedTuple):
    expression: str
    category: str | None
    source: str | None
    path: str
    line: int


def _clean(cell: str) -> str:
    return " ".join((cell if cell.isprintable() else CleanText(cell).text).split())


def _places(titles: list[str]) -> list[int]:
    """Of the three columns. One that no title names is the next that is left."""
    named = [next((titles.index(name) for name in own if name in titles), None) for own in _TITLES]
    rest = (at for at in count(named[0] or 0) if at not in named)
    return [next(rest) if at is None else at for at in named]


def read_lexicon(path: str, encoding: str | None = None) -> list[Row]:
    table, places, rows = read_list(path, encoding, _TITLES[0]), [0, 1, 2], []
    if table and _TITLES[0][0] in (titles := [cell.lower() for cell in table[0][1]]):
        table, places = table[1:], _places(titles)
    for line, cells in table:
        expression, category, source = (
            _clean(cells[at]) if at < len(cells) else "" for at in places
        )
        if not expression.startswith("# "):
            named = None if category in ("", "_") else category
            rows.append(Row(expression, named, source or None, path, line))
    if not rows:
        raise InputError("the lexicon has no entries; write one expression per line", path)
    return rows


def report_unusable(rows: Sequence[tuple[Row, str]], shown: int | None = None) -> None:
    """Each comes with the reason why it can never match."""
    for row, cause in rows[:shown]:
        logger.warning("%s:%d: %r can never match: %s", row.path, row.line, row.expression, cause)
    if shown is not None and len(rows) > shown:
        logger.warning("%s more entries can never match", f"{len(rows) - shown:,}")
