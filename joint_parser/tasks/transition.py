"""Tags, the tree and expressions. The transition system learns and decodes them together."""

from collections.abc import Mapping
from dataclasses import dataclass

from joint_parser.corpus.sentence import Sentence
from joint_parser.tasks.base import Annotation


@dataclass
class WordFields(Annotation):
    name: str
    fields: tuple[str, ...]
    title: str
    measures: Mapping[str, float]
    description: str | None
    # Parts of two trees, or of two numberings of expressions, need not fit together.
    whole: bool = True

    def annotates(self, sentence: Sentence) -> bool:
        return any(getattr(word, self.fields[0]) is not None for word in sentence.words)

    def clear(self, sentence: Sentence) -> None:
        for word in sentence.words:
            for name in self.fields:
                setattr(word, name, None)

    def fill(self, sentence: Sentence, other: Sentence) -> None:
        if not (self.whole and self.annotates(sentence)):
            for word, source in zip(sentence.words, other.words, strict=True):
                for name in self.fields:
                    if getattr(word, name) is None:
                        setattr(word, name, getattr(source, name))


UPOS = WordFields(
    "upos",
    fields=("upos",),
    title="Part-of-speech tagging",
    measures={"UPOS": 0.5},
    description="UPOS",
    whole=False,
)
TREE = WordFields(
    "tree",
    fields=("head", "deprel"),
    title="Dependency parsing",
    measures={"UAS": 0.1, "LAS": 1},
    description="a dependency tree",
)
EXPRESSIONS = WordFields(
    "expressions",
    fields=("mwe",),
    title="Multiword expression identification",
    measures={"MWE": 0.15},  # they are few, so their score is noisy
    description="multiword expressions",
)
