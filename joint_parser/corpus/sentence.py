"""Sentences and documents as programs get them."""

from collections.abc import Iterator
from dataclasses import dataclass
from pkgutil import resolve_name

from joint_parser.corpus import disfluencies, roles, trees
from joint_parser.corpus.annotation import (
    NO_EXPRESSION,
    Annotated,
    Node,
    Phrase,
    Predicate,
    Token,
    Word,
)
from joint_parser.corpus.noun_phrases import noun_phrases
from joint_parser.corpus.writers import render

__all__ = ["NO_EXPRESSION", "Document", "Sentence", "Token", "Word"]

_DRAWING = "joint_parser.display.notebook:html"  # a layer above, which only a notebook loads


class Sentence(Annotated):
    """Words with their annotation, and all else that the file said about them."""

    __slots__ = ()

    @property
    def root(self) -> Word | None:
        """None if it has no tree."""
        return next((word for word in self.words if word.head == 0), None)

    @property
    def noun_phrases(self) -> list[Phrase]:
        """Base noun phrases, as spaCy's `noun_chunks`."""
        for error in trees.tree_errors(self):
            raise error
        words = self.words
        tags, relations = [w.upos or "" for w in words], [w.deprel or "" for w in words]
        found = noun_phrases(tags, [(word.head or word.id) - 1 for word in words], relations)
        return [
            Phrase(tuple(words[start:stop]), words[head], self.text_of(range(start + 1, stop + 1)))
            for start, stop, head in found
        ]

    @property
    def nodes(self) -> list[Node]:
        """The tree with each expression as one node: `[looked up] -> [she]`."""
        return trees.contract(self)

    @property
    def predicates(self) -> list[Predicate]:
        """With their semantic roles, from the key `Roles` of MISC."""
        return roles.predicates(self)

    @property
    def fluent_text(self) -> str:
        """The text without reparanda, fillers and editing phrases."""
        return disfluencies.fluent_text(self)

    def __str__(self) -> str:
        return "".join(render([self], "conllu"))

    def _repr_html_(self) -> str:
        return str(resolve_name(_DRAWING)([self]))


@dataclass(slots=True)
class Document:
    """A text and its sentences. `str()` gives CoNLL-U."""

    text: str
    sentences: list[Sentence]

    def __iter__(self) -> Iterator[Sentence]:
        return iter(self.sentences)

    def __str__(self) -> str:
        return "".join(render(self.sentences, "conllu"))

    def _repr_html_(self) -> str:
        return str(resolve_name(_DRAWING)(self.sentences))
