"""The models that released commits bundled, taken from the repository's history."""

import json
import subprocess

import pytest

from joint_parser import Parser
from tests.support import ROOT, analysis, forms, toy_treebank

COMMITS = ["c0a2259", "f8c5372"]


def git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, check=True).stdout


def bundled_at(commit, name, folder):
    tree = f"{commit}:joint_parser/bundled/{name}"
    try:
        files = git("ls-tree", "--name-only", tree).decode().split()
    except (FileNotFoundError, subprocess.CalledProcessError):
        pytest.skip("needs a clone with its history")
    for file in files:
        (folder / file).write_bytes(git("show", f"{tree}/{file}"))
    return folder


@pytest.mark.parametrize("commit", COMMITS)
@pytest.mark.parametrize("name", ["en", "en-fast"])
def test_a_model_opens_and_parses_with_the_transitions(commit, name, tmp_path):
    folder = bundled_at(commit, name, tmp_path)
    config = json.loads((folder / "config.json").read_text())
    assert config["format_version"] == 1 and "decoder" not in config
    parser = Parser.from_pretrained(folder, backend="torch")
    (sentence,) = parser("She looked the word up.").sentences
    assert [word.head for word in sentence.words] == [2, 0, 4, 2, 2, 2]
    assert [word.lemma for word in sentence.words] == ["she", "look", "the", "word", "up", "."]
    assert list(map(str, sentence.expressions)) == ["looked ... up"]
    # Word salad, on which the two decoders disagree.
    salad = [words[::-1] + words[1::2] for words in forms(toy_treebank()[:12])]
    own, transition, spanning = (
        analysis(each.parse_words(salad))
        for each in (parser, *(parser.with_options(decoder=d) for d in ("transition", "mst")))
    )
    assert own == transition != spanning


def test_a_model_of_format_6_opens(tmp_path):
    folder = bundled_at("7a19be7", "en-fast", tmp_path)
    assert json.loads((folder / "config.json").read_text())["format_version"] == 6
    (sentence,) = Parser.from_pretrained(folder)("She looked the word up.").sentences
    assert [word.head for word in sentence.words] == [2, 0, 4, 2, 2, 2]
