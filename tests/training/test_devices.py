"""What a GPU would bring out, without one."""

import logging
import math
from types import SimpleNamespace

import numpy as np
import pytest
import torch

import joint_parser
from joint_parser import JointParserError
from joint_parser.model.features.subwords import Featurizer
from joint_parser.model.io.saved import SavedModel
from joint_parser.model.nn.dropout import seed_noise
from joint_parser.model.nn.loading import load_network
from joint_parser.model.nn.network import Network
from joint_parser.runtime import loading
from joint_parser.runtime.torch_backend import TorchBackend, dtype_for
from joint_parser.training.accelerator import precision_for
from joint_parser.training.calibration.int8 import calibrate, sample
from joint_parser.training.loop import Loop
from joint_parser.training.losses.joint import JointLoss
from joint_parser.training.neural import NeuralRun
from joint_parser.training.selection import Trial
from tests.pretend_device import DEVICE, Elsewhere, Pretending
from tests.support import QUICK, settings_of, toy_treebank, toy_with_extra_tasks

CUDA = torch.device("cuda")


@pytest.fixture
def toy(toy_model):
    model = SavedModel(toy_model)
    featurizer = Featurizer(model.tokenizer(), model.config.encoder.framing)
    return load_network(model), featurizer, [featurizer.forms(["She", "left", "."])]


def move(network):
    for module in network.modules():
        for name, own in list(module.named_parameters(recurse=False)):
            setattr(module, name, torch.nn.Parameter(Elsewhere(own.data), own.requires_grad))
        for name, own in list(module.named_buffers(recurse=False)):
            setattr(module, name, Elsewhere(own))


def test_the_pretended_device_catches_a_tensor_left_behind():
    with Pretending(), pytest.raises(RuntimeError, match="two devices"):
        torch.ones(2).to(DEVICE) + torch.ones(2)


@pytest.mark.parametrize(
    "keys", [{}, {"beam": 2}, {"system": "arc-eager", "oracle": "dynamic"}], ids=str
)
def test_a_training_step_and_inference_on_another_device(keys, toy_model, tmp_path, monkeypatch):
    data, checked = toy_with_extra_tasks(), []
    for word in (word for made in data for word in made.words):
        word.deps_column = f"{word.head}:{word.deprel}"
    (tmp_path / "lexicon").write_text("look up\n")
    still = {"encoder_dropout": 0, "dropout": 0, "precision": "fp32", "segmenter.model": toy_model}
    tasks = {
        "graph": {"type": "graph", "column": "DEPS"},
        "np": {"type": "bio", "column": "MISC:Phrase"},
    }
    keys = keys | still | {"layers": 1, "extra_tasks": tasks, "lexicon": str(tmp_path / "lexicon")}

    def run(trainer):
        lesson = trainer._curriculum.epochs()[0].parts[0].load()
        network, initializer = trainer._network, trainer._initializer
        loss_of = JointLoss(network, initializer, trainer._recipe)
        forms = [initializer.featurizer.forms(["She", "left"])]

        def results():
            seed_noise(0)
            loss = loss_of.train()(lesson.examples[:6], lambda: lesson)
            (gradient,) = torch.autograd.grad(loss, [network.subword_shapes])
            ranges = calibrate(network, sample(data[:3], initializer.featurizer))
            arcs = TorchBackend(network.eval(), initializer.featurizer)(forms).arc
            assert gradient.device == loss.device and gradient.abs().sum().item() > 0
            return loss.device, [loss.item(), gradient.cpu().numpy(), arcs, *ranges.values()]

        expected = results()[1]
        with Pretending():
            move(network)
            device, found = results()
        assert device == DEVICE
        pairs = zip(expected, found, strict=True)
        checked.extend(np.linalg.norm(a - b) / np.linalg.norm(a) for a, b in pairs)

    monkeypatch.setattr(NeuralRun, "run", run)
    keys["teacher.model"] = toy_model
    joint_parser.train("small", tmp_path / "model", train=data, dev=data, set=keys)
    assert checked and max(checked) < 1e-3


