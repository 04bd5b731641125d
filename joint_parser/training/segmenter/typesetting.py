"""A treebank that spaces all its punctuation, respaced as people write."""

from collections.abc import Sequence
from dataclasses import replace

import regex

from joint_parser.corpus.sentence import Sentence

_CLOSING = regex.compile(r"[\p{Terminal_Punctuation}\p{Pe}\p{Pf}…]+")
_OPENING = regex.compile(r"[\p{Ps}\p{Pi}¿¡]+")
_TOUCHING = 0.01  # the share of closing marks that may touch a word, by a slip


def is_pretokenized(sentences: Sequence[Sentence]) -> bool:
    """Whether its text has closing marks, and a space before them all."""
    marks = touching = 0
    for sentence in sentences:
        forms = [token.form for token in sentence.tokens[1:] if _CLOSING.fullmatch(token.form)]
        apart = [chunk for chunk in sentence.text.split()[1:] if _CLOSING.fullmatch(chunk)]
        marks, touching = marks + len(forms), touching + max(0, len(forms) - len(apart))
    return touching < _TOUCHING * marks


def typeset(sentence: Sentence) -> Sentence:
    """A copy whose marks touch their words. Straight quotes open and close by turns."""
    text, space, quoted = "", "", False
    for token in sentence.tokens:
        opens, closes = bool(_OPENING.fullmatch(token.form)), bool(_CLOSING.fullmatch(token.form))
        if token.form == '"':
            closes = quoted or token.last == len(sentence.words)
            opens = quoted = not closes
        text += token.form if closes else space + token.form
        space = "" if opens else " "
    return replace(
        sentence, comments=["# newpar"] * sentence.starts_paragraph + [f"# text = {text}"]
    )
