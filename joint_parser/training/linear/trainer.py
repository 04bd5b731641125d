"""One run, from a recipe with `templates` to a saved linear model."""

import logging
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np

from joint_parser.corpus.nonprojective import projectivize
from joint_parser.corpus.sentence import Sentence
from joint_parser.linear.model import LINKS, MOVES, PARTS, FeatureSets, Parameters
from joint_parser.linear.templates import Template, bundled_templates, name_of
from joint_parser.linear.words import seen_tags
from joint_parser.model.config import FORMAT_VERSION, ModelConfig, Sizes
from joint_parser.model.io import saved
from joint_parser.model.io.card import write_card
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
from joint_parser.training.linear.lemmas import train_lemmas
from joint_parser.training.linear.perceptron import Perceptron
from joint_parser.training.linear.tagger import TaggerTraining
from joint_parser.training.recipe.schema import Recipe
from joint_parser.training.segmenter.selection import choose_segmenter
from joint_parser.training.validation import dev_scores, is_best, score_line
from joint_parser.transitions import SYSTEMS, find_system

logger = logging.getLogger(__name__)

_MARGIN = 1.0  # per template
_BEAM_BATCH = 128  # words; a batch's updates all come after its search


class LinearTrainer:
    def __init__(
        self, recipe: Recipe, templates: list[Template], corpora: Corpora, folder: Path
    ) -> None:
        self._recipe, self._corpora, self._folder = recipe, corpora, folder
        offered = SYSTEMS[recipe.system].oracles
        if recipe.oracle is None and recipe.beam == 1 and "dynamic" in offered:
            recipe.oracle = "dynamic"
        self._system = find_system(recipe.system, recipe.root, recipe.oracle)
        names = {
            part: list(map(name_of, templates if part == MOVES else bundled_templates(part)))
            for part in PARTS
        }
        fingerprint = run_directory.fingerprint(corpora, names)
        corpora.settle(recipe)
        if recipe.pseudo_projective:
            corpora.train = list(map(projectivize, corpora.train))
        vocabulary = learn_vocabulary(corpora.train, recipe.wanted_extra_tasks)
        corpora.require_labels(vocabulary.tasks)
        self._vocabulary = with_statistics(vocabulary, recipe, corpora, None)
        self._vocabulary.constraints = None  # a repair needs scores for arcs that were not made
        tasks = corpora.tasks(recipe)
        self._config = ModelConfig(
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
        seen = seen_tags(corpora.train)
        self._notes, self._features = (
            {"templates": names, "seen_tags": seen},
            FeatureSets(names, seen),
        )
        self._record = run_directory.claim(folder, recipe, fingerprint)
        run_directory.keep_vocabulary(folder, self._vocabulary)

    def run(self) -> None:
        recipe, corpora, folder = self._recipe, self._corpora, self._folder
        sentences, vocabulary, features = corpora.train, self._vocabulary, self._features
        if not (folder / saved.SEGMENTER).exists():
            save_tensors(folder / saved.SEGMENTER, *choose_segmenter(recipe, corpora, None))
        lengths = [len(sentence.words) for sentence in sentences]
        usual = 3 * schedule.automatic_epochs(sum(lengths)) // 2
        count = usual if recipe.epochs == "auto" else recipe.epochs
        sizes = f"{len(lengths):,} sentences, {sum(lengths):,} words, {count} epochs"
        logger.info("%s; tasks: %s", sizes, ", ".join(self._config.tasks))
        uses = sampler.sampled(
            corpora.repeats, lengths, corpora.languages, recipe.sampling_temperature
        )
        tagger, tables = TaggerTraining(sentences, vocabulary, features, recipe.seed).run(uses)
        lemmas = train_lemmas(vocabulary.lemma_task, sentences, tables, features, recipe.seed)
        examples = Examples(sentences, tables, vocabulary, self._system, self._config.limits)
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
                parameters = Parameters(tagger, perceptron.averaged(), examples.gates, *lemmas)
                self._score(parameters, epoch, progress)
            progress.step, elapsed = epoch, time.monotonic() - saved_at
            if elapsed >= 60 * recipe.checkpoint_minutes or epoch == count:
                progress.seconds, saved_at = progress.seconds + elapsed, time.monotonic()
                notes = {"format_version": FORMAT_VERSION, "progress": asdict(progress)}
                save_tensors(folder / CHECKPOINT, perceptron.arrays(), notes)
        self._finish(progress)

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

    def _score(self, parameters: Parameters, epoch: int, progress: Progress) -> None:
        config, vocabulary, dev = self._config, self._vocabulary, self._corpora.dev
        pipeline = LinearPipeline(config, vocabulary, self._features, parameters)
        scores = dev_scores(dev, list(pipeline.analyse(map(Sentence.copy, dev))), vocabulary.tasks)
        if best := is_best(scores, progress.epochs, vocabulary.tasks, dev):
            save_tensors(self._folder / saved.WEIGHTS, parameters.arrays(), self._notes)
            saved.write_json(self._folder / saved.CONFIG, config.model_dump())
        progress.epochs.append({"epoch": epoch, "dev": scores, "kept": best})
        logger.info("Epoch %d  %s%s", epoch, score_line(scores), "  (kept)" * best)

    def _finish(self, progress: Progress) -> None:
        folder, dev = self._folder, self._corpora.dev
        scores = [record["dev"] for record in progress.epochs if record["kept"]][-1]
        pipeline = LinearPipeline.load(saved.SavedModel(folder), 1)
        self._config.confidence = fit_confidence(observe(pipeline, dev))
        saved.write_json(folder / saved.CONFIG, self._config.model_dump())
        if not (folder / saved.CARD).exists():  # the user may have edited it
            write_card(folder, scores, self._corpora.dev_name)
        results = {"dev": scores, "epochs": progress.epochs, "seconds": round(progress.seconds)}
        saved.write_json(folder / run_directory.RUN, self._record | results)
        logger.info("Saved %s  %s", folder, score_line(scores))
