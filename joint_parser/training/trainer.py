"""One run, from a recipe to a saved model."""

import logging
from itertools import chain
from pathlib import Path

from accelerate import Accelerator

from joint_parser.corpus.nonprojective import projectivize
from joint_parser.distributed import ProcessGroup
from joint_parser.errors import RecipeError
from joint_parser.files import write_bytes
from joint_parser.model.config import ModelConfig
from joint_parser.model.features.matches import Entries
from joint_parser.model.io import saved
from joint_parser.model.io.card import write_card
from joint_parser.model.io.locate import locate
from joint_parser.model.io.tensors import load_tensors, save_tensors
from joint_parser.model.nn import encoder
from joint_parser.text.segmenters import open_segmenter
from joint_parser.training import collapse, run_directory
from joint_parser.training.calibration.int8 import calibrate, sample
from joint_parser.training.checkpoint import Progress
from joint_parser.training.curriculum import Curriculum
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.data.entries import binding_relations, learn_entries
from joint_parser.training.data.labelled_text import label_text
from joint_parser.training.initialize.model import Initializer
from joint_parser.training.loop import Loop
from joint_parser.training.losses.distillation import Teacher
from joint_parser.training.losses.joint import JointLoss
from joint_parser.training.recipe.schema import Recipe
from joint_parser.training.schedule import label_haste
from joint_parser.training.segmenter.selection import choose_segmenter
from joint_parser.training.validation import Scores, Validation, is_best, score_line

logger = logging.getLogger(__name__)


