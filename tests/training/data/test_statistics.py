import json

from joint_parser.training.data.corpora import load_corpora
from joint_parser.training.data.examples import learn_vocabulary
from joint_parser.training.data.statistics import with_statistics
from joint_parser.training.recipe.load import load_recipe
from tests.support import sentence, settings_of, toy_treebank, write


def test_a_corpus_can_be_left_out_of_the_constraints(tmp_path):
    write(tmp_path / "toy", toy_treebank())
    write(tmp_path / "odd", [sentence("I/PRON/3/nsubj we/PRON/3/nsubj go/VERB/0/root")])
    for counted in (True, False):
        train = ["toy", {"path": "odd", "constraints": counted}]
        recipe = load_recipe("small", {"train": train, "dev": "toy"})
        corpora = load_corpora(recipe, tmp_path)
        vocabulary = with_statistics(learn_vocabulary(corpora.train, {}), recipe, corpora, None)
        assert ("nsubj" in vocabulary.constraints.siblings["nsubj"]) == counted


def test_reach_shortens_only_the_saved_models_pointer(train):
    folder = train(toy_treebank(), *settings_of(reach=1, epochs=1))
    assert json.loads((folder / "config.json").read_text())["limits"][1] == 1
