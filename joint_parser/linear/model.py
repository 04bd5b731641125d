"""What a linear model consists of, and its layout as arrays."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import Array
from joint_parser.lemmatizer.edits import CASES
from joint_parser.linear.features import Extractor
from joint_parser.linear.scorer import Classes
from joint_parser.linear.tagger import LEMMA_FEATURES
from joint_parser.linear.templates import Plan, columns_of, parse_templates
from joint_parser.linear.weights import Packed
from joint_parser.linear.words import WordTable

# A model saves all four sets, so that a later release's own cannot change what its keys mean.
PARTS = MOVES, LINKS, TAGGER, LEMMAS = "moves", "links", "tagger", "lemmas"


class FeatureSets:
    """A model's templates, ready for use."""

    def __init__(self, names: Mapping[str, Sequence[str]], seen_tags: Mapping[str, str]) -> None:
        sets = {part: parse_templates(names[part], part, part != MOVES) for part in PARTS}
        columns = columns_of(*sets.values())
        self.words = WordTable(columns, seen_tags)
        self.sizes = {part: len(own) for part, own in sets.items()}
        self._plans = {part: Plan.of(own, columns) for part, own in sets.items()}

    def extractor(self, part: str, salt: int = 0, dropout: float = 0.0) -> Extractor:
        return Extractor.of(self._plans[part], salt, dropout)


class Parameters(NamedTuple):
    tagger: Packed
    parser: Packed  # for moves and links
    gates: Array  # as in `LinearScorer`
    edits: Array  # [edits, LEMMA_FEATURES]
    cases: Array  # [cases, LEMMA_FEATURES]

    def arrays(self) -> dict[str, Array]:
        arrays: dict[str, Array] = {}
        for name, own in self._asdict().items():
            parts = own._asdict() if isinstance(own, Packed) else {}
            arrays |= {f"{name}.{part}": array for part, array in parts.items()} or {name: own}
        return arrays

    @classmethod
    def of(
        cls, arrays: Mapping[str, Array], spans: Array, classes: Classes, edits: int
    ) -> "Parameters":
        """Compiled loops check no bounds, so all must have the shapes that they assume."""
        tagger, parser = (
            Packed(*(arrays[f"{name}.{part}"] for part in Packed._fields)).check(size)
            for name, size in (("tagger", spans.max()), ("parser", classes.size))
        )
        own = cls(tagger, parser, arrays["gates"], arrays["edits"], arrays["cases"])
        tags = spans[0, 1] + 1
        shapes = (tags, tags), (edits, LEMMA_FEATURES), (len(CASES), LEMMA_FEATURES)
        if tuple(array.shape for array in own[2:]) != shapes or own.gates.dtype != np.int64:
            raise ValueError("its tables do not fit its labels")
        return own