class Trainer:
    """Every process of the group trains. Only the first reads the corpora and writes files."""

    def __init__(
        self,
        recipe: Recipe,
        corpora: Corpora,
        folder: Path,
        group: ProcessGroup,
        accelerator: Accelerator,
    ) -> None:
        self._recipe, self._corpora, self._folder, self._group = recipe, corpora, folder, group
        self._accelerator = accelerator
        # Before the teacher's labels, which another processor may give a little differently.
        fingerprint = run_directory.fingerprint(corpora)
        self._teacher, shards = None, []
        if name := recipe.teacher.model:
            self._teacher = teacher = Teacher(name, recipe, corpora, str(accelerator.device))
            if text := corpora.teacher_text:
                shards = group.on_main(lambda: label_text(teacher, text, recipe.teacher.words))
            self._corpora = corpora = group.on_main(lambda: corpora.completed(teacher.complete))
        _leave_out_unlabelled(recipe, corpora)
        corpora.settle(recipe)
        corpora.add_spoken_copies(recipe)
        if recipe.pseudo_projective:
            corpora.train = list(map(projectivize, corpora.train))
        self._initializer = Initializer(recipe, corpora)
        config = self._initializer.config
        for credit in self._teacher.credits if self._teacher else ():
            if credit not in config.data + config.inherited:
                config.inherited.append(credit)
        self._network = self._initializer.network(self._accelerator.device)
        self._validation = Validation(
            corpora.dev, self._initializer, self._network, self._accelerator, group
        )
        self._curriculum = Curriculum(
            recipe, corpora, self._initializer, self._teacher, shards, group
        )
        self._record = group.on_main(lambda: run_directory.claim(folder, recipe, fingerprint))
        group.on_main(self._save_fixed_parts)
        if config.sizes.match:
            self._initializer.vocabulary.entries = group.on_main(self._learn_entries)

    def _learn_entries(self) -> Entries:
        """They come last, since the segmenter cuts them into words."""
        corpora, vocabulary, model = (
            self._corpora,
            self._initializer.vocabulary,
            self._initializer.model,
        )
        segmenter = open_segmenter(*load_tensors(self._folder / saved.SEGMENTER))
        earlier = model.vocabulary.entries if model else Entries()
        vocabulary.entries = learn_entries(
            chain(corpora.train, self._curriculum.text()),
            corpora.lexicon,
            vocabulary,
            segmenter,
            earlier,
        )
        vocabulary.entries.relations = binding_relations(corpora.train) or earlier.relations
        run_directory.keep_vocabulary(self._folder, vocabulary)
        return vocabulary.entries

    def _save_fixed_parts(self) -> None:
        folder, initializer, network = self._folder, self._initializer, self._network
        run_directory.keep_vocabulary(folder, initializer.vocabulary)
        saved.write_json(folder / saved.ENCODER, encoder.describe_encoder(network.encoder))
        write_bytes(folder / saved.TOKENIZER, initializer.tokenizer.to_str().encode())
        if (folder / saved.FROZEN).exists():
            network.assign(load_tensors(folder / saved.FROZEN)[0] | network.weights(trained=True))
        else:
            save_tensors(folder / saved.FROZEN, network.weights(trained=False))
        if not (folder / saved.SEGMENTER).exists():
            chosen = choose_segmenter(self._recipe, self._corpora, initializer.model)
            save_tensors(folder / saved.SEGMENTER, *chosen)

    def run(self) -> None:
        epochs = self._curriculum.epochs()
        self._record["underivable"] = self._curriculum.underivable
        joint_loss = JointLoss(self._network, self._initializer, self._recipe)
        steps = sum(epoch.size for epoch in epochs)
        haste = label_haste(steps) if self._initializer.continues_several_languages else 1.0
        loop = Loop(self._accelerator, self._group, joint_loss, self._recipe, self._folder, haste)
        loop.run(epochs, self._score)
        self._finish(loop.progress)

    def _score(self, epoch: int, progress: Progress) -> None:
        (scores,) = self._validation.scores([self._initializer.config])
        best = not self._corpora.ranks_epochs or is_best(
            scores, progress.epochs, self._initializer.vocabulary.tasks, self._corpora.dev
        )
        with self._accelerator.autocast():
            if collapse.has_collapsed(
                self._network, self._corpora.train, self._initializer.featurizer
            ):
                logger.warning("after epoch %d, %s", epoch, collapse.COLLAPSED)
                best = False
        if best:
            self._group.on_main(self._keep_weights)
        progress.epochs.append({"epoch": epoch, "dev": scores, "kept": best})
        self._accelerator.log({f"dev/{name}": v for name, v in scores.items()}, progress.step)
        logger.info("Epoch %d  %s%s", epoch, score_line(scores), "  (kept)" * best)

    def _keep_weights(self) -> None:
        save_tensors(self._folder / saved.WEIGHTS, self._network.weights(trained=True))
        saved.write_json(self._folder / saved.CONFIG, self._initializer.config.model_dump())

    def _finish(self, progress: Progress) -> None:
        """With the best weights, choose the decoder's settings and calibrate its confidence."""
        if not any(record["kept"] for record in progress.epochs):
            raise RecipeError(f"no model was saved: {collapse.COLLAPSED}")
        best = self._group.on_main(lambda: saved.read_weights(self._folder / saved.WEIGHTS))
        self._network.assign(self._network.weights(trained=False) | best)
        limits = self._initializer.config.limits
        limits = limits._replace(reach=min(limits.reach, self._recipe.reach or limits.reach))
        config = self._initializer.config.model_copy(update={"limits": limits})
        config, scores = self._validation.tuned(config)
        config, scores = self._validation.with_decoder(self._recipe.decoder, config, scores)
        config.confidence = self._validation.calibrated(config)
        self._group.on_main(lambda: self._describe(config, scores, progress))
        logger.info("Saved %s  %s", self._folder, score_line(scores))
        collapse.warn_of_failures(scores, progress.epochs, self._initializer)

    def _describe(self, config: ModelConfig, scores: Scores, progress: Progress) -> None:
        with self._accelerator.autocast():
            ranges = calibrate(
                self._network, sample(self._corpora.train, self._initializer.featurizer)
            )
        if ranges:
            save_tensors(self._folder / saved.CALIBRATION, ranges)
        saved.write_json(self._folder / saved.CONFIG, config.model_dump())
        if not (self._folder / saved.CARD).exists():  # the user may have edited it
            write_card(self._folder, scores, self._corpora.dev_name)
        results = {"dev": scores, "epochs": progress.epochs, "seconds": round(progress.seconds)}
        saved.write_json(self._folder / run_directory.RUN, self._record | results)


def _leave_out_unlabelled(recipe: Recipe, corpora: Corpora) -> None:
    """A recipe's optional task must not stand in the way of other data."""
    taught = corpora.tasks(recipe)
    if recipe.from_model:
        taught += saved.SavedModel(locate(recipe.from_model)).config.tasks
    for task in (task for task in recipe.tasks if task.spec.optional and task.name not in taught):
        logger.warning("the data has nothing in %s, so %s is left out", task.column.name, task.name)
        recipe.weights[task.name] = 0
