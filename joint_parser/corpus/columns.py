"""The columns of CoNLL-U and its relatives."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

CONLLU = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
MWE = "PARSEME:MWE"
CUPT = (*CONLLU, MWE)
CONLLX = (*CONLLU[:8], "PHEAD", "PDEPREL")

STRONG_MWE, LEXICAL_CATEGORY = "STREUSLE:SMWE", "STREUSLE:LEXCAT"
_STREUSLE = ("SMWE", "LEXCAT", "LEXLEMMA", "SS", "SS2", "WMWE", "WCAT", "WLEMMA", "LEXTAG")
CONLLULEX = (*CONLLU, *(f"STREUSLE:{name}" for name in _STREUSLE))

# These restate a tree or its expressions, so a new analysis would contradict them.
RESTATING = frozenset(CONLLX[8:] + CONLLULEX[10:]) - {"STREUSLE:SS", "STREUSLE:SS2"}


@dataclass(frozen=True)
class Layout:
    """A file's columns, and the `# global.columns` line that declared them, if one did."""

    columns: tuple[str, ...] = CONLLU
    header: str | None = None

    @classmethod
    def declaring(cls, columns: tuple[str, ...]) -> "Layout":
        return cls(
            columns, None if columns == CONLLU else "# global.columns = " + " ".join(columns)
        )

    @cached_property
    def extra(self) -> tuple[str, ...]:
        """The columns that have no field of their own in a word."""
        return tuple(name for name in self.columns if name not in CUPT)

    def adding(self, name: str) -> "Layout":
        return self if name in self.columns else _declared((*self.columns, name))


_declared = lru_cache(64)(Layout.declaring)
