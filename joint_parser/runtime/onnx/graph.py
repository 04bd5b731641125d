"""Writing ONNX graphs from a model's weights, without torch."""

from typing import Any

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from joint_parser.arrays import Array
from joint_parser.model.config import ModelConfig, Vocabulary
from joint_parser.model.shapes import label_counts, projection_sizes, task_tables
from joint_parser.runtime.backend import WordArrays
from joint_parser.segmenter.convolutions import DILATIONS, LAYERS

OPSET, RUNTIME_DOMAIN = 18, "com.microsoft"
_FUSED = ("Gelu", "FastGelu", "FusedConv", "MatMulIntegerToFloat")

End = str | onnx.ValueInfoProto


def tensor(name: str, kind: int = TensorProto.FLOAT) -> onnx.ValueInfoProto:
    return helper.make_tensor_value_info(name, kind, None)


class Graph:
    def __init__(self, prefix: str = "v") -> None:
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[TensorProto] = []
        self._prefix = prefix  # a graph within another needs its own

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

    def graph(self, inputs: list[End], outputs: list[End]) -> onnx.GraphProto:
        """An end that is only named is a tensor of floats."""
        first, last = (
            [tensor(end) if isinstance(end, str) else end for end in ends]
            for ends in (inputs, outputs)
        )
        return helper.make_graph(self.nodes, self._prefix, first, last, self.constants)

    def model(self, inputs: list[End], outputs: list[End], opset: int = OPSET) -> onnx.ModelProto:
        opsets = [helper.make_opsetid("", opset), helper.make_opsetid(RUNTIME_DOMAIN, 1)]
        return helper.make_model(self.graph(inputs, outputs), opset_imports=opsets, ir_version=10)


def heads_graph(
    config: ModelConfig, vocabulary: Vocabulary, weights: dict[str, Array]
) -> onnx.ModelProto:
    """`model.nn.heads.WordLayer`, from `pooled` and the embedded `spelling` to `WordArrays`."""
    graph = Graph()
    norm = weights["words.norm.weight"], weights["words.norm.bias"]
    words = graph.op("Concat", graph.op("LayerNormalization", "pooled", *norm), "spelling", axis=1)

    def layer(name: str, sizes: list[int]) -> list[tuple[Array, Array]]:
        cuts = np.cumsum(sizes)[:-1]
        parts = (np.split(weights[f"words.{name}.{kind}"], cuts) for kind in ("weight", "bias"))
        return list(zip(*parts, strict=True))

    def linear(values: str, weight: Array, bias: Array, output: str = "") -> str:
        return graph.op("Add", graph.op("MatMul", values, weight.T), bias, output=output)

    places, arc, relation, pointer, hidden = layer("project", projection_sizes(config.sizes))
    linear(words, *places, "places")
    graph.op("LeakyRelu", linear(words, *arc), alpha=0.1, output="arc")
    linear(words, *relation, "relation")
    linear(words, *pointer, "pointer")
    graph.op("Relu", linear(words, *hidden), output="hidden")
    tags, *rows = layer("classify", label_counts(vocabulary))
    if len(tags[1]):
        linear("hidden", *tags, "tags")
    else:
        graph.op("Slice", "hidden", *np.array([[0], [0], [1]]), output="tags")
    tables = task_tables(config.sizes, vocabulary, weights)
    for place, (task, (weight, bias)) in enumerate(zip(vocabulary.tasks, rows, strict=True)):
        if (added := task.added_weight(tables)) is not None:
            rows[place] = weight + added, bias
    weight, bias = map(np.concatenate, zip(*rows, strict=True))
    linear("hidden", weight, bias, "logits")
    return graph.model(["pooled", "spelling"], list(WordArrays._fields))


def segmenter_graph(arrays: dict[str, Array], network: str) -> onnx.ModelProto:
    """`segmenter.convolutions.Convolutions`, from `embedded` to `scores`."""
    graph = Graph()
    kernels, biases, output, output_bias = (
        arrays[network + name].astype(np.float32) for name in LAYERS
    )
    hidden = graph.op("Unsqueeze", graph.op("Transpose", "embedded"), np.array([0]))
    for step, kernel, bias in zip(DILATIONS[network], kernels, biases, strict=True):
        reach: dict[str, Any] = {"dilations": [step], "pads": [step, step]}
        mixed = graph.op("FusedConv", hidden, kernel.T, bias, activation="Relu", **reach)
        hidden = graph.op("Add", hidden, mixed)
    hidden = graph.op("Squeeze", hidden, np.array([0]))
    graph.op("Gemm", hidden, output, output_bias, transA=1, output="scores")
    return graph.model(["embedded"], ["scores"])
