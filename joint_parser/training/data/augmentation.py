"""Varying the training text: a word gives way to another with the same labels."""

from collections import defaultdict

from datasets import Dataset

from joint_parser.arrays import NONE
from joint_parser.model.nn.dropout import noise
from joint_parser.tasks.base import Task
from joint_parser.training.data.examples import Rows, targets_of

_OPEN_CLASS = 30  # distinct words; function words are fewer, and decide too much to be changed


def _columns(rows: Rows, names: list[str], row: int) -> "zip[tuple[object, ...]]":
    return zip(*(rows[name][row] for name in names), strict=True)


class Substitution:
    def __init__(self, examples: Dataset, tasks: list[Task], rate: float) -> None:
        tasks = [task for task in tasks if task.per_word]
        self._class = ["tags", *(targets_of(task) for task in tasks if not task.follows_form)]
        self._word = ["forms", *(targets_of(task) for task in tasks if task.follows_form)]
        self._rate = rate
        classes: dict[object, dict[tuple[object, ...], None]] = defaultdict(dict)
        for rows in examples.select_columns([*self._class, *self._word, "language"]).iter(1000):
            for row, language in enumerate(rows["language"]):
                pairs = zip(
                    _columns(rows, self._class, row), _columns(rows, self._word, row), strict=True
                )
                for kind, word in pairs:
                    if kind[0] != NONE:
                        classes[language, kind][word] = None
        self._words = {k: list(words) for k, words in classes.items() if len(words) >= _OPEN_CLASS}

    def __call__(self, rows: Rows) -> None:
        for row, language in enumerate(rows["language"]):
            idiomatic = {word for members in rows["expressions"][row] for word in members}
            draws = noise().random((len(rows["forms"][row]), 2)).tolist()
            for place, kind in enumerate(_columns(rows, self._class, row)):
                chance, choice = draws[place]
                words = self._words.get((language, kind))
                if words and chance < self._rate and place not in idiomatic:
                    for name, value in zip(
                        self._word, words[int(choice * len(words))], strict=True
                    ):
                        rows[name][row][place] = value
