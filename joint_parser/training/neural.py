"""The run of a model with an encoder."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from accelerate import Accelerator

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.distributed import ProcessGroup
from joint_parser.expressions.entries import Entries
from joint_parser.files import write_bytes
from joint_parser.model.io import saved
from joint_parser.model.io.locate import locate
from joint_parser.model.io.tensors import load_tensors, save_tensors
from joint_parser.model.nn import encoder
from joint_parser.segmenter.multilingual import open_segmenter
from joint_parser.tasks.lemmas import LemmaTask
from joint_parser.training import collapse, run_directory
from joint_parser.training.calibration.int8 import calibrate, sample
from joint_parser.training.checkpoint import Progress, completed
from joint_parser.training.curriculum import Curriculum
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.data.labelled_text import label_text
from joint_parser.training.data.lexicons import learn_entries, origins_of
from joint_parser.training.initialize.model import Initializer
from joint_parser.training.loop import Loop
from joint_parser.training.losses.distillation import Teacher
from joint_parser.training.losses.joint import JointLoss
from joint_parser.training.recipe.schema import Recipe
from joint_parser.training.run import Run
from joint_parser.training.schedule import label_haste
from joint_parser.training.selection import Scores, Trial
from joint_parser.training.validation import Validation

logger = logging.getLogger(__name__)


class NeuralRun(Run):
    def __init__(
        self,
        recipe: Recipe,
        corpora: Corpora,
        folder: Path,
        group: ProcessGroup,
        accelerator: Accelerator,
    ) -> None:
        self._accelerator = accelerator
        # Before the teacher's labels, which another processor may give a little differently.
        fingerprint = run_directory.fingerprint(corpora)
        self._teacher, shards = None, []
        if name := recipe.teacher.model:
            self._teacher = teacher = Teacher(name, recipe, corpora, str(accelerator.device))
            if text := corpora.teacher_text:
                shards = group.on_main(lambda: label_text(teacher, text, recipe.teacher.words))
            corpora = group.on_main(lambda: corpora.completed(teacher.complete))
        _leave_out_unlabelled(recipe, corpora)
        super().__init__(recipe, corpora, folder, group)
        self._initializer = Initializer(recipe, corpora)
        self.config, self.vocabulary = config, _ = (
            self._initializer.config,
            self._initializer.vocabulary,
        )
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
        group.on_main(lambda: self._claim(fingerprint, self._initializer.model))
        group.on_main(self._save_encoder)
        if config.sizes.match:
            entries = group.on_main(self._learn_entries)
            self.vocabulary.entries = entries.pop("")
            self.vocabulary.language_entries = entries
            group.on_main(self._keep_vocabulary)

    def _learn_entries(self) -> dict[str, Entries]:
        """By language, with "" for any other. They come last, since the segmenter cuts them."""
        corpora, vocabulary, model = self._corpora, self.vocabulary, self._initializer.model
        segmenter = open_segmenter(*load_tensors(self._folder / saved.SEGMENTER))
        known = model.vocabulary.entries_of if model else lambda _: Entries()
        origins = origins_of(corpora.lexicon or (), known(None).origins)
        bundled = self.config.expression_relations is None

        def learn(code: str) -> Entries:
            def sentences() -> Iterator[Sentence]:
                every = chain(corpora.train, self._curriculum.text())
                return (
                    s
                    for s in every
                    if (s.language in vocabulary.languages and s.language or "") == code
                )

            language = code or (None if vocabulary.languages else self.config.language)
            earlier = known(language).model_copy(update={"language": language, "origins": origins})
            return learn_entries(
                sentences, corpora.lexicon, vocabulary, segmenter, earlier, bundled
            )

        return {code: learn(code) for code in ("", *vocabulary.languages)}

    def _save_encoder(self) -> None:
        folder, network = self._folder, self._network
        saved.write_json(folder / saved.ENCODER, encoder.describe_encoder(network.encoder))
        write_bytes(folder / saved.TOKENIZER, self._initializer.tokenizer.to_str().encode())
        if (folder / saved.FROZEN).exists():
            network.assign(load_tensors(folder / saved.FROZEN)[0] | network.weights(trained=True))
        else:
            save_tensors(folder / saved.FROZEN, network.weights(trained=False))

    def _learn(self) -> Progress:
        epochs = self._curriculum.epochs()
        self._record["underivable"] = self._curriculum.underivable
        joint_loss = JointLoss(self._network, self._initializer, self._recipe)
        steps = sum(epoch.size for epoch in epochs)
        haste = label_haste(steps) if self._initializer.continues_several_languages else 1.0
        loop = Loop(self._accelerator, self._group, joint_loss, self._recipe, self._folder, haste)
        loop.run(epochs, self._score)
        self._epochs = loop.progress.epochs
        return loop.progress

    def _take(self, trained: dict[str, Array] | None = None) -> None:
        """Those weights, or else the kept ones."""
        path = self._folder / saved.WEIGHTS
        trained = trained or self._group.on_main(lambda: saved.read_weights(path))
        self._validation.forget()
        self._network.assign(
            self._network.weights(trained=False) | completed(trained, self._network)
        )

    def _try(self, kept: bool) -> Trial:
        with ExitStack() as stack:
            stack.callback(self._validation.forget)
            if kept:
                current = self._network.weights(trained=True)
                stack.callback(self._take, {name: own.copy() for name, own in current.items()})
                self._take()
            return self._validation.trials([self.config])[0]

    def _has_collapsed(self) -> bool:
        sentences, featurizer = self._corpora.train, self._initializer.featurizer
        with self._accelerator.autocast():
            return collapse.has_collapsed(self._network, sentences, featurizer)

    def _keep_weights(self) -> None:
        save_tensors(self._folder / saved.WEIGHTS, self._network.weights(trained=True))

    def _finish(self) -> Scores:
        self._take()
        if LemmaTask.name in self.config.tasks and not self._recipe.tables:
            self._validation.fit_lemmas(self.config)
            self._group.on_main(self._keep_vocabulary)
        limits = self.config.limits
        limits = limits._replace(reach=min(limits.reach, self._recipe.reach or limits.reach))
        tuned = self._validation.tuned(self.config.model_copy(update={"limits": limits}))
        self.config, trial = self._validation.with_decoder(self._recipe.decoder, *tuned)
        if self.config.sizes.match and "expressions" in self.config.tasks:
            self.config, trial = self._validation.with_rescoring(self.config)
        self.config.confidence = self._validation.calibrated(self.config)
        self._group.on_main(self._calibrate_int8)
        collapse.warn_of_failures(trial.scores, self._epochs, self._initializer)
        return trial.scores

    def _calibrate_int8(self) -> None:
        batches = sample(self._corpora.train, self._initializer.featurizer)
        with self._accelerator.autocast():
            if ranges := calibrate(self._network, batches):
                save_tensors(self._folder / saved.CALIBRATION, ranges)


def _leave_out_unlabelled(recipe: Recipe, corpora: Corpora) -> None:
    """A recipe's optional task must not stand in the way of other data."""
    taught = corpora.tasks(recipe)
    if recipe.from_model:
        taught += saved.SavedModel(locate(recipe.from_model)).config.tasks
    for task in (task for task in recipe.tasks if task.spec.optional and task.name not in taught):
        logger.warning("the data has nothing in %s, so %s is left out", task.column.name, task.name)
        recipe.weights[task.name] = 0
