import pytest

from evaluation import bio, joint_training
from joint_parser.documents.treebanks import read_corpus
from joint_parser.scoring.evaluation import Evaluation
from tests.support import sentence, toy_treebank


def test_tags_hold_a_gap_and_an_expression_in_it_but_no_overlap():
    kept = [((1, 5), "VPC"), ((2, 3), "N"), ((7, 8), "P")]
    made = sentence("w/_/_/_ " * 9, *kept, ((8, 9), "LOST"))
    bio.encode(made)
    assert bio.COLUMN.read(made) == "B-VPC+ B-N I-N O B-+ O B-P I-P O".split()
    bio.decode(made)
    assert [(e.ids, e.category) for e in made.expressions] == kept


def test_ill_formed_tags_give_no_expression():
    made = sentence("w/_/_/_ " * 5)
    bio.COLUMN.write(made, "B-+ I-+ B-X O B-+".split())
    bio.decode(made)
    assert made.expressions == []


@pytest.mark.slow
def test_the_tagger_finds_the_expressions_it_learnt_and_they_count_as_seen(train, toy_file):
    tagged = toy_treebank()
    for made in tagged:
        bio.encode(made)
    model = train(
        tagged, *(f"--set={key}" for key in [*joint_training.SYSTEMS["bio"], "epochs=20"])
    )
    joint_training.tag(model, toy_file)
    gold, found = read_corpus(str(toy_file)), read_corpus(str(model.with_suffix(".cupt")))
    parts = Evaluation(gold, found, seen=gold).expressions["seen"]
    assert list(parts) == ["Seen-in-train"]
    assert parts["Seen-in-train"].f1 > 50