def test_inference_on_cuda_has_the_recipes_precision(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_bf16_supported", lambda _: True)
    wanted = {"fp32": torch.float32, "fp16": torch.float16, "auto": torch.bfloat16}
    assert {name: dtype_for(name, CUDA) for name in wanted} == wanted
    assert dtype_for("fp16", torch.device("mps")) == torch.float32


def test_an_overflow_in_half_precision_is_computed_again_in_full(toy, caplog):
    network, featurizer, forms = toy
    network.encoder.encoder.layer[0].output.dense.weight *= 1e7
    expected = TorchBackend(network, featurizer)(forms).arc
    assert np.array_equal(TorchBackend(network, featurizer, torch.float16)(forms).arc, expected)
    assert "overflows in half precision" in caplog.text
    network.subword_shapes.fill_(math.nan)
    with pytest.raises(JointParserError, match="not numbers"):
        TorchBackend(network, featurizer)(forms)


def test_a_gradient_scaler_does_not_hide_a_loss_that_is_no_number():
    loop = SimpleNamespace(_overflows=0, _accelerator=SimpleNamespace(scaler=object()))
    for loss in [math.inf] * 9 + [1.0] + [math.nan] * 9:
        Loop._check(loop, loss)
    with pytest.raises(JointParserError, match="10 steps in a row; set precision to bf16"):
        Loop._check(loop, math.nan)


def test_a_collapsed_run_says_so_and_saves_no_model(cli, toy_file, tmp_path, monkeypatch):
    def collapse(loop, lesson, step, factor):
        loop._network.encoder.encoder.layer[0].output.LayerNorm.weight.data.zero_()
        loop.progress.step += 1
        return 1.0

    monkeypatch.setattr(Loop, "_step", collapse)
    result = cli(
        "train", "small", "--train", toy_file, *QUICK, *settings_of(epochs=1), "-o", tmp_path
    )
    assert result.status == 2 and "collapsed" in result.err and "optimizer.warmup" in result.err
    assert not (tmp_path / "config.json").exists()


def test_a_task_that_was_not_learned_is_named(train, monkeypatch, caplog):
    monkeypatch.setattr(
        "joint_parser.training.validation.Validation.trials",
        lambda _, configs: [Trial({"LAS": 90, "MWE": 0}, {})] * len(configs),
    )
    with caplog.at_level(logging.WARNING):
        train(toy_treebank(), *settings_of(epochs=1))
    assert "MWE is 0 on dev" in caplog.text and "LAS" not in caplog.text


@pytest.mark.parametrize(("device", "at_once"), [("mps", True), ("cuda", False)])
def test_only_cuda_copies_without_waiting_and_has_two_threads(
    device, at_once, toy_model, monkeypatch
):
    asked, chosen = [], torch.device(device)
    holder = SimpleNamespace(subword_shapes=SimpleNamespace(device=chosen))
    with monkeypatch.context() as patch:
        patch.setattr(torch.Tensor, "to", lambda _, __, non_blocking: asked.append(non_blocking))
        Network.tensor(holder, np.zeros(1))
    monkeypatch.setattr("joint_parser.runtime.torch_backend.choose_device", lambda _: chosen)
    monkeypatch.setattr(torch.cuda, "is_bf16_supported", lambda _: True)
    monkeypatch.setattr(Network, "to", lambda network, _: network)
    workers = loading.load_runtime(SavedModel(toy_model), "torch", device, None).pipeline._workers
    assert (asked, workers) == (([False], 1) if at_once else ([True], 2))


def test_a_run_that_is_told_to_use_the_cpu_takes_the_cpus_precision(
    train, cli, monkeypatch, caplog
):
    monkeypatch.setenv("ACCELERATE_USE_CPU", "true")
    monkeypatch.setattr(torch.cuda, "is_bf16_supported", lambda *_, **__: False)
    assert precision_for("auto", CUDA) == "fp16"
    monkeypatch.setattr(NeuralRun, "__init__", lambda *_: None)
    monkeypatch.setattr(NeuralRun, "run", lambda _: None)
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.delattr(torch.cpu, "_is_avx512_bf16_supported")  # as a later torch may
    monkeypatch.delattr(torch.cpu, "_is_amx_tile_supported")
    train(toy_treebank())
    assert "Training on cpu in fp32" in caplog.text


def test_train_takes_a_device(train, cli, toy_file, tmp_path):
    assert train(toy_treebank(), "--device", "cpu", *settings_of(epochs=1)).is_dir()
    result = cli(
        "train", "small", "--train", toy_file, "--device", "cuda:99", "-o", tmp_path / "no"
    )
    assert result.status == 2 and "'cuda:99' is not available" in result.err
