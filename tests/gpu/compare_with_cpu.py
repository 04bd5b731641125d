"""Run by `make test-gpu`, on the device in DEVICE. Without that device, these fail."""

import os

import pytest

import joint_parser
from joint_parser import Parser
from tests.support import analysis, forms, toy_treebank

DEVICE = os.environ.get("DEVICE") or "cuda"
TEXT = (
    "She looked the word up before the meeting began. Nobody knew why the old bridge had been "
    "closed, although the council had promised to repair it by spring. They gave up in the end."
)


@pytest.mark.parametrize("model", ["en", "en-large"])
def test_a_bundled_model_parses_as_on_the_cpu(model):
    ours, theirs = (
        sum(analysis(Parser.from_pretrained(model, backend="torch", device=device)(TEXT)), [])
        for device in ("cpu", DEVICE)
    )
    assert sum(a != b for a, b in zip(ours, theirs, strict=True)) <= 1  # a close decision


@pytest.mark.parametrize("rank", [0, 8])
@pytest.mark.parametrize("precision", ["auto", "fp32", *["fp16"] * DEVICE.startswith("cuda")])
def test_a_model_that_trains_there_parses_there_and_on_the_cpu(precision, rank, tmp_path):
    gold = toy_treebank()
    keys = {"layers": 1, "batch_pieces": 48, "epochs": 20, "segmenter.epochs": 1}
    keys |= {"precision": precision, "lora_rank": rank, "optimizer.encoder_rate": 3e-4}
    there = joint_parser.train("small", tmp_path, train=gold, dev=gold, set=keys, device=DEVICE)
    for parser in (there, Parser.from_pretrained(tmp_path, device="cpu")):
        assert analysis(parser.parse_words(forms(gold))) == analysis(gold)
