"""The entries that a model knows, and how often each was an expression in training."""

from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.glossary import CATEGORIES
from joint_parser.expressions import columns as c
from joint_parser.expressions.matcher import Matcher

MAX_ORIGINS = 40
BUNDLED_ORIGIN = "bundled"
# An entry's counts. After each of the first two comes that of the matches that were none.
PLAIN, VARIED, WITH_ARTICLES, WITHOUT_ARTICLES, ON_NOUNS = 0, 2, 4, 5, 6
COUNTS = 7


class Entries(BaseModel):
    """Of one language: the lexicons', then the other expressions met in training. By column."""

    model_config = ConfigDict(extra="forbid")

    language: str | None = None
    origins: list[str] = Field(default=[], max_length=MAX_ORIGINS)  # kinds and sources
    lemmas: dict[str, str] = {}
    patterns: list[str] = []
    citations: list[str] = []
    categories: list[str | None] = []
    masks: list[Annotated[int, Field(ge=0, lt=1 << MAX_ORIGINS)]] = []  # a bit for each origin
    # An entry that never matched has none.
    counts: dict[int, Annotated[list[int], Field(min_length=COUNTS, max_length=COUNTS)]] = {}
    cap: int = Field(default=0, ge=0)  # see `capped`; formats before 6 have none

    @model_validator(mode="after")
    def _fit(self) -> Self:
        size, columns = len(self.patterns), (self.citations, self.categories, self.masks)
        if any(len(own) != size for own in columns) or not all(0 <= n < size for n in self.counts):
            raise ValueError("the columns of its entries do not fit each other")
        return self

    @property
    def bundled_bit(self) -> int:
        return sum(1 << bit for bit, name in enumerate(self.origins) if name == BUNDLED_ORIGIN)

    def met(self) -> "Entries":
        """Without those of the recipe's lexicons that were never an expression in training."""
        bundled = np.array(self.masks, np.int64) & self.bundled_bit
        kept = (times_met(self.count_table()[:-1]) + bundled).nonzero()[0].tolist()
        words = {word for at in kept for word in self.patterns[at].lower().split("\t")}
        columns = ("patterns", "citations", "categories", "masks")
        return Entries.model_validate(
            self.model_dump(include={"language", "origins", "cap"})
            | {name: [getattr(self, name)[at] for at in kept] for name in columns}
            | {
                "lemmas": {word: lemma for word, lemma in self.lemmas.items() if word in words},
                "counts": {n: self.counts[at] for n, at in enumerate(kept) if at in self.counts},
            }
        )

    @cached_property
    def matcher(self) -> Matcher:
        return Matcher(self.patterns, self.lemmas, self.language, self.masks)

    @cached_property
    def category_ids(self) -> Array:
        """Among the bundled models' categories, or NONE. The last is that of the entry NONE."""
        ids: dict[str | None, int] = {name: id_ for id_, name in enumerate(CATEGORIES)}
        return np.array([ids.get(name, NONE) for name in (*self.categories, None)])

    def count_table(self) -> Array:
        """The last row is that of the entry NONE."""
        table = np.zeros((len(self.patterns) + 1, COUNTS), np.int64)
        table[list(self.counts)] = np.array(list(self.counts.values())).reshape(-1, COUNTS)
        return table

    def capped(self, counts: Array) -> Array:
        """Scaled down to the cap, so that the features tell a common entry's rate of hits too."""
        if not self.cap:
            return counts
        largest = counts[:, :WITH_ARTICLES].max(1, keepdims=True).clip(self.cap)
        scaled: Array = -(-counts * self.cap // largest)
        return scaled


def times_met(counts: Array) -> Array:
    """How often each entry was an expression."""
    total: Array = counts[..., PLAIN] + counts[..., VARIED]
    return total


def count_column(rows: Array) -> Array:
    """Where each match is counted if it is an expression. If not, it is the next column."""
    columns: Array = VARIED * ((rows[:, c.FLAG] & c.DEPARTURES > 0) | (rows[:, c.GAP] > 0))
    return columns
