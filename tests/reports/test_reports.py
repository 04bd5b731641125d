import csv
import io
import json

import pytest
from markdown_it import MarkdownIt

import joint_parser
from joint_parser import Parser
from joint_parser.reports.plan import plan
from tests.support import ROOT, sentence, toy_treebank, write


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Two gold files, a perfect system, and one with 40 of 230 tags wrong in `a`."""
    monkeypatch.chdir(tmp_path)
    for folder in ("gold", "right", "wrong"):
        (tmp_path / folder / "sub").mkdir(parents=True)
        toy = toy_treebank()
        for made in toy[:40] if folder == "wrong" else ():
            made.words[0].upos = "X"
        write(tmp_path / folder / "a.conllu", toy[:40])
        write(tmp_path / folder / "sub/b.conllu", toy[40:])
    (tmp_path / "gold/README.md").write_text("not a corpus")
    return tmp_path


def test_folders_give_a_table_per_task_with_macro_averages(cli, files):
    rows = [
        line.split()
        for line in cli("evaluate", "gold", "--predicted", "right", "wrong").out.splitlines()
    ]
    assert ["gold/a.conllu", "wrong", "82.61", "100.00", "100.00", "100.00"] in rows
    assert ["Macro", "average", "of", "2", "wrong", "91.30", "100.00", "100.00", "100.00"] in rows
    assert ["UPOS", "-17.39", "0.001"] in [[*row[-6:-4], row[-1]] for row in rows if row]


def test_python_and_every_format_agree(cli, files):
    report = joint_parser.evaluate(files.joinpath("gold").relative_to(files), predicted="wrong")
    assert report.results[0]["macro"]["UPOS"] == {"f1": pytest.approx(100 - 2000 / 230), "tests": 2}
    for name, format in (("o.json", "json"), ("o.csv", "csv"), ("o.md", "markdown"), ("o", "text")):
        assert cli("evaluate", "gold", "--predicted", "wrong", "-o", name).status == 0
        assert (files / name).read_text() == report.render(format) and "91.30" in report.render(
            format
        )


def test_one_bad_file_loses_no_other_result_and_each_model_loads_once(
    cli, files, toy_model, monkeypatch
):
    loaded, load = [], Parser.from_pretrained
    monkeypatch.setattr(Parser, "from_pretrained", lambda m, **k: loaded.append(m) or load(m, **k))
    (files / "gold/broken.conllu").write_text("1\ta\n3\tb\n")
    result = cli("evaluate", "gold", "-m", toy_model, "missing", "--json")
    assert (
        result.status == 2
        and "4 of 6 pairs failed" in result.err
        and "broken.conllu:2" in result.err
    )
    assert [bool(pair["scores"]) for pair in json.loads(result.stdout)] == [True, False, True] + [
        False
    ] * 3
    assert loaded == [str(toy_model), "missing"]


def test_a_suite_names_tests_limits_measures_and_averages_runs(cli, files):
    (files / "suite.yaml").write_text(
        "tests:\n- {name: A, gold: a.conllu, measures: [UPOS],\n"
        "   predicted: {seeds: [right/a.conllu, wrong/a.conllu]}}\n"
    )
    out = cli("evaluate", "suite.yaml", "--data-dir", "gold", "--details").out
    assert "91.30 ± 12.30" in out and "LAS" not in out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tests: []", "tests: List should have at least 1"),
        ("tests: [{gold: a, model: en}]", "tests.0.model: Extra"),
        ("tests: [{gold: a}]", "has no models"),
        ("tests: [", "not valid YAML"),
    ],
)
def test_a_malformed_suite_is_explained(cli, files, text, message):
    (files / "suite.yaml").write_text(text)
    result = cli("evaluate", "suite.yaml")
    assert result.status == 2 and "suite.yaml" in result.err and message in result.err


def test_an_unknown_measure_is_named(cli, files):
    (files / "suite.yaml").write_text("tests: [{gold: gold/a.conllu, models: en, measures: [las]}]")
    result = cli("evaluate", "suite.yaml")
    assert result.status == 2 and "no measure 'las'" in result.err


@pytest.mark.parametrize("option", ["-o", "--html"])
def test_a_report_never_replaces_an_input(cli, files, option):
    before = (files / "right/a.conllu").read_text()
    assert cli("evaluate", "gold", "--predicted", "right", option, "right/a.conllu").status == 2
    assert (files / "right/a.conllu").read_text() == before


def test_labels_and_names_stay_text(files):
    odd = [sentence("a/=1+1/0/root b/<script>/1/\x1b[2J|*x*", ((1, 2), "=1+1"))]
    write(files / "=gold", odd, "cupt")
    write(files / "<b>", [sentence("a/<script>/0/root b/X/1/@x(1)", ((1, 2), "-2+x"))], "cupt")
    report = joint_parser.evaluate("=gold", predicted=["<b>", "=gold"])
    cells = {
        cell for row in csv.reader(io.StringIO(report.render("csv", details=True))) for cell in row
    }
    assert {"'=gold", "'=1+1", "'@x(1)", "'-2+x"} <= cells and not [
        c for c in cells if c.startswith(("=", "@"))
    ]
    html = MarkdownIt().enable("table").render(report.render("markdown", details=True))
    assert "<td>&lt;script&gt;</td>" in html and "[2J|*x*</td>" in html and "<b>" not in html
    assert "\x1b" not in report.render(details=True)


@pytest.mark.parametrize(
    "suite", sorted((ROOT / "evaluation").glob("*.yaml")), ids=lambda p: p.name
)
def test_the_shipped_suites_are_valid(suite):
    pairs = plan([str(suite)], [], [], False, None, ROOT)
    assert pairs and all("test" in pair.gold for pair in pairs)
