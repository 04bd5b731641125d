import json
import re

import pytest

from joint_parser import evaluate
from tests.support import QUICK, toy_treebank, write


@pytest.mark.parametrize("options", [[], ["--raw"]])
def test_a_model_is_scored_in_one_command(cli, toy_model, toy_file, options):
    (result,) = json.loads(cli("evaluate", "--json", *options, "-m", toy_model, toy_file).out)
    assert (result["gold"], result["system"]) == (str(toy_file), str(toy_model))
    assert {score["f1"] for score in result["scores"].values()} == {100}
    assert len(result["scores"]) == 16


def test_the_report_says_when_expressions_come_from_relations(cli, tmp_path):
    sentences = toy_treebank()
    for sentence in sentences:
        sentence.set_expressions([])
    plain, model = write(tmp_path / "plain", sentences), tmp_path / "model"
    assert not cli("train", "small", "--train", plain, *QUICK, "--set=epochs=1", "-o", model).status
    report = cli("evaluate", plain, "-m", model).out
    assert "The gold's expressions come from the relations fixed, flat" in report
    assert "\ncompound:prt" in report


def test_files_must_pair_up(cli, toy_file):
    result = cli("evaluate", toy_file, toy_file, "--predicted", toy_file)
    assert result.status == 2 and "one for each gold file" in result.err


def test_an_optional_task_runs_when_the_gold_has_it(cli, parser, tmp_path):
    text = "She wanted to sing and dance in Paris."
    gold = write(tmp_path / "gold", parser.with_options(tasks="enhanced")(text).sentences)
    assert evaluate(gold, models="en").results[0]["scores"]["ELAS"]["f1"] == 100
    report = cli("evaluate", gold, "-m", "en").out
    assert re.search(r"^ELAS +100.00", report, re.MULTILINE)
    assert "absent" not in report and "Disfluencies" not in report


def test_a_copy_of_the_tree_gets_no_elas(parser, toy_model, tmp_path):
    gold = write(tmp_path / "gold", parser.with_options(tasks="enhanced")("We left.").sentences)
    scores = evaluate(gold, models=toy_model).results[0]["scores"]
    assert "LAS" in scores and "ELAS" not in scores
