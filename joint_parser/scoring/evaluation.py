"""Scoring one analysis of a corpus against its gold."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.trees import tree_errors
from joint_parser.scoring import breakdown, parseme
from joint_parser.scoring.alignment import Side
from joint_parser.scoring.disfluencies import DISFLUENCIES, disfluency_tally
from joint_parser.scoring.graphs import GRAPH_MEASURES, enhanced_tallies
from joint_parser.scoring.score import Score
from joint_parser.scoring.significance import Counts
from joint_parser.scoring.ud import UD_MEASURES, Comparison, Tally

MEASURES = (
    UD_MEASURES + GRAPH_MEASURES + [DISFLUENCIES] + parseme.MWE_MEASURES + breakdown.JOINT_MEASURES
)
MEASURE_GROUPS = {
    "Segmentation": ("Tokens", "Sentences", "Words"),
    "Tags and morphology": ("UPOS", "XPOS", "UFeats", "Lemmas"),
    "Trees": ("UAS", "LAS", "CLAS", "MLAS", "BLEX", "Crossing"),
    "Beyond the tree": (*GRAPH_MEASURES, DISFLUENCIES),
    "Expressions": ("MWE", "MWE-Tokens", "MWE-Spans"),
    "All at once": ("Joint", "Joint-Sentences"),
}


class ExtraTask(Protocol):
    name: str

    def tally(self, both: Comparison) -> Tally: ...


class Marked(NamedTuple):
    """A sentence with what the other side does not have: tags, arcs and expressions, by ids."""

    sentence: Sentence
    tags: set[int]
    arcs: set[int]
    expressions: set[tuple[int, ...]]


class Mistake(NamedTuple):
    errors: int
    gold: Marked
    system: list[Marked]  # the sentences that overlap it


class Evaluation:
    """A measure that has no gold is missing from `scores`. The rest is worked out on demand."""

    def __init__(
        self,
        gold: Sequence[Sentence],
        system: Sequence[Sentence],
        seen: Sequence[Sentence] | None = None,
        tasks: Sequence[ExtraTask] = (),
    ) -> None:
        for sentence in (*gold, *system):
            for error in tree_errors(sentence):
                raise error
        self._both = both = Comparison(Side(gold), Side(system))
        self._seen, self._tallies = seen, both.tallies()
        extra = enhanced_tallies(both) | {DISFLUENCIES: disfluency_tally(both)}
        extra |= {task.name: task.tally(both) for task in tasks}
        self._tallies |= {name: tally for name, tally in extra.items() if tally.gold}
        self._wanted, self._found = parseme.collect(both.gold, both.system, both.pairs)
        if not self._wanted:
            self._found = []
        self.scores = both.segmentation() | {name: t.score for name, t in self._tallies.items()}
        measures = (parseme.exact, parseme.by_token, parseme.spans) if self._wanted else ()
        for name, measure in zip(parseme.MWE_MEASURES, measures, strict=False):
            if (score := measure(self._wanted, self._found)).gold:
                self.scores[name] = score

    @cached_property
    def _joint(self) -> dict[str, Tally]:
        if "LAS" not in self._tallies:
            return {}
        words = breakdown.joint_tally(self._both, self._wanted, self._found)
        sentences = breakdown.whole_sentences(self._both, words)
        tallies = words, sentences, breakdown.crossing_arcs(self._both, self._tallies["LAS"])
        return {n: t for n, t in zip(breakdown.JOINT_MEASURES, tallies, strict=True) if t.gold}

    @property
    def joint(self) -> dict[str, Score]:
        return {name: tally.score for name, tally in self._joint.items()}

    @property
    def expressions(self) -> dict[str, dict[str, Score]]:
        return parseme.breakdown(self._wanted, self._found, self._seen) if self._wanted else {}

    @property
    def las(self) -> dict[str, dict[str, Score]]:
        tally = self._tallies.get("LAS")
        return breakdown.las_parts(self._both, tally, bool(self._wanted)) if tally else {}

    @property
    def confusions(self) -> dict[str, breakdown.Confusions]:
        tables = {name: breakdown.confusions(self._both, name) for name in ("upos", "relation")}
        return {name: table for name, table in tables.items() if table}

    @cached_property
    def _homes(self) -> tuple[Counts, Counts]:
        """For the words of each side, the gold sentence that they start in."""
        sides = self._both.gold, self._both.system
        starts = [start for start, _ in sides[0].sentence_spans]
        ours, theirs = (
            np.searchsorted(starts, [e.start for e in s.extents], "right") - 1 for s in sides
        )
        return ours, theirs

    @cached_property
    def by_sentence(self) -> dict[str, Counts]:
        """[gold sentences, 3] correct, gold and system, for the measures that count items."""
        ours, theirs = self._homes

        def counts(*homes: Sequence[int] | Counts) -> Counts:
            size = len(self._both.gold.sentences)
            return np.column_stack([np.bincount(np.array(h, int), minlength=size) for h in homes])

        result = {
            name: counts(theirs[tally.correct], ours[tally.gold], theirs[tally.system])
            for name, tally in (self._tallies | self._joint).items()
        }
        if self._wanted:
            wanted, found = ({e.words for e in side} for side in (self._wanted, self._found))
            lasts = (map(max, sets) for sets in (wanted & found, wanted, found))
            result["MWE"] = counts(
                *([ours[w] if w >= 0 else theirs[-1 - w] for w in ws] for ws in lasts)
            )
        return result

    def worst(self, count: int) -> list[Mistake]:
        """The sentences with the most wrong tags, arcs and expressions."""
        both, counts = self._both, self.by_sentence
        errors = np.zeros(len(both.gold.sentences), int)
        for name in counts.keys() & {"UPOS", "LAS", "MWE"}:
            errors += counts[name][:, 1:].max(1) - counts[name][:, 0]
        gold_marks, system_marks = self._differences()
        found = {own.words for own in self._found}
        for words in gold_marks[2] & found:  # only its category is wrong
            errors[np.searchsorted(both.gold.offsets, min(words), "right") - 1] += 1
        owners = (
            np.searchsorted(both.system.offsets, np.arange(len(both.system.words)), "right") - 1
        )
        return [
            Mistake(
                int(errors[number]),
                _marked(both.gold, number, *gold_marks),
                [
                    _marked(both.system, n, *system_marks)
                    for n in np.unique(owners[self._homes[1] == number])
                ],
            )
            for number in np.argsort(-errors, kind="stable")[:count]
            if errors[number]
        ]

    def _differences(self) -> list[tuple[set[int], set[int], set[frozenset[int]]]]:
        pairs, empty = self._both.pairs, Tally([], [], [])
        tallies = [self._tallies.get(name, empty) for name in ("UPOS", "LAS")]
        missed = [set(t.gold) - {pairs[word] for word in t.correct} for t in tallies]
        spurious = [set(t.system) - set(t.correct) for t in tallies]
        wanted, found = ({e[:2] for e in side} for side in (self._wanted, self._found))
        own = {ours: theirs for theirs, ours in pairs.items()}
        extra = {frozenset(own.get(w, -1 - w) for w in words) for words, _ in found - wanted}
        lacking = {words for words, _ in wanted - found}  # or there with another category
        return [(missed[0], missed[1], lacking), (spurious[0], spurious[1], extra)]


def _marked(
    side: Side, number: int, tags: set[int], arcs: set[int], expressions: set[frozenset[int]]
) -> Marked:
    sentence, before = side.sentences[number], side.offsets[number] - 1
    ids = [word.id for word in sentence.words]
    return Marked(
        sentence,
        {id_ for id_ in ids if before + id_ in tags},
        {id_ for id_ in ids if before + id_ in arcs},
        {
            e.ids
            for e in sentence.expressions
            if frozenset(before + i for i in e.ids) in expressions
        },
    )
