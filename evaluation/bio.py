"""Expressions as one tag per word, for a tagger to learn in the XPOS column.

The tags are B-category, I and O. Inside another expression's gap they are in lower case, so the
tagger can find gaps too. It cannot find overlaps, or gaps within gaps.
"""

from joint_parser.corpus.sentence import Sentence


def encode(sentence: Sentence) -> None:
    words = sentence.words
    for word in words:
        word.xpos = "O"
    for expression in sorted(sentence.expressions, key=lambda e: e.ids):
        span = words[expression.ids[0] - 1 : expression.ids[-1]]
        tags = {word.xpos for word in span}
        if tags == {"O"} or (tags == {"o"} and not expression.has_gap):
            begin, inside = "BI" if tags == {"O"} else "bi"
            for word in span:
                word.xpos = inside if word.id in expression.ids else "o"
            span[0].xpos = f"{begin}-{expression.category or '_'}"


def decode(sentence: Sentence) -> None:
    """An I that nothing began is dropped, and so is a B that nothing continues."""
    found: list[tuple[list[int], str]] = []
    open_: dict[bool, list[int]] = {}  # by whether it is in a gap
    for word in sentence.words:
        tag = word.xpos or "O"
        kind, inner = tag[0].upper(), tag[0].islower()
        if not inner:
            open_.pop(True, None)
        if kind == "B":
            open_[inner] = [word.id]
            found.append((open_[inner], tag[2:]))
        elif kind == "I":
            open_.get(inner, []).append(word.id)
        else:
            open_.pop(inner, None)
        word.xpos = None
    sentence.set_expressions((tuple(ids), category) for ids, category in found if len(ids) > 1)
