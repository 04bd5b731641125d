import json
import re
import subprocess

import numpy as np
import pytest

from joint_parser import Parser
from joint_parser.errors import JointParserError
from joint_parser.model.io.saved import SavedModel
from joint_parser.model.io.tensors import save_tensors
from joint_parser.training.checkpoint import CHECKPOINT, Progress, read_checkpoint
from joint_parser.training.recipe.load import load_recipe
from joint_parser.training.run_directory import claim
from joint_parser.training.selection import selection_score, selection_weights
from tests.support import (
    COMMAND,
    QUICK,
    analysis,
    assert_tree,
    await_checkpoint,
    forms,
    sentence,
    toy_treebank,
    write,
)


def weights(folder):
    return (folder / "model.safetensors").read_bytes()


def test_a_model_learns_every_task_of_its_treebank(toy_model):
    gold = toy_treebank()
    parser = Parser.from_pretrained(toy_model)
    assert analysis(parser.parse_words(forms(gold))) == analysis(gold)
    assert analysis(parser("She looked the word up. He gave up the name.")) == analysis(
        [gold[0], gold[17]]
    )


@pytest.mark.parametrize(("expressions", "decides"), [(7, False), (300, True)])
def test_a_handful_of_dev_expressions_does_not_choose_the_epoch(expressions, decides):
    weights = selection_weights([], toy_treebank()[:1] * expressions)
    lucky, better = {"LAS": 74.0, "MWE": 86.0}, {"LAS": 75.0, "MWE": 72.0}
    assert (selection_score(lucky, weights) > selection_score(better, weights)) == decides


def test_a_checkpoint_that_records_its_best_selection_score_opens(tmp_path):
    epochs = [{"epoch": 1, "dev": {"LAS": 50.0}, "kept": True}]
    progress = {"step": 9, "seconds": 2.0, "best": 50.0, "epochs": epochs, "scaler": {}}
    notes = {"format_version": 1, "progress": progress}
    save_tensors(tmp_path / CHECKPOINT, {"weight/marks": np.ones(2, np.float32)}, notes)
    assert read_checkpoint(tmp_path)[1] == Progress(step=9, seconds=2.0, epochs=epochs)


@pytest.mark.slow
def test_a_killed_run_resumes_to_the_model_of_its_seed(train, cli, tmp_path):
    options = ["--set", "epochs=4", "--set", "checkpoint_minutes=0"]
    whole = train(toy_treebank(), *options)
    assert weights(train(toy_treebank(), *options, "--set", "seed=2", name="other")) != weights(
        whole
    )

    folder = tmp_path / "killed"
    arguments = [
        "train",
        "small",
        "--train",
        tmp_path / "train.cupt",
        *QUICK,
        *options,
        "-o",
        folder,
    ]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.DEVNULL) as process:
        await_checkpoint(process, folder)
        process.kill()
    assert "add --resume" in cli(*arguments).err
    assert "another value of seed" in cli(*arguments, "--resume", "--set", "seed=2").err
    resumed = cli(*arguments, "--resume")
    assert resumed.status == 0 and "Resuming at step" in resumed.err
    assert weights(folder) == weights(whole)
    assert (folder / "segmenter.safetensors").read_bytes() == (
        whole / "segmenter.safetensors"
    ).read_bytes()


def test_a_run_resumes_with_its_own_values_after_its_recipe_has_changed(tmp_path):
    before = ["epochs=auto", "optimizer.encoder_rate=0.00002"]
    run = claim(tmp_path, load_recipe("parseme-en", before), "data")
    with pytest.raises(JointParserError) as refusal:
        claim(tmp_path, load_recipe("parseme-en"), "data")
    named = [f"{k}={value}" for k, value in re.findall(r"(\w+) \((.*?)\)", str(refusal.value))]
    assert named[0] == 'epochs="auto"'
    assert claim(tmp_path, load_recipe("parseme-en", named), "data") == run


def test_a_folder_with_other_files_is_not_touched(cli, toy_file, tmp_path):
    (tmp_path / "config.json").write_text("mine")
    result = cli("train", "small", "--train", toy_file, "-o", tmp_path, "--resume")
    assert (result.status, (tmp_path / "config.json").read_text()) == (2, "mine")


def test_dev_labels_that_train_lacks_count_as_errors(train, tmp_path):
    dev = write(tmp_path / "dev", [sentence("She/NEW/2/new left/NEW/0/new", ((1, 2), "NEW"))])
    record = json.loads((train(toy_treebank(), "--dev", dev) / "training.json").read_text())
    assert (record["dev"]["UPOS"], record["dev"]["LAS"]) == (0, 0)


@pytest.mark.slow
def test_ten_partly_annotated_sentences_with_their_own_labels(train):
    data = [sentence("Dogs/n/2/SB bark/v/0/PRED loudly/_/_/_ now/r/2/MO") for _ in range(8)]
    data += [sentence("Yes/i/0/PRED no/i/0/PRED"), sentence("Who/_/_/_ knows/_/_/_")]
    parser = Parser.from_pretrained(train(data, "--set", "epochs=30"))
    (parsed,) = parser.parse_words([["Dogs", "bark", "now"]])
    assert [word.upos for word in parsed.words] == ["n", "v", "r"]
    assert [word.deprel for word in parsed.words if word.head == 0] == ["PRED"]
    assert {(word.lemma, word.xpos, word.feats, word.mwe) for word in parsed.words} == {(None,) * 4}


def test_a_task_that_was_never_taught_stays_unknown(train):
    keys = ["--set=weights.tree=0", "--set=decoder=auto"]  # which has no trees to choose by
    folder = train(toy_treebank(), *keys, "--set=special_pieces=false")
    assert SavedModel(folder).config.encoder.framing.prefix == []
    parser = Parser.from_pretrained(folder)
    words = parser.parse_words([["She", "left"]])[0].words
    assert all(word.upos and word.head is None and word.deprel is None for word in words)


@pytest.mark.parametrize(
    ("encoder", "rank"),
    [
        ("sentence-transformers/all-MiniLM-L6-v2", 0),  # WordPiece
        ("FacebookAI/roberta-base", 4),  # byte-level BPE
        ("google-t5/t5-small", 4),  # SentencePiece, and half of an encoder-decoder
    ],
)
@pytest.mark.slow
def test_other_encoders_and_full_fine_tuning(train, encoder, rank):
    options = ["--set", f"encoder={encoder}", "--set", f"lora_rank={rank}", "--set", "epochs=4"]
    folder = train(toy_treebank(), *options, "--set", "accumulation=1")
    for backend in ("onnx", "torch"):
        parser = Parser.from_pretrained(folder, backend=backend)
        short, long = parser.parse_words([forms(toy_treebank())[0], ["\u200b", "</s>", "a"] * 200])
        assert [w.upos for w in short.words] == ["PRON", "VERB", "DET", "NOUN", "ADP", "PUNCT"]
        assert_tree(long)
