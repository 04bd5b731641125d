"""The decoder that a model uses by default, and how training chooses it."""

import json
import shutil
from types import SimpleNamespace

import pytest

from joint_parser import Parser, evaluate
from joint_parser.model.io.saved import BUNDLED, SavedModel
from joint_parser.training.recipe.load import load_recipe
from joint_parser.training.validation import Validation
from tests.support import analysis, forms, toy_treebank, trial, write

TOY = toy_treebank()
# Word salad, on which the two decoders disagree.
SALAD = [words[::-1] + words[1::2] for words in forms(TOY[:12])]


def edit(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))


def trees(parser, **options):
    return analysis((parser.with_options(**options) if options else parser).parse_words(SALAD))


@pytest.fixture(scope="module")
def spanning(tmp_path_factory):
    folder = shutil.copytree(BUNDLED / "en", tmp_path_factory.mktemp("spanning") / "model")
    edit(folder / "config.json", lambda config: config.update(format_version=2, decoder="mst"))
    return folder


def test_a_model_that_names_no_decoder_parses_with_the_transitions(parser, spanning, tmp_path):
    folder = shutil.copytree(spanning, tmp_path / "model")
    edit(folder / "config.json", lambda config: config.pop("decoder"))
    edit(folder / "config.json", lambda config: config.update(format_version=1))
    own = trees(Parser.from_pretrained(folder))
    assert own == trees(parser, decoder="transition") != trees(parser, decoder="mst")


def test_a_model_uses_its_decoder_unless_the_transitions_are_asked_for(parser, spanning):
    own = Parser.from_pretrained(spanning)
    assert trees(own) == trees(own, confidence=True) == trees(parser, decoder="mst")
    assert trees(own, decoder="transition") == trees(parser)
    for options in ({"beam": 1}, {"beam": 4}, {"n_best": 2}):
        assert trees(own, **options) == trees(parser, **options) != trees(own)


def test_the_commands_use_the_models_decoder(cli, parser, spanning, tmp_path):
    gold = parser.with_options(decoder="mst").parse_words(SALAD)
    file = write(tmp_path / "gold.conllu", gold)
    assert cli("parse", file, "-m", spanning).out == cli("parse", file, "--decoder", "mst").out
    (result,) = evaluate(file, models=spanning).results
    (other,) = evaluate(file, models=spanning, decoder="transition").results
    assert result["scores"]["LAS"]["f1"] == 100 > other["scores"]["LAS"]["f1"]


@pytest.mark.parametrize(
    ("keys", "las", "chosen"),
    [
        ({"decoder": "auto"}, 70, "mst"),
        ({"decoder": "auto"}, 51, "transition"),
        ({"decoder": "auto", "system": "swap"}, 70, "transition"),
        ({"decoder": "mst"}, 49, "mst"),
        ({}, 70, "transition"),
    ],
    ids=str,
)
def test_auto_takes_the_significantly_better_decoder_on_dev(keys, las, chosen):
    recipe = load_recipe("small", [f"{key}={value}" for key, value in keys.items()])
    config = SavedModel(BUNDLED / "en").config.model_copy(update={"system": recipe.system})
    validation = SimpleNamespace(trials=lambda _: [trial(las)])  # that of the spanning tree
    config, own = Validation.with_decoder(validation, recipe.decoder, config, trial(50))
    assert (config.decoder, own.scores) == (chosen, {"LAS": las if chosen == "mst" else 50})


def test_a_run_that_names_no_decoder_resumes_with_one(train, toy_file):
    folder = train(TOY, "--dev", toy_file)
    weights = (folder / "model.safetensors").read_bytes()
    edit(folder / "training.json", lambda run: run["recipe"].pop("decoder"))
    train(TOY, "--dev", toy_file, "--resume", "--set", "decoder=mst")
    assert SavedModel(folder).config.decoder == "mst"
    assert (folder / "model.safetensors").read_bytes() == weights
    (result,) = evaluate(toy_file, models=folder, backend="torch").results
    recorded = json.loads((folder / "training.json").read_text())["dev"]["LAS"]
    assert result["scores"]["LAS"]["f1"] == pytest.approx(recorded, abs=0.01)


def test_the_base_size_recipes_let_the_dev_data_choose():
    names = ("small", "large", "multilingual")
    decoders = [load_recipe(name, ["train=x.conllu"]).decoder for name in names]
    assert decoders == ["transition", "auto", "auto"]
