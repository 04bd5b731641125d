"""What a run starts from: a pretrained encoder, or one of our own models."""

import logging
from collections.abc import Sequence
from pathlib import Path

import torch
from transformers import PreTrainedModel

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import RecipeError
from joint_parser.expressions.lexicon_files import bundled_lexicon
from joint_parser.expressions.rescoring import Calibration
from joint_parser.model.config import (
    ConfidenceWeights,
    EncoderConfig,
    ModelConfig,
    Sizes,
    Vocabulary,
)
from joint_parser.model.features.subwords import Featurizer
from joint_parser.model.io import saved
from joint_parser.model.io.locate import locate
from joint_parser.model.io.weights import (
    adapters_in,
    all_weights,
    fitting,
    merged,
    without_adapters,
)
from joint_parser.model.nn import encoder
from joint_parser.model.nn.dropout import replace_dropout, replayed_noise
from joint_parser.model.nn.network import Network
from joint_parser.tasks import annotations
from joint_parser.training import run_directory
from joint_parser.training.calibration.int8 import sample
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.data.examples import learn_vocabulary
from joint_parser.training.data.partial import is_partial
from joint_parser.training.data.statistics import with_statistics
from joint_parser.training.initialize.pruning import narrow
from joint_parser.training.initialize.resize import carry_heads, grow_vocabulary
from joint_parser.training.recipe.schema import Recipe
from joint_parser.transitions import find_system
from joint_parser.transitions.configuration import Limits
from joint_parser.transitions.labels import Labels, limits_of

logger = logging.getLogger(__name__)

_SWAPS_PER_WORD = 8
_MATCH_SIZE = 96


def limits_for(
    sentences: Sequence[Sentence], labels: Labels, tasks: list[str], *earlier: Limits
) -> Limits:
    own = limits_of(labels.encode(sentence) for sentence in sentences if not is_partial(sentence))
    joins, reach, _ = map(max, zip(own, *earlier, strict=True))
    return Limits(joins * ("expressions" in tasks), reach, _SWAPS_PER_WORD)


