"""Varying the training text: a word gives way to another with the same tags and features."""

from collections import defaultdict

from datasets import Dataset

from joint_parser.model.nn.dropout import noise
from joint_parser.training.data.examples import Rows
from joint_parser.transitions.configuration import NONE

_OPEN_CLASS = 30  # distinct words; function words are fewer, and decide too much to be changed
_CLASS, _WORD = ("tags", "xpos", "feats"), ("forms", "edits", "cases")


def _columns(rows: Rows, names: tuple[str, ...], row: int) -> "zip[tuple[object, ...]]":
    return zip(*(rows[name][row] for name in names), strict=True)


class Substitution:
    def __init__(self, examples: Dataset, rate: float) -> None:
        self._rate = rate
        classes: dict[object, dict[tuple[object, ...], None]] = defaultdict(dict)
        for rows in examples.select_columns([*_CLASS, *_WORD, "language"]).iter(1000):
            for row, language in enumerate(rows["language"]):
                pairs = zip(_columns(rows, _CLASS, row), _columns(rows, _WORD, row), strict=True)
                for kind, word in pairs:
                    if kind[0] != NONE:
                        classes[language, kind][word] = None
        self._words = {k: list(words) for k, words in classes.items() if len(words) >= _OPEN_CLASS}

    def __call__(self, rows: Rows) -> None:
        for row, language in enumerate(rows["language"]):
            idiomatic = {word for members in rows["expressions"][row] for word in members}
            draws = noise().random((len(rows["forms"][row]), 2)).tolist()
            for place, kind in enumerate(_columns(rows, _CLASS, row)):
                chance, choice = draws[place]
                words = self._words.get((language, kind))
                if words and chance < self._rate and place not in idiomatic:
                    for name, value in zip(_WORD, words[int(choice * len(words))], strict=True):
                        rows[name][row][place] = value
