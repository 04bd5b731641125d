import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from joint_parser.transitions import SYSTEMS
from joint_parser.transitions.oracles.replay import coverage, trace
from tests.strategies import annotated
from tests.support import sentence, shared_files, write

JOINT = SYSTEMS["joint"]
LOOKED_UP = sentence(
    "she/PRON/2/nsubj looked/VERB/0/root up/ADP/2/compound:prt the/DET/5/det word/NOUN/2/obj",
    ((2, 3), "VPC"),
)


def moves(made):
    return " ".join(step.action.split("(")[0] for step in trace(JOINT, made))


def test_chunk_comes_before_a_pending_left_arc():
    assert moves(LOOKED_UP) == "SHIFT SHIFT CHUNK LEFT-ARC SHIFT SHIFT LEFT-ARC RIGHT-ARC"
    assert [step.arc for step in trace(JOINT, LOOKED_UP) if "ARC" in step.action] == [
        "[looked up] -> [she]",
        "[word] -> [the]",
        "[looked up] -> [word]",
    ]


def test_a_plain_sentence():
    made = sentence("She/PRON/2/nsubj found/VERB/0/root the/DET/4/det word/NOUN/2/obj")
    assert moves(made) == "SHIFT SHIFT LEFT-ARC SHIFT SHIFT LEFT-ARC RIGHT-ARC"


def test_a_gap_takes_link():
    made = sentence("looked/V/0/root it/P/1/obj up/A/1/prt", ((1, 3), "VPC"))
    assert moves(made) == "SHIFT SHIFT LINK RIGHT-ARC SHIFT RIGHT-ARC"


def test_swap_waits_until_the_component_is_complete():
    made = sentence(
        "A/D/2/det hearing/N/4/nsubj is/A/4/aux scheduled/V/0/root "
        "on/P/7/case the/D/7/det issue/N/2/nmod today/N/4/obl"
    )
    assert moves(made) == (
        "SHIFT SHIFT LEFT-ARC SHIFT SHIFT LEFT-ARC SHIFT SHIFT SHIFT LEFT-ARC LEFT-ARC "
        "SWAP RIGHT-ARC SHIFT LEFT-ARC SHIFT RIGHT-ARC"
    )


@given(st.lists(annotated(), min_size=1, max_size=8))
def test_the_oracle_rebuilds_any_tree_and_any_expressions(sentences):
    result = coverage(JOINT, sentences)
    assert result.trees_rebuilt == len(sentences)
    assert result.expressions_rebuilt == sum(len(made.expressions) for made in sentences)


def test_a_tree_that_cannot_be_derived_is_not_counted():
    assert coverage(JOINT, [sentence("a/X/0/root b/X/0/root")]).trees_rebuilt == 0


CORPORA = ["data/ud/*/*.conllu", "data/mwe/*/*.c*", "data/*/UD_*/dev.conllu.gz"]


@pytest.mark.slow
@pytest.mark.parametrize("path", [own for pattern in CORPORA for own in shared_files(pattern)])
def test_the_oracle_rebuilds_every_corpus(cli, path):
    result = json.loads(cli("oracle", path, "--json").out)
    assert result["trees_rebuilt"] == result["sentences"] > 0
    assert result["expressions_rebuilt"] == result["expressions"]
    assert result["expressions"] or path.suffix == ".gz"  # those are small samples


def test_the_trace_is_a_table(cli, tmp_path):
    lines = cli("oracle", write(tmp_path / "a", [LOOKED_UP]), "--trace").out.splitlines()
    cells = [[cell.strip() for cell in line.split("  ") if cell] for line in lines]
    assert cells[1] == ["Action", "Stack", "Buffer", "New arc"]
    assert cells[5] == ["LEFT-ARC(nsubj)", "[looked up]", "the word", "[looked up] -> [she]"]
