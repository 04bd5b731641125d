"""What holds for every system, with the root in every place that it allows."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from joint_parser.corpus.nonprojective import projectivize
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.corpus.trees import crossing
from joint_parser.transitions import SYSTEMS, find_system
from joint_parser.transitions.configuration import ACTION, Limits
from joint_parser.transitions.labels import Labels
from joint_parser.transitions.oracles.replay import coverage, trace
from tests.exhaustive import VARIANTS, all_trees, heads_of, is_projective, reachable_trees
from tests.strategies import annotated
from tests.support import SHARED, assert_tree, needs_shared, sentence, write

TOLD = sentence("They/P/2/nsubj told/V/0/root him/P/2/iobj a/D/5/det story/N/2/obj")
HEARING = sentence(
    "A/D/2/det hearing/N/4/nsubj is/A/4/aux scheduled/V/0/root "
    "on/P/7/case the/D/7/det issue/N/2/nmod today/N/4/obl"
)


def moves(made, *options):
    steps = trace(find_system(*options), made)
    return " ".join(step.action.split("(")[0].removesuffix("-ARC") for step in steps)


@pytest.mark.parametrize(
    ("name", "root", "expected"),
    [
        ("arc-standard", "none", "SHIFT SHIFT LEFT SHIFT RIGHT SHIFT SHIFT LEFT RIGHT"),
        ("arc-standard", "start", "SHIFT SHIFT LEFT SHIFT RIGHT SHIFT SHIFT LEFT RIGHT RIGHT"),
        ("arc-standard", "end", "SHIFT SHIFT LEFT SHIFT RIGHT SHIFT SHIFT LEFT RIGHT SHIFT LEFT"),
        ("arc-standard-buffer", "none", "SHIFT LEFT SHIFT RIGHT SHIFT SHIFT LEFT RIGHT SHIFT"),
        ("arc-eager", "none", "SHIFT LEFT SHIFT RIGHT REDUCE SHIFT LEFT RIGHT"),
        ("arc-eager", "start", "SHIFT LEFT RIGHT RIGHT REDUCE SHIFT LEFT RIGHT"),
        ("arc-eager", "end", "SHIFT LEFT SHIFT RIGHT REDUCE SHIFT LEFT RIGHT REDUCE LEFT"),
        ("covington", "none", "SHIFT LEFT SHIFT RIGHT SHIFT SHIFT LEFT NO RIGHT SHIFT"),
    ],
)
def test_the_textbook_derivations(name, root, expected):
    assert moves(TOLD, name, root) == expected


def test_crossing_arcs_on_paper():
    start = "SHIFT SHIFT LEFT SHIFT SHIFT LEFT SHIFT"
    assert (
        moves(HEARING, "attardi") == f"{start} SHIFT SHIFT LEFT LEFT RIGHT-ARC-2 LEFT SHIFT RIGHT"
    )
    assert moves(HEARING, "swap", None, "lazy").count("SWAP") == 1
    assert moves(HEARING, "swap", None, "eager").startswith(f"{start} SWAP SHIFT SHIFT SWAP")


@pytest.mark.parametrize("system", VARIANTS)
@pytest.mark.parametrize("length", range(1, 6))
def test_legal_moves_reach_the_systems_class_and_the_oracle_all_of_it(system, length):
    trees = all_trees(length)
    reached = reachable_trees(system, system.start([length], Limits(0, 0, length)))
    derived = {t for t, ok in zip(trees, system.derives(list(map(list, trees))), strict=True) if ok}
    projective = set(filter(is_projective, trees))
    assert reached == derived
    if system.name == "attardi":
        assert projective <= reached and (length < 3 or reached != projective)
    else:
        assert reached == (projective if system.projective else set(trees))


def test_attardi_cannot_derive_every_tree():
    system = find_system("attardi")
    assert system.derives([[-1, 5, 6, 7, 8, 0, 0, 0, 0]]) == [False]


@pytest.mark.parametrize("system", VARIANTS)
@settings(max_examples=15)
@given(st.lists(st.integers(1, 25), min_size=1, max_size=12), st.integers(0, 1000))
def test_any_legal_sequence_ends_in_a_tagged_tree(system, lengths, seed):
    random, batch = np.random.default_rng(seed), system.start(lengths, Limits(2, 4, 3))
    leaning = random.random((len(lengths), len(system.moves))) + 0.1

    def choose(choices):
        actions = np.zeros(len(choices.rows), ACTION)
        draws = random.random(choices.moves.shape) * leaning[choices.rows]
        actions["move"] = np.where(choices.moves, draws, -1).argmax(1)
        for k in random.permutation(len(choices.owners)):
            if choices.joining_moves[k] >> actions["move"][choices.owners[k]] & 1:
                actions["target"][choices.owners[k]] = choices.targets[k]
        return actions

    system.run(batch, choose)
    built = [Sentence([Word(i + 1, "w") for i in range(length)]) for length in lengths]
    Labels(["N"], ["a"], ["x"], "root").annotate(built, batch)
    for parsed in built:
        assert_tree(parsed)
        assert all(word.upos == "N" and word.deprel for word in parsed.words)
        assert not (system.projective and crossing(parsed))


@pytest.mark.parametrize(
    "system", [*VARIANTS, pytest.param(find_system("swap", None, "eager"), id="eager")]
)
@settings(max_examples=15)
@given(st.lists(annotated(), min_size=1, max_size=6))
def test_the_oracle_rebuilds_its_class_and_counts_the_rest(system, sentences):
    result = coverage(system, sentences)
    assert result.trees_rebuilt + result.trees_underivable == len(sentences)
    assert result.expressions_rebuilt == sum(len(made.expressions) for made in sentences)
    if system.name != "attardi":
        assert result.trees_underivable == system.projective * sum(
            map(bool, map(crossing, sentences))
        )
    assert coverage(system, list(map(projectivize, sentences))).trees_rebuilt == len(sentences)


def test_a_tree_outside_the_class_is_fitted_by_projectivizing():
    assert find_system("arc-eager").fit([heads_of(HEARING)]) == [[1, 3, 3, -1, 6, 6, 3, 3]]


@needs_shared
@pytest.mark.parametrize("options", ["swap", "swap --oracle eager", "covington --root start"])
def test_perseus_is_rebuilt_whole(cli, options):
    path = SHARED / "data/ud/UD_Latin-Perseus/la_perseus-ud-train.conllu"
    result = json.loads(cli("oracle", path, "--json", "--system", *options.split()).out)
    assert result["trees_rebuilt"] == result["sentences"] > 1000


def test_the_command_reports_what_cannot_be_derived(cli, tmp_path):
    command = "oracle", write(tmp_path / "a", [HEARING, TOLD]), "--system", "arc-eager"
    result = json.loads(cli(*command, "--json").out)
    assert (result["trees_rebuilt"], result["trees_underivable"]) == (1, 1)
    assert "cannot derive the sentence 'A hearing" in cli(*command, "--trace").err
    result = json.loads(cli(*command, "--json", "--pseudo-projective").out)
    assert (result["trees_rebuilt"], result["trees_underivable"]) == (2, 0)
    assert "RIGHT-ARC(N, nmod↑nsubj)" in cli(*command, "--trace", "--pseudo-projective").out


def test_a_trace_shows_the_root(cli, tmp_path):
    options = "--system", "arc-standard", "--root", "start", "--trace"
    assert "ROOT -> [told]" in cli("oracle", write(tmp_path / "a", [TOLD]), *options).out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--system arc", ", ".join(SYSTEMS)),
        ("--root start", "joint has no root 'start'; use none"),
        ("--system covington --oracle lazy", "use static"),
        ("--system swap --pseudo-projective", "swap derives crossing arcs"),
    ],
)
def test_options_that_a_system_lacks_are_errors(cli, tmp_path, options, cause):
    result = cli("oracle", write(tmp_path / "a", [TOLD]), *options.split())
    assert result.status == 2 and cause in result.err
