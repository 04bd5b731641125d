"""Reading a lexicon: an expression per line, then perhaps its category and its source."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

from joint_parser.corpus.tables import table_rows
from joint_parser.errors import InputError

logger = logging.getLogger(__name__)


class Row(NamedTuple):
    expression: str
    category: str | None
    source: str | None
    path: str
    line: int


def read_lexicon(path: str, encoding: str | None = None) -> list[Row]:
    rows = []
    for line, cells in table_rows(path, encoding, titles=("expression",)):
        expression, category, source = (" ".join(cell.split()) for cell in [*cells, "", ""][:3])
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
