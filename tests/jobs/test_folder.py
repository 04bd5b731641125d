"""A folder in, and a folder or one file out."""

import csv
import io
import os
import subprocess
import sys

import pytest

from joint_parser.jobs import folder as jobs
from joint_parser.text import inputs
from tests.support import forms, read_string, toy_treebank, write


@pytest.fixture
def corpus(tmp_path):
    folder = tmp_path / "in"
    (folder / "sub").mkdir(parents=True)
    (folder / "a.txt").write_text("She looked the word up. He left.")
    (folder / "a.html").write_text("<p>We came home.</p>")
    (folder / "empty.txt").touch()
    (folder / ".hidden").write_text("Never read.")
    (folder / "sub/b.csv").write_text("id,text\nx,It rained.\ny,It snowed.\n")
    write(folder / "sub/c.cupt", toy_treebank()[:2], "cupt")
    return folder


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name != jobs.SETTINGS)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in paths}


def test_each_file_gives_what_it_would_alone(parse, corpus, tmp_path):
    result = parse(corpus, "-o", tmp_path / "out")
    assert result.status == 0 and "/5 " in result.err  # the progress bar
    sources = {"a.txt.conllu": "a.txt", "a.html.conllu": "a.html", "empty.conllu": "empty.txt"}
    sources |= {"sub/b.conllu": "sub/b.csv", "sub/c.conllu": "sub/c.cupt"}
    assert contents(tmp_path / "out") == {k: parse(corpus / v).stdout for k, v in sources.items()}


@pytest.mark.parametrize("format", ["conllu", "cupt", "csv"])
def test_all_files_go_into_one(parse, corpus, tmp_path, format):
    assert parse(corpus, "-o", tmp_path / f"all.{format}").status == 0
    text = (tmp_path / f"all.{format}").read_text()
    assert text == parse(corpus, "--format", format).out and len(list(tmp_path.iterdir())) == 2
    if format == "csv":
        ids = [row["doc_id"] for row in csv.DictReader(io.StringIO(text))]
        assert list(dict.fromkeys(ids)) == ["a.html", "a.txt", "x", "y", "sub/c.cupt"]
    else:
        sentences = read_string(text)
        assert len({s.sent_id for s in sentences}) == 7 and forms(sentences)[3] == [
            "It",
            "rained",
            ".",
        ]
        assert text.count("global.columns") == (format == "cupt")


@pytest.mark.parametrize("output", ["out", "out.conllu"])
def test_a_bad_file_is_named_and_resuming_does_only_what_is_left(
    parse, corpus, tmp_path, output, monkeypatch
):
    def results(name):
        return contents(tmp_path / name) if output == "out" else (tmp_path / name).read_text()

    parse(corpus, "-o", tmp_path / f"good-{output}")
    (corpus / "a0.txt").write_bytes(b"Half of it is fine.\n\n" * 4000 + b"\xff")
    result = parse(corpus, "-o", tmp_path / output)
    assert result.status == 2 and "a0.txt:8001: byte 0xFF" in result.err and "1 of 6" in result.err
    assert results(output) == results(f"good-{output}")

    (corpus / "a0.txt").write_text("It is mended.")
    (corpus / "a.txt").write_text("It has changed.")
    assert (
        "another format" in parse(corpus, "-o", tmp_path / output, "--resume", "--format=cupt").err
    )
    opened, open_bytes = [], inputs.open_bytes
    monkeypatch.setattr(inputs, "open_bytes", lambda path: opened.append(path) or open_bytes(path))
    assert parse(corpus, "-o", tmp_path / output, "--resume").status == 0
    assert list(map(os.path.basename, opened)) == ["a.txt", "a0.txt"]
    parse(corpus, "-o", tmp_path / f"whole-{output}")
    assert results(output) == results(f"whole-{output}")


def test_the_output_is_neither_read_nor_written_over_an_input(parse, corpus, tmp_path):
    for _ in range(2):
        assert parse(corpus, "-o", corpus / "out").status == 0
    assert len(contents(corpus / "out")) == 5
    assert "is an input" in parse(corpus, "-o", corpus).err
    assert "is an input" in parse(corpus / "a.txt", "--format=fluent", "-o", corpus).err
    (tmp_path / "none").mkdir()
    assert "holds no files" in parse(tmp_path / "none").err


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, a hidden temporary file stays")
def test_a_killed_writer_leaves_nothing(tmp_path):
    script = (
        "import os, sys; from joint_parser.files import open_output\n"
        "with open_output(sys.argv[1]) as stream:\n"
        "    print('half', file=stream, flush=True); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "out"]).returncode == -9
    assert not list(tmp_path.iterdir())
