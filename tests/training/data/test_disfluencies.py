from joint_parser.corpus.disfluencies import disfluent, reparanda
from joint_parser.training.data.disfluencies import spoken_copies
from joint_parser.training.recipe.schema import Disfluencies
from tests.support import assert_tree, toy_treebank


def test_each_copy_is_a_tree_whose_fluent_part_is_the_original():
    gold, settings = toy_treebank(), Disfluencies(fillers=["uh"], editing=["we found", False])
    copies = spoken_copies(gold, settings, 1, 400)
    for number, copy in copies:
        assert_tree(copy)
        kept = [word for word in copy.words if word.id not in disfluent(copy)]
        ours, theirs = (
            [(w.form.lower(), w.deprel) for w in own if w.upos != "PUNCT"]
            for own in (kept, gold[number].words)
        )
        assert ours == theirs
    texts = [copy.text for _, copy in copies]
    assert sum(bool(reparanda(copy)) for _, copy in copies) > 200 and gold == toy_treebank()
    assert 120 < sum(text.replace(" ", "").isalpha() and text.islower() for text in texts) < 200
    assert all(any(phrase in text for text in texts) for phrase in (" uh ", " no ", " we found "))
