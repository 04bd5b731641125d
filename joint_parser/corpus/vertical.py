"""The vertical format of the Corpus Workbench and Sketch Engine: a word per line, between tags."""

from collections.abc import Iterable, Iterator
from html import escape
from itertools import groupby
from operator import attrgetter

from joint_parser.corpus.annotation import Annotated, Expression

_FIELDS = attrgetter("form", "lemma", "upos", "xpos", "feats", "id", "head", "deprel")


def _tag(name: str, **attributes: str | None) -> str:
    own = (f' {key}="{_quoted(value)}"' for key, value in attributes.items() if value)
    return f"<{name}{''.join(own)}>\n"


def _quoted(text: str) -> str:
    return escape(" ".join(text.split()), False).replace('"', "&quot;")


def _lines(sentence: Annotated) -> Iterator[str]:
    holders: dict[int, list[tuple[int, Expression]]] = {}
    for number, own in sentence.numbered_expressions().items():
        for id_ in own.ids:
            holders.setdefault(id_, []).append((number, own))
    for word in sentence.words:
        named = [
            (str(n), e.category or "_", e.citation or "_") for n, e in holders.get(word.id, ())
        ]
        marks = list(map("|".join, zip(*named, strict=True))) or ["_"] * 3
        cells = ("_" if cell is None else str(cell) for cell in (*_FIELDS(word), *marks))
        yield escape("\t".join(cells), False) + "\n"


def vertical(sentences: Iterable[Annotated]) -> Iterator[str]:
    for name, own in groupby(sentences, attrgetter("doc_id")):
        yield _tag("doc", id=name)
        for sentence in own:
            start = _tag("s", id=sentence.sent_id, lang=sentence.language)
            yield f"{start}{''.join(_lines(sentence))}</s>\n"
        yield "</doc>\n"
