"""The run of a linear model, whose recipe has `templates`."""

import logging
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np

from joint_parser.corpus.sentence import Sentence
from joint_parser.distributed import ProcessGroup
from joint_parser.linear.model import LINKS, MOVES, PARTS, FeatureSets, Parameters
from joint_parser.linear.templates import Template, bundled_templates, name_of
from joint_parser.linear.words import seen_tags
from joint_parser.model.config import FORMAT_VERSION, ModelConfig, Sizes
from joint_parser.model.io import saved
from joint_parser.model.io.tensors import save_tensors
from joint_parser.notices import progress_bar
from joint_parser.runtime.linear_pipeline import LinearPipeline
from joint_parser.training import run_directory, schedule
from joint_parser.training.calibration.confidence import fit_confidence, observe
from joint_parser.training.checkpoint import CHECKPOINT, Progress, read_checkpoint
from joint_parser.training.data import sampler
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.data.examples import learn_vocabulary, warn_of_underivable
from joint_parser.training.data.statistics import with_statistics
from joint_parser.training.initialize.model import limits_for
from joint_parser.training.linear.beam import learn_with_beam
from joint_parser.training.linear.examples import Examples
from joint_parser.training.linear.greedy import learn_greedily
from joint_parser.training.linear.lemma_perceptron import train_lemmas
from joint_parser.training.linear.perceptron import Perceptron
from joint_parser.training.linear.tagger import TaggerTraining
from joint_parser.training.recipe.schema import Recipe
from joint_parser.training.run import Run
from joint_parser.training.selection import Scores, Trial
from joint_parser.transitions import SYSTEMS, find_system

logger = logging.getLogger(__name__)

_MARGIN = 1.0  # per template
_BEAM_BATCH = 128  # words; a batch's updates all come after its search


