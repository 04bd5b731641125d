"""The trees are model-labelled."""

import pytest

from joint_parser.corpus.disfluencies import reparanda, unsignalled
from joint_parser.corpus.writers import render
from joint_parser.scoring.evaluation import Evaluation
from tests.support import sentence

REPAIR = (
    "Take/VERB/0/root the/DET/3/det red/ADJ/10/reparandum ,/PUNCT/5/punct uh/INTJ/10/discourse "
    "I/PRON/7/nsubj mean/VERB/10/parataxis ,/PUNCT/7/punct blue/ADJ/10/amod one/NOUN/1/obj"
)


@pytest.mark.parametrize(
    ("spec", "fluent"),
    [
        (REPAIR, "Take blue one"),
        ("Um/INTJ/3/discourse ,/PUNCT/3/punct go/VERB/0/root", "Go"),
        ("Yes/INTJ/4/discourse ,/PUNCT/1/punct um/DET/4/det dia/NOUN/0/root", "Yes , um dia"),
        ("I/PRON/2/nsubj mean/VERB/3/parataxis go/VERB/0/root", "I mean go"),
        ("go/VERB/0/root go/VERB/1/reparandum !/PUNCT/2/punct", "go !"),
        ("Euh/INTJ/0/root ./PUNCT/1/punct", ""),
    ],
)
def test_fluent_text(spec, fluent):
    assert sentence(spec).fluent_text == fluent
    assert list(render([sentence(spec)], "fluent")) == [fluent + "\n"]


def test_the_score_is_over_the_replaced_words():
    gold, system = sentence(REPAIR), sentence(REPAIR.replace("the/DET/3", "the/DET/10"))
    assert reparanda(gold) == {2, 3}
    score = Evaluation([gold], [system]).scores["Disfluencies"]
    assert (score.correct, score.gold, score.system) == (1, 2, 1)
    fluent = sentence("Go/VERB/0/root")
    assert "Disfluencies" not in Evaluation([fluent], [fluent]).scores


@pytest.mark.parametrize(
    ("between", "repair", "signalled"),
    [
        ("", "red", True),
        ("uh/INTJ/R/discourse", "blue", True),
        (",/PUNCT/R/punct no/INTJ/R/discourse wait/VERB/R/discourse", "blue", True),
        ("", "blue", False),
        (",/PUNCT/R/punct no/INTJ/R/discourse", "blue", False),
    ],
)
def test_a_reparandum_is_signalled_by_a_repetition_a_filler_or_a_phrase(between, repair, signalled):
    spec = f"Red/ADJ/R/reparandum {between} {repair}/ADJ/0/root"
    made = sentence(spec.replace("/R/", f"/{len(spec.split())}/"))
    assert unsignalled(made, ["no wait"]) == [1] * (not signalled)
