"""Counts, and the percentages that follow from them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Score:
    correct: int
    gold: int
    system: int

    @property
    def precision(self) -> float:
        return 100 * self.correct / self.system if self.system else 0.0

    @property
    def recall(self) -> float:
        return 100 * self.correct / self.gold if self.gold else 0.0

    @property
    def f1(self) -> float:
        return 200 * self.correct / (self.gold + self.system) if self.correct else 0.0

    def as_dict(self) -> dict[str, float]:
        names = ("precision", "recall", "f1", "correct", "gold", "system")
        return {name: getattr(self, name) for name in names}
