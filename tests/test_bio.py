from evaluation import bio
from tests.support import sentence


def test_tags_hold_a_gap_and_an_expression_in_it_but_no_overlap():
    kept = [((1, 5), "VPC"), ((2, 3), "N"), ((7, 8), "P")]
    made = sentence("w/_/_/_ " * 9, *kept, ((8, 9), "LOST"))
    bio.encode(made)
    assert [word.xpos for word in made.words] == "B-VPC b-N i o I O B-P I O".split()
    bio.decode(made)
    assert [(e.ids, e.category) for e in made.expressions] == kept


def test_ill_formed_tags_give_no_expression():
    made = sentence("w/_/_/_ " * 5)
    for word, tag in zip(made.words, "I i B-X O I".split(), strict=True):
        word.xpos = tag
    bio.decode(made)
    assert made.expressions == []
