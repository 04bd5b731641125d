"""The chain that rebuilds the bundled models, on toy data."""

import gzip
import hashlib
import json
import os
import re

import pytest

from joint_parser import JointParserError, Parser
from joint_parser.corpus.writers import render
from joint_parser.model.io.saved import SavedModel
from joint_parser.training.recipe.load import load_recipe
from scripts import models
from tests.support import toy_treebank

TOY = toy_treebank()[:16]
TINY = {"layers": 1, "epochs": 1, "batch_pieces": 128, "segmenter.epochs": 1, "dictionary": []}
SMALL = TINY | {"encoder": "sentence-transformers/all-MiniLM-L6-v2", "lora_rank": 4}
CHANGES = {"en-seed": TINY, "en-large": SMALL, "multi-seed": SMALL, "multi": SMALL}
CHANGES |= {"en": TINY | {"feed_forward": 32}, "en-fast": TINY | {"feed_forward": 16}}


def roles(sentence):
    rows = (
        f"{w.id}\t{w.form}\tX\t{'(S*' if w.id == 1 else '*'}\t-\t{'-' if w.head else 'do.01'}\t"
        + ("(ARG0*)" if w.deprel == "nsubj" else "*" if w.head else "(V*)")
        for w in sentence.words
    )
    return "\n".join([*sentence.comments, *rows, "\n"])


@pytest.fixture
def data(tmp_path):
    plain = re.sub(r"MWE=\S+", "_", "".join(render(TOY, "conllu")))
    content = {
        "roles": "".join(map(roles, TOY)),
        "parseme": "".join(render(TOY, "cupt")),
        "mwe": "".join(render(TOY, "cupt")),
        "text": "\n\n".join(own.text for own in toy_treebank()),
        "lexicon": "look up\ngive up\n",
        "magpie": "".join(
            f"{who} gave up the plan now\t0 1 1 0 0 0\tgive up\tfigurative\n"
            for who in ("She", "He", "We")
        ),
    }
    paths = {"text/a.txt", "mwe/streusle/test.cupt", models._LINES, "idioms/lexicon/lexicon.tsv.gz"}
    paths.add("multilingual/UD_Welsh-CCG/test.conllu.gz")
    for recipe in (load_recipe(stage.recipe) for stage in models.STAGES):
        corpora = (*recipe.train, *recipe.dev, *recipe.segmenter.train)
        paths.update(own.path for own in corpora if own.path and not os.path.isabs(own.path))
    paths.update(["everyday/de.txt", "text-multilingual/de.txt"])
    for start in ("UD_English-EWT/en_ewt", "UD_Vietnamese-VTB/vi_vtb"):
        paths.update(f"ud/{start}-ud-{part}.conllu" for part in ("train", "dev", "test"))
    for name in paths:
        text = next((content[part] for part in name.split("/") if part in content), plain)
        (path := tmp_path / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes((gzip.compress if path.suffix == ".gz" else bytes)(text.encode()))
    return tmp_path / "data"


def test_each_model_needs_only_those_before_it():
    names = [stage.recipe for stage in models.STAGES]
    needed = {name: set(models.models_named(load_recipe(name)).values()) for name in names}
    assert all(needed[name] <= set(names[:at]) for at, name in enumerate(names))
    assert needed["en-large"] == {"en-seed"} and "en-large" in needed["en"]


def test_a_missing_corpus_is_an_error_before_any_training(data, tmp_path):
    for name in ("idioms/magpie/inputs.tsv.gz", "text/a.txt"):
        (data / name).unlink()
    with pytest.raises(JointParserError, match="lacks these files:\n  idioms/magpie/.*\n  text$"):
        models.rebuild(data, tmp_path / "work", tmp_path / "bundled", CHANGES)
    assert not (tmp_path / "work").exists()


@pytest.mark.slow
def test_the_whole_chain_resumes_and_stores_a_familys_parts_once(data, tmp_path, monkeypatch):
    home, trained, train = tmp_path / "bundled", [], models.train

    def stopping(name, *arguments, **options):
        trained.append(name)
        if trained == ["en-seed", "en-large", "en"]:
            raise KeyboardInterrupt
        return train(name, *arguments, **options)

    monkeypatch.setattr(models, "train", stopping)
    monkeypatch.setattr("joint_parser.model.io.locate.BUNDLED", tmp_path / "none")
    with pytest.raises(KeyboardInterrupt):
        models.rebuild(data, tmp_path / "work", home, CHANGES)
    models.rebuild(data, tmp_path / "work", home, CHANGES)
    assert trained == ["en-seed", "en-large", "en", "en", "en-fast", "multi-seed", "multi"]
    stored = sorted(path.name.partition(".")[2] for path in (home / "shared").iterdir())
    assert stored == ["segmenter.safetensors"] * 2 + ["tables.json"] * 2
    treebank = (data / "ud/UD_English-EWT/en_ewt-ud-train.conllu").read_bytes()
    for name in ("en-large", "en", "en-fast", "multi"):
        card = (home / name / "README.md").read_text("utf-8")
        assert hashlib.sha256(treebank).hexdigest() in card and card.count("## Checksums") == 1
        assert str(tmp_path) not in card + json.dumps(SavedModel(home / name).config.recipe)
    parser = Parser.from_pretrained(home / "en-fast")
    parser.save_pretrained(copy := tmp_path / "elsewhere/copy")
    assert str(Parser.from_pretrained(copy)("She gave up.")) == str(parser("She gave up."))
    assert SavedModel(copy).vocabulary.constraints is not None
