"""Training with other systems, with exploration and with a beam."""

import json

import numpy as np
import pytest

from joint_parser import Parser
from joint_parser.model.features.decoder import step_features
from joint_parser.search import beam
from joint_parser.search.scorer import StepScores
from joint_parser.training.losses import early_update
from joint_parser.training.losses.dynamic_oracle import exploring_policy
from joint_parser.training.losses.oracle import OracleBatch, derive
from joint_parser.transitions import find_system
from joint_parser.transitions.configuration import Limits
from joint_parser.transitions.labels import Labels
from joint_parser.transitions.systems.arc_eager import LEFT_ARC, SHIFT
from tests.search.test_beam import HistoryScorer
from tests.support import forms, settings_of, toy_treebank

TOY = toy_treebank()
LONG = settings_of(epochs=14)


def structure(sentences):
    return [[(w.upos, w.head, w.deprel, w.mwe) for w in s.words] for s in sentences]


def learned(train, toy_file, **keys):
    folder = train(TOY, "--dev", toy_file, *LONG, *settings_of(**keys))
    return folder, Parser.from_pretrained(folder, backend="torch").parse_words(forms(TOY))


@pytest.mark.parametrize(
    "keys",
    [
        {"system": "arc-eager", "root": "start", "oracle": "dynamic", "pseudo_projective": True},
        {"system": "attardi", "root": "end"},
        {"beam": 4},
    ],
    ids=str,
)
@pytest.mark.slow
def test_it_learns_the_toy_treebank_with_its_crossing_arcs(train, toy_file, keys):
    folder, parsed = learned(train, toy_file, **keys)
    assert structure(parsed) == structure(TOY)
    assert json.loads((folder / "training.json").read_text())["underivable"] == 0


@pytest.mark.slow
def test_trees_that_cannot_be_derived_are_counted(cli, toy_file, tmp_path):
    data = "--train", toy_file, "--dev", toy_file, "-o", tmp_path / "model"
    keys = settings_of(system="arc-eager", layers=1, epochs=1, segmenter="{epochs: 1}")
    result = cli("train", "small", *data, *keys)
    assert result.status == 0 and "arc-eager cannot derive 12 of the 48 trees" in result.err
    assert json.loads((tmp_path / "model/training.json").read_text())["underivable"] == 12


def examples_of(name, sentences):
    analyses = list(map(Labels.of(sentences).encode, sentences))
    arcs = np.random.default_rng(0).random((len(sentences), 6, 6), np.float32)
    evidence = np.zeros((sum(len(s.words) for s in sentences), 1), np.int8)
    return OracleBatch(find_system(name), analyses, Limits(1, 5, 5), arcs, evidence, 30)


class Shifter:
    def step(self, batch, choices):
        return StepScores(None, np.tile(np.eye(5)[SHIFT], (len(choices.rows), 1)), None)


@pytest.mark.parametrize("rate", [0, 1])
def test_exploration_follows_the_model_and_teaches_the_right_moves(rate):
    examples = examples_of("arc-eager", [TOY[2]])  # She found a word .
    steps = derive(examples, lambda *state: exploring_policy(Shifter(), rate, *state))
    assert steps.right[1].nonzero()[0].tolist() == [LEFT_ARC]
    assert steps.actions["move"][1] == (SHIFT if rate else LEFT_ARC)
    assert steps.right.any(1).all() and (steps.legal >= steps.right).all()


@pytest.mark.parametrize("width", [1, 3, 6])
def test_early_update_stops_where_the_gold_derivation_leaves_the_beam(monkeypatch, width):
    monkeypatch.setattr(early_update, "advance", beam.advance.py_func)
    gold = derive(examples := examples_of("joint", TOY[:4]))
    scripts, scorer = early_update.scripts_of(gold, np.arange(4)), HistoryScorer(6, 1)
    updates = early_update.early_update(
        examples.system.rules, examples.start(), scripts, scorer, width
    )
    replay = early_update.replayed(examples, updates, width)
    assert sorted(updates) == [0, 1, 2, 3]
    for place, (row, paths) in enumerate(updates.items()):
        script = gold.actions[gold.sentences == row][["move", "target"]].tolist()
        own, *others = ([(a[0], a[3]) for a in path.actions] for path in paths)
        assert own == script[: len(own)] and len(own) < len(script)
        assert len(others) == width and all(r != script[: len(r)] for r in others)
        steps = replay.step[replay.places == place * (width + 1)]
        assert (
            replay.steps.words[steps] == gold.steps.words[gold.sentences == row][: len(own)]
        ).all()
    first = step_features(examples.start(), np.arange(4), examples.arcs, examples.offsets, 30)
    assert (
        replay.steps.arc_features[:4] == first.arc_features
    ).all()  # all paths share their first step
