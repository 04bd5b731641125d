"""Scoring every pair. Each model loads once, and a pair that fails costs no other."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from joint_parser.corpus.roles import ROLES, attach_spans, has_spans
from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.trees import mark_expressions
from joint_parser.documents.treebanks import read_corpus
from joint_parser.errors import InputError, JointParserError
from joint_parser.reports.plan import Pair
from joint_parser.scoring import significance
from joint_parser.scoring.evaluation import MEASURES, Evaluation, Mistake
from joint_parser.scoring.graphs import GRAPH_MEASURES
from joint_parser.scoring.score import Score

if TYPE_CHECKING:
    from joint_parser.runtime.data_parallel import Annotator, Load
    from joint_parser.tasks.base import Task

WORST = 10
_OF_TREES = {"UAS", "LAS", "CLAS", "MLAS", "BLEX", "Joint", "Joint-Sentences", "Crossing"}


@dataclass
class Outcome:
    pair: Pair
    record: dict[str, Any]  # as JSON has it
    counts: dict[str, significance.Counts] = field(default_factory=dict)
    worst: list[Mistake] = field(default_factory=list)
    extra_tasks: Sequence[str] = ()

    @property
    def measures(self) -> dict[str, dict[str, float]]:
        return {**self.record["scores"], **self.record.get("joint", {})}


class Runner:
    def __init__(
        self,
        load: "Load",
        encoding: str | None,
        resamples: int,
        seed: int,
        recipe: str | Path | None = None,
    ) -> None:
        if resamples < 1 or seed < 0:
            raise JointParserError("resamples must be 1 or more, and the seed 0 or more")
        self._load, self._encoding, self._resamples, self._seed = load, encoding, resamples, seed
        self._cached = lru_cache(4)(self._read)
        self._piped: list[Sentence] = []
        self._tasks_of_files = _tasks_of(recipe) if recipe else []

    def run(self, pairs: Sequence[Pair]) -> list[Outcome]:
        done: dict[Pair, Outcome] = {}
        for source, is_model in dict.fromkeys((pair.source, pair.is_model) for pair in pairs):
            parser = failure = None
            try:
                parser = self._load(source, ()) if is_model else None
            except (JointParserError, OSError) as error:
                failure = error
            for pair in (p for p in pairs if (p.source, p.is_model) == (source, is_model)):
                record = {
                    "gold": pair.gold,
                    "system": source,
                    "test": pair.test,
                    "name": pair.system,
                }
                try:
                    if failure is not None:
                        raise failure
                    done[pair] = self._score(pair, parser, record)
                except (JointParserError, OSError) as error:
                    done[pair] = Outcome(pair, record | {"scores": {}, "error": str(error)})
        outcomes = [done[pair] for pair in pairs]
        self._compare(outcomes)
        return outcomes

    def _read(self, name: str) -> list[Sentence]:
        sentences = (
            self._piped if name == "-" and self._piped else read_corpus(name, self._encoding)
        )
        if not sentences:
            raise InputError("the file holds no sentences to score", name)
        if name == "-":  # it cannot be read twice
            self._piped = sentences
        return sentences

    def _score(self, pair: Pair, parser: "Annotator | None", record: dict[str, Any]) -> Outcome:
        gold, seen = self._cached(pair.gold), self._cached(pair.seen) if pair.seen else None
        tasks, relations = _learned(parser) if parser else (self._tasks_of_files, None)
        known = [*MEASURES, *(task.name for task in tasks)]
        if unknown := set(pair.measures).difference(known):
            cause = f"no measure {min(unknown)!r}; use {', '.join(known)}"
            raise InputError(cause, pair.test)
        if parser and (optional := [task for task in tasks if task.spec.optional]):
            parser = self._load(pair.source, tuple(t.name for t in optional if _is_in(gold, t)))
        predicted = _predict(parser, gold, pair.raw) if parser else self._read(pair.source)
        if parser:  # an optional task that did not run has no score
            tasks = [t for t in tasks if any(t.name in s.words[0].extra for s in predicted)]
        if tasks:  # other pairs read the same gold
            gold = [sentence.copy() for sentence in gold]
            _attach_spans(gold, predicted)
        for task in tasks:
            task.load(gold)
            task.load(predicted)
        annotated = any(word.mwe for sentence in gold for word in sentence.words)
        if relations and not annotated:
            gold, seen = _derived(gold, relations), seen and _derived(seen, relations)
        evaluation, derived = Evaluation(gold, predicted, seen, tasks), None
        if relations:
            derived = f"relations {', '.join(relations)}"
        shown = set(pair.measures or (*evaluation.scores, *evaluation.joint))
        if parser and not any(task.column.name == "DEPS" for task in tasks):
            shown -= set(GRAPH_MEASURES)  # DEPS only repeats its tree
        counts = {name: c for name, c in evaluation.by_sentence.items() if name in shown}
        samples = (
            significance.bootstrap(list(counts.values()), self._resamples, self._seed)
            if counts
            else ()
        )
        intervals = dict(zip(counts, map(significance.interval, samples), strict=True))

        def measures(scores: dict[str, Score]) -> dict[str, dict[str, float]]:
            return {
                name: score.as_dict()
                | dict(zip(("low", "high"), intervals.get(name, ()), strict=False))
                for name, score in scores.items()
                if name in shown
            }

        trees, confusions = not shown.isdisjoint(_OF_TREES), evaluation.confusions
        wanted = {"upos": "UPOS" in shown, "relation": trees}
        record = record | {
            "scores": measures(evaluation.scores),
            "joint": measures(evaluation.joint),
            "las": _parts(evaluation.las) if trees else {},
            "expressions": _parts(evaluation.expressions) if "MWE" in shown else {},
            "confusions": {name: table for name, table in confusions.items() if wanted[name]},
            "gold_expressions_from": "annotation" if annotated else derived,
            "model_expressions_from": (derived or "annotation") if parser else None,
        }
        return Outcome(pair, record, counts, evaluation.worst(WORST), known[len(MEASURES) :])

    def _compare(self, outcomes: list[Outcome]) -> None:
        """Test each system against the first that was scored on the same test."""
        baselines: dict[tuple[str, str], Outcome] = {}
        for outcome in (outcome for outcome in outcomes if outcome.counts):
            first = baselines.setdefault((outcome.pair.test, outcome.pair.gold), outcome)
            if first is not outcome:
                tests = {
                    name: significance.paired(own, first.counts[name], self._resamples, self._seed)
                    for name, own in outcome.counts.items()
                    # Two models may have derived different gold expressions from the relations.
                    if name in first.counts and (own[:, 1] == first.counts[name][:, 1]).all()
                }
                differences = {name: test._asdict() for name, test in tests.items()}
                outcome.record["against"] = {"system": first.pair.source, "measures": differences}


def _is_in(gold: list[Sentence], task: "Task") -> bool:
    as_spans = task.column.name == f"MISC:{ROLES}"
    return any(any(task.column.read(s)) or (as_spans and has_spans(s)) for s in gold)


def _attach_spans(gold: list[Sentence], predicted: list[Sentence]) -> None:
    """PropBank's files have no trees, so the system's own say where a span's head is."""
    if any(map(has_spans, gold)):
        if [len(s.words) for s in gold] != [len(s.words) for s in predicted]:
            raise InputError(
                "roles as spans are scored from the gold words; leave out --raw", gold[0].source
            )
        for sentence, tree in zip(gold, predicted, strict=True):
            attach_spans(sentence, tree)


