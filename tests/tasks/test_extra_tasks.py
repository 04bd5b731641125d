"""A recipe's `extra_tasks`, from training to every command."""

import json
import re

import datasets
import pytest
from huggingface_hub import ModelCard

from joint_parser import JointParserError, Parser
from joint_parser.model.io.saved import SavedModel
from joint_parser.training.data.corpora import load_corpora
from joint_parser.training.recipe.load import load_recipe
from tests.support import (
    EXTRA_TASKS,
    ROOT,
    STILL,
    extras,
    forms,
    read_string,
    sentence,
    settings_of,
    toy_treebank,
    toy_with_extra_tasks,
    write,
)

TEXT = "She looked the word up. A plan came for them."
GOLD = toy_with_extra_tasks()
EXPECTED = [GOLD[0], GOLD[11]]


@pytest.fixture
def gold_file(tmp_path):
    return write(tmp_path / "gold.conllup", GOLD)


@pytest.mark.parametrize("backend", ["onnx", "torch"])
def test_both_types_are_learned_from_partial_annotation(extra_model, backend):
    parser = Parser.from_pretrained(extra_model, backend=backend)
    assert extras(parser.parse_words(forms(GOLD))) == extras(GOLD)


@pytest.mark.parametrize("format", ["conllu", "cupt"])
def test_results_are_written_where_they_were_read(cli, extra_model, format):
    output = cli("parse", "-m", extra_model, "--format", format, stdin=TEXT).out
    looked, the = read_string(output)[0].words[1:3]
    assert (looked.cells, the.cells) == ({"TOY:SENSE": "act"}, {"TOY:SENSE": "_"})
    assert the.misc == "Phrase=B-NP" and output.count("global.columns") == 1


def test_json_lines_documents_and_pictures_have_them(cli, extra_model):
    lines = cli("parse", "-m", extra_model, "--format", "jsonl", stdin=TEXT).out.splitlines()
    assert [[w["extra"] for w in json.loads(line)["words"]] for line in lines] == extras(EXPECTED)
    assert str(Parser.from_pretrained(extra_model)(TEXT)).count("global.columns") == 1
    assert re.search(r"NOUN +thing I-NP", cli("show", "-m", extra_model, stdin=TEXT).out)
    assert ">thing</text>" in cli("show", "-m", extra_model, "--format=svg", stdin=TEXT).out


def test_every_analysis_has_them_and_the_input_is_left_alone(extra_model):
    given = toy_with_extra_tasks()[0]
    given.words[1].cells["TOY:SENSE"] = given.words[1].extra["sense"] = "stale"
    parser = Parser.from_pretrained(extra_model).with_options(n_best=2)
    (parsed,) = parser.parse_sentences([given])
    assert extras([parsed, *parsed.alternatives]) == extras([GOLD[0]] * 2)
    assert "stale" not in str(parsed) and given.words[1].extra["sense"] == "stale"


@pytest.mark.parametrize("options", [[], ["--raw"]])
def test_evaluate_scores_each_under_its_name(cli, extra_model, gold_file, options):
    (result,) = json.loads(cli("evaluate", gold_file, *options, "--json", "-m", extra_model).out)
    counts = {name: [result["scores"][name][k] for k in ("f1", "gold")] for name in EXTRA_TASKS}
    assert counts == {"sense": [100, 96], "phrase": [100, 96]}


def test_reports_have_them_and_a_model_without_them_gets_no_score(
    cli, extra_model, toy_model, gold_file
):
    report = cli("evaluate", gold_file, "-m", extra_model, toy_model).out
    table = report.partition("Extra tasks (F1)\n")[2].partition("\n\n")[0].splitlines()
    assert [row.split()[-2:] for row in table] == [["sense", "phrase"], ["100.00", "100.00"]]
    for format in ("csv", "markdown", "html"):
        assert "phrase" in cli("evaluate", gold_file, "--format", format, "-m", extra_model).out


def test_a_recipe_names_the_tasks_of_predicted_files(cli, gold_file, tmp_path):
    system = toy_with_extra_tasks()
    system[0].words[1].cells["TOY:SENSE"] = "thing"
    (recipe := tmp_path / "r.yaml").write_text(
        json.dumps({"extends": "small", "extra_tasks": EXTRA_TASKS})
    )
    options = ["--predicted", write(tmp_path / "system", system), "--recipe", recipe]
    (result,) = json.loads(cli("evaluate", gold_file, *options, "--json").out)
    assert [result["scores"][name]["correct"] for name in EXTRA_TASKS] == [95, 96]


