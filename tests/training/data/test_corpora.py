import pytest

from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.errors import InputError
from joint_parser.training.data.corpora import load_corpora
from joint_parser.training.recipe.schema import Recipe
from tests.support import sentence, toy_treebank, write


def load(folder, *train, **keys):
    recipe = Recipe(encoder="none", train=list(train), **keys)
    corpora = load_corpora(recipe, folder)
    corpora.settle(recipe)
    return corpora


def without_expressions(sentences):
    for word in (word for made in sentences for word in made.words):
        word.mwe = None
    return sentences


def test_corpora_join_by_sent_id_and_the_rest_stays_unknown(tmp_path):
    write(tmp_path / "trees", without_expressions(toy_treebank()))
    partial = toy_treebank()[:3]
    partial[0].words[0].upos = "LOSES"
    partial[2].words[0].form = "Other"  # the same id, but another sentence
    write(tmp_path / "mwe", partial, "cupt")
    corpora = load(tmp_path, "trees", {"path": "mwe", "repeat": 2}, dev="trees")
    assert len(corpora.train) == 49
    assert [i for i, s in enumerate(corpora.train) if s.knows_expressions] == [0, 1, 48]
    assert corpora.repeats[:3] == [2, 2, 1]
    assert corpora.train[0].words[0].upos == "PRON"
    assert corpora.expression_relations is None


def test_a_plain_treebank_takes_expressions_from_relations(tmp_path):
    write(tmp_path / "trees", without_expressions(toy_treebank()))
    corpora = load(tmp_path, "trees", dev="trees")
    assert [(e.ids, e.category) for e in corpora.train[0].expressions] == [((2, 5), "compound:prt")]
    assert "compound:prt" in corpora.expression_relations


def test_a_corpus_may_give_only_some_tasks(toy_file):
    corpora = load(toy_file.parent, {"path": toy_file.name, "tasks": ["upos", "expressions"]})
    assert corpora.tasks(Recipe()) == ["upos", "expressions"]


def test_without_a_dev_file_a_tenth_is_held_out(tmp_path, caplog):
    write(tmp_path / "ten", toy_treebank()[:10])
    corpora = load(tmp_path, "ten")
    assert (len(corpora.train), len(corpora.dev)) == (9, 1)
    assert corpora.dev[0].sent_id not in {made.sent_id for made in corpora.train}
    assert "holding out 1 of 10" in caplog.text


def test_all_errors_are_listed_by_file_and_line(tmp_path):
    write(tmp_path / "a", [sentence("a/X/2/x b/X/1/x"), sentence("a/X/0/root b/X/7/x")])
    (tmp_path / "b").write_text("1\ta\n3\tb\n4\tc\n\n1\ta\n\n1\ta\tb\n")
    with pytest.raises(InputError) as error:
        load(tmp_path, "a", "missing", dev="b")
    places = [line.split(": ")[0].split("/")[-1] for line in str(error.value).splitlines()[1:]]
    assert places == ["a:1", "a:5", "missing", "b:2", "b:7"]


def test_several_roots_are_reported(tmp_path, caplog):
    write(tmp_path / "a", [sentence("a/X/0/root b/X/0/root")])
    assert [word.head for word in load(tmp_path, "a", dev="a").train[0].words] == [0, None]
    assert "a:1: several roots" in caplog.text


def test_a_column_of_endless_labels_is_named(tmp_path, caplog):
    write(tmp_path / "a", [Sentence([Word(1, "a", xpos=f"x{i}")]) for i in range(20_000)])
    load(tmp_path, "a")
    assert "the column XPOS has 18,000 distinct values" in caplog.text


def test_a_file_without_annotation_is_refused(tmp_path):
    (tmp_path / "a").write_text("1\ta\n\n1\tb\n")
    with pytest.raises(InputError, match="no annotation to learn from"):
        load(tmp_path, "a")
