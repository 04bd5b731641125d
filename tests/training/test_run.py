"""Which weights a run keeps, and what it saves of its corpus."""

import json

import numpy as np
import pytest
from safetensors import safe_open

import joint_parser
from joint_parser.corpus.sentence import Token
from joint_parser.model.io.tensors import load_tensors
from joint_parser.training.validation import Validation
from tests.support import sentence, settings_of, toy_treebank, trained_weights, trial


@pytest.mark.parametrize(("best", "keeps_last"), [(52, True), (70, False)])
def test_the_last_epoch_stays_unless_an_earlier_is_significantly_better(
    train, monkeypatch, best, keeps_last
):
    scores, seen, real = iter([best, 50, best]), [], Validation.trials

    def trials(validation, configs):
        seen.append(validation._network.weights(trained=True)["words.project.bias"].copy())
        return [trial(las)] if (las := next(scores, None)) else real(validation, configs)

    monkeypatch.setattr(Validation, "trials", trials)
    folder = train(toy_treebank()[:16], *settings_of(segmenter="{model: en}"))
    first, last, compared = seen[:3]
    assert np.array_equal(first, compared) and not np.array_equal(first, last)
    assert np.array_equal(
        trained_weights(folder)["words.project.bias"], last if keeps_last else first
    )
    resumable = load_tensors(folder / "checkpoint.safetensors")[0]
    assert np.array_equal(resumable["weight/words.project.bias"], last)


@pytest.mark.parametrize("recipe", ["small", "linear"])
def test_a_model_spells_out_no_rare_name_address_or_number(tmp_path, recipe):
    personal = sentence(
        "Zofia/PROPN/3/nsubj Quarnby/PROPN/1/flat wrote/VERB/0/root q@quarn.org/X/3/obj "
        "5550193/NUM/3/obl to/ADP/7/case Xerbo/PROPN/3/obl Ann/PROPN/3/vocative Lee/PROPN/8/flat",
        ((1, 2), "N"),
        ((8, 9), "N"),
    )
    for word in personal.words:
        word.lemma = {"wrote": "write", "Xerbo": "Ulmquist"}.get(word.form, word.form)
    personal.multiword_tokens = [Token(6, 7, "t'Xerbo")]
    common = [
        sentence(f"{n}/PROPN/2/nsubj left/VERB/0/root {k}/NUM/2/obl")
        for n in ("Ann", "Lee")
        for k in range(5)
    ]
    for word in (word for own in common for word in own.words):
        word.lemma = word.form
    (once := toy_treebank()[0]).words[3].form = once.words[3].lemma = "zorb"
    keys = {"epochs": 1, "segmenter.epochs": 1} | ({"layers": 1} if recipe == "small" else {})
    data = [*toy_treebank()[:16], *common, once, personal, personal, personal]
    joint_parser.train(recipe, tmp_path, train=data, dev=data[:4], set=keys)
    saved = "".join((tmp_path / name).read_text() for name in ("vocabulary.json", "config.json"))
    for name in ("model", "segmenter"):
        with safe_open(tmp_path / f"{name}.safetensors", "np") as file:
            saved += json.dumps(file.metadata())
    secrets = ["zofia", "quarn", "5550193", "xerbo", "ulmquist", "zorb", "ann lee", '"ann","lee"']
    assert [own for own in secrets if own in saved.lower()] == []
    assert '"wrote":"write"' in saved and '"ann":""' in saved
