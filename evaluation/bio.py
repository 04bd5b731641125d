"""Expressions as spans, for a task of the type `bio` to learn.

An expression with gaps is several spans: the first has the type `CATEGORY+`, and the others the
type `+`. A gap may hold expressions without gaps. Overlaps, and gaps within gaps, are lost.
"""

from itertools import pairwise

from joint_parser import Sentence
from joint_parser.tasks.column import Column

TASK, COLUMN = "expression", Column("MISC:Expression")
_MORE = "+"


def encode(sentence: Sentence) -> None:
    tags, open_until = ["O"] * len(sentence.words), 0
    for expression in sorted(sentence.expressions, key=lambda e: e.ids):
        ids, gappy = expression.ids, expression.has_gap
        if any(tags[id_ - 1] != "O" for id_ in ids) or (gappy and ids[0] < open_until):
            continue
        kind = (expression.category or "none") + _MORE * gappy
        tags[ids[0] - 1] = f"B-{kind}"
        for before, id_ in pairwise(ids):
            kind = kind if id_ == before + 1 else _MORE
            tags[id_ - 1] = f"{'I' if id_ == before + 1 else 'B'}-{kind}"
        open_until = ids[-1] if gappy else open_until
    COLUMN.write(sentence, tags)


def decode(sentence: Sentence) -> None:
    """A `+` that nothing began is dropped, and so is an expression of one word."""
    found: list[tuple[list[int], str]] = []
    gappy: list[int] = []
    current: list[int] = []
    for word, tag in zip(sentence.words, COLUMN.read(sentence), strict=True):
        position, _, kind = (tag or "O").partition("-")
        if position == "B" and kind == _MORE:
            current = gappy
        elif position == "B":
            current = []
            found.append((current, kind.removesuffix(_MORE)))
            gappy = current if kind.endswith(_MORE) else gappy
        if position != "O":
            current.append(word.id)
    sentence.set_expressions((tuple(ids), category) for ids, category in found if len(ids) > 1)
