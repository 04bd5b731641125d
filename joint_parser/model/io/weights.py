"""All the weights of a saved model, under the names that the network gives them."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from safetensors import SafetensorError
from safetensors.numpy import load_file

from joint_parser.arrays import Array
from joint_parser.expressions import evidence, rescoring
from joint_parser.model.config import FORMAT_VERSION, ModelConfig
from joint_parser.model.features import decoder as features
from joint_parser.model.features import subwords
from joint_parser.model.io import saved
from joint_parser.model.io.base_encoder import pinned
from joint_parser.model.io.saved import SavedModel
from joint_parser.model.io.tensors import damaged
from joint_parser.model.shapes import label_counts, projection_sizes, table_shapes
from joint_parser.transitions import SYSTEMS

_ADAPTED, _DOWN, _UP = ".base_layer", ".lora_A.default.weight", ".lora_B.default.weight"


@contextmanager
def fitting(model: SavedModel) -> Iterator[None]:
    """Report a weight that is missing or misshapen as damage."""
    try:
        yield
    except (RuntimeError, ValueError, TypeError, KeyError, SafetensorError) as error:
        cause = " ".join(str(error).split())[:200]
        raise damaged(model.folder, f"its settings and weights do not fit: {cause}") from error


def base_weights(model: SavedModel, base: Path, trained: Collection[str]) -> dict[str, Array]:
    """The matrices of the base encoder in that folder. Training changed every bias and norm."""
    prefix, found = f"{model.json(saved.ENCODER)['model_type']}.".removeprefix("xlm-"), {}
    for name, array in load_file(base / "model.safetensors").items():
        layer, _, kind = f"encoder.{name.removeprefix(prefix)}".rpartition(".")
        found[f"{layer}{_ADAPTED * (layer + _DOWN in trained)}.{kind}"] = array
    return {name: array for name, array in found.items() if array.ndim > 1}


def all_weights(model: SavedModel) -> dict[str, Array]:
    trained, base = saved.read_weights(model.path(saved.WEIGHTS)), model.base_folder
    frozen = base_weights(model, base, trained) if base else {}
    if saved.FROZEN in model.files:
        frozen |= model.tensors(saved.FROZEN)[0]
    return {name: a.astype(np.float32, copy=False) for name, a in (frozen | trained).items()}


def apart_from_base(model: SavedModel, base: Path) -> tuple[ModelConfig, dict[str, Array]] | None:
    """Settings that pin that copy of the encoder, and the frozen weights that it cannot supply."""
    try:
        theirs = base_weights(model, base, saved.read_weights(model.path(saved.WEIGHTS)))
    except (SafetensorError, TypeError):  # NumPy has no bfloat16
        return None
    frozen, config = model.tensors(saved.FROZEN)[0], model.config.model_copy(deep=True)
    own = {n: a for n, a in frozen.items() if not (n in theirs and np.array_equal(a, theirs[n]))}
    config.format_version, config.pretrained.base = FORMAT_VERSION, pinned(base)
    return (config, own) if len(own) < len(frozen) else None


def adapters_in(weights: dict[str, Array]) -> dict[str, Array]:
    return {name: array for name, array in weights.items() if name.endswith((_DOWN, _UP))}


def without_adapters(weights: dict[str, Array]) -> dict[str, Array]:
    """Under the names that the encoder has before any are added."""
    return {n.replace(_ADAPTED, ""): a for n, a in weights.items() if not n.endswith((_DOWN, _UP))}


def merged(weights: dict[str, Array]) -> dict[str, Array]:
    """With LoRA's weights folded into the linear layers that they adapt."""
    result = {}
    for name, array in weights.items():
        layer, adapted, kind = name.partition(_ADAPTED)
        if adapted and kind == ".weight":
            update = weights[layer + _UP] @ weights[layer + _DOWN]
            array = array + (update if update.shape == array.shape else update.T)
        result[layer + kind] = array
    return result


def check_heads(model: SavedModel, weights: dict[str, Array]) -> None:
    """Compiled loops check no bounds, so every table must have the shape that they assume."""
    sizes, vocabulary = model.config.sizes, model.vocabulary
    labels, stride = vocabulary.labels, features.stride_of(vocabulary.labels)
    moves = len(SYSTEMS[model.config.system].moves)
    shapes: dict[str, tuple[int, ...]] = {
        "subword_shapes": (subwords.SUBWORD_SHAPES, weights["subword_shapes"].shape[1]),
        "words.project.bias": (sum(projection_sizes(sizes)),),
        "words.classify.weight": (sum(label_counts(vocabulary)), sizes.morphology),
        **{f"words.{name}": shape for name, shape in table_shapes(sizes, vocabulary).items()},
        "decoder.arcs.bilinear": (sizes.arc, sizes.arc),
        "decoder.arcs.head": (sizes.arc,),
        "decoder.arcs.root": (sizes.arc,),
        "decoder.arcs.distances": (features.DISTANCES, sizes.arc),
    }
    for name, feature_ids, arc_features, outputs in (
        (
            "step",
            features.STEP_FEATURE_IDS * stride,
            features.STEP_ARC_FEATURES,
            moves + len(labels.tags),
        ),
        (
            "pointer",
            features.POINTER_FEATURE_IDS * stride,
            features.POINTER_ARC_FEATURES,
            1 + len(labels.categories),
        ),
        ("relation", features.DISTANCES, 0, max(1, len(labels.relations))),
    ):
        size = getattr(sizes, name)
        shapes[f"decoder.{name}.feature_embeddings"], shapes[f"decoder.{name}.arc_weights"] = (
            (feature_ids, size),
            (arc_features, size),
        )
        shapes[f"decoder.{name}.output.weight"] = (outputs, size)
        shapes[f"decoder.{name}.output.bias"] = (outputs,)
    if sizes.match:
        shapes["decoder.match.features"] = (evidence.FEATURES, sizes.match)
        shapes["decoder.match.output.bias"] = (rescoring.CATEGORIES + len(labels.categories),)
    for name, shape in shapes.items():
        if weights[name].shape != shape:
            raise ValueError(f"{name} has the shape {weights[name].shape}, not {shape}")
