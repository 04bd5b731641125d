import json
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
from filelock import FileLock

import joint_parser
from joint_parser import Parser
from joint_parser.errors import JointParserError
from joint_parser.model.io.tensors import load_tensors, save_tensors
from joint_parser.training.linear.run import LinearRun
from tests.support import (
    EXTRA_TASKS,
    analysis,
    assert_tree,
    extras,
    forms,
    sentence,
    settings_of,
    toy_treebank,
    toy_with_extra_tasks,
    trained_weights,
    write,
)

GOLD = toy_treebank()
PROJECTIVE = [own for own in GOLD if own.words[0].form != "A"]


@pytest.fixture(scope="session")
def linear_model(run_folder, toy_file):
    folder = run_folder / "linear-model"
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "README.md").exists():
            joint_parser.train(
                "linear", folder, train=toy_file, dev=toy_file, set=["system=joint", "epochs=15"]
            )
    return folder


@pytest.fixture
def linear(linear_model):
    return Parser.from_pretrained(linear_model)


@pytest.fixture
def train_linear(linear_model, tmp_path):
    def run(data, name="model", resume=False, **keys):
        keys, file = (
            {"segmenter.model": linear_model, "epochs": 15, **keys},
            write(tmp_path / "data", data, "cupt"),
        )
        folder = tmp_path / name
        return joint_parser.train("linear", folder, train=file, dev=file, set=keys, resume=resume)

    return run


def test_it_learns_crossing_arcs_expressions_and_lemmas_from_raw_text(linear):
    parsed = linear(" ".join(own.text for own in GOLD)).sentences
    assert analysis(parsed) == analysis(GOLD)
    (new,) = linear.parse_words([["We", "looked", "the", "game", "up", "."]])
    assert [word.head for word in new.words] == [2, 0, 4, 2, 2, 2]
    assert [(e.ids, e.citation) for e in new.expressions] == [((2, 5), "look up")]


@pytest.mark.parametrize(
    ("data", "keys"),
    [
        (PROJECTIVE, {}),
        (PROJECTIVE, {"oracle": "static", "templates": "textbook", "root": "start", "dropout": 0}),
        (GOLD, {"pseudo_projective": True, "root": "end"}),
        (GOLD, {"system": "joint", "beam": 4, "epochs": 30}),
    ],
    ids=["dynamic", "textbook", "pseudo-projective", "beam"],
)
def test_each_way_of_training_learns_the_data(train_linear, data, keys):
    parser = train_linear(data, **keys)
    assert analysis(parser.parse_words(forms(data))) == analysis(data)
    recipe = json.loads((parser.folder / "config.json").read_text())["recipe"]
    assert recipe["oracle"] == keys.get("oracle", None if "beam" in keys else "dynamic")


def test_it_learns_extra_tasks_and_from_partial_annotation(train_linear):
    gold = toy_with_extra_tasks()
    holes = sentence("They/_/_/_ found/VERB/0/root it/_/2/_ odd/ADJ/_/_")
    for word in holes.words:
        word.mwe = None
    parser = train_linear([*gold, holes], system="joint", extra_tasks=EXTRA_TASKS)
    parsed = parser.parse_words(forms(gold))
    assert extras(parsed) == extras(gold) and analysis(parsed) == analysis(gold)


def test_a_sentence_does_not_depend_on_its_batch(linear):
    words = [*forms(GOLD[:4]), ["up"], "plan the They gave for gave , name up".split() * 9]
    together = linear.parse_words(words)
    assert analysis(together) == [analysis(linear.parse_words([own]))[0] for own in words]
    for parsed in together:
        assert_tree(parsed)


def test_the_searchs_options_work(linear):
    (best,) = linear.with_options(n_best=3, confidence=True).parse_words(forms(GOLD[:1]))
    scores = [own.score for own in (best, *best.alternatives)]
    assert analysis([best]) == analysis(GOLD[:1]) and len(set(scores)) == 3
    assert scores == sorted(scores, reverse=True)
    assert all(word.confidence.attachment > 0.5 for word in best.words)
    odd = sentence(
        "She/X/3/det found/NOUN/4/obj a/VERB/0/root word/_/1/nsubj ./_/_/_", ((1, 4), "VPC")
    )
    (kept,) = linear.with_options(keep="upos,heads,mwe").parse_sentences([odd])
    assert [word.head for word in kept.words[:4]] == [3, 4, 0, 1] and kept.words[1].upos == "NOUN"
    assert [e.ids for e in kept.expressions] == [(1, 4)]
    assert_tree(kept)
    with pytest.raises(JointParserError, match="scores actions, not arcs"):
        linear.with_options(decoder="mst")


