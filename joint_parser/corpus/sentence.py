"""Sentences and documents as programs get them."""

from collections.abc import Iterator
from dataclasses import dataclass
from pkgutil import resolve_name

from joint_parser.corpus import disfluencies, roles, trees
from joint_parser.corpus.annotation import NO_EXPRESSION, Annotated, Node, Predicate, Token, Word
from joint_parser.corpus.writers import render

__all__ = ["NO_EXPRESSION", "Document", "Sentence", "Token", "Word"]

_DRAWING = "joint_parser.display.notebook:html"  # a layer above, which only a notebook loads


class Sentence(Annotated):
    """Words with their annotation, and all else that the file said about them."""

    __slots__ = ()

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
