"""Reading a tag task's values, and its measure."""

import pytest

from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.scoring.score import Score
from joint_parser.tasks.base import TaskSpec
from joint_parser.tasks.tag import TagTask
from tests.support import keyed


def loaded(lines, blank="auto"):
    task, sentences = (
        TagTask("t", TaskSpec(type="tag", column="MISC:K", blank=blank)),
        keyed(*lines),
    )
    task.load(sentences)
    return task, sentences


@pytest.mark.parametrize(
    ("blank", "lines", "expected"),
    [
        ("auto", ["a . .", ". ."], ["a _ _", "_ _"]),
        ("auto", ["a b", ". ."], ["a b", "? ?"]),
        ("auto", [". ."], ["? ?"]),
        ("none", ["a b", ". ."], ["a b", "_ _"]),
        ("none", [". ."], ["? ?"]),  # the file does not annotate the task
        ("unknown", ["a . .", ". ."], ["a ? ?", "? ?"]),
        ("unknown_sentences", ["a . .", ". ."], ["a _ _", "? ?"]),
    ],
)
def test_what_a_blank_means(blank, lines, expected):
    task, sentences = loaded(lines, blank)
    assert [" ".join(value or "?" for value in task.values(s)) for s in sentences] == expected


def test_the_measure_counts_labelled_words_and_skips_unknown_ones():
    task, gold = loaded(["a b . . c", ". ."], "unknown_sentences")
    system = loaded(["a c c . .", "a a"])[1]
    assert Evaluation(gold, system, tasks=[task]).scores["t"] == Score(1, gold=3, system=3)


def test_a_label_on_a_word_that_the_gold_lacks_is_wrong():
    task, gold = loaded(["a b"])
    system = [Sentence([Word(1, "ww", extra={"t": "a"})])]
    assert Evaluation(gold, system, tasks=[task]).scores["t"] == Score(0, gold=2, system=1)
