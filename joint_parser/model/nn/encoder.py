"""Hugging Face encoders: fetching one, and rebuilding one."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import huggingface_hub.utils
import torch
import transformers
from tokenizers import Tokenizer
from transformers import AutoConfig, AutoModel, AutoTokenizer, PreTrainedModel
from transformers.initialization import no_init_weights

from joint_parser.errors import ModelError
from joint_parser.model.config import Framing
from joint_parser.model.io.base_encoder import pretrained_source

MAX_WINDOW = 256
hub_utils: Any = huggingface_hub.utils


@contextmanager
def _quiet() -> Iterator[None]:
    log: Any = transformers.logging
    level, bars = log.get_verbosity(), log.is_progress_bar_enabled()
    hub_bars = not hub_utils.are_progress_bars_disabled()
    log.set_verbosity_error()
    with warnings.catch_warnings(action="ignore"):  # that an environment variable overrules it
        log.disable_progress_bar()
        try:
            yield
        finally:
            log.set_verbosity(level)
            if bars:
                log.enable_progress_bar()
            (hub_utils.enable_progress_bars if hub_bars else hub_utils.disable_progress_bars)()


def _unavailable(name: str, error: Exception) -> ModelError:
    cause = str(error).strip().splitlines()[0] if str(error).strip() else type(error).__name__
    return ModelError(
        f"cannot load the encoder {name!r}: {cause} Give a folder or a Hub id; a Hub id needs the "
        "network once."
    )


def _bare(model: Any) -> PreTrainedModel:
    """The part that turns subwords into vectors."""
    if model.config.is_encoder_decoder:
        model = model.get_encoder()
    if getattr(model, "pooler", None) is not None:
        model.pooler = None
    bare: PreTrainedModel = model
    return bare


def pretrained_tokenizer(name: str) -> tuple[Tokenizer, Framing]:
    options: dict[str, Any] = pretrained_source(name) | {"trust_remote_code": False}
    try:
        with _quiet():
            wrapper: Any = AutoTokenizer.from_pretrained(name, **options)
            config = AutoConfig.from_pretrained(name, **options)
    except (OSError, ValueError) as error:
        raise _unavailable(name, error) from error
    if not hasattr(wrapper, "backend_tokenizer"):
        raise ModelError(f"the encoder {name!r} has no tokenizer.json; choose one that has")
    probe = wrapper("a", return_special_tokens_mask=True)
    ids, special = probe["input_ids"], probe["special_tokens_mask"]
    pad = wrapper.pad_token_id or 0
    unknown = pad if wrapper.unk_token_id is None else wrapper.unk_token_id
    # RoBERTa's positions start at 2.
    positions = getattr(config, "max_position_embeddings", MAX_WINDOW + 2) - 2
    return wrapper.backend_tokenizer, Framing(
        prefix=ids[: special.index(0)],
        suffix=ids[len(ids) - special[::-1].index(0) :],
        pad=pad,
        unknown=unknown,
        mask=unknown if wrapper.mask_token_id is None else wrapper.mask_token_id,
        window=min(MAX_WINDOW, wrapper.model_max_length, positions),
    )


def _keep_layers(config: Any, layers: int | None) -> None:
    if layers is not None:
        if layers > config.num_hidden_layers:
            raise ModelError(f"the encoder has {config.num_hidden_layers} layers, not {layers}")
        for key, value in config.to_dict().items():  # such as ModernBERT's layer_types
            if (
                "layer" in key
                and isinstance(value, list)
                and len(value) == config.num_hidden_layers
            ):
                setattr(config, key, value[:layers])
        config.num_hidden_layers = layers


def pretrained_encoder(name: str, layers: int | None, attention: str | None) -> PreTrainedModel:
    options: dict[str, Any] = pretrained_source(name) | {"trust_remote_code": False}
    try:
        with _quiet():
            given = AutoConfig.from_pretrained(name, **options)
            config = AutoConfig.for_model(**_inert(given.to_dict()))
            _keep_layers(config, layers)
            model, report = AutoModel.from_pretrained(
                name,
                config=config,
                dtype=torch.float32,
                attn_implementation=attention,
                use_kernels=False,  # off the CPU, it would fetch code from the Hub and run it
                output_loading_info=True,
                **options,
            )
    except (OSError, ValueError) as error:
        raise _unavailable(name, error) from error
    if missing := sorted(key for key in report["missing_keys"] if "pooler" not in key):
        raise ModelError(f"the encoder {name!r} has no weights for {missing[0]}; choose another")
    return _bare(model)


def describe_encoder(encoder: PreTrainedModel) -> dict[str, Any]:
    return _inert(encoder.config.to_dict())


def _inert(settings: dict[str, Any]) -> dict[str, Any]:
    """Without the settings that name files, or code or kernels to fetch."""
    return {
        key: _inert(value) if isinstance(value, dict) else value
        for key, value in settings.items()
        if not str(key).startswith("_")
        and not any(word in str(key) for word in ("auto_map", "implementation", "quantization"))
    }


def empty_encoder(
    settings: dict[str, Any], layers: int | None = None, attention: str | None = None
) -> PreTrainedModel:
    """An encoder whose weights are all still to be loaded."""
    with _quiet():
        config = AutoConfig.for_model(**_inert(settings))
    _keep_layers(config, layers)
    options = {"trust_remote_code": False, "dtype": torch.float32, "attn_implementation": attention}
    with _quiet(), no_init_weights():
        model = AutoModel.from_config(config, **options)  # type: ignore[no-untyped-call]
    return _bare(model)
