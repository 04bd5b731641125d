"""The ONNX Runtime back end: int8 on a CPU, one thread for each batch."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import onnxruntime
from llvmlite.binding import get_host_cpu_features

from joint_parser.jit import compiled
from joint_parser.model.features.subwords import Featurizer, Form, Inputs
from joint_parser.runtime.backend import WordArrays
from joint_parser.text.convolutions import DILATIONS, Layers
from joint_parser.transitions.configuration import Array

_SUBWORDS_AT_ONCE = 192  # so that a layer's values stay in the processor's cache
_HALVES = np.arange(1 << 16, dtype=np.uint16).view(np.float16).astype(np.float32)  # by their bits


def safe_weight_range() -> int:
    """Without VNNI, an x86 processor's sums of full 8-bit products can overflow."""
    has = get_host_cpu_features().get
    return 63 if has("sse2") and not (has("avx512vnni") or has("avxvnni")) else 127


def open_session(graph: bytes) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # it would plan and keep a buffer for every shape
    options.log_severity_level = 4
    # Further fusions would only slow the start: the graphs are fused as they are built.
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_ENABLE_BASIC
    return onnxruntime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])


def convolutions(arrays: dict[str, Array]) -> dict[str, Layers]:
    """The layers of the segmenter's networks."""

    def layers(graph: Array) -> Layers:
        session = open_session(graph.tobytes())
        return lambda embedded: session.run(None, {"embedded": embedded})[0]

    return {n: layers(arrays[f"{n}segmenter"]) for n in DILATIONS if f"{n}segmenter" in arrays}


class OnnxBackend:
    batch_pieces = 512  # so that the words' arrays are still in the cache for the decoder

    def __init__(self, arrays: dict[str, Array], featurizer: Featurizer) -> None:
        self._encoder, self._heads = (
            open_session(arrays.pop(n).tobytes()) for n in ("encoder", "heads")
        )
        self._arrays, self._featurizer = arrays, featurizer

    def __call__(self, sentences: Sequence[Sequence[Form]]) -> WordArrays:
        # Sentences of one width need no padding, which would change their last bits.
        groups = [
            self._featurizer.batch(list(g)) for _, g in groupby(sentences, self._featurizer.width)
        ]
        shapes = self._arrays["words.shapes"][np.concatenate([g.shapes for g in groups])]
        suffixes = self._arrays["words.suffixes"][np.concatenate([g.suffixes for g in groups])]
        feed = {
            "pooled": np.concatenate([self._encode(group) for group in groups]),
            "spelling": np.hstack([shapes, suffixes.reshape(len(suffixes), -1)]),
        }
        return WordArrays(*self._heads.run(None, feed))

    def _encode(self, inputs: Inputs) -> Array:
        arrays, (windows, width) = self._arrays, inputs.subwords.shape
        tables = (
            arrays["subwords"].view(np.uint16),
            arrays["subword_shapes"],
            arrays["positions"],
            _HALVES,
        )
        parts = -(-windows // max(1, _SUBWORDS_AT_ONCE // width))
        hidden = []
        for part in range(parts):
            rows = slice(part * windows // parts, (part + 1) * windows // parts)
            embedded = _embed(inputs.subwords[rows], inputs.subword_shapes[rows], *tables)
            hidden += self._encoder.run(None, {"embedded": embedded})
        return _pool(
            np.concatenate(hidden).reshape(windows * width, -1), inputs.positions, inputs.counts
        )


@compiled
def _embed(
    subwords: Array,
    subword_shapes: Array,
    of_subword: Array,
    of_shape: Array,
    of_place: Array,
    halves: Array,
) -> Array:
    embedded = np.empty((len(subwords), subwords.shape[1], of_shape.shape[1]), np.float32)
    for row in range(len(subwords)):
        for at in range(subwords.shape[1]):
            subword, shape = subwords[row, at], subword_shapes[row, at]
            for k in range(of_shape.shape[1]):
                embedded[row, at, k] = (
                    halves[of_subword[subword, k]] + of_shape[shape, k] + of_place[at, k]
                )
    return embedded


@compiled
def _pool(hidden: Array, positions: Array, counts: Array) -> Array:
    pooled = np.zeros((len(counts), hidden.shape[1]), np.float32)
    start = 0
    for word, count in enumerate(counts):
        weight = np.float32(1 / count)
        for position in positions[start : start + count]:
            for k in range(hidden.shape[1]):
                pooled[word, k] += weight * hidden[position, k]
        start += count
    return pooled