class Initializer:
    """The tokenizer, vocabulary, settings and first weights of a run's model."""

    def __init__(self, recipe: Recipe, corpora: Corpora) -> None:
        self._recipe, self._corpora = recipe, corpora
        self.system = find_system(recipe.system, recipe.root, recipe.oracle)
        self.model = model = (
            saved.SavedModel(locate(recipe.from_model)) if recipe.from_model else None
        )
        if model is None:
            name = recipe.encoder or ""
            self.tokenizer, framing = encoder.pretrained_tokenizer(name)
            self.vocabulary = learn_vocabulary(
                corpora.train, recipe.wanted_extra_tasks, corpora.language
            )
        else:
            _ = model.config.pretrained
            if model.config.system != recipe.system:
                raise RecipeError(
                    f"{recipe.from_model} has the system {model.config.system}; set that, or "
                    "from=null"
                )
            if model.config.pseudo_projective and not recipe.pseudo_projective:
                raise RecipeError(f"{recipe.from_model} has pseudo_projective: true; set that")
            name, framing = model.config.pretrained.name, model.config.pretrained.framing
            logger.info("Continuing %s, whose encoder is %s", recipe.from_model, name)
            self.tokenizer = model.tokenizer()
            own = learn_vocabulary(
                corpora.train, recipe.wanted_extra_tasks, corpora.language, model.vocabulary.lexicon
            )
            self.vocabulary = grow_vocabulary(model.vocabulary, own)
        corpora.require_labels(self.vocabulary.tasks)
        earlier = model.vocabulary if model else None
        self.vocabulary = with_statistics(self.vocabulary, recipe, corpora, earlier)
        if not recipe.special_pieces:
            framing = framing.model_copy(update={"prefix": [], "suffix": []})
        self.featurizer = Featurizer(self.tokenizer, framing, list(self.vocabulary.languages))
        self.config = self._configure(
            EncoderConfig(
                name=Path(name).resolve().name if Path(name).is_dir() else name,
                layers=recipe.layers or (model.config.pretrained.layers if model else None),
                lora_rank=recipe.lora_rank,
                framing=framing,
            )
        )

    @property
    def continues_several_languages(self) -> bool:
        return bool(self.model and self.model.vocabulary.languages)

    @property
    def _untaught(self) -> set[str]:
        """The earlier model's tasks that it learned only in other languages than this run's."""
        if not self.model or self._recipe.by_language:
            return set()
        vocabulary = self.model.vocabulary
        own = vocabulary.languages.get(self._corpora.language or "")
        return {task.name for task in vocabulary.tasks}.difference(own.tasks) if own else set()

    def _configure(self, settings: EncoderConfig) -> ModelConfig:
        recipe, corpora = self._recipe, self._corpora
        tasks, relations, credits = (
            corpora.tasks(recipe),
            corpora.expression_relations,
            corpora.credits,
        )
        if earlier := self.model and self.model.config:
            if "expressions" not in tasks:
                relations = earlier.expression_relations
            kept = [t for t in earlier.tasks if recipe.weights[t] and t not in self._untaught]
            tasks = [t.name for t in annotations(self.vocabulary.tasks) if t.name in tasks + kept]
        sizes = earlier.sizes if earlier else Sizes()
        sizes = sizes.model_copy(update={"languages": list(self.vocabulary.languages)})
        bundled = relations is None and any(map(bundled_lexicon, set(corpora.languages)))
        listed = bundled or corpora.lexicon or any(map(is_partial, corpora.train))
        if "expressions" in tasks and listed:
            sizes = sizes.model_copy(update={"match": sizes.match or _MATCH_SIZE})
        return ModelConfig(
            system=recipe.system,
            root=recipe.root,
            pseudo_projective=recipe.pseudo_projective,
            beam=recipe.beam,
            tasks=tasks,
            encoder=settings,
            sizes=sizes,
            limits=limits_for(
                corpora.train, self.vocabulary.labels, tasks, *[earlier.limits] if earlier else []
            ),
            expression_relations=relations,
            # Dev data without expressions could not choose these anew.
            expression_bias=earlier.expression_bias if earlier else 0,
            rescoring=earlier.rescoring if earlier else Calibration(),
            confidence=earlier.confidence if earlier else ConfidenceWeights(),
            recipe=run_directory.portable(recipe),
            data=credits,
            inherited=[c for c in (*earlier.data, *earlier.inherited) if c not in credits]
            if earlier
            else [],
        )

    def network(self, device: torch.device) -> Network:
        recipe, model = self._recipe, self.model
        # On a CPU, the backward pass of fused attention is slow in bf16.
        attention = "eager" if device.type == "cpu" else None
        if model is None:
            module = encoder.pretrained_encoder(recipe.encoder or "", recipe.layers, attention)
        else:
            with fitting(model):
                weights = all_weights(model)
                adapters = adapters_in(weights) if self._keeps_adapters(model.config) else {}
                weights = without_adapters(weights) if adapters else merged(weights)
                module = encoder.empty_encoder(model.json(saved.ENCODER), recipe.layers, attention)
                module.load_state_dict(
                    {name: torch.tensor(weights[f"encoder.{name}"]) for name in module.state_dict()}
                )
        self._adapt(module)
        torch.manual_seed(recipe.seed)
        network = Network(module, self.config, self.vocabulary, recipe.dropout)
        if model is not None:
            with fitting(model):
                _continue(network, weights, adapters, model.vocabulary, self.vocabulary)
        return network

    def _keeps_adapters(self, earlier: ModelConfig) -> bool:
        """They go on learning if they still fit, so that the frozen weights stay the base's."""
        recipe = self._recipe
        return recipe.lora_rank == earlier.pretrained.lora_rank and not recipe.feed_forward

    def _adapt(self, module: PreTrainedModel) -> None:
        recipe = self._recipe
        if recipe.feed_forward:
            narrow(module, recipe.feed_forward, sample(self._corpora.train, self.featurizer))
        replace_dropout(module, recipe.encoder_dropout)
        if recipe.gradient_checkpointing:
            if not module.supports_gradient_checkpointing:
                raise RecipeError("this encoder has no gradient_checkpointing; leave it out")
            options = {"use_reentrant": False, "context_fn": replayed_noise}
            module.activation_checkpointing_enable(options)


def _continue(
    network: Network,
    old: dict[str, Array],
    adapters: dict[str, Array],
    known: Vocabulary,
    grown: Vocabulary,
) -> None:
    fresh = network.weights(trained=True)
    carried = carry_heads(old, known, fresh, grown)
    carried |= {name: array for name, array in adapters.items() if name in fresh}
    network.assign(network.weights(trained=False) | fresh | carried)
