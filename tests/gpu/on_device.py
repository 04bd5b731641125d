"""Run by `make test-gpu`, on the device in DEVICE. Without that device, these fail.

The encoders are built from a configuration, so no network and no bundled model is needed.
"""

import os
import shutil
import subprocess
import time
from contextlib import contextmanager
from functools import partial
from statistics import fmean

import numpy as np
import pytest
import torch
from transformers import BertConfig, BertModel, BertTokenizer

import joint_parser
from joint_parser import Parser
from joint_parser.training.loop import Loop
from tests.support import (
    analysis,
    forms,
    sentence,
    toy_treebank,
    trained_weights,
    with_graphs,
    write,
)

DEVICE = os.environ.get("DEVICE") or "cuda"
GOLD = toy_treebank()
WORDS = sorted({form.lower() for own in forms(GOLD) for form in own})
KEYS = {"batch_pieces": 48, "accumulation": 1, "epochs": 20, "dropout": 0.05, "segmenter.epochs": 1}
KEYS |= {"lora_rank": 0, "optimizer.head_rate": 5e-3}


def encoder(folder, **sizes):
    names = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *WORDS]
    BertTokenizer(vocab={name: at for at, name in enumerate(names)}).save_pretrained(folder)
    torch.manual_seed(0)
    BertModel(BertConfig(vocab_size=len(names), **sizes)).save_pretrained(folder)
    return folder


@pytest.fixture(scope="module", autouse=True)
def alone(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HF_ASSETS_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setattr("huggingface_hub.constants.HF_HUB_OFFLINE", True)
        patch.setattr("joint_parser.model.io.locate.BUNDLED", tmp_path_factory.mktemp("none"))
        yield


@pytest.fixture(scope="module")
def train(tmp_path_factory):
    sizes = {"hidden_size": 64, "intermediate_size": 128, "num_attention_heads": 2}
    tiny = encoder(tmp_path_factory.mktemp("tiny"), num_hidden_layers=2, **sizes)

    def run(folder, keys, data=GOLD, **options):
        keys, options = KEYS | {"encoder": tiny} | keys, {"device": DEVICE} | options
        return joint_parser.train("small", folder, train=data, dev=data, set=keys, **options)

    return run


@pytest.fixture(scope="module")
def first(train, tmp_path_factory):
    return train(tmp_path_factory.mktemp("first"), {}).folder


def assert_learned(folder):
    """On the device, and then on the CPU with either back end."""
    for device, backend in ((DEVICE, "torch"), ("cpu", "torch"), ("cpu", "onnx")):
        parser = Parser.from_pretrained(folder, device=device, backend=backend)
        assert analysis(parser.parse_words(forms(GOLD))) == analysis(GOLD), (device, backend)


@pytest.mark.parametrize("rank", [0, 8])
@pytest.mark.parametrize("precision", ["auto", "fp32", *["fp16"] * DEVICE.startswith("cuda")])
def test_full_fine_tuning_and_adapters(train, first, tmp_path, precision, rank):
    train(tmp_path, {"precision": precision, "lora_rank": rank, "segmenter.model": first})
    assert_learned(tmp_path)


def test_continuing_a_model_with_a_graph_task(train, first, tmp_path):
    task = {"type": "graph", "column": "DEPS"}
    keys, gold = {"extra_tasks.enhanced": task, "segmenter.epochs": 0}, with_graphs()
    parser = train(tmp_path / "model", keys, write(tmp_path / "gold", gold), from_model=first)
    found = parser.parse_words(forms(gold))
    assert [w.deps for s in found for w in s.words] == [w.deps for s in gold for w in s.words]
    assert_learned(tmp_path / "model")


def test_several_languages(train, tmp_path):
    parts = {"en": [own for at, own in enumerate(GOLD) if at % 4 < 3], "nl": GOLD[3::4]}
    data = [{"path": str(write(tmp_path / k, v, "cupt")), "language": k} for k, v in parts.items()]
    parser = train(tmp_path / "model", {"train": data, "dev": data, "by_language": True}, ())
    assert [own.language for own in parser.parse_words(forms(GOLD[2:4]))] == ["en", "nl"]
    assert_learned(tmp_path / "model")


def test_distillation(train, first, tmp_path):
    (text := tmp_path / "text.txt").write_text("\n\n".join(own.text for own in GOLD))
    keys = {"teacher.model": first, "teacher.text": text, "teacher.epochs": 15, "epochs": 15}
    train(tmp_path / "model", keys | {"segmenter.model": first, "layers": 1})
    assert_learned(tmp_path / "model")


def test_a_stopped_run_resumes(train, first, tmp_path, monkeypatch):
    keys, step = {"epochs": 3, "checkpoint_minutes": 0, "segmenter.model": first}, Loop._step
    whole = trained_weights(train(tmp_path / "whole", keys).folder)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Loop, "_step", lambda *a: 1 / 0 if a[0].progress.step == 12 else step(*a))
        train(tmp_path / "run", keys)
    stopped = trained_weights(tmp_path / "run")
    resumed = trained_weights(train(tmp_path / "run", keys, resume=True).folder)
    # A GPU's sums have no fixed order, so the weights need not be equal.
    near, far = (
        fmean(np.abs(own[k] - whole[k]).mean() for k in whole if whole[k].size)
        for own in (resumed, stopped)
    )
    assert near < far / 10


