"""The ONNX Runtime back end: int8 on a CPU, one thread for each batch."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from operator import itemgetter

import numpy as np
import onnxruntime
from llvmlite.binding import get_host_cpu_features

from joint_parser.arrays import Array
from joint_parser.jit import compiled
from joint_parser.model.features.subwords import Featurizer, Form, Inputs
from joint_parser.runtime.backend import WordArrays
from joint_parser.segmenter.convolutions import DILATIONS, Layers

_SUBWORDS_AT_ONCE = 256  # so that a layer's values stay in the processor's cache
# A packed graph's further inputs: where each run of windows of one width starts and stops, and
# its shape.
RUNS = ("starts", "stops", "shapes")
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
    batch_pieces = 1280  # so that the words' arrays are still in the cache for the decoder

    def __init__(self, arrays: dict[str, Array], featurizer: Featurizer) -> None:
        self._encoder, self._heads = (
            open_session(arrays.pop(n).tobytes()) for n in ("encoder", "heads")
        )
        self._arrays, self._featurizer = arrays, featurizer
        self._packs = len(self._encoder.get_inputs()) > 1

    def __call__(self, sentences: Sequence[Sequence[Form]]) -> WordArrays:
        inputs, arrays = self._featurizer.batch(sentences), self._arrays
        shapes = arrays["words.shapes"][inputs.shapes]
        suffixes = arrays["words.suffixes"][inputs.suffixes].reshape(len(shapes), -1)
        feed = {"pooled": self._encode(inputs), "spelling": np.hstack([shapes, suffixes])}
        if "words.languages" in arrays:
            feed["spelling"] += arrays["words.languages"][inputs.languages]
        return WordArrays(*self._heads.run(None, feed))

    def _encode(self, inputs: Inputs) -> Array:
        """Padding would change a sentence's last bits, so it is taken out."""
        arrays, attended = self._arrays, inputs.attended
        embedded = _embed(
            inputs.subwords[attended],
            inputs.subword_shapes[attended],
            attended.nonzero()[1].copy(),
            arrays["subwords"].view(np.uint16),
            arrays["subword_shapes"],
            arrays["positions"],
            _HALVES,
        )
        hidden, start = [], 0
        for widths in _parts(attended.sum(1).tolist(), self._packs):
            hidden.append(self._run(embedded[start : start + sum(widths)], widths))
            start += sum(widths)
        positions = attended.cumsum()[inputs.positions] - 1
        return _pool(np.concatenate(hidden), positions, inputs.counts)

    def _run(self, embedded: Array, widths: list[int]) -> Array:
        size = embedded.shape[1]
        if self._packs:
            shapes = np.array([(len(list(run)), width, size) for width, run in groupby(widths)])
            lengths = shapes[:, :1] * shapes[:, 1:2]
            stops = lengths.cumsum(0)
            feed = {
                "embedded": embedded,
                **dict(zip(RUNS, (stops - lengths, stops, shapes), strict=True)),
            }
        else:
            feed = {"embedded": embedded.reshape(len(widths), -1, size)}
        hidden: Array = self._encoder.run(None, feed)[0]
        return hidden.reshape(len(embedded), -1)


def _parts(widths: list[int], mixed: bool) -> Iterator[list[int]]:
    """The windows' widths in parts of about one size. Unless `mixed`, a part has one width."""
    for own in [widths] if mixed else (list(run) for _, run in groupby(widths)):
        total = sum(own)
        size = total / -(-total // _SUBWORDS_AT_ONCE)
        ends = zip(own, accumulate(own), strict=True)
        numbered = [((end - width / 2) // size, width) for width, end in ends]
        for _, part in groupby(numbered, itemgetter(0)):
            yield [width for _, width in part]


@compiled
def _embed(
    subwords: Array,
    subword_shapes: Array,
    places: Array,
    of_subword: Array,
    of_shape: Array,
    of_place: Array,
    halves: Array,
) -> Array:
    embedded = np.empty((len(subwords), of_shape.shape[1]), np.float32)
    for at in range(len(subwords)):
        subword, shape, place = subwords[at], subword_shapes[at], places[at]
        for k in range(of_shape.shape[1]):
            embedded[at, k] = (
                halves[of_subword[subword, k]] + of_shape[shape, k] + of_place[place, k]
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
