"""Exporting any other encoder through torch, and checking the result against it."""

import contextlib
import io
import warnings

import numpy as np
import onnx
import torch
from torch import Tensor, nn

from joint_parser.model.nn.network import Network
from joint_parser.runtime.onnx.backend import open_session
from joint_parser.runtime.onnx.graph import OPSET


class _FromEmbeddings(nn.Module):
    def __init__(self, encoder: nn.Module) -> None:
        super().__init__()
        self.encoder = encoder

    def forward(self, embedded: Tensor) -> Tensor:
        hidden: Tensor = self.encoder(inputs_embeds=embedded, use_cache=False)[0]
        return hidden


def export_encoder(network: Network, window: int) -> onnx.ModelProto:
    """A graph from `embedded` to `hidden`. Raises whatever the exporter does."""
    module, size = _FromEmbeddings(network.encoder).eval(), network.subword_shapes.shape[1]
    generator = torch.Generator().manual_seed(0)

    def probe(windows: int, width: int) -> Tensor:
        return torch.randn(windows, width, size, generator=generator) * 0.1

    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stderr(io.StringIO()):
        program = torch.onnx.export(
            module,
            (probe(2, 7),),
            input_names=["embedded"],
            output_names=["hidden"],
            dynamic_shapes=({0: torch.export.Dim.DYNAMIC, 1: torch.export.Dim.DYNAMIC},),
            opset_version=OPSET,
            verbose=False,
        )
    if program is None:
        raise RuntimeError("the exporter gave no graph")
    model: onnx.ModelProto = program.model_proto
    session = open_session(model.SerializeToString())
    for sample in (probe(1, 1), probe(3, 5), probe(1, window)):
        (hidden,) = session.run(None, {"embedded": sample.numpy()})
        if not np.allclose(hidden, module(sample).numpy(), rtol=1e-2, atol=1e-2):
            raise RuntimeError("the exported graph computes something else")
    return model