@contextmanager
def watching(device, samples):
    """Collects the share of time in which a kernel ran, as NVIDIA's driver reports it."""
    if not (device.startswith("cuda") and shutil.which("nvidia-smi")):
        yield
        return
    query = ["--query-gpu=utilization.gpu", "--format=csv,noheader,nounits", "--loop-ms=100"]
    command = ["nvidia-smi", f"--id={torch.device(device).index or 0}", *query]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watcher:
        try:
            yield
        finally:
            watcher.terminate()
        samples += map(int, filter(str.isdecimal, watcher.stdout.read().split()))


def long_sentences(count):
    tails = np.random.default_rng(0).choice(WORDS, (count, 19))
    rest = (" ".join(f"{w}/NOUN/{at}/nmod" for at, w in enumerate(own, 1)) for own in tails)
    return [sentence(f"found/VERB/0/root {own}") for own in rest]


def test_the_speed_with_an_encoder_of_base_size(first, tmp_path, monkeypatch, capsys):
    keys = {"encoder": encoder(tmp_path / "base"), "epochs": 1, "segmenter.model": first}
    keys |= {"batch_pieces": 320, "accumulation": 2, "optimizer.encoder_rate": 1e-5}
    lines, run = ["\n| Device | Work | Words/s | Busy |", "|---|---|---:|---:|"], Loop.run

    def timed(work, title, device, words):
        with watching(device, samples := []):
            start = time.perf_counter()
            result = work()
            speed = words / (time.perf_counter() - start)
        busy = f"{fmean(samples):.0f}%" if samples else ""
        lines.append(f"| {device} | {title} | {speed:,.0f} | {busy} |")
        return result

    for device, count in {DEVICE: 4000, "cpu": 120}.items():
        data, folder = long_sentences(count), tmp_path / device.replace(":", "-")

        def steps(loop, epochs, score, own=("training", device, 20 * count)):
            timed(lambda: run(loop, [e._replace(scored=False) for e in epochs], score), *own)
            score(1, True, loop.progress)

        monkeypatch.setattr(Loop, "run", steps)
        own = {"train": data, "dev": data[:2], "set": KEYS | keys, "device": device}
        parser, words = joint_parser.train("small", folder, **own), forms(data)
        parser.parse_words(words[:40])
        parsed = timed(partial(parser.parse_words, words), "parsing", device, 20 * count)
        assert forms(parsed) == words and all(word.upos for own in parsed for word in own.words)
    with capsys.disabled():
        print(*lines, sep="\n")
