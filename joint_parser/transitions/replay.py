"""Deriving annotated sentences with the oracle: coverage counts and traces."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import ClassVar

import numpy as np

from joint_parser.corpus.sentence import Sentence
from joint_parser.transitions.configuration import NONE, Array, Configurations, Record
from joint_parser.transitions.gold import Gold
from joint_parser.transitions.labels import Labels, limits_of
from joint_parser.transitions.system import Choices, System


@dataclass
class Coverage:
    sentences: int = 0
    trees_rebuilt: int = 0
    expressions: int = 0
    expressions_rebuilt: int = 0
    actions: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Step:
    """An action and the configuration that it leads to; then the ids of the words it changes."""

    TITLES: ClassVar = ("Action", "Stack", "Buffer", "New arc")

    action: str
    stack: str
    buffer: str
    arc: str
    attached: list[int]
    tagged: list[int]
    joined: list[int]

    @property
    def cells(self) -> tuple[str, ...]:
        return self.action, self.stack, self.buffer, self.arc


def _start(sentences: list[Sentence]) -> tuple[Labels, Gold, Configurations]:
    labels = Labels.of(sentences)
    analyses = [labels.encode(sentence) for sentence in sentences]
    lengths = [len(sentence.words) for sentence in sentences]
    return labels, Gold.of(analyses), Configurations.initial(lengths, limits_of(analyses))


def coverage(system: System, sentences: Iterable[Sentence]) -> Coverage:
    """Replay the oracle's actions, and compare what they build with the sentences."""
    result = Coverage(actions={move.name: 0 for move in system.moves})
    sentences = iter(sentences)
    while group := list(islice(sentences, 256)):
        for given, built in zip(group, _rebuild(system, group, result.actions), strict=True):
            result.sentences += 1
            result.trees_rebuilt += all(
                (a.upos, a.head, a.deprel) == (b.upos, b.head, b.deprel)
                for a, b in zip(given.words, built.words, strict=True)
            )
            wanted, found = ({(e.ids, e.category) for e in s.expressions} for s in (given, built))
            result.expressions += len(given.expressions)
            result.expressions_rebuilt += sum(
                (e.ids, e.category) in found and found <= wanted for e in given.expressions
            )
    return result


def _rebuild(system: System, sentences: list[Sentence], counts: dict[str, int]) -> list[Sentence]:
    labels, gold, batch = _start(sentences)

    def choose(choices: Choices) -> Array:
        actions = system.oracle(batch, choices.rows, gold)
        for move, count in Counter(actions["move"].tolist()).items():
            counts[system.moves[move].name] += count
        return actions

    system.run(batch, choose)
    built = [sentence.copy() for sentence in sentences]
    labels.annotate(built, batch)
    return built


def trace(system: System, sentence: Sentence) -> Iterator[Step]:
    labels, gold, batch = _start([sentence])
    history: list[tuple[Record, Configurations]] = []

    def choose(choices: Choices) -> Array:
        actions = system.oracle(batch, choices.rows, gold)
        history.append((actions[0], Configurations(*(part.copy() for part in batch))))
        return actions

    system.run(batch, choose)
    forms = [word.form for word in sentence.words]
    outcomes = [before for _, before in history[1:]] + [batch]
    for (action, before), after in zip(history, outcomes, strict=True):
        yield _describe(system, labels, forms, action, before, after)


def _describe(
    system: System,
    labels: Labels,
    forms: list[str],
    action: Record,
    before: Configurations,
    after: Configurations,
) -> Step:
    state, words, links = after.state[0], after.words[0], after.links[0]

    def node(word: int) -> str:
        link = words["node_link"][word]
        last = word if link == NONE else links["word"][link]
        return f"[{' '.join(forms[word : last + 1])}]"

    move = system.moves[action["move"]]
    named = {"tag": labels.tags, "relation": labels.relations, "category": labels.categories}
    arguments = [names[action[key]] for key, names in named.items() if action[key] != NONE]
    if move.joins and not move.arc:
        arguments.insert(0, forms[links["anchor"][state["links"] - 1]])
    arc = ""
    attached, tagged = (
        (words[key] != before.words[0][key]).nonzero()[0] for key in ("head", "tag")
    )
    for word in attached:
        head = words["head"][word]
        arc = f"{forms[head]} -> {forms[word]}" if move.joins else f"{node(head)} -> {node(word)}"
    returned = [node(word) for word in words["buffer"][: state["returned"]][::-1]]
    if state["depth"] == 1 and not returned and state["next"] == state["length"]:
        attached = np.append(attached, words["stack"][0])  # the node that is left is the root
    return Step(
        action=f"{move.name}({', '.join(arguments)})" if arguments else move.name,
        stack=" ".join(node(word) for word in words["stack"][: state["depth"]]),
        buffer=" ".join(returned + forms[state["next"] :]),
        arc=arc,
        attached=(attached + 1).tolist(),
        tagged=(tagged + 1).tolist(),
        joined=[int(before.state[0]["next"]) + 1] * move.joins,
    )
