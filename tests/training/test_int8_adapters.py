import logging

import pytest
import torch

import joint_parser
from joint_parser.model.nn import encoder
from joint_parser.model.nn.adapters import choose_trainable
from joint_parser.training import accelerator
from joint_parser.training.int8_adapters import quantize_frozen_weights
from tests.support import analysis, forms, toy_treebank

pytestmark = pytest.mark.skipif(
    torch.backends.cpu.get_cpu_capability() not in ("AVX2", "AVX512"), reason="needs an x86 CPU"
)


def outcome(module, inputs, gradient):
    inputs = inputs.clone().requires_grad_()
    result = module(inputs)
    trained = [p for p in module.parameters() if p.requires_grad]
    return result, *torch.autograd.grad(result, [inputs, *trained], gradient)


def test_results_and_gradients_are_close_to_pefts_despite_outliers():
    torch.manual_seed(0)
    module = encoder.pretrained_encoder("sentence-transformers/all-MiniLM-L6-v2", 1, "eager")
    choose_trainable(module, 8)
    layer = module.encoder.layer[0].intermediate.dense
    layer.lora_B["default"].weight.data.normal_(0, 0.1)
    inputs, gradient = torch.randn(3, 7, 384), torch.randn(3, 7, 1536)
    inputs[..., 5] *= 100
    gradient[0] *= 1e-6
    gradient[1, 0] = 0  # as for padding
    expected = outcome(layer, inputs, gradient)
    quantize_frozen_weights(module)
    found = outcome(layer, inputs, gradient)
    assert len(found) == 5 and not torch.equal(found[0], expected[0])
    for own, exact in zip(found, expected, strict=True):
        assert ((own - exact).norm(dim=-1) <= 0.04 * exact.norm(dim=-1)).all()


@pytest.mark.slow
def test_a_model_learns_in_int8(tmp_path, toy_model, monkeypatch, caplog):
    monkeypatch.setattr(accelerator, "_has_native_bf16", lambda: False)
    data = toy_treebank()
    keys = {"layers": 1, "lora_rank": 8, "batch_pieces": 48, "epochs": 14, "precision": "int8"}
    keys["segmenter.model"] = toy_model
    with caplog.at_level(logging.INFO, "joint_parser"):
        parser = joint_parser.train("small", tmp_path, train=data, dev=data, set=keys)
    assert "in int8" in caplog.text
    assert analysis(parser.parse_words(forms(data))) == analysis(data)
