"""What every finding gives."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from joint_parser.findings.lines import Line

Row = dict[str, Any]


class Finding(NamedTuple):
    row: Row
    lines: Sequence[Line] = ()  # of its concordance


class Table(NamedTuple):
    title: str
    columns: dict[str, str]  # each with what it means
    findings: Iterable[Finding]  # they may come only once, as the corpus is read
