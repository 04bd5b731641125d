"""Writing ONNX graphs from a model's weights, without torch."""

from typing import Any

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from joint_parser.model.config import ModelConfig, Vocabulary
from joint_parser.model.layout import feature_sets, label_counts, projection_sizes
from joint_parser.runtime.backend import WordArrays
from joint_parser.text.segmenter import DILATIONS, LAYERS
from joint_parser.transitions.configuration import Array

OPSET, RUNTIME_DOMAIN = 18, "com.microsoft"
_FUSED = ("MultiHeadAttention", "FastGelu", "FusedConv", "MatMulIntegerToFloat")
_BERT_LIKE = ("bert", "roberta", "xlm-roberta", "camembert")


class Graph:
    def __init__(self, prefix: str = "v") -> None:
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[TensorProto] = []
        self._prefix = prefix

    def op(self, kind: str, *inputs: str | Array, output: str = "", **attributes: Any) -> str:
        """Add a node and give its output's name. Arrays among the inputs become constants."""
        names = [x if isinstance(x, str) else self._constant(x) for x in inputs]
        output = output or f"{self._prefix}{len(self.nodes)}"
        domain = RUNTIME_DOMAIN if kind in _FUSED else ""
        self.nodes.append(helper.make_node(kind, names, [output], domain=domain, **attributes))
        return output

    def _constant(self, array: Array) -> str:
        name = f"{self._prefix}_constant{len(self.constants)}"
        self.constants.append(numpy_helper.from_array(np.asarray(array), name))
        return name

    def model(self, inputs: list[str], outputs: list[str]) -> onnx.ModelProto:
        ends = (
            [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in names]
            for names in (inputs, outputs)
        )
        graph = helper.make_graph(
            self.nodes, "joint-parser", next(ends), next(ends), self.constants
        )
        opsets = [helper.make_opsetid("", OPSET), helper.make_opsetid(RUNTIME_DOMAIN, 1)]
        return helper.make_model(graph, opset_imports=opsets, ir_version=9)


def is_bert_like(settings: dict[str, Any]) -> bool:
    return (
        settings.get("model_type") in _BERT_LIKE
        and settings.get("hidden_act") == "gelu"
        and settings.get("position_embedding_type", "absolute") == "absolute"
        and not settings.get("is_decoder")
    )


def bert_graph(settings: dict[str, Any], weights: dict[str, Array]) -> onnx.ModelProto:
    """From `embedded`, [windows, width, size] with `bert_positions` added, to `hidden`.

    No window is padded, so attention needs no mask.
    """
    graph, epsilon = Graph(), settings["layer_norm_eps"]

    def parameters(name: str) -> tuple[Array, Array]:
        return weights[f"encoder.{name}.weight"], weights[f"encoder.{name}.bias"]

    def product(values: str, name: str) -> str:
        return graph.op("MatMul", values, parameters(name)[0].T)

    def normalised(values: str, name: str, shift: Array | float = 0.0) -> str:
        scale, bias = parameters(f"{name}.LayerNorm")
        return graph.op("LayerNormalization", values, scale, bias + shift, epsilon=epsilon)

    # Measured: Add and LayerNormalization are several times faster than SkipLayerNormalization.
    hidden = normalised("embedded", "embeddings")
    for number in range(settings["num_hidden_layers"]):
        layer = f"encoder.layer.{number}"
        query, key, value = (f"{layer}.attention.self.{role}" for role in ("query", "key", "value"))
        mixer, inner, outer = (
            f"{layer}.{name}.dense" for name in ("attention.output", "intermediate", "output")
        )
        # Softmax cancels the keys' bias, and passes the values' on to the next layer's.
        attended = graph.op(
            "MultiHeadAttention",
            graph.op("Add", product(hidden, query), parameters(query)[1]),
            product(hidden, key),
            product(hidden, value),
            num_heads=settings["num_attention_heads"],
        )
        weight, bias = parameters(mixer)
        mixed = graph.op("Add", product(attended, mixer), bias + weight @ parameters(value)[1])
        # The last product's bias rides on the residual, and is taken out of the first product.
        (weight, bias), shift = parameters(inner), parameters(outer)[1]
        hidden = normalised(graph.op("Add", mixed, hidden), f"{layer}.attention.output", shift)
        wide = graph.op("FastGelu", product(hidden, inner), bias - weight @ shift)
        hidden = normalised(graph.op("Add", product(wide, outer), hidden), f"{layer}.output")
    graph.op("Identity", hidden, output="hidden")
    return graph.model(["embedded"], ["hidden"])


def bert_positions(settings: dict[str, Any], weights: dict[str, Array]) -> Array:
    """What these encoders add to the piece at each place of a window."""
    first = 0 if settings["model_type"] == "bert" else settings["pad_token_id"] + 1
    positions = weights["encoder.embeddings.position_embeddings.weight"][first:]
    summed: Array = positions + weights["encoder.embeddings.token_type_embeddings.weight"][0]
    return summed


def heads_graph(
    config: ModelConfig, vocabulary: Vocabulary, weights: dict[str, Array]
) -> onnx.ModelProto:
    """`model.heads.WordLayer`, from `pooled` and the embedded `spelling` to `WordArrays`."""
    graph = Graph()
    norm = weights["words.norm.weight"], weights["words.norm.bias"]
    words = graph.op("Concat", graph.op("LayerNormalization", "pooled", *norm), "spelling", axis=1)

    def layer(name: str, sizes: list[int]) -> list[tuple[Array, Array]]:
        cuts = np.cumsum(sizes)[:-1]
        parts = (np.split(weights[f"words.{name}.{kind}"], cuts) for kind in ("weight", "bias"))
        return list(zip(*parts, strict=True))

    def linear(values: str, weight: Array, bias: Array, output: str = "") -> str:
        return graph.op("Add", graph.op("MatMul", values, weight.T), bias, output=output)

    places, arc, relation, pointer, morphology = layer("project", projection_sizes(config.sizes))
    linear(words, *places, "places")
    graph.op("LeakyRelu", linear(words, *arc), alpha=0.1, output="arc")
    linear(words, *relation, "relation")
    linear(words, *pointer, "pointer")
    graph.op("Relu", linear(words, *morphology), output="morphology")
    labels = layer("classify", label_counts(vocabulary))
    for name, (weight, bias) in zip(WordArrays._fields[5:], labels, strict=True):
        if name == "feats":
            weight = weight + feature_sets(vocabulary) @ weights["words.features"]
        if len(bias):
            linear("morphology", weight, bias, name)
        else:
            graph.op("Slice", "morphology", *np.array([[0], [0], [1]]), output=name)
    return graph.model(["pooled", "spelling"], list(WordArrays._fields))


def segmenter_graph(arrays: dict[str, Array]) -> onnx.ModelProto:
    """`text.segmenter.Convolutions`, from `embedded` to `scores`."""
    graph = Graph()
    kernels, biases, output, output_bias = (arrays[name].astype(np.float32) for name in LAYERS)
    hidden = graph.op("Unsqueeze", graph.op("Transpose", "embedded"), np.array([0]))
    for step, kernel, bias in zip(DILATIONS, kernels, biases, strict=True):
        reach = {"dilations": [step], "pads": [step, step]}
        mixed = graph.op("FusedConv", hidden, kernel.T, bias, activation="Relu", **reach)
        hidden = graph.op("Add", hidden, mixed)
    hidden = graph.op("Squeeze", hidden, np.array([0]))
    graph.op("Gemm", hidden, output, output_bias, transA=1, output="scores")
    return graph.model(["embedded"], ["scores"])
