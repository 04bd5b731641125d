"""One run, from a recipe to a saved model."""

import logging
from pathlib import Path

import torch
from tokenizers import Tokenizer

from joint_parser.corpus.sentence import Sentence
from joint_parser.files import write_bytes
from joint_parser.model import encoder, saved
from joint_parser.model.config import EncoderConfig, Framing, ModelConfig, Sizes, Vocabulary
from joint_parser.model.inputs import Featuriser
from joint_parser.model.network import Network
from joint_parser.model.noise import replace_dropout
from joint_parser.model.tensors import load_tensors, save_tensors
from joint_parser.runtime.analyser import Analyser
from joint_parser.runtime.torch_backend import TorchBackend
from joint_parser.scoring.evaluation import evaluate
from joint_parser.training import output
from joint_parser.training.checkpoint import Progress
from joint_parser.training.corpora import Corpora
from joint_parser.training.examples import learn_vocabulary, prepare
from joint_parser.training.loop import Loop, start_accelerator
from joint_parser.training.objective import Objective
from joint_parser.training.recipe import Recipe
from joint_parser.training.schedule import automatic_epochs, plan_epoch
from joint_parser.training.segmentation import train_segmenter
from joint_parser.transitions.labels import limits_of

logger = logging.getLogger(__name__)

# What each dev score counts towards the best epoch. Expressions are few, so theirs is noisy.
_MERIT = {
    "UPOS": 0.5,
    "XPOS": 0.1,
    "UFeats": 0.25,
    "Lemmas": 0.25,
    "UAS": 0.1,
    "LAS": 1,
    "MWE": 0.15,
}
_SHARPNESSES, _EXPRESSION_BIASES = (1.0, 1.5, 2.0), (0.0, 0.5, 1.0, 1.5)
_SWAPS_PER_WORD = 8


def _configure(
    recipe: Recipe, corpora: Corpora, vocabulary: Vocabulary, framing: Framing
) -> ModelConfig:
    limits = limits_of(vocabulary.labels.encode(sentence) for sentence in corpora.train)
    return ModelConfig(
        system=recipe.system,
        tasks=corpora.tasks,
        encoder=EncoderConfig(
            name=recipe.encoder, layers=recipe.layers, lora_rank=recipe.lora_rank, framing=framing
        ),
        sizes=Sizes(),
        limits=limits._replace(
            joins=limits.joins * ("expressions" in corpora.tasks), swaps=_SWAPS_PER_WORD
        ),
        expression_relations=corpora.expression_relations,
        recipe=output.portable(recipe),
    )