def test_it_parses_with_no_torch_download_or_compiler(linear_model, linear, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("JOINT_PARSER_INTERPRET_SECONDS", "1000")
    monkeypatch.setenv("HF_HOME", str(tmp_path))
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    code = (
        "import sys, joint_parser\n"
        f"parser = joint_parser.Parser.from_pretrained({str(linear_model)!r})\n"
        "print(parser('She gave up the plan.'))\n"
        "assert not {'torch', 'transformers'} & set(sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert result.returncode == 0 and "\tgive\tVERB" in result.stdout, result.stderr
    assert result.stdout == f"{linear('She gave up the plan.')}\n"
    assert not list(tmp_path.rglob("*.nbc"))


def test_it_goes_through_the_hub_a_copy_a_pickle_and_evaluate(linear, hub, cli, toy_file, tmp_path):
    linear.push_to_hub("you/linear")
    linear.save_pretrained(tmp_path / "copy")
    copies = [Parser.from_pretrained(name) for name in ("you/linear", tmp_path / "copy")]
    for copy in (*copies, pickle.loads(pickle.dumps(linear))):
        assert analysis(copy.parse_words(forms(GOLD))) == analysis(GOLD)
    assert "with a linear scorer" in (copies[0].folder / "README.md").read_text()
    assert "100.00" in cli("evaluate", toy_file, "-m", "you/linear").out


def test_a_stopped_run_resumes_to_the_same_weights(train_linear, monkeypatch, caplog):
    keys, epoch = {"epochs": 4, "checkpoint_minutes": 0}, LinearRun._epoch
    whole = train_linear(GOLD, "whole", **keys).folder
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(LinearRun, "_epoch", lambda *a: 1 / 0 if a[-2] == 3 else epoch(*a))
        train_linear(GOLD, **keys)
    resumed = train_linear(GOLD, resume=True, **keys).folder
    assert "Resuming after epoch 2 of 4" in caplog.text
    for ours, theirs in (
        (load_tensors(folder / "checkpoint.safetensors")[0] for folder in (whole, resumed)),
        map(trained_weights, (whole, resumed)),
    ):
        assert all(np.array_equal(ours[name], theirs[name]) for name in theirs)


@pytest.mark.parametrize("name", ["parser.labels", "tagger.sizes", "parser.keys", "gates"])
def test_weights_that_do_not_fit_are_refused(linear_model, tmp_path, name):
    folder = shutil.copytree(linear_model, tmp_path / "copy")
    arrays, notes = load_tensors(folder / "model.safetensors")
    spoiled = arrays[name][:0:-1] if name in ("gates", "parser.keys") else arrays[name] + 999
    save_tensors(folder / "model.safetensors", arrays | {name: spoiled}, notes)
    with pytest.raises(JointParserError, match="model.safetensors is damaged"):
        Parser.from_pretrained(folder)


@pytest.mark.parametrize(
    ("recipe", "keys", "cause"),
    [
        ("linear", {"lora_rank": 4, "from": "en"}, "no use for from, lora_rank"),
        ("linear", {"extra_tasks": "{g: {type: graph, column: DEPS}}"}, "the graph task g"),
        ("linear", {"templates": "none.txt"}, "no such file of templates"),
        ("small", {"from": None}, "cannot be continued"),
        ("small", {"teacher.model": None}, "cannot be continued or teach"),
    ],
)
def test_what_needs_an_encoder_is_refused(
    cli, linear_model, toy_file, tmp_path, recipe, keys, cause
):
    options = settings_of(**{key: value or linear_model for key, value in keys.items()})
    result = cli("train", recipe, "--train", toy_file, *options, "-o", tmp_path / "model")
    assert result.status == 2 and cause in result.err