class LinearRun(Run):
    def __init__(
        self,
        recipe: Recipe,
        corpora: Corpora,
        folder: Path,
        group: ProcessGroup,
        templates: list[Template],
    ) -> None:
        offered = SYSTEMS[recipe.system].oracles
        if recipe.oracle is None and recipe.beam == 1 and "dynamic" in offered:
            recipe.oracle = "dynamic"
        self._system = find_system(recipe.system, recipe.root, recipe.oracle)
        names = {
            part: list(map(name_of, templates if part == MOVES else bundled_templates(part)))
            for part in PARTS
        }
        fingerprint = run_directory.fingerprint(corpora, names)
        super().__init__(recipe, corpora, folder, group)
        vocabulary = learn_vocabulary(corpora.train, recipe.wanted_extra_tasks, corpora.language)
        corpora.require_labels(vocabulary.tasks)
        self.vocabulary = with_statistics(vocabulary, recipe, corpora, None)
        self.vocabulary.constraints = None  # a repair needs scores for arcs that were not made
        tasks = corpora.tasks(recipe)
        self.config = ModelConfig(
            system=recipe.system,
            root=recipe.root,
            pseudo_projective=recipe.pseudo_projective,
            beam=recipe.beam,
            tasks=tasks,
            encoder=None,
            sizes=Sizes(),
            limits=limits_for(corpora.train, vocabulary.labels, tasks),
            expression_relations=corpora.expression_relations,
            recipe=run_directory.portable(recipe),
            data=corpora.credits,
        )
        seen = corpora.private.without(seen_tags(corpora.train))
        self._notes, self._features = (
            {"templates": names, "seen_tags": seen},
            FeatureSets(names, seen),
        )
        self._claim(fingerprint)

    def _learn(self) -> Progress:
        recipe, corpora, folder = self._recipe, self._corpora, self._folder
        sentences, vocabulary, features = corpora.train, self.vocabulary, self._features
        lengths = [len(sentence.words) for sentence in sentences]
        usual = 3 * schedule.automatic_epochs(sum(lengths)) // 2
        count = usual if recipe.epochs == "auto" else recipe.epochs
        sizes = f"{len(lengths):,} sentences, {sum(lengths):,} words, {count} epochs"
        logger.info("%s; tasks: %s", sizes, ", ".join(self.config.tasks))
        uses = sampler.sampled(
            corpora.repeats, lengths, corpora.languages, recipe.sampling_temperature
        )
        tagger, tables = TaggerTraining(sentences, vocabulary, features, recipe.seed).run(uses)
        lemmas = train_lemmas(vocabulary.lemma_task, sentences, tables, features, recipe.seed)
        examples = Examples(sentences, tables, vocabulary, self._system, self.config.limits)
        self._record["underivable"] = examples.underivable
        warn_of_underivable(self._system.name, examples.underivable, len(sentences))
        arrays, progress = read_checkpoint(folder)
        perceptron = Perceptron.start(_MARGIN * features.sizes[MOVES])
        if arrays:
            perceptron = perceptron.restored(arrays)
            logger.info("Resuming after epoch %d of %d", progress.step, count)
        budget, saved_at = (
            recipe.batch_pieces if recipe.beam == 1 else _BEAM_BATCH,
            time.monotonic(),
        )
        scored = schedule.scored_epochs(count, sum(lengths), sum(len(s.words) for s in corpora.dev))
        for epoch in range(progress.step + 1, count + 1):
            plan = sampler.plan_epoch(lengths, uses, budget, 1, (recipe.seed, epoch))
            perceptron = self._epoch(perceptron, examples, plan, epoch, count)
            if epoch in scored:
                self._current = Parameters(tagger, perceptron.averaged(), examples.gates, *lemmas)
                self._score(epoch, epoch == count, progress)
            progress.step, elapsed = epoch, time.monotonic() - saved_at
            if elapsed >= 60 * recipe.checkpoint_minutes or epoch == count:
                progress.seconds, saved_at = progress.seconds + elapsed, time.monotonic()
                notes = {"format_version": FORMAT_VERSION, "progress": asdict(progress)}
                save_tensors(folder / CHECKPOINT, perceptron.arrays(), notes)
        return progress

    def _epoch(
        self,
        perceptron: Perceptron,
        examples: Examples,
        plan: list[sampler.Step],
        epoch: int,
        count: int,
    ) -> Perceptron:
        recipe, system, extractor = self._recipe, self._system, self._features.extractor
        chance = np.random.default_rng((recipe.seed, epoch))
        with progress_bar(desc=f"Epoch {epoch}/{count}", total=len(plan)) as bar:
            for (numbers,) in plan:
                perceptron, noise = (
                    perceptron.with_room(),
                    (int(chance.integers(1 << 62)), recipe.dropout),
                )
                extractors = extractor(MOVES, *noise), extractor(LINKS, *noise)
                batch = examples.batch(numbers, perceptron.weights, extractors)
                if recipe.beam > 1:
                    learn_with_beam(perceptron, system, batch, recipe.beam)
                else:  # at first, its mistakes are too wild to learn from
                    learn_greedily(
                        perceptron, system, batch, recipe.exploration * (epoch > 1), chance
                    )
                bar.update()
        return perceptron

    def _pipeline(self, kept: bool) -> LinearPipeline:
        if kept:
            return LinearPipeline.load(saved.SavedModel(self._folder), 1)
        return LinearPipeline(self.config, self.vocabulary, self._features, self._current)

    def _try(self, kept: bool) -> Trial:
        parsed = self._pipeline(kept).analyse(map(Sentence.copy, self._corpora.dev))
        return Trial.of(self._corpora.dev, list(parsed), self.vocabulary.tasks)

    def _keep_weights(self) -> None:
        save_tensors(self._folder / saved.WEIGHTS, self._current.arrays(), self._notes)

    def _finish(self) -> Scores:
        samples = observe(self._pipeline(True), self._corpora.dev)
        self.config.confidence = fit_confidence(samples, self.config.confidence)
        return self._try(True).scores
