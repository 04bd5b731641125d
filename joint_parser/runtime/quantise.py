"""Turning a graph's matrix products into int8 ones.

Each row of activations gets its own scale, so a sentence's result cannot depend on its batch, and
no calibration data is needed.
"""

import numpy as np
import onnx
from onnx import helper, numpy_helper

from joint_parser.runtime.graph import RUNTIME_DOMAIN, Graph
from joint_parser.transitions.configuration import Array

_GELU_FLOOR = 0.17  # its outputs are no further below 0
_GELU_ZERO = 32


class _Int8Graph(Graph):
    def __init__(self, weight_range: int) -> None:
        super().__init__("int8_")
        self._range = weight_range
        self._rows: dict[str, tuple[str, str, Array]] = {}
        self.activations: set[str] = set()

    def _quantised(self, values: str) -> tuple[str, str, Array]:
        """The values as bytes, each row's step, and the byte that stands for 0."""
        last, one = np.array([-1]), np.float32(1)
        if values not in self.activations:
            zero = np.array(128, np.uint8)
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

    def product(self, values: str, weight: Array, output: str = "") -> str:
        if values not in self._rows:
            self._rows[values] = self._quantised(values)
        rows, step, zero = self._rows[values]
        scales = (np.abs(weight).max(0).clip(1e-12) / self._range).astype(np.float32)
        integers = np.rint(weight / scales).astype(np.int8)
        one = np.array(1, np.float32)
        product = self.op("MatMulIntegerToFloat", rows, integers, one, scales, zero)
        return self.op("Mul", product, step, output=output)


def quantise(model: onnx.ModelProto, weight_range: int) -> onnx.ModelProto:
    old, new = model.graph, _Int8Graph(weight_range)
    matrices = {t.name: numpy_helper.to_array(t) for t in old.initializer if len(t.dims) == 2}
    for node in old.node:
        options = {a.name: helper.get_attribute_value(a) for a in node.attribute}
        weight = matrices.get(node.input[1]) if len(node.input) > 1 else None
        plain_gemm = (
            not options.get("transA") and options.get("alpha", 1) == options.get("beta", 1) == 1
        )
        if node.op_type in ("FastGelu", "Gelu"):
            new.activations.add(node.output[0])
        if node.op_type == "Transpose" and node.input[0] in matrices:
            matrices[node.output[0]] = matrices[node.input[0]].transpose(options.get("perm"))
        if weight is not None and node.op_type == "MatMul":
            new.product(node.input[0], weight, node.output[0])
        elif weight is not None and node.op_type == "Gemm" and len(node.input) == 3 and plain_gemm:
            product = new.product(node.input[0], weight.T if options.get("transB") else weight)
            new.op("Add", product, node.input[2], output=node.output[0])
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
