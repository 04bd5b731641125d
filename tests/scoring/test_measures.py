import json
import random
import re

import pytest

from joint_parser.corpus.sentence import Sentence, Token, Word
from joint_parser.documents.treebanks import read_corpus
from joint_parser.errors import InputError
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.scoring.score import Score
from tests.support import SHARED, needs_shared, official, official_scores, sentence, write

FLAT = "a/X/0/root b/X/1/dep c/X/1/dep d/X/1/dep e/X/1/dep"


def as_printed(scores):
    return {
        name: [f"{value:.2f}" for value in (score.precision, score.recall, score.f1)]
        for name, score in scores.items()
    }


@needs_shared
def test_the_official_scores_of_czech_pud():
    folder = SHARED / "conformance/ud-scores"
    gold, system = (read_corpus(str(folder / f"cs_pud-{n}.conllu")) for n in ("gold", "system"))
    expected = official_scores((folder / "eval.txt").read_text())
    assert as_printed(Evaluation(gold, system).scores) == expected


def random_analysis(text, draw):
    sentences = []
    while text:
        made = Sentence([])
        while text and (not made.words or draw.random() < 0.8):
            size, first = draw.randint(1, 2), len(made.words) + 1
            token, text = text[:size], text[size:]
            parts = [token] if draw.random() < 0.7 else draw.choices("abA", k=draw.randint(2, 3))
            if len(parts) > 1:
                made.multiword_tokens.append(Token(first, first + len(parts) - 1, token))
            for id_, form in enumerate(parts, first):
                word = Word(
                    id_, form, draw.choice(["l", "m", None]), draw.choice("NV"), draw.choice("nv")
                )
                word.feats = draw.choice([None, "Case=Nom", "Case=Nom|Typo=Yes"])
                word.head = draw.randint(1, min(2, id_ - 1)) if id_ > 1 else 0
                word.deprel = draw.choice(["obl", "obl:tmod", "det"]) if word.head else "root"
                made.words.append(word)
        sentences.append(made)
    return sentences


def test_wildly_different_tokenisations_score_as_udeval_says(tmp_path):
    draw = random.Random(0)
    text = "".join(draw.choices("ab", k=6000))
    gold, system = random_analysis(text, draw), random_analysis(text, draw)
    table = official("udeval", "-v", write(tmp_path / "g", gold), write(tmp_path / "s", system))
    assert as_printed(Evaluation(gold, system).scores) == official_scores(table.stdout)


@needs_shared
@pytest.mark.parametrize("corpus", ["parseme-ga", "sequoia"])
def test_every_count_of_the_official_parseme_scorer(cli, corpus):
    data, stem = SHARED / "data/mwe" / corpus, SHARED / f"conformance/mwe-scores/{corpus}-dev"
    predicted = ["--predicted", f"{stem}.system.cupt", "--seen", data / "train.cupt"]
    (result,) = json.loads(cli("evaluate", data / "dev.cupt", *predicted, "--json").out)
    ours = {("", "MWE"): result["scores"]["MWE"], ("", "Tok"): result["scores"]["MWE-Tokens"]}
    for kind, part in result["expressions"].items():
        ours |= {(name, "Tok" if "tokens" in kind else "MWE"): part[name] for name in part}
    with open(f"{stem}.expected.txt") as file:
        lines = re.findall(
            r"\* (?:(\S+): )?(MWE|Tok)-based: P=(\d+)/(\d+)\S+ R=\d+/(\d+)", file.read()
        )
    assert len(lines) >= 20
    for name, measure, *counts in lines:
        score = ours[name, measure]
        assert [score["correct"], score["system"], score["gold"]] == list(map(int, counts)), name


def test_expression_measures_on_paper():
    gold = sentence(FLAT, ((1, 2), "A"), ((2, 3, 4), "B"), ((1, 5), "A"))
    system = sentence(FLAT, ((1, 2), "A"), ((2, 3, 4), "A"), ((4, 5), "A"), ((3,), "B"))
    scores = Evaluation([gold], [system]).scores
    assert scores["MWE"] == Score(correct=2, gold=3, system=4)
    assert scores["MWE-Tokens"] == Score(correct=6, gold=7, system=8)
    assert scores["MWE-Spans"] == Score(correct=1, gold=2, system=4)


def test_expressions_are_matched_across_tokenisations():
    gold = sentence(FLAT, ((4, 5), "A"))
    system = sentence("abc/X/0/root d/X/1/dep e/X/1/dep", ((2, 3), "A"))
    assert Evaluation([gold], [system]).scores["MWE"] == Score(1, 1, 1)


def test_sentences_with_unknown_expressions_do_not_count():
    known, unknown = sentence(FLAT, ((1, 2), "A")), sentence(FLAT)
    for word in unknown.words:
        word.mwe = None
    assert Evaluation([known, unknown], [known, known]).scores["MWE"] == Score(1, 1, 1)


def test_a_task_without_gold_is_left_out(cli, tmp_path):
    gold = write(tmp_path / "gold", [sentence("a/X/_/_ b/X/_/_")])
    system = write(tmp_path / "system", [sentence("a/X/0/root b/Y/1/dep", ((1, 2), "A"))])
    (result,) = json.loads(cli("evaluate", gold, "--predicted", system, "--json").out)
    assert set(result["scores"]) == {"Tokens", "Sentences", "Words", "UPOS", "AllTags"}
    assert result["scores"]["UPOS"]["f1"] == 50
    assert not re.search(r"^LAS ", cli("evaluate", gold, "--predicted", system).out, re.M)


def test_different_texts_are_refused():
    with pytest.raises(InputError, match="has 'x' where the gold text has 'bcde'"):
        Evaluation([sentence(FLAT)], [sentence("a/X/0/root x/X/1/dep")])
