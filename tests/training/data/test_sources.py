import io
import tarfile

import datasets
import pytest

from joint_parser.corpus.writers import render
from joint_parser.errors import InputError
from joint_parser.training.data.corpora import load_corpora
from joint_parser.training.recipe.load import load_recipe
from joint_parser.training.recipe.schema import Recipe
from tests.servers import Refusal, Reply, serving
from tests.support import SHARED, analysis, forms, needs_shared, toy_treebank, write

README = "=== Machine-readable metadata ===\nLicense: CC BY-SA 4.0\n"


def load(folder, *train):
    return load_corpora(Recipe(encoder="none", train=list(train)), folder)


def archive():
    toy, data = toy_treebank(), io.BytesIO()
    parts = {"train-a": toy[:20], "train-b": toy[20:40], "dev": toy[40:]}
    files = {f"top/xx_toy-ud-{k}.conllu": "".join(render(v, "conllu")) for k, v in parts.items()}
    files |= {"top/README.md": README, "top/../../escaped.conllu": "", "top/tool.py": ""}
    with tarfile.open(fileobj=data, mode="w:gz") as tar:
        for name, text in files.items():
            info = tarfile.TarInfo(name)
            info.size = len(text.encode())
            tar.addfile(info, io.BytesIO(text.encode()))
    return data.getvalue()


@pytest.fixture
def host(monkeypatch, tmp_path):
    """The replies that the treebank's address will give, in turn."""
    replies = []

    def answer(_, path, __):
        if path != "/UD_Toy-Tiny/archive/refs/tags/r2.10.tar.gz":
            raise Refusal(404)
        return replies.pop(0)

    with serving(answer) as url:
        monkeypatch.setenv("JOINT_PARSER_UD_URL", url)
        monkeypatch.setenv("HF_ASSETS_CACHE", str(tmp_path / "cache"))
        yield replies


def test_a_treebank_downloads_once_with_its_dev_file_and_licence(host, tmp_path):
    host.append(Reply(archive()))
    for spec in ("ud:UD_Toy-Tiny@2.10", "ud:Toy-Tiny@r2.10"):
        corpora = load(tmp_path, spec)
        assert forms(corpora.train + corpora.dev) == forms(toy_treebank())
    (credit,) = corpora.credits
    assert (credit.name, credit.language, credit.license) == (
        "UD_Toy-Tiny 2.10",
        "xx",
        "CC BY-SA 4.0",
    )
    assert {path.suffix for path in tmp_path.rglob("*") if path.is_file()} == {".conllu", ".md"}
    assert not list(tmp_path.rglob("escaped*"))


@pytest.mark.parametrize(
    "reply",
    [Reply(archive(), cut=True), Reply(archive()[:-4]), Reply(b"<html>"), Reply(status=401)],
    ids=["hung up", "no checksum", "no archive", "401"],
)
def test_a_failed_download_leaves_nothing_and_can_be_tried_again(host, tmp_path, reply):
    host += [reply, Reply(archive())]
    with pytest.raises(InputError, match="cannot download.*try again"):
        load(tmp_path, "ud:Toy-Tiny@2.10")
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
    assert len(load(tmp_path, "ud:Toy-Tiny@2.10").train) == 40


def test_a_treebank_that_cannot_be_had(host, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="does not exist; check the name"):
        load(tmp_path, "ud:Toy-Tiny@9.9")
    with pytest.raises(InputError, match="write UD_French-Sequoia@2.16"):
        load(tmp_path, "ud:../Toy-Tiny@2.10")
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    with pytest.raises(InputError, match="not in the cache"):
        load(tmp_path, "ud:Toy-Tiny@2.10")


def test_a_dataset_with_ud_columns(tmp_path):
    toy = toy_treebank()
    names = {"tokens": "form", "lemmas": "lemma", "head": "head"}
    names |= {name: name for name in ("upos", "xpos", "feats", "deprel", "mwe")}
    rows = [{k: [getattr(w, v) for w in s.words] for k, v in names.items()} for s in toy]
    tags = datasets.List(datasets.ClassLabel(names=["ADP", "DET", "NOUN", "PRON", "PUNCT", "VERB"]))
    table = datasets.Dataset.from_list(rows).cast_column("upos", tags)
    datasets.DatasetDict(train=table, validation=table).save_to_disk(tmp_path / "toy")
    corpora = load(tmp_path, "dataset:toy")
    assert (forms(corpora.dev), analysis(corpora.dev)) == (forms(toy), analysis(toy))


