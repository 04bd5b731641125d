"""Where a task's values stand in a file: a column of their own, or a key of MISC."""

import re
from collections.abc import Sequence

from joint_parser.corpus import misc
from joint_parser.corpus.columns import CUPT, STRONG_MWE
from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.writers import OWN_MISC_KEYS

_MISC = "MISC:"
# The transition system and the reader own these.
_TAKEN = ("ID", "FORM", "UPOS", "HEAD", "DEPREL", "MISC", CUPT[-1], STRONG_MWE)


def check_column(name: str) -> str:
    if name in _TAKEN or (name.startswith(_MISC) and name.removeprefix(_MISC) in OWN_MISC_KEYS):
        raise ValueError("the parser writes that itself; give another column, or MISC:Key")
    if not re.fullmatch(r"MISC:[^\s|=]+|(?!MISC:)\S+", name):
        raise ValueError("give a column's name, such as STREUSLE:SS, or a key, such as MISC:NER")
    return name


class Column:
    """`None` stands for `_`, or for a key that is not there."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._key = name.removeprefix(_MISC) if name.startswith(_MISC) else None
        self._field = "deps_column" if name == "DEPS" else name.lower() if name in CUPT else None

    def read(self, sentence: Sentence) -> Sequence[str | None]:
        words = sentence.words
        if self._field:
            return [getattr(word, self._field) for word in words]
        if self._key:
            cells = [misc.get(word.misc, self._key) for word in words]
        else:
            cells = [word.cells.get(self.name) if word.cells else None for word in words]
        return [None if cell in ("", "_") else cell for cell in cells]

    def write(self, sentence: Sentence, values: Sequence[str | None]) -> None:
        pairs = zip(sentence.words, values, strict=True)
        if field := self._field:
            for word, value in pairs:
                setattr(word, field, value)
        elif self._key:
            for word, value in pairs:
                word.misc = misc.put(word.misc, self._key, value)
        else:
            sentence.layout = sentence.layout.adding(self.name)
            for word, value in pairs:  # new cells, since a sentence's copies share them
                word.cells = (word.cells or {}) | {self.name: value or "_"}


def further_columns(sentences: Sequence[Sentence]) -> list[str]:
    """What the sentences offer a task beyond CoNLL-U, named as a recipe would name it."""
    names = {name for sentence in sentences for name in sentence.layout.extra}
    notes = {word.misc for sentence in sentences for word in sentence.words if word.misc}
    keys = {item.partition("=")[0] for note in notes for item in note.split("|") if "=" in item}
    return sorted(names) + sorted(_MISC + key for key in keys.difference(OWN_MISC_KEYS))
