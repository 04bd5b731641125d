"""The int8 graph of an encoder that is built like BERT, written straight from its weights."""

from typing import Any

import numpy as np
import onnx
from onnx import helper

from joint_parser.arrays import Array
from joint_parser.runtime.onnx.backend import RUNS
from joint_parser.runtime.onnx.graph import Graph, tensor
from joint_parser.runtime.onnx.quantize import Int8Graph, smoothing

_BERT_LIKE = ("bert", "roberta", "xlm-roberta", "camembert")
_OPSET = 23  # the first with Attention
FLOAT, INT64 = onnx.TensorProto.FLOAT, onnx.TensorProto.INT64


def is_bert_like(settings: dict[str, Any]) -> bool:
    return (
        settings.get("model_type") in _BERT_LIKE
        and settings.get("hidden_act") == "gelu"
        and settings.get("position_embedding_type", "absolute") == "absolute"
        and not settings.get("is_decoder")
    )


def bert_positions(settings: dict[str, Any], weights: dict[str, Array]) -> Array:
    """What these encoders add to the subword at each place of a window."""
    first = 0 if settings["model_type"] == "bert" else settings["pad_token_id"] + 1
    positions = weights["encoder.embeddings.position_embeddings.weight"][first:]
    summed: Array = positions + weights["encoder.embeddings.token_type_embeddings.weight"][0]
    return summed


def _attention(graph: Int8Graph, roles: list[str], heads: int, size: int) -> str:
    """Within each window, from the queries, keys and values of all. Each is [subwords, size]."""
    name = f"loop{len(graph.nodes)}_"
    body, (turn, going, before, after) = Graph(name), (name + end for end in "abcd")
    start, stop, shape = (body.op("Gather", column, turn) for column in RUNS)
    own = (body.op("Reshape", body.op("Slice", role, start, stop), shape) for role in roles)
    attended = body.op("Attention", *own, q_num_heads=heads, kv_num_heads=heads)
    rows = body.op("Reshape", attended, np.array([-1, size]))
    body.op("SequenceInsert", before, rows, output=after)
    lists = [helper.make_tensor_sequence_value_info(n, FLOAT, None) for n in (before, after)]
    counter, condition = (
        helper.make_tensor_value_info(end, kind, [])
        for end, kind in ((turn, INT64), (going, onnx.TensorProto.BOOL))
    )
    loop = body.graph([counter, condition, lists[0]], [condition, lists[1]])
    parts = graph.op("Loop", graph.op("Size", RUNS[0]), "", graph.op("SequenceEmpty"), body=loop)
    return graph.op("ConcatFromSequence", parts, axis=0)


def bert_graph(
    settings: dict[str, Any], weights: dict[str, Array], ranges: dict[str, Array], weight_range: int
) -> onnx.ModelProto:
    """From `embedded`, [subwords, size] with `bert_positions` added, to `hidden`.

    The windows are packed, one after another, so none is padded and attention needs no mask.
    `ranges` is the calibration, or empty.
    """
    graph, epsilon = Int8Graph(weight_range), settings["layer_norm_eps"]
    heads, size = settings["num_attention_heads"], settings["hidden_size"]

    def parameters(name: str) -> tuple[Array, Array]:
        return weights[f"encoder.{name}.weight"], weights[f"encoder.{name}.bias"]

    def normalised(values: str, name: str, shift: Array | float = 0.0) -> str:
        scale, bias = parameters(f"{name}.LayerNorm")
        return graph.op("LayerNormalization", values, scale, bias + shift, epsilon=epsilon)

    def attention(values: str, layer: str) -> str:
        roles = [parameters(f"{layer}.self.{role}") for role in ("query", "key", "value")]
        weight, bias = parameters(f"{layer}.output.dense")
        if not ranges:
            inputs = [graph.op("Add", graph.matmul(values, w.T), b) for w, b in roles]
            attended = _attention(graph, inputs, heads, size)
            return graph.op("Add", graph.matmul(attended, weight.T), bias)
        # Attention only averages the values, so their weights can do the next matmul's smoothing.
        reach = ranges[f"{layer}.output.dense"]
        factors = smoothing(reach)
        roles[2] = roles[2][0] / factors[:, None], roles[2][1] / factors
        inputs = [graph.linear(values, ranges[f"{layer}.self.query"], *role) for role in roles]
        attended = _attention(graph, inputs, heads, size)
        return graph.linear(attended, reach, weight, bias, smoothed=True)

    # Measured: Add and LayerNormalization are several times faster than SkipLayerNormalization.
    hidden = normalised("embedded", "embeddings")
    for number in range(settings["num_hidden_layers"]):
        layer = f"encoder.layer.{number}"
        inner, bias = parameters(f"{layer}.intermediate.dense")
        # The last matmul's bias rides on the residual, and is taken out of the first matmul.
        outer, shift = parameters(f"{layer}.output.dense")
        mixed = graph.op("Add", attention(hidden, f"{layer}.attention"), hidden)
        hidden, bias = normalised(mixed, f"{layer}.attention.output", shift), bias - inner @ shift
        if ranges:
            reach = ranges[f"{layer}.intermediate.dense"] + np.abs(shift)
            wide = graph.op("Gelu", graph.linear(hidden, reach, inner, bias))
        else:
            wide = graph.op("FastGelu", graph.matmul(hidden, inner.T), bias)
        # GELU's outputs have rare peaks, which one scale for all rows would pay for.
        narrow = graph.matmul(wide, outer.T, after_gelu=True)
        hidden = normalised(graph.op("Add", narrow, hidden), f"{layer}.output")
    graph.op("Identity", hidden, output="hidden")
    return graph.model(["embedded", *(tensor(name, INT64) for name in RUNS)], ["hidden"], _OPSET)
