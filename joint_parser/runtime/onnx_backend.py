"""The ONNX Runtime back end: int8 on a CPU, one thread for each batch."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import onnxruntime
from llvmlite.binding import get_host_cpu_features

from joint_parser.compiled import compiled
from joint_parser.model.inputs import Featuriser, Form, Inputs
from joint_parser.runtime.backend import WordArrays
from joint_parser.transitions.configuration import Array

_PIECES_AT_ONCE = 128  # so that a layer's values stay in the processor's cache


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


class OnnxBackend:
    def __init__(self, arrays: dict[str, Array], featuriser: Featuriser) -> None:
        self._encoder, self._heads = (
            open_session(arrays.pop(n).tobytes()) for n in ("encoder", "heads")
        )
        self._arrays, self._featuriser = arrays, featuriser

    def __call__(self, sentences: Sequence[Sequence[Form]]) -> WordArrays:
        # Sentences of one width need no padding, which would change their last bits.
        groups = [
            self._featuriser.batch(list(g)) for _, g in groupby(sentences, self._featuriser.width)
        ]
        shapes = self._arrays["words.shapes"][np.concatenate([g.shapes for g in groups])]
        suffixes = self._arrays["words.suffixes"][np.concatenate([g.suffixes for g in groups])]
        feed = {
            "pooled": np.concatenate([self._encode(group) for group in groups]),
            "spelling": np.hstack([shapes, suffixes.reshape(len(suffixes), -1)]),
        }
        return WordArrays(*self._heads.run(None, feed))

    def _encode(self, inputs: Inputs) -> Array:
        arrays, (windows, width) = self._arrays, inputs.pieces.shape
        rows = max(1, _PIECES_AT_ONCE // width)
        hidden = []
        for start in range(0, windows, rows):
            embedded = arrays["pieces"][inputs.pieces[start : start + rows]].astype(np.float32)
            embedded += arrays["marks"][inputs.marks[start : start + rows]]
            embedded += arrays["positions"][:width]
            hidden += self._encoder.run(None, {"embedded": embedded})
        return _pool(
            np.concatenate(hidden).reshape(windows * width, -1), inputs.positions, inputs.counts
        )


@compiled
def _pool(hidden: Array, positions: Array, counts: Array) -> Array:
    pooled = np.zeros((len(counts), hidden.shape[1]), np.float32)
    start = 0
    for word, count in enumerate(counts):
        for position in positions[start : start + count]:
            for k in range(hidden.shape[1]):
                pooled[word, k] += hidden[position, k] / np.float32(count)
        start += count
    return pooled