def test_the_card_names_and_scores_them(extra_model):
    card = ModelCard.load(extra_model / "README.md")
    assert "`sense` (in `TOY:SENSE`)" in card.text
    assert {"sense", "phrase"} < {result.metric_name for result in card.data.eval_results}


def test_fine_tuning_keeps_drops_and_adds_tasks(train, extra_model):
    data = toy_treebank()
    data[0].words[0].misc = "New=x"
    keys = settings_of(
        weights="{sense: 0, xpos: 0}", extra_tasks="{new: {type: tag, column: 'MISC:New'}}"
    )
    folder = train(data, "--from", extra_model, *STILL, *keys)
    (parsed,) = Parser.from_pretrained(folder).parse_words(forms(GOLD[:1]))
    assert [w.extra["phrase"] for w in parsed.words] == [w.extra["phrase"] for w in GOLD[0].words]
    assert list(parsed.words[0].extra) == ["phrase", "new"] and parsed.words[0].xpos is None


@pytest.mark.slow
def test_a_student_learns_its_teachers_tasks_from_bare_words_and_soft_targets(
    train, extra_model, gold_file
):
    bare = [sentence(" ".join(f"{form}/_/_/_" for form in words)) for words in forms(GOLD)]
    for word in (word for each in bare for word in each.words):
        word.mwe = None
    options = settings_of(teacher=f"{{model: {extra_model}, weight: 1}}", epochs=20)
    options += settings_of(feed_forward=64)
    folder = train(bare, "--dev", gold_file, *options)
    student, teacher = (
        Parser.from_pretrained(model).parse_words(forms(GOLD)) for model in (folder, extra_model)
    )
    assert list(map(str, student)) == list(map(str, teacher)) and extras(student) == extras(GOLD)
    assert SavedModel(folder).json("encoder.json")["intermediate_size"] == 64
    assert str(extra_model.parent) not in (folder / "config.json").read_text()


def test_a_dataset_gives_a_task_its_column(tmp_path):
    table = datasets.Dataset.from_list([{"tokens": ["Ann", "left"], "ner_tags": [1, 0]}] * 2)
    tags = datasets.List(datasets.ClassLabel(names=["O", "B-PER"]))
    table.cast_column("ner_tags", tags).save_to_disk(tmp_path / "names")
    keys = ["train=dataset:names", "extra_tasks={entity: {type: bio, column: ner_tags}}"]
    corpora = load_corpora(load_recipe("small", keys), tmp_path)
    assert extras(corpora.train) == [[{"entity": "B-PER"}, {"entity": "O"}]]


def test_a_column_that_the_data_lacks_is_named(cli, gold_file, tmp_path):
    keys = settings_of(extra_tasks="{sense: {type: tag, column: SENSE}}")
    result = cli("train", "small", "--train", gold_file, *keys, "-o", tmp_path / "model")
    assert result.status == 2 and "the data has TOY:SENSE, MISC:Phrase" in result.err


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("extra_tasks.a={type: span, column: A}", "unknown type 'span'; use tag, bio, graph"),
        ("extra_tasks.a={type: tag}", "'extra_tasks.a.column' is missing"),
        ("extra_tasks.a={type: tag, column: A, blnak: none}", "mean 'extra_tasks.a.blank'"),
        ("extra_tasks.a=tag", "write a mapping"),
        ("extra_tasks.a={type: tag, column: HEAD}", "the parser writes that itself"),
        ("extra_tasks.a={type: tag, column: 'MISC:SpaceAfter'}", "the parser writes that itself"),
        ("extra_tasks.a={type: tag, column: 'MISC:'}", "such as MISC:NER"),
        ("extra_tasks.a={type: bio, column: XPOS}", "xpos and a both write XPOS"),
        ("extra_tasks.LAS={type: tag, column: A}", "built-in task or measure"),
        ("extra_tasks={a b: {type: tag, column: A}}", "no name for a task"),
        ("weights.lemma=0", "unknown task 'lemma'; did you mean 'lemmas'"),
        ("train=[{path: a, tasks: [trees]}]", "did you mean 'tree'"),
    ],
)
def test_mistakes_in_a_recipe_are_named(override, message):
    with pytest.raises(JointParserError, match=message):
        load_recipe("small", [override])


def test_only_readers_writers_scorers_and_its_own_file_name_xpos():
    package = ROOT / "joint_parser"
    naming = {
        path.relative_to(package).as_posix()
        for path in package.rglob("*.py")
        if re.search("(?<!e)xpos", path.read_text("utf-8").lower())
    }
    formats = ("corpus/", "scoring/", "integrations/", "reports/", "linear/", "server/udpipe.py")
    others = {name for name in naming if not name.startswith(formats)}
    assert others == {"tasks/treebank_tags.py", "training/data/hf_datasets.py"}
