"""Building what the ONNX back end needs from a saved model."""

import numpy as np

from joint_parser.arrays import Array
from joint_parser.model.io import saved
from joint_parser.model.io.saved import SavedModel
from joint_parser.model.io.weights import all_weights, check_heads, fitting, merged
from joint_parser.model.shapes import SHAPE_SCALE, table_shapes
from joint_parser.runtime.onnx import bert, graph
from joint_parser.runtime.onnx.quantize import quantize
from joint_parser.segmenter.convolutions import networks_in


class NotExportable(Exception):
    pass


def build(model: SavedModel, weight_range: int) -> dict[str, Array]:
    """The graphs and the tokenizer as bytes, and the embedding tables."""
    settings, window = model.json(saved.ENCODER), model.config.pretrained.framing.window
    tokenizer = model.tokenizer().to_str().encode()
    with fitting(model):
        weights = merged(all_weights(model))
        check_heads(model, weights)
        heads = graph.heads_graph(model.config, model.vocabulary, weights)
        arrays = model.tensors(saved.SEGMENTER)[0]
        convolutions = {name: graph.segmenter_graph(arrays, name) for name in networks_in(arrays)}
        if bert.is_bert_like(settings):
            ranges = model.tensors(saved.CALIBRATION)[0] if saved.CALIBRATION in model.files else {}
            encoder = bert.bert_graph(settings, weights, ranges, weight_range)
            subwords = weights["encoder.embeddings.word_embeddings.weight"]
            positions = bert.bert_positions(settings, weights)[:window]
    if not bert.is_bert_like(settings):
        import torch

        from joint_parser.model.nn.loading import load_network
        from joint_parser.runtime.onnx.export import export_encoder

        network = load_network(model)
        try:
            encoder = quantize(export_encoder(network, window), weight_range)
        except Exception as error:  # each architecture fails in its own way
            raise NotExportable(type(error).__name__) from error
        embeddings = network.encoder.get_input_embeddings()
        subwords = embeddings(torch.arange(len(embeddings.state_dict()["weight"]))).numpy()
        positions = np.zeros((window, subwords.shape[1]), np.float32)
    tables = ["shapes", "suffixes", *table_shapes(model.config.sizes, model.vocabulary)]
    tables += ["languages"] * bool(model.config.sizes.languages)
    files = {
        "encoder": encoder.SerializeToString(),
        "heads": quantize(heads, weight_range).SerializeToString(),
        **{f"{name}segmenter": own.SerializeToString() for name, own in convolutions.items()},
        "tokenizer": tokenizer,
    }
    return {name: np.frombuffer(data, np.uint8) for name, data in files.items()} | {
        "subwords": subwords.astype(np.float16),
        "positions": positions,
        "subword_shapes": np.float32(SHAPE_SCALE) * weights["subword_shapes"],
        **{name: array for name, array in weights.items() if name.startswith("decoder.")},
        **{f"words.{name}": weights[f"words.{name}"] for name in tables},
    }
