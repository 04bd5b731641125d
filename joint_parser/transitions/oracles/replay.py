"""Deriving annotated sentences with the oracle: coverage counts and traces."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import ClassVar

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.nonprojective import deprojectivize, projectivize
from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.trees import tree_errors
from joint_parser.transitions.configuration import ROOT, Configurations, Record
from joint_parser.transitions.gold import Gold
from joint_parser.transitions.labels import Labels, limits_of
from joint_parser.transitions.system import Choices, System


@dataclass
class Coverage:
    sentences: int = 0
    trees_rebuilt: int = 0
    trees_underivable: int = 0  # the oracle builds these with arcs projectivized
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


def _start(system: System, sentences: list[Sentence]) -> tuple[Labels, Gold, Configurations]:
    labels = Labels.of(sentences)
    analyses = [labels.encode(sentence) for sentence in sentences]
    trees = system.fit([analysis.heads for analysis in analyses])
    gold = system.gold([a._replace(heads=heads) for a, heads in zip(analyses, trees, strict=True)])
    return labels, gold, system.start(list(map(len, trees)), limits_of(analyses))


def derivable(system: System, sentences: list[Sentence]) -> list[bool]:
    labels = Labels.of(sentences)
    return system.derives([labels.encode(sentence).heads for sentence in sentences])


def coverage(
    system: System, sentences: Iterable[Sentence], pseudo_projective: bool = False
) -> Coverage:
    """Replay the oracle's actions, and compare what they build with the sentences."""
    result = Coverage(actions={move.name: 0 for move in system.moves})
    sentences = iter(sentences)
    while group := list(islice(sentences, 256)):
        derived = list(map(projectivize, group)) if pseudo_projective else group
        result.trees_underivable += derivable(system, derived).count(False)
        for given, built in zip(group, _rebuild(system, derived, result.actions), strict=True):
            if pseudo_projective:
                deprojectivize(built)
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
    labels, gold, batch = _start(system, sentences)

    def choose(choices: Choices) -> Array:
        actions = system.rules.batch_oracle(batch, choices.rows, gold)
        for move, count in Counter(actions["move"].tolist()).items():
            counts[system.moves[move].name] += count
        return actions

    system.run(batch, choose)
    built = [sentence.copy() for sentence in sentences]
    labels.annotate(built, batch)
    return built


def traceable(system: System, sentence: Sentence, pseudo_projective: bool) -> Sentence:
    """The sentence as the system derives it, with a warning if that is not as it was given."""
    for error in tree_errors(sentence):
        raise error
    own = projectivize(sentence) if pseudo_projective else sentence.copy()
    heads = Labels.of([own]).encode(own).heads
    moved_up = [
        (word, new)
        for word, old, new in zip(own.words, heads, system.fit([heads])[0], strict=True)
        if old != new
    ]
    for word, head in moved_up:
        word.head = head + 1
    if moved_up:
        logging.getLogger(__name__).warning(
            "%s cannot derive %s; the trace projectivizes %d of its arcs",
            system.name,
            f"the sentence {sentence.sent_id or sentence.text[:40]!r}",
            len(moved_up),
        )
    return own


def trace(system: System, sentence: Sentence) -> Iterator[Step]:
    labels, gold, batch = _start(system, [sentence])
    history: list[tuple[Record, Configurations]] = []

    def choose(choices: Choices) -> Array:
        actions = system.rules.batch_oracle(batch, choices.rows, gold)
        history.append((actions[0], batch.copy()))
        return actions

    system.run(batch, choose)
    forms = [word.form for word in sentence.words]
    outcomes = [before for _, before in history[1:]] + [batch]
    for (action, before), after in zip(history, outcomes, strict=True):
        yield _describe(system, labels, forms, action, before, after, after is batch)


def _describe(
    system: System,
    labels: Labels,
    forms: list[str],
    action: Record,
    before: Configurations,
    after: Configurations,
    final: bool,
) -> Step:
    state, words, links = after.state[0], after.words[0], after.links[0]

    def node(word: int) -> str:
        if word == ROOT:
            return "ROOT"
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
    unread = forms[state["next"] :]
    unread += ["ROOT"] * (system.roots[0] == "end" and int(state["next"]) <= len(forms))
    if final:  # with no artificial root, the word that is left without a head is the root
        attached = np.append(attached, (words["head"][: len(forms)] == NONE).nonzero()[0])
    return Step(
        action=f"{move.name}({', '.join(arguments)})" if arguments else move.name,
        stack=" ".join(node(word) for word in words["stack"][: state["depth"]]),
        buffer=" ".join(returned + unread),
        arc=arc,
        attached=(attached + 1).tolist(),
        tagged=(tagged + 1).tolist(),
        joined=[int(before.state[0]["next"]) + 1] * move.joins,
    )
