"""A word's arcs in a graph: `head:label` pairs, joined by `|` in DEPS and by commas elsewhere."""

import re
from collections.abc import Iterable

Arc = tuple[int | str, str]  # a head is a word's id, 0, or an empty node's id such as "8.1"
_ARC = re.compile(r"(\d{1,9})(\.\d+)?:(.+)")


class Arcs(str):
    """A graph task's value, which a picture draws as arcs rather than as a label."""


def read_arcs(cell: str | None, separator: str) -> list[Arc]:
    arcs: list[Arc] = []
    for item in cell.split(separator) if cell and cell != "_" else ():
        if not (match := _ARC.fullmatch(item)):
            raise ValueError(
                f"{item!r} is no arc; write HEAD:LABEL, and join arcs with {separator}"
            )
        arcs.append((match[1] + match[2] if match[2] else int(match[1]), match[3]))
    return arcs


def write_arcs(arcs: Iterable[Arc], separator: str) -> Arcs | None:
    return Arcs(separator.join(f"{head}:{label}" for head, label in arcs)) or None