def test_a_dataset_that_lists_multiword_tokens_among_the_words(tmp_path):
    row = {
        "tokens": ["du", "de", "le", "vent"],
        "upos": ["_", "ADP", "DET", "NOUN"],
        "feats": ["None", "None", "{'Gender': 'Masc', 'Number': 'Sing'}", "None"],
        "head": ["None", "3", "3", "0"],
        "deprel": ["_", "case", "det", "root"],
    }
    datasets.Dataset.from_list([row] * 2).save_to_disk(tmp_path / "old")
    (made,) = load(tmp_path, "dataset:old").train
    assert [(t.form, t.first, t.last) for t in made.tokens] == [("du", 1, 2), ("vent", 3, 3)]
    assert made.words[1].feats == "Gender=Masc|Number=Sing"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"text": "a"}, "no column 'tokens'"),
        ({"tokens": ["a"], "upos": ["X", "X"]}, "row 0.*one length"),
        ({"tokens": ["a\tb"]}, "row 0 has a tab"),
        ({"tokens": ["a"], "head": [5]}, "HEAD is not"),
    ],
)
def test_a_malformed_dataset_is_explained(tmp_path, row, message):
    datasets.Dataset.from_list([row]).save_to_disk(tmp_path / "bad")
    with pytest.raises(InputError, match=message):
        load(tmp_path, "dataset:bad")


def test_a_corpus_that_only_adds_annotation_costs_no_sentence(host, tmp_path):
    host.append(Reply(archive()))
    write(tmp_path / "more", toy_treebank()[:9], "cupt")
    corpora = load(tmp_path, "ud:Toy-Tiny@2.10", "more")
    assert (corpora.languages, len(corpora.dev)) == (["xx"] * 40, 8)


def test_each_language_holds_out_its_own_dev_data(tmp_path):
    write(tmp_path / "aa_one-ud-train.conllu", toy_treebank()[:30])
    write(tmp_path / "two", toy_treebank()[30:40])
    corpora = load(tmp_path, "aa_one-ud-train.conllu", {"path": "two", "language": False})
    assert corpora.languages == ["aa"] * 27 + ["no"] * 9


@needs_shared
@pytest.mark.parametrize(
    "name",
    "en-streusle fr-sequoia hu-szeged la-perseus vi-vtb parseme-en parseme-fa parseme-ga".split()
    + ["en-roles", "fr-speech"],
)
def test_a_shipped_recipe_finds_its_data(name):
    corpora = load_corpora(load_recipe(name, ["labeller=en"]), SHARED / "data")
    assert corpora.train and corpora.dev and all(c.language and c.license for c in corpora.credits)
    assert len(set(corpora.languages)) == 1


def test_a_treebank_whose_words_are_withheld_is_refused(tmp_path):
    data = toy_treebank()
    for word in (word for made in data[8:] for word in made.words):
        word.form = word.lemma = "_"
    with pytest.raises(
        InputError, match=r"toy:\d+: the words of 40 of the 48 sentences are withheld"
    ):
        load(tmp_path, str(write(tmp_path / "toy", data)))


def test_a_download_does_not_rely_on_the_certificates_of_urllib(host, tmp_path, monkeypatch):
    monkeypatch.setattr("urllib.request.OpenerDirector.open", lambda *_: pytest.fail("urllib"))
    host.append(Reply(archive()))
    assert len(load(tmp_path, "ud:Toy-Tiny@2.10").train) == 40


def test_a_corpus_may_rename_its_relations(tmp_path):
    entry = {"path": str(write(tmp_path / "toy", toy_treebank())), "relations": {"obj": "dobj"}}
    relations = {word.deprel for made in load(tmp_path, entry).train for word in made.words}
    assert {"dobj", "nsubj"} <= relations and "obj" not in relations
