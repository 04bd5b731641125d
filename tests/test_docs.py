import re
import shlex
import shutil
import subprocess
from textwrap import dedent

import pytest

from joint_parser import read_treebank
from joint_parser.training.recipe.load import load_recipe
from joint_parser.training.recipe.schema import SECTIONS, Recipe
from tests.support import QUICK, ROOT, settings_of, toy_treebank, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def test_the_guide_runs_from_a_treebank_to_the_hub(cli, request, tmp_path, monkeypatch):
    """The commands are as printed, but that training is cut short, and starts from `en`."""
    monkeypatch.chdir(tmp_path)
    for part in ("train", "dev", "test"):
        write(tmp_path / f"{part}.conllu", toy_treebank())
    (tmp_path / "text.txt").write_text("She looked the word up.")
    short = [*QUICK, *settings_of(epochs=1)]
    for line in "".join(blocks(ROOT / "docs/guide.md", "sh")[:-1]).splitlines():
        program, *arguments = shlex.split(line.replace("--from multi", "--from en"))
        if arguments[0] == "push":
            hub = request.getfixturevalue("hub")
        result = cli(*arguments, *short * (arguments[0] == "train"))
        assert (program, result.status) == ("joint-parser", 0), result.err
    assert hub.repositories["you/my-parser"].private
    assert result.out == (tmp_path / "text.conllu").read_text()


def test_the_guides_loop_offers_new_sentences_and_trains_on_them(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text.txt").write_text(" ".join(f"She left at {n} o'clock." for n in range(30)))
    page = ROOT / "docs/guide.md"
    for number, count in ((1, 20), (2, 10)):
        exec(dedent(*blocks(page, "py")).replace('"multi"', '"en"'), {})
        corrected = (tmp_path / "next.conllu").rename(f"round-{number}.conllu")
        assert len(list(read_treebank(corrected))) == count
    _, *arguments = shlex.split(blocks(page, "sh")[-1].replace("--from multi", "--from en"))
    assert (result := cli(*arguments, *QUICK, "--set=epochs=1")).status == 0, result.err


@pytest.mark.skipif(not shutil.which("liblinear-train"), reason="needs liblinear-tools on PATH")
def test_the_tutorial_runs_from_brackets_to_a_parser(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, printed = ROOT / "docs/tutorial.md", ""
    for name, kind in (("trees.mrg", "mrg"), ("mine.txt", "templates")):
        (tmp_path / name).write_text(*blocks(page, kind))
    for program, *arguments in map(shlex.split, "".join(blocks(page, "sh")).splitlines()):
        if program == "joint-parser":
            assert (result := cli(*arguments)).status == 0, result.err
            printed += result.stdout
        else:
            subprocess.run([program, *arguments], check=True)
    assert blocks(page, "text")[0].rstrip() in printed
    assert re.search(r"^LAS .* 100\.00", result.out, re.MULTILINE), result.out


def test_every_recipe_key_is_documented_and_every_example_is_valid(tmp_path):
    pages = [
        ROOT / f"docs/{name}.md"
        for name in ("training", "data", "tasks", "text", "expressions", "graphs", "linear")
    ]
    text = "".join(page.read_text("utf-8") for page in pages)
    keys = [
        *Recipe().model_dump(),
        *(k for section in SECTIONS.values() for k in section.model_fields),
    ]
    assert [key for key in keys if not re.search(rf"[`.]{key}[`.]", text)] == []
    for example in (block for page in pages for block in blocks(page, "yaml")):
        (tmp_path / "example.yaml").write_text(example)
        assert load_recipe(str(tmp_path / "example.yaml")).encoder


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_pictures_are_real(cli):
    text = "She looked the word up.\n"
    assert cli("show", stdin=text).out.strip() in (ROOT / "docs/pictures.md").read_text("utf-8")
    drawn = cli("show", "--format", "svg", stdin=text).out
    assert drawn == (ROOT / "docs/example.svg").read_text("utf-8")


def test_the_example_of_training_from_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "train.conllu", toy_treebank())
    (code,), names = blocks(ROOT / "docs/python.md", "py"), {}
    exec(code.replace('"epochs": 5', '"epochs": 1, "layers": 1, "segmenter.epochs": 1'), names)
    assert names["parser"]("She gave up.").sentences[0].words[0].upos
