"""Turning a graph's matmuls into int8 ones.

Activations take a calibrated scale, or else each row gets its own. Either way, a sentence's result
cannot depend on its batch. Outliers are smoothed as in SmoothQuant (Xiao et al. 2023).
"""

import numpy as np
import onnx
from onnx import helper, numpy_helper

from joint_parser.arrays import Array
from joint_parser.runtime.onnx.graph import RUNTIME_DOMAIN, Graph

_GELU_FLOOR = 0.17  # its outputs are no further below 0
_ZERO, _GELU_ZERO = 128, 32  # the byte that stands for 0


def smoothing(reach: Array) -> Array:
    """What to divide each channel by, so that values and weights share its outliers."""
    factors: Array = np.sqrt(reach.clip(reach.max() / 256 + 1e-6)).astype(np.float32)
    return factors


class Int8Graph(Graph):
    def __init__(self, weight_range: int) -> None:
        super().__init__("int8_")
        self._range = weight_range
        self._rows: dict[str, tuple[str, str, Array]] = {}
        self._bytes: dict[str, str] = {}

    def _by_row(self, values: str, after_gelu: bool) -> tuple[str, str, Array]:
        """The values as bytes, each row's step, and the byte that stands for 0."""
        last, one = np.array([-1]), np.float32(1)
        if not after_gelu:
            zero = np.array(_ZERO, np.uint8)
            largest = self.op("ReduceMax", self.op("Abs", values), last)
            step = self.op("Mul", self.op("Max", largest, np.array(one / 1e6)), np.array(one / 127))
            unit = self.op("Mul", values, self.op("Reciprocal", step))
            return self.op("QuantizeLinear", unit, np.array(one), zero), step, zero
        # These rows are four times as wide, so it pays to pass over them only twice.
        zero = np.array(_GELU_ZERO, np.uint8)
        step = self.op(
            "Mul", self.op("ReduceMax", values, last), np.array(one / (255 - _GELU_ZERO))
        )
        step = self.op("Max", step, np.array(_GELU_FLOOR / _GELU_ZERO, np.float32))
        steps = self.op("Reshape", step, last)
        zeros = self.op("Expand", zero, self.op("Shape", steps))
        rows = self.op("QuantizeLinear", self.op("Flatten", values, axis=-1), steps, zeros, axis=0)
        return self.op("Reshape", rows, self.op("Shape", values)), step, zero

    def _weights(self, weight: Array) -> tuple[Array, Array]:
        scales = (np.abs(weight).max(0).clip(1e-12) / self._range).astype(np.float32)
        return np.rint(weight / scales).astype(np.int8), scales

    def matmul(self, values: str, weight: Array, output: str = "", after_gelu: bool = False) -> str:
        """`values @ weight`, with a scale for each row."""
        if values not in self._rows:
            self._rows[values] = self._by_row(values, after_gelu)
        (rows, step, zero), (integers, scales) = self._rows[values], self._weights(weight)
        one = np.array(1, np.float32)
        matmul = self.op("MatMulIntegerToFloat", rows, integers, one, scales, zero)
        return self.op("Mul", matmul, step, output=output)

    def linear(
        self, values: str, reach: Array, weight: Array, bias: Array, smoothed: bool = False
    ) -> str:
        """A linear layer whose input stays within `reach`, channel by channel."""
        factors, zero = smoothing(reach), np.array(_ZERO, np.uint8)
        step = np.array(factors.max() / 127, np.float32)
        if values not in self._bytes:
            scaled = values if smoothed else self.op("Mul", values, 1 / factors)
            self._bytes[values] = self.op("QuantizeLinear", scaled, step, zero)
        rows, (integers, scales) = self._bytes[values], self._weights((weight * factors).T)
        return self.op("MatMulIntegerToFloat", rows, integers, step, scales, zero, "", bias)


def quantize(model: onnx.ModelProto, weight_range: int) -> onnx.ModelProto:
    old, new = model.graph, Int8Graph(weight_range)
    matrices = {t.name: numpy_helper.to_array(t) for t in old.initializer if len(t.dims) == 2}
    for node in old.node:
        options = {a.name: helper.get_attribute_value(a) for a in node.attribute}
        weight = matrices.get(node.input[1]) if len(node.input) > 1 else None
        plain_gemm = (
            not options.get("transA") and options.get("alpha", 1) == options.get("beta", 1) == 1
        )
        if node.op_type == "Transpose" and node.input[0] in matrices:
            matrices[node.output[0]] = matrices[node.input[0]].transpose(options.get("perm"))
        if weight is not None and node.op_type == "MatMul":
            new.matmul(node.input[0], weight, node.output[0])
        elif weight is not None and node.op_type == "Gemm" and len(node.input) == 3 and plain_gemm:
            matmul = new.matmul(node.input[0], weight.T if options.get("transB") else weight)
            new.op("Add", matmul, node.input[2], output=node.output[0])
        else:
            new.nodes.append(node)

    # The float weights are now unused, and would make the graph five times the size.
    used, nodes = {output.name for output in old.output}, []
    for node in reversed(new.nodes):
        if not used.isdisjoint(node.output):
            nodes.append(node)
            used.update(node.input)
    constants = [tensor for tensor in (*old.initializer, *new.constants) if tensor.name in used]
    graph = helper.make_graph(nodes[::-1], old.name, old.input, old.output, constants)
    opsets = {opset.domain: opset.version for opset in model.opset_import} | {RUNTIME_DOMAIN: 1}
    imports = [helper.make_opsetid(*opset) for opset in opsets.items()]
    return helper.make_model(graph, opset_imports=imports, ir_version=model.ir_version)
