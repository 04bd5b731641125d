import json
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given
from sklearn.datasets import load_svmlight_file

from joint_parser.errors import InputError
from joint_parser.linear.svmlight import Instances
from joint_parser.linear.templates import name_of, parse_templates, read_templates
from joint_parser.transitions import SYSTEMS, find_system
from joint_parser.transitions.oracles.replay import trace, traceable
from tests.strategies import annotated
from tests.support import sentence, toy_treebank, write

OWLS = sentence(
    "Two/NUM/4/nummod old/ADJ/4/amod Barn-7/X/4/compound owls/NOUN/5/nsubj hunt/VERB/0/root "
    "mice/NOUN/5/obj nightly/ADV/5/advmod ./PUNCT/5/punct"
)


def values(lines, sentences, system="arc-eager", root=None):
    instances = Instances(find_system(system, root), parse_templates(lines, "file"), sentences)
    return [[{k: " ".join(v) for k, v in step.items()} for step in s] for s in instances.features()]


def test_each_address_and_attribute_has_the_value_worked_out_on_paper():
    """Before RIGHT-ARC(advmod), *hunt* is alone on the stack, and has *owls* and *mice*."""
    expected = {
        "STK[0].word + BUF[0].word + BUF[1].tag": "hunt nightly PUNCT",
        "STK[1].word + BUF[2].word + head(STK[0]).word": "NULL NULL NULL",
        "WORD[-1].word + prev(STK[0]).word + next(BUF[0]).word": "mice owls .",
        "ldep(STK[0]).relation + rdep(STK[0]).relation + rdep2(STK[0]).word": "nsubj obj NULL",
        "ldep(ldep(STK[0])).form + ldep2(ldep(STK[0])).word": "Two old",
        "head(WORD[-4]).word + WORD[-4].shape": "owls Xxx-9",
        "BUF[0].prefix2 + BUF[0].suffix3 + STK[0].suffix9": "ni tly hunt",
        "STK[0].valency + WORD[-3].left_valency + WORD[-3].right_valency": "2 3 0",
        "WORD[-3].left_relations + STK[0].right_relations": "{amod,compound,nummod} {obj}",
        "distance(STK[0], BUF[0]) + distance(BUF[1], WORD[-6])": "2 -6 to -9",
    }
    actions = [step.action for step in trace(find_system("arc-eager"), OWLS)]
    (steps,) = values(list(expected), [OWLS])
    assert steps[actions.index("RIGHT-ARC(ADV, advmod)")] == expected


def test_the_root_is_told_from_no_word_and_from_a_word_of_its_name():
    (steps,) = values(["STK[0].form + BUF[0].form"], [sentence("ROOT/X/0/root")], root="start")
    assert list(steps[0].values()) == ["ROOT \\ROOT"]


@pytest.mark.parametrize("name", SYSTEMS)
@given(annotated(8))
def test_the_stack_and_the_buffer_are_those_of_the_trace(name, given_sentence):
    system = find_system(name)
    own = traceable(system, given_sentence, False)
    (steps,) = values(["STK[0].word", "BUF[0].word"], [own], name)
    traced = list(trace(system, own))
    assert len(steps) == len(traced)
    for seen, before in zip(steps[1:], traced, strict=False):
        top = before.stack.rpartition("[")[2].strip("]").split()[:1]
        front = before.buffer.replace("[", "").replace("]", "").split()[:1]
        assert list(seen.values()) == [*(top or ["NULL"]), *(front or ["NULL"])]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("STK[0]", "needs an address and an attribute"),
        ("STACK[0].word", "is no address"),
        ("STK[-1].word", "negative index"),
        ("STK[0].colour", "no attribute 'colour'"),
        ("parent(STK[0]).word", "no function 'parent'"),
        ("head(STK[0].word", "is no address"),
        ("distance(STK[0])", "two addresses"),
        ("STK[0].word +", "needs an address"),
        ("ANCHOR[0].word", "is no address"),
        ("buf[0].TAG + stk[0].word  # again", "line 1 has this template"),
    ],
)
def test_a_bad_template_gets_its_line_and_cause(line, cause):
    with pytest.raises(InputError, match=f"^file:3: .*{cause}"):
        parse_templates(["STK[0].word + BUF[0].tag", "", line], "file")


@pytest.mark.parametrize("system", ["arc-eager", "joint"])
def test_a_templates_name_reads_back_as_itself(system):
    rich = read_templates("rich", find_system(system))
    assert parse_templates(map(name_of, rich), "names") == rich
    assert len(rich) > 72 and len(read_templates("textbook", find_system(system))) == 7


@pytest.fixture
def export(cli, tmp_path):
    def run(name, sentences, *options):
        file, path = write(tmp_path / f"{name}.cupt", sentences, "cupt"), tmp_path / name
        arguments = ["--system", "arc-eager", "--templates", "textbook", "--svmlight", path]
        return path, json.loads(cli("oracle", file, *arguments, *options, "--json").out)

    return run


def names(path, table):
    lines = path.with_name(f"{path.name}.{table}").read_text("utf-8").splitlines()
    return {int(number): name for number, name in (line.split("\t", 1) for line in lines)}


def test_scikit_learn_reads_the_export_and_the_tables_name_it(export):
    path, result = export("train", toy_treebank()[2:3], "--trace")
    inputs, classes = load_svmlight_file(str(path), zero_based=False)
    (steps,), features = result["traces"], names(path, "features")
    assert inputs.shape == (len(steps), len(features)) and (inputs.sum(1) == 7).all()
    assert [names(path, "classes")[number] for number in classes] == [
        *("SHIFT", "LEFT-ARC(nsubj)", "SHIFT", "SHIFT", "LEFT-ARC(det)", "RIGHT-ARC(obj)"),
        *("REDUCE", "RIGHT-ARC(punct)"),
    ]
    for row, step in zip(inputs, steps, strict=True):
        expected = {"\t".join([name, *own]) for name, own in step["features"].items()}
        assert {features[index + 1] for index in row.indices} == expected


@pytest.mark.skipif(not shutil.which("liblinear-train"), reason="needs liblinear-tools on PATH")
def test_liblinear_learns_from_one_export_to_predict_another(export, tmp_path):
    train, _ = export("train", toy_treebank()[:36])
    test, _ = export("test", toy_treebank()[36:], "--numbering", train)
    assert names(test, "features") == names(train, "features")
    subprocess.run(["liblinear-train", "-q", train, tmp_path / "model"], check=True)
    subprocess.run(["liblinear-predict", test, tmp_path / "model", tmp_path / "out"], check=True)
    assert (np.loadtxt(tmp_path / "out") == load_svmlight_file(str(test))[1]).mean() > 0.9


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--svmlight", "out"], "needs --templates"),
        (["--templates", "rich"], "needs --svmlight OUT or --trace"),
        (["--templates", "none.txt", "--trace"], "no such file of templates"),
        (["--templates", "rich", "--svmlight", "toy"], "is an input"),
        (["--templates", "rich", "--svmlight", "out", "--numbering", "none"], "none.features"),
        (["--templates", "rich", "--svmlight", "missing/out"], "missing"),
    ],
)
def test_a_failed_export_names_the_cause_and_writes_nothing(
    cli, tmp_path, monkeypatch, options, cause
):
    monkeypatch.chdir(tmp_path)
    before = write(tmp_path / "toy", toy_treebank()).read_text()
    result = cli("oracle", "toy", *options)
    assert result.status == 2 and cause in result.err
    assert [path.read_text() for path in tmp_path.iterdir()] == [before]
