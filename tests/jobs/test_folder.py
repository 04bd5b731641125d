"""A folder in, and a folder or one file out."""

import csv
import io
import os
import subprocess
import sys

import pandas
import pytest

from joint_parser.documents import inputs
from joint_parser.jobs.journal import claimed
from tests.support import forms, read_string, toy_treebank, write


@pytest.fixture
def corpus(tmp_path):
    folder = tmp_path / "in"
    (folder / "sub").mkdir(parents=True)
    (folder / "a.txt").write_text("She looked the word up. He left.")
    (folder / "a.html").write_text("<p>We came home.</p>")
    (folder / "empty.txt").touch()
    for name in (".hidden", "Thumbs.db", "desktop.ini", "a.txt~", "~$a.docx"):
        (folder / name).write_text("Never read.")
    (folder / "sub/b.csv").write_text("id,text\nx,It rained.\ny,It snowed.\n")
    write(folder / "sub/c.cupt", toy_treebank()[:2], "cupt")
    return folder


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name[0] != ".")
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


def test_parts_in_parquet_are_joined(parse, corpus, tmp_path):
    assert parse(corpus, "-o", tmp_path / "all.parquet").status == 0
    expected = [word for own in forms(read_string(parse(corpus).out)) for word in own]
    assert list(pandas.read_parquet(tmp_path / "all.parquet")["form"]) == expected


def test_resuming_goes_by_the_source_and_not_by_times(parse, tmp_path):
    for year in ("y24", "y23"):
        (tmp_path / year).mkdir()
        (tmp_path / year / "a.txt").write_text(f"It was {year}.")
    for year in ("y23", "y24"):
        assert parse(tmp_path / year, "-o", tmp_path / "o", "--resume").status == 0
        assert year in (tmp_path / "o/a.conllu").read_text()
    (tmp_path / "y24/a.txt").touch()
    assert "1 of 1 files are done" in parse(tmp_path / "y24", "-o", tmp_path / "o", "--resume").err
    (tmp_path / "y24/a.txt").write_text("It was new.")
    os.utime(tmp_path / "y24/a.txt", (0, 0))
    parse(tmp_path / "y24", "-o", tmp_path / "o", "--resume")
    assert "new" in (tmp_path / "o/a.conllu").read_text()


def test_a_job_in_which_every_file_fails_leaves_the_output(parse, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.txt").write_bytes(b"\xff")
    (tmp_path / "out.conllu").write_text("Earlier work")
    assert parse(tmp_path / "in", "-o", tmp_path / "out.conllu").status == 2
    assert (tmp_path / "out.conllu").read_text() == "Earlier work"


@pytest.mark.parametrize(("output", "folder"), [("o", "o"), ("o.conllu", ".o.conllu.parts")])
def test_a_second_job_on_one_output_is_refused(parse, corpus, tmp_path, output, folder):
    with claimed(tmp_path / folder, output):
        assert "another job is writing" in parse(corpus, "-o", tmp_path / output).err
    assert parse(corpus, "-o", tmp_path / output).status == 0


@pytest.mark.parametrize("output", ["out", "all.conllu", "sub/all.conllu"])
def test_an_earlier_jobs_output_is_read_only_by_its_name(parse, corpus, output):
    expected = parse(corpus).out
    assert parse(corpus, "-o", corpus / output).status == 0
    assert parse(corpus).out == expected
    assert forms(read_string(parse(corpus / output).out)) == forms(read_string(expected))


def test_files_with_like_names_have_their_own_sent_ids(parse, tmp_path):
    (tmp_path / "a").mkdir()
    for name in ("a/b.txt", "a_b.txt", "a b.txt", "a%2Fb.txt"):
        (tmp_path / name).write_text("Hi.")
    assert len({own.sent_id for own in read_string(parse(tmp_path).out)}) == 4


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, a hidden temporary file stays")
def test_a_killed_writer_leaves_nothing(tmp_path):
    script = (
        "import os, sys; from joint_parser.files import open_output\n"
        "with open_output(sys.argv[1]) as stream:\n"
        "    print('half', file=stream, flush=True); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "out"]).returncode == -9
    assert not list(tmp_path.iterdir())
