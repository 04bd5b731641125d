import json
import random

import pytest

from joint_parser import JointParserError, Parser
from joint_parser.documents.treebanks import read_corpus
from joint_parser.model.io.saved import SavedModel
from joint_parser.scoring.evaluation import Evaluation
from tests.conftest import trained_once
from tests.support import (
    SHARED,
    needs_shared,
    official,
    official_scores,
    settings_of,
    toy_treebank,
    with_graphs,
    write,
)

TASKS = {
    "enhanced": {"type": "graph", "column": "DEPS", "optional": True},
    "roles": {"type": "graph", "column": "MISC:Roles"},
}


@pytest.fixture(scope="module")
def gold(tmp_path_factory):
    return write(tmp_path_factory.mktemp("graphs") / "gold.conllu", with_graphs())


@pytest.fixture(scope="module")
def model(run_folder, toy_model, gold):
    keys = settings_of(extra_tasks=json.dumps(TASKS), epochs=20, segmenter="{epochs: 0}")
    return trained_once(
        run_folder / "graph-model", "--train", gold, "--dev", gold, "--from", toy_model, *keys
    )


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["onnx", "torch"])
def test_graphs_are_learned_and_an_optional_one_runs_on_request(model, backend):
    parser, text = Parser.from_pretrained(model, backend=backend), "A plan came for them."
    (plain,), (full,) = parser(text), parser.with_options(tasks=["enhanced"], n_best=2)(text)
    assert [
        (p.word.form, [(a.role, a.head.form) for a in p.arguments]) for p in plain.predicates
    ] == [("came", [("ARG0", "plan")])]
    assert all(word.deps == [] and "enhanced" not in word.extra for word in plain.words)
    assert full.words[4].deps == [(2, "nmod:for"), (3, "extra")]
    assert all(word.deps for word in full.alternatives[0].words)
    with pytest.raises(JointParserError, match="no task 'enhance'; it has enhanced, roles"):
        parser.with_options(tasks="enhance")


@pytest.mark.slow
def test_the_commands(cli, model, gold):
    def scores(*options):
        return json.loads(cli("evaluate", gold, "-m", model, "--json", *options).out)[0]["scores"]

    full = scores()
    assert full["roles"]["f1"] == 100
    assert full["enhanced"]["f1"] == full["ELAS"]["f1"] == 100 and full["roles"]["gold"] == 84
    assert "2:nmod:for|3:extra" in cli("parse", gold, "-m", model, "--with", "enhanced").out
    assert "came (3) ─extra▶ them (5)" in cli("show", gold, "-m", model, "--with", "enhanced").out
    assert (
        cli("show", gold, "--sentence", "4", "--format", "svg").out.count('<g class="graph"') == 3
    )


def test_a_bad_arc_is_named(cli, tmp_path):
    sentences = with_graphs()
    sentences[0].words[0].misc = "Roles=9:ARG0"
    options = [
        "--train",
        write(tmp_path / "bad", sentences),
        *settings_of(extra_tasks=json.dumps(TASKS)),
    ]
    result = cli("train", "small", *options, "-o", tmp_path / "model")
    assert result.status == 2 and "bad:2: in MISC:Roles, a head is no word" in result.err


@needs_shared
def test_elas_is_the_official_scorers(tmp_path):
    gold = read_corpus(str(SHARED / "data/ud/UD_English-EWT/en_ewt-ud-dev.conllu"))[:600]
    system, chance = [sentence.copy() for sentence in gold], random.Random(1)
    for word in (word for sentence in system for word in sentence.words if chance.random() < 0.3):
        word.deps_column = chance.choice(
            [f"{word.head}:{word.deprel}", f"{word.head}:{word.deprel}:x|1:dep"]
        )
    files = write(tmp_path / "gold", gold), write(tmp_path / "system", system)
    theirs, ours = (
        official_scores(official("udeval", "-v", *files).stdout),
        Evaluation(gold, system).scores,
    )
    for name in ("ELAS", "EULAS"):
        assert theirs[name] == [
            f"{value:.2f}" for value in (ours[name].precision, ours[name].recall, ours[name].f1)
        ]


def test_an_optional_task_that_the_data_lacks_is_left_out(train, caplog):
    spec = "extra_tasks.enhanced={type: graph, column: DEPS, optional: true}"
    folder = train(toy_treebank(), "--set", spec, "--set", "epochs=1")
    assert "enhanced is left out" in caplog.text and not SavedModel(folder).vocabulary.extra_tasks
