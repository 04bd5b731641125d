"""`joint_parser.train`, as a notebook calls it."""

import logging
import os
import random

import datasets
import numpy as np
import pytest
import torch
import transformers
from accelerate import Accelerator
from accelerate.state import AcceleratorState
from huggingface_hub.utils import are_progress_bars_disabled

import joint_parser
from joint_parser import JointParserError, Sentence, Word
from tests.support import analysis, forms, toy_treebank, trained_weights

KEYS = {"layers": 1, "lora_rank": 8, "batch_pieces": 48, "epochs": 2, "segmenter.epochs": 1}


def global_state():
    logger = logging.getLogger("joint_parser")
    return [
        (torch.get_rng_state().tolist(), np.random.get_state()[1].tolist(), random.getstate()),
        (torch.get_num_threads(), torch.is_grad_enabled(), dict(AcceleratorState._shared_state)),
        (transformers.logging.get_verbosity(), transformers.logging.is_progress_bar_enabled()),
        (datasets.is_progress_bar_enabled(), are_progress_bars_disabled()),
        (logger.level, list(logger.handlers), os.getcwd()),
        {key: value for key, value in os.environ.items() if key.startswith("ACCELERATE")},
    ]


@pytest.fixture
def callers_accelerator():
    yield Accelerator(cpu=True, mixed_precision="no")
    AcceleratorState._reset_state(True)


def test_sentences_a_dataset_and_a_file_train_the_same_model(
    toy_file, tmp_path, callers_accelerator, capsys
):
    gold = joint_parser.read_treebank(toy_file)
    names = {"tokens": "form", "lemmas": "lemma", "head": "head"}
    names |= {name: name for name in ("upos", "xpos", "feats", "deprel", "mwe", "misc")}
    rows = [{k: [getattr(w, v) for w in s.words] for k, v in names.items()} for s in gold]
    sources = {"list": gold, "table": datasets.Dataset.from_list(rows), "file": [toy_file]}
    before, results = global_state(), []
    for name, data in sources.items():
        parser = joint_parser.train("small", tmp_path / name, train=data, dev=data, set=KEYS)
        assert global_state() == before
        results.append((analysis(parser.parse_words(forms(gold))), trained_weights(parser.folder)))
    for parsed, weights in results[1:]:
        assert parsed == results[0][0]
        assert all(np.array_equal(array, results[0][1][name]) for name, array in weights.items())
    assert analysis(gold) == analysis(toy_treebank()) and "Epoch 2/2" in capsys.readouterr().err


def test_sentences_that_a_program_built_teach_an_extra_task(tmp_path):
    words = [
        Word(1, "Ada", upos="PROPN", head=2, deprel="nsubj", extra={"entity": "B-PER"}),
        Word(2, "left", upos="VERB", head=0, deprel="root", extra={"entity": "O"}),
    ]
    keys = KEYS | {"epochs": 25, "extra_tasks.entity": {"type": "bio", "column": "MISC:NER"}}
    parser = joint_parser.train("small", tmp_path, train=[Sentence(words)] * 20, set=keys)
    (parsed,) = parser.parse_words([["Ada", "left"]])
    assert [(w.head, w.extra["entity"]) for w in parsed.words] == [(2, "B-PER"), (0, "O")]
    assert words[0].misc is None


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([Sentence([Word(1, "a\tb")])], "sentence 1 has no words, or a tab"),
        ([Sentence([Word(2, "a")])], "expected word 1, found 2"),
        ([Sentence([Word(1, "a", head=5)])], "HEAD is not 0"),
        ([{"tokens": ["a"]}], "takes a path.*not dict"),
    ],
)
def test_bad_data_is_named(data, message, tmp_path):
    with pytest.raises(JointParserError, match=message):
        joint_parser.train("small", tmp_path, train=data)
