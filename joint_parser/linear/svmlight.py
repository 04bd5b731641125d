"""The oracle's configurations as named features, and as files in SVM-multiclass form."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.documents.opening import read_lines
from joint_parser.errors import InputError
from joint_parser.files import open_output
from joint_parser.jit import compiled
from joint_parser.linear import templates as t
from joint_parser.linear.features import AT_ROOT, NULL, SET_BITS, Extractor, extract
from joint_parser.linear.templates import Plan, Template
from joint_parser.linear.words import WordTable, seen_tags
from joint_parser.transitions.configuration import Configurations
from joint_parser.transitions.labels import Labels, limits_of
from joint_parser.transitions.system import Choices, System

TABLES = FEATURES, CLASSES = ".features", ".classes"  # added to the export's name
_SPECIAL = {NULL: "NULL", AT_ROOT: "ROOT"}
_RANGES = {6: "6 to 9", 10: "10 or more", -6: "-6 to -9", -10: "-10 or less"}
_AT_ONCE = 64  # sentences


class Derivation(NamedTuple):
    classes: list[str]  # the action of each step
    values: Array  # [steps, atoms] before that action
    keys: Array  # [steps, templates]


@compiled
def _extract_all(
    extractor: Extractor, batch: Configurations, rows: Array, table: Array, offsets: Array
) -> tuple[Array, Array]:
    values = np.empty((len(rows), len(extractor.values)), np.int64)
    keys = np.empty((len(rows), len(extractor.keys)), np.int64)
    for i, row in enumerate(rows):
        extract(extractor, batch.state[row], batch.words[row], table[offsets[row] :])
        for at in range(values.shape[1]):
            values[i, at] = extractor.values[at]
        for at in range(keys.shape[1]):
            keys[i, at] = extractor.keys[at]
    return values, keys


class Instances:
    """Templates over the derivations of a treebank, whose own tags they read."""

    def __init__(
        self, system: System, templates: list[Template], sentences: Sequence[Sentence]
    ) -> None:
        self._system, self._sentences, self._labels = system, sentences, Labels.of(sentences)
        self._atoms, columns = t.atoms_of(templates), t.columns_of(templates)
        self._extractor = Extractor.of(Plan.of(templates, columns))
        self._parts = [list(map(self._atoms.index, template)) for template in templates]
        self.names = list(map(t.name_of, templates))
        self._codes: dict[str, int] = {}
        self._strings: list[str] = []
        self._words = WordTable(columns, seen_tags(sentences), self._code)

    def _code(self, value: str | None) -> int:
        if value is not None and value not in self._codes:
            self._codes[value] = len(self._strings)
            self._strings.append(value)
        return NONE if value is None else self._codes[value]

    def __iter__(self) -> Iterator[Derivation]:
        for start in range(0, len(self._sentences), _AT_ONCE):
            yield from self._derive(self._sentences[start : start + _AT_ONCE])

    def _derive(self, sentences: Sequence[Sentence]) -> Iterator[Derivation]:
        system, analyses = self._system, list(map(self._labels.encode, sentences))
        trees = system.fit([analysis.heads for analysis in analyses])
        gold = system.gold([a._replace(heads=own) for a, own in zip(analyses, trees, strict=True)])
        lengths, table = np.array(list(map(len, trees))), self._words.of(sentences)
        words = [word for sentence in sentences for word in sentence.words]
        table[:, t.TAG] = np.concatenate([analysis.tags for analysis in analyses])
        table[:, [t.XPOS, t.FEATS]] = [(self._code(w.xpos), self._code(w.feats)) for w in words]
        batch, steps = system.start(lengths.tolist(), limits_of(analyses)), []

        def choose(choices: Choices) -> Array:
            rows, offsets = choices.rows, lengths.cumsum() - lengths
            actions = system.rules.batch_oracle(batch, rows, gold)
            steps.append(
                (rows, actions, *_extract_all(self._extractor, batch, rows, table, offsets))
            )
            return actions

        system.run(batch, choose)
        rows, actions, values, keys = map(np.concatenate, zip(*steps, strict=True))
        relations = [*(f"({name})" for name in self._labels.relations), ""]
        for own in (rows == row for row in range(len(sentences))):
            pairs = actions[own][["move", "relation"]].tolist()
            names = [system.moves[move].name + relations[relation] for move, relation in pairs]
            yield Derivation(names, values[own], keys[own])

    def features(self) -> Iterator[list[dict[str, list[str]]]]:
        """For each sentence and each of its steps, the values by their template's name."""
        for derivation in self:
            names = list(enumerate(self.names))
            yield [{name: self.spelled(at, own) for at, name in names} for own in derivation.values]

    def spelled(self, template: int, values: Array) -> list[str]:
        """The value of each of the template's parts."""
        return [
            self._spell(self._atoms[at].attribute, int(values[at])) for at in self._parts[template]
        ]

    def _spell(self, attribute: str, value: int) -> str:
        relations = self._labels.relations
        if value in _SPECIAL:
            return _SPECIAL[value]
        if attribute == "distance":
            return _RANGES.get(value, str(value))
        if attribute.endswith("_relations"):
            bits = (bit for bit in range(SET_BITS) if value >> bit & 1)
            return "{" + ",".join(sorted("/".join(relations[bit::SET_BITS]) for bit in bits)) + "}"
        if attribute in t.OF_TREE and attribute != "relation":
            return str(value)
        text = {"tag": self._labels.tags, "relation": relations}.get(attribute, self._strings)[
            value
        ]
        return "\\" * (text.lstrip("\\") in _SPECIAL.values()) + text


def _read_table(path: str) -> dict[str, int]:
    table: dict[str, int] = {}
    for number, line in enumerate(read_lines(path), 1):
        own, _, name = line.rstrip("\r\n").partition("\t")
        if own != str(number) or table.setdefault(name, number) != number:
            raise InputError(f"expected {number}, a tab and a new name", path, number)
    return table


def export(instances: Instances, path: str, earlier: str | None = None) -> dict[str, int]:
    """Write the file and its two tables, and give their sizes.

    With an `earlier` export, its numbers hold, and a feature that it lacks is left out.
    """
    features, classes = (_read_table(earlier + end) if earlier else {} for end in TABLES)
    numbers: dict[int, int] = {}  # by key; 0 is left out
    count = 0

    def number_of(template: int, values: Array) -> int:
        name = "\t".join([instances.names[template], *instances.spelled(template, values)])
        return features.get(name, 0) if earlier else features.setdefault(name, len(features) + 1)

    with ExitStack() as stack:
        lines, *tables = (stack.enter_context(open_output(path + end)) for end in ("", *TABLES))
        for derivation in instances:
            for name, values, keys in zip(*derivation[:2], derivation.keys.tolist(), strict=True):
                for template in [at for at, key in enumerate(keys) if key not in numbers]:
                    numbers[keys[template]] = number_of(template, values)
                found = sorted(filter(None, map(numbers.__getitem__, keys)))
                pairs = "".join([f" {number}:1" for number in found])
                lines.write(f"{classes.setdefault(name, len(classes) + 1)}{pairs}\n")
                count += 1
        for stream, table in zip(tables, (features, classes), strict=True):
            stream.writelines(f"{number}\t{name}\n" for name, number in table.items())
    return {"configurations": count, "features": len(features), "classes": len(classes)}