class Trainer:
    def __init__(self, recipe: Recipe, corpora: Corpora, folder: Path) -> None:
        self._recipe, self._corpora, self._folder = recipe, corpora, folder
        self._accelerator = start_accelerator(recipe.precision)
        tokenizer, framing = encoder.pretrained_tokenizer(recipe.encoder)
        self._vocabulary = learn_vocabulary(corpora.train)
        self._config = _configure(recipe, corpora, self._vocabulary, framing)
        self._featuriser = Featuriser(tokenizer, framing, self._vocabulary.edits)
        # On a CPU, the backward pass of fused attention is slow in bf16.
        attention = "eager" if self._accelerator.device.type == "cpu" else None
        pretrained = encoder.pretrained_encoder(recipe.encoder, recipe.layers, attention)
        replace_dropout(pretrained, recipe.encoder_dropout)
        torch.manual_seed(recipe.seed)
        self._network = Network(pretrained, self._config, self._vocabulary, recipe.dropout)
        self._record = output.claim(folder, recipe, corpora)
        self._save_fixed_parts(tokenizer)

    def _save_fixed_parts(self, tokenizer: Tokenizer) -> None:
        folder = self._folder
        saved.write_json(folder / saved.VOCABULARY, self._vocabulary.model_dump(), indent=None)
        saved.write_json(folder / saved.ENCODER, encoder.describe_encoder(self._network.encoder))
        write_bytes(folder / saved.TOKENIZER, tokenizer.to_str().encode())
        if not (folder / saved.FROZEN).exists():
            save_tensors(folder / saved.FROZEN, self._network.weights(trained=False))

    def run(self) -> None:
        recipe, corpora, featuriser = self._recipe, self._corpora, self._featuriser
        if not (self._folder / saved.SEGMENTER).exists():
            passes = None if recipe.segmenter.epochs == "auto" else recipe.segmenter.epochs
            arrays, settings = train_segmenter(corpora.train, passes, recipe.seed)
            save_tensors(self._folder / saved.SEGMENTER, arrays, settings.model_dump())
        examples = prepare(corpora.train, self._vocabulary)
        widths = [featuriser.width(featuriser.forms(forms)) for forms in examples["forms"]]
        words = sum(len(sentence.words) for sentence in corpora.train)
        count = automatic_epochs(words) if recipe.epochs == "auto" else recipe.epochs
        epochs = [
            plan_epoch(
                widths, corpora.repeats, recipe.batch_pieces, recipe.accumulation, (recipe.seed, n)
            )
            for n in range(count)
        ]
        logger.info(
            "%s sentences, %s words, %d epochs; tasks: %s",
            f"{len(widths):,}",
            f"{words:,}",
            count,
            ", ".join(corpora.tasks),
        )
        if "expressions" in corpora.tasks and corpora.expression_relations:
            logger.info(
                "Expressions come from the relations %s", ", ".join(corpora.expression_relations)
            )
        objective = Objective(
            self._network, self._config, self._vocabulary, featuriser, recipe.masking
        )
        loop = Loop(self._accelerator, objective, recipe, self._folder)
        loop.run(examples, epochs, self._after_epoch)
        self._finish(loop.progress)

    def _score(self, gold: list[Sentence], config: ModelConfig) -> dict[str, float]:
        backend = TorchBackend(self._network, self._featuriser)
        weights = self._network.weights(trained=True)
        analyser = Analyser(config, self._vocabulary, weights, self._featuriser, backend)
        predicted = list(analyser.analyse(sentence.copy() for sentence in gold))
        scores = evaluate(gold, predicted).scores
        return {name: round(scores[name].f1, 2) for name in _MERIT if name in scores}

    def _after_epoch(self, progress: Progress) -> None:
        scores = self._score(self._corpora.dev, self._config)
        merit = sum(_MERIT[name] * value for name, value in scores.items())
        best = progress.best is None or merit >= progress.best
        if best:
            progress.best = merit
            save_tensors(self._folder / saved.WEIGHTS, self._network.weights(trained=True))
            saved.write_json(self._folder / saved.CONFIG, self._config.model_dump())
        progress.epochs.append({"epoch": len(progress.epochs) + 1, "dev": scores, "kept": best})
        logger.info("Epoch %d  %s%s", len(progress.epochs), _line(scores), "  (kept)" * best)

    def _tune(
        self,
        config: ModelConfig,
        key: str,
        values: tuple[float, ...],
        measure: str,
        dev: list[Sentence],
    ) -> ModelConfig:
        trials = [config.model_copy(update={key: value}) for value in values]
        return max(trials, key=lambda trial: self._score(dev, trial).get(measure, 0))

    def _finish(self, progress: Progress) -> None:
        """With the best weights, choose the decoder's two settings on dev."""
        network, config = self._network.eval(), self._config
        network.assign(
            network.weights(trained=False) | load_tensors(self._folder / saved.WEIGHTS)[0]
        )
        dev = self._corpora.dev
        if "tree" in config.tasks:
            config = self._tune(config, "arc_sharpness", _SHARPNESSES, "LAS", dev)
        known = [sentence for sentence in dev if sentence.knows_expressions]
        if "expressions" in config.tasks and known:
            config = self._tune(config, "expression_bias", _EXPRESSION_BIASES, "MWE", known)
        scores = self._score(dev, config)
        saved.write_json(self._folder / saved.CONFIG, config.model_dump())
        results = {"dev": scores, "epochs": progress.epochs, "seconds": round(progress.seconds)}
        saved.write_json(self._folder / output.RUN, self._record | results)
        logger.info("Saved %s  %s", self._folder, _line(scores))


def _line(scores: dict[str, float]) -> str:
    return "  ".join(f"{name} {value:.2f}" for name, value in scores.items())
