"""Fine-tuning, pruning and substitution."""

import re

import numpy as np
import pytest
import torch
from transformers import BertTokenizer, ModernBertConfig, ModernBertModel

from joint_parser import Parser
from joint_parser.model.features.subwords import Featurizer
from joint_parser.model.io.saved import SavedModel
from joint_parser.model.nn import encoder
from joint_parser.model.nn.dropout import seed_noise
from joint_parser.training.data.augmentation import Substitution
from joint_parser.training.data.examples import learn_vocabulary, prepare
from joint_parser.training.initialize.pruning import narrow
from tests.support import STILL, analysis, forms, sentence, settings_of, toy_treebank, write


def other_labels():
    """More relations than the feature embeddings had room for, and new labels of every kind."""
    made = [sentence(f"Hunde/N/2/r{i} bellen/V/0/root", ((1, 2), "IDIOM")) for i in range(30)]
    for word in (word for each in made for word in each.words):
        word.lemma, word.xpos, word.feats = word.form[:-2], "new", "Case=Nom|Number=Plur"
    return made


def test_known_labels_keep_their_weights_as_the_sets_grow(train, toy_model):
    folder = train(other_labels(), "--from", toy_model, *STILL)
    old, new = SavedModel(toy_model).vocabulary, SavedModel(folder).vocabulary
    assert new.labels.tags == [*old.labels.tags, "N", "V"]
    assert new.task_labels["xpos"] == [*old.task_labels["xpos"], "new"]
    assert SavedModel(folder).config.inherited == SavedModel(toy_model).config.data
    gold = toy_treebank()
    assert analysis(Parser.from_pretrained(folder).parse_words(forms(gold))) == analysis(gold)


def test_a_new_subtype_starts_as_its_relation(train, toy_model):
    data = [sentence("Hunde/NOUN/2/nsubj:new bellen/VERB/0/root laut/ADV/2/other")] * 10
    model = SavedModel(train(data, "--from", toy_model, *STILL))
    weights = model.tensors("model.safetensors")[0]["decoder.relation.output.weight"]
    rows = dict(zip(model.vocabulary.labels.relations, weights, strict=True))
    assert np.allclose(rows["nsubj:new"], rows["nsubj"], atol=1e-4)
    assert not np.allclose(rows["other"], rows["nsubj"], atol=1e-2)


@pytest.mark.slow
def test_new_labels_are_learned(train, toy_model):
    folder = train(other_labels(), "--from", toy_model, *settings_of(epochs=25))
    (parsed,) = Parser.from_pretrained(folder).parse_words([["Hunde", "bellen"]])
    assert [(w.upos, w.lemma, w.xpos) for w in parsed.words] == [
        ("N", "Hun", "new"),
        ("V", "bell", "new"),
    ]
    assert [e.category for e in parsed.expressions] == ["IDIOM"]


def test_a_bundled_model_keeps_its_better_segmenter_and_untaught_tasks(train, parser):
    data = toy_treebank()
    for word in (word for each in data for word in each.words):
        word.lemma = word.xpos = word.feats = word.head = word.deprel = word.mwe = None
    folder = train(data, "--from", "en", *STILL, *settings_of(layers=6))
    text = "She didn't look it up. I did."
    assert analysis(Parser.from_pretrained(folder)(text)) == analysis(parser(text))


def test_pruning_drops_the_units_that_do_not_vary():
    name = "sentence-transformers/all-MiniLM-L6-v2"
    module = encoder.pretrained_encoder(name, 1, None).requires_grad_(False)
    inner = module.encoder.layer[0].intermediate.dense
    inner.weight[::2], inner.bias[::2] = 0, 1
    featurizer = Featurizer(*encoder.pretrained_tokenizer(name))
    inputs = featurizer.batch([featurizer.forms(words) for words in forms(toy_treebank())])
    before = module(torch.tensor(inputs.subwords))[0]
    narrow(module, 768, [inputs])
    assert inner.weight.shape == (768, 384)
    assert torch.allclose(module(torch.tensor(inputs.subwords))[0], before, atol=1e-3)


def test_substitution_stays_within_a_class_and_outside_expressions():
    data = [
        sentence(f"the/DET/2/det n{i}/NOUN/0/root m{i}/NOUN/2/flat", ((3,), "X")) for i in range(40)
    ]
    vocabulary = learn_vocabulary(data, {})
    examples = prepare(data, [""] * 40, vocabulary)
    rows = examples[:]
    seed_noise(0)
    Substitution(examples, vocabulary.tasks, 0.5)(rows)
    changed = np.array(rows["forms"]) != np.array(forms(data))
    assert changed.sum(0) == pytest.approx([0, 20, 0], abs=8) and not changed[:, ::2].any()
    assert "the" not in np.array(rows["forms"])[:, 1]


@pytest.mark.parametrize(("rank", "kept"), [(8, True), (4, False)])
def test_adapters_of_the_same_rank_go_on_learning_over_the_same_base(train, toy_model, rank, kept):
    folder = train(toy_treebank(), "--from", toy_model, *STILL, *settings_of(lora_rank=rank))
    old, new = (SavedModel(each).tensors("frozen.safetensors")[0] for each in (toy_model, folder))
    assert all(np.array_equal(old[name], array) for name, array in new.items()) == kept
    gold = toy_treebank()
    assert analysis(Parser.from_pretrained(folder).parse_words(forms(gold))) == analysis(gold)


def test_a_plain_treebank_leaves_a_models_idioms(cli, parser, tmp_path):
    plain = write(tmp_path / "plain", toy_treebank()[::4] + toy_treebank()[2::4])
    plain.write_text(re.sub(r"MWE=\S+", "_", plain.read_text()))
    keys = settings_of(epochs=4, segmenter="{epochs: 0}")
    result = cli("train", "small", "--from=en", "--train", plain, *keys, "-o", tmp_path / "model")
    assert result.status == 0 and "Expressions come from" not in result.err, result.err
    text = "He finally spilled the beans, so we made a decision and gave up."
    before, after = (
        [(e.ids, e.category) for e in own(text).sentences[0].expressions]
        for own in (parser, Parser.from_pretrained(tmp_path / "model"))
    )
    assert after == before and len(before) == 3


def test_fewer_layers_of_modernbert_load_again(train, tmp_path):
    sizes = {"hidden_size": 16, "intermediate_size": 16, "num_attention_heads": 2, "vocab_size": 9}
    ids = dict.fromkeys([f"{own}_token_id" for own in ("pad", "bos", "eos", "cls", "sep")], 0)
    ModernBertModel(ModernBertConfig(num_hidden_layers=4, **sizes, **ids)).save_pretrained(
        tmp_path / "e"
    )
    names = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "she", "gave", "up", "the"]
    BertTokenizer(vocab={name: at for at, name in enumerate(names)}).save_pretrained(tmp_path / "e")
    keys = settings_of(encoder=tmp_path / "e", layers=2, epochs=1, segmenter="{model: en}")
    own = Parser.from_pretrained(train(toy_treebank()[:8], *keys), backend="torch")
    assert own("She gave up").sentences[0].words[0].upos