def _tasks_of(recipe: str | Path) -> list["Task"]:
    from joint_parser.tasks import extra_only
    from joint_parser.training.recipe.load import load_recipe

    return extra_only(load_recipe(str(recipe)).tasks)


def _learned(parser: "Annotator") -> tuple[list["Task"], list[str] | None]:
    """A model's extra tasks, and the relations that its expressions come from."""
    from joint_parser.model.io.saved import SavedModel
    from joint_parser.tasks import extra_only

    model = SavedModel(parser.folder)
    return extra_only(model.tasks), model.config.expression_relations


def _parts(parts: dict[str, dict[str, Score]]) -> dict[str, Any]:
    return {kind: {name: s.as_dict() for name, s in part.items()} for kind, part in parts.items()}


def _derived(sentences: list[Sentence], relations: list[str]) -> list[Sentence]:
    copies = [sentence.copy() for sentence in sentences]
    for sentence in (sentence for sentence in copies if not sentence.knows_expressions):
        mark_expressions(sentence, relations)
    return copies


def _predict(parser: "Annotator", gold: list[Sentence], raw: bool) -> list[Sentence]:
    from joint_parser.corpus.detokenize import paragraphs

    if raw:
        return list(
            parser.annotate(s for text, _ in paragraphs(gold) for s in parser.segment(text))
        )
    return list(parser.annotate(sentence.copy() for sentence in gold))
