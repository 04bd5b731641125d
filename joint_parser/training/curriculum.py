"""What each epoch learns from: the teacher's text, shard by shard, and then the corpora."""

import logging
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import ne
from pathlib import Path
from typing import NamedTuple

import numpy as np

from joint_parser.corpus.nonprojective import projectivize
from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.trees import mark_expressions
from joint_parser.distributed import ProcessGroup
from joint_parser.tasks.transition import EXPRESSIONS
from joint_parser.training import schedule
from joint_parser.training.data import sampler
from joint_parser.training.data.augmentation import Substitution
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.data.disfluencies import spoken_copies
from joint_parser.training.data.examples import prepare, warn_of_underivable
from joint_parser.training.data.labelled_text import read_shard
from joint_parser.training.initialize.model import Initializer
from joint_parser.training.losses.distillation import Teacher
from joint_parser.training.losses.joint import Lesson
from joint_parser.training.losses.matches import MatchLoss
from joint_parser.training.recipe.schema import Recipe
from joint_parser.transitions.labels import limits_of

logger = logging.getLogger(__name__)

_SPOKEN_IN_TEXT = 0.25  # of the rate in the corpora, since the text is many times their size


class Part(NamedTuple):
    steps: list[sampler.Step]
    load: Callable[[], Lesson]


class Epoch(NamedTuple):
    parts: list[Part]
    on_text: bool
    scored: bool

    @property
    def size(self) -> int:
        return sum(len(part.steps) for part in self.parts)


class Curriculum:
    def __init__(
        self,
        recipe: Recipe,
        corpora: Corpora,
        initializer: Initializer,
        teacher: Teacher | None,
        shards: Sequence[Path],
        group: ProcessGroup,
    ) -> None:
        self._recipe, self._corpora, self._initializer = recipe, corpora, initializer
        self._teacher, self._shards, self._group = teacher, shards, group
        self.underivable = 0  # trees of the corpora

    def text(self) -> Iterator[Sentence]:
        return (sentence for number in range(len(self._shards)) for sentence in self._shard(number))

    def _shard(self, number: int) -> list[Sentence]:
        recipe, config = self._recipe, self._initializer.config
        taught = [t for t in (self._teacher.tasks if self._teacher else ()) if t in config.tasks]
        sentences = read_shard(self._shards[number], recipe, taught)
        encode = self._initializer.vocabulary.labels.encode
        for sentence in sentences:
            if config.expression_relations:
                mark_expressions(sentence, config.expression_relations)
            if sentence.expressions:  # the system derives only what is within the model's limits
                joins, reach, _ = limits_of([encode(sentence)])
                if joins > config.limits.joins or reach > config.limits.reach:
                    EXPRESSIONS.clear(sentence)
        if count := round(recipe.disfluencies.rate * _SPOKEN_IN_TEXT * len(sentences)):
            copies = spoken_copies(sentences, recipe.disfluencies, recipe.seed + number, count)
            sentences += [copy for _, copy in copies]
        return list(map(projectivize, sentences)) if recipe.pseudo_projective else sentences

    def _widths(self, sentences: Sequence[Sentence]) -> list[int]:
        featurizer = self._initializer.featurizer
        return [featurizer.width(featurizer.forms([w.form for w in s.words])) for s in sentences]

    def _lesson(self, sentences: Sequence[Sentence], languages: Sequence[str]) -> Lesson:
        """Its table has a column for the trees as the system derives them."""
        vocabulary, config = self._initializer.vocabulary, self._initializer.config
        examples = prepare(sentences, languages, vocabulary)
        derived = self._initializer.system.fit(list(examples["heads"]))
        matches = MatchLoss(sentences, vocabulary) if config.sizes.match else None
        return Lesson(examples.add_column("derived", derived), matches)

    def _text_lesson(self, number: int) -> Lesson:
        sentences = self._group.on_main(partial(self._shard, number))
        return self._lesson(sentences, [""] * len(sentences))

    def _gold_lesson(self) -> Lesson:
        recipe, corpora, initializer = self._recipe, self._corpora, self._initializer
        lesson = self._lesson(corpora.train, corpora.languages)
        examples = lesson.examples
        self.underivable = sum(map(ne, examples["heads"], examples["derived"]))
        warn_of_underivable(initializer.system.name, self.underivable, len(examples))
        if rate := recipe.substitution:
            vary = Substitution(examples, initializer.vocabulary.tasks, rate)
            lesson = lesson._replace(substitution=vary)
        return lesson._replace(teacher=self._teacher if recipe.teacher.weight else None)

    def epochs(self) -> list[Epoch]:
        return self._text_epochs() + self._gold_epochs()

    def _plan(self, widths: list[int], uses: np.ndarray, *seed: int) -> list[sampler.Step]:
        recipe = self._recipe
        return sampler.plan_epoch(
            widths, uses, recipe.batch_pieces, recipe.accumulation, (recipe.seed, *seed)
        )

    def _text_epochs(self) -> list[Epoch]:
        numbers = range(len(self._shards))
        widths = self._group.on_main(lambda: [self._widths(self._shard(n)) for n in numbers])
        if not (total := sum(map(len, widths))):
            return []
        passes = self._recipe.teacher.epochs
        logger.info("First, %d epochs on the teacher's %s sentences", passes, f"{total:,}")

        def part(epoch: int, number: int) -> Part:
            steps = self._plan(widths[number], np.ones(len(widths[number])), epoch, number, 1)
            return Part(steps, partial(self._text_lesson, number))

        return [
            Epoch([part(e, n) for n in numbers if widths[n]], True, True) for e in range(passes)
        ]

    def _gold_epochs(self) -> list[Epoch]:
        recipe, corpora = self._recipe, self._corpora
        lesson, widths = self._gold_lesson(), self._widths(corpora.train)
        lengths = [len(sentence.words) for sentence in corpora.train]
        # What an epoch only draws from counts in part.
        words = round(sum(n * min(1, r) for n, r in zip(lengths, corpora.repeats, strict=True)))
        usual = schedule.automatic_epochs(words, self._initializer.continues_several_languages)
        count = usual if recipe.epochs == "auto" else recipe.epochs
        # A language's corpus of expressions must not take its treebank's share.
        groups = [
            language + " labelled" * bool(recipe.by_language and sentence.labelled_by)
            for language, sentence in zip(corpora.languages, corpora.train, strict=True)
        ]
        uses = sampler.sampled(corpora.repeats, lengths, groups, recipe.sampling_temperature)
        sizes = f"{len(widths):,} sentences, {sum(lengths):,} words, {count} epochs"
        logger.info("%s; tasks: %s", sizes, ", ".join(taught := corpora.tasks(recipe)))
        if "expressions" in taught and (relations := corpora.expression_relations):
            logger.info("Expressions come from the relations %s", ", ".join(relations))
        dev_words = sum(len(sentence.words) for sentence in corpora.dev)
        scored = schedule.scored_epochs(count, words, dev_words)
        return [
            Epoch([Part(self._plan(widths, uses, n), lambda: lesson)], False, n + 1 in scored)
            for n in range(count)
        ]
