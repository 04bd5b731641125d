import gzip
import json

import pytest

from joint_parser.documents.treebanks import read_corpus
from tests.support import (
    SHARED,
    analysis,
    forms,
    needs_shared,
    official,
    official_scores,
    read_string,
    rebuild,
    shared_files,
    toy_treebank,
    write,
)

TEXT = "  She looked the word up.  I don't\nknow.\n\nThat's it\n"
STALE = """\
# global.columns = ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC PARSEME:MWE MY:NOTE
# sent_id = s
# a remark
# text = I don't know
1\tI\tx\tX\tX\t_\t2\twrong\t2:wrong\tOwn=1|MWE=7:OLD|Own=2\t1:OLD\ta
2-3\tdon't\t_\t_\t_\t_\t_\t_\t_\t_\t_\tb
2\tdo\tx\tX\tX\t_\t1\twrong\t3.1:wrong\t_\t1\tc
3\tn't\tx\tX\tX\t_\t99\twrong\t1:wrong\t_\t*\td
3.1\tgap\t_\t_\t_\t_\t_\t_\t1:wrong\tCopyOf=2\t_\te
4\tknow\tx\tX\tX\t_\tx\twrong\t1:wrong\t_\t*\tf
"""


def assert_valid(path):
    result = official("udvalidate", "--lang", "en", "--level", "2", path)
    assert result.returncode == 0, result.stderr


def test_text_gives_valid_conllu_from_which_it_can_be_rebuilt(parse, tmp_path):
    (tmp_path / "a.txt").write_text(TEXT)
    assert parse(tmp_path / "a.txt", "-", "-o", tmp_path / "out", stdin=TEXT).status == 0
    assert_valid(tmp_path / "out")
    sentences = read_corpus(str(tmp_path / "out"))
    assert rebuild(sentences) == TEXT * 2
    assert [s.starts_paragraph for s in sentences] == [True, False, True] * 2


def test_jsonl_has_offsets_and_expressions(parse):
    records = [json.loads(line) for line in parse("--format", "jsonl", stdin=TEXT).out.splitlines()]
    words = [word for record in records for word in record["words"]]
    assert [TEXT[word["start"] : word["end"]] for word in words] == [w["form"] for w in words]
    assert [(e["words"], e["text"]) for e in records[0]["expressions"]] == [
        ([2, 5], "looked ... up")
    ]


def test_the_name_of_the_output_chooses_format_and_compression(parse, tmp_path):
    parse("-o", tmp_path / "out.cupt.gz", stdin=TEXT)
    text = gzip.decompress((tmp_path / "out.cupt.gz").read_bytes()).decode()
    assert text.count("# global.columns") == 1 and "MWE=" not in text
    assert read_string(text)[0].expressions[0].ids == (2, 5)


def test_lines_and_words(parse):
    text = "Go home. Don't stop\n\nand run.\n"
    lines, words = (
        forms(read_string(parse("--input-format", f, stdin=text).out)) for f in ("lines", "words")
    )
    assert lines == [["Go", "home", ".", "Do", "n't", "stop"], ["and", "run", "."]]
    assert words == [["Go", "home.", "Don't", "stop"], ["and", "run."]]


@pytest.mark.parametrize("data", [b"", b" \n\n", b"\xef\xbb\xbf", gzip.compress(b"")], ids=range(4))
def test_empty_input_gives_empty_output(parse, data):
    assert parse(stdin=data) == (0, "", "")


def test_a_treebank_keeps_what_is_foreign_and_loses_what_is_stale(parse):
    output = parse(stdin=STALE).out
    (parsed,) = read_string(output)
    assert "wrong" not in output and "OLD" not in output
    assert parsed.comments == ["# sent_id = s", "# a remark", "# text = I don't know"]
    assert [line[-1] for line in output.splitlines()[4:-1]] == list("abcdef")
    assert parsed.words[0].misc == "Own=1|Own=2"
    assert [word.deps_column for word in parsed.words] == ["4:nsubj", "4:aux", "4:advmod", "0:root"]


def test_columns_that_restate_the_old_analysis_go(parse):
    conllx = parse(stdin="1\tHi\t_\tX\tX\t_\t0\tOLD\t0\tOLD\n").out
    assert conllx == parse(stdin="1\tHi\n").out and "\tINTJ\t" in conllx
    lex = "# mwe = OLD\n1\tHi" + "\t_" * 8 + "\t1:1\tOLD\tOLD\tn.KEPT\t_\t_\t_\t_\tOLD\n"
    output = parse(stdin=lex).out
    assert "OLD" not in output and "n.KEPT" in output


@pytest.mark.parametrize(
    "text", [STALE.replace("\t", " "), STALE[STALE.index("1\tI") :], "1\ta\n3\tb\n"], ids=range(3)
)
def test_a_broken_treebank_is_never_parsed_as_prose(parse, text):
    result = parse(stdin=text)
    assert (result.status, result.stdout) == (2, "")
    assert "<stdin>:" in result.err


@pytest.mark.parametrize("path", shared_files("conformance/conllu/invalid-level2/*-head.conllu"))
def test_a_bad_head_stops_training_but_not_parsing(parse, cli, path, tmp_path):
    assert parse(path).status == 0
    result = cli("train", "small", "--train", path, "-o", tmp_path / "model")
    assert result.status == 2 and f"{path}:" in result.err


def blanked(sentences):
    for word in (word for sentence in sentences for word in sentence.words):
        word.lemma = word.upos = word.xpos = word.feats = None
        word.head = word.deprel = word.deps_column = word.mwe = None
    return sentences


def test_gold_annotation_does_not_reach_the_predictions(parse, toy_file, tmp_path):
    blind = write(tmp_path / "blind.cupt", blanked(toy_treebank()), "cupt")
    parsed = analysis(read_string(parse(toy_file).out))
    assert analysis(read_string(parse(blind).out)) == parsed != analysis(toy_treebank())


@needs_shared
@pytest.mark.parametrize("raw", [False, True])
@pytest.mark.slow
def test_on_ewt_the_output_is_valid_accurate_and_scored_as_by_udeval(parse, cli, tmp_path, raw):
    gold, output = SHARED / "data/ud/UD_English-EWT/en_ewt-ud-dev.conllu", tmp_path / "out.conllu"
    sentences = read_corpus(str(gold))
    if raw:
        parts = (("\n\n" if s.starts_paragraph else " ") + s.text for s in sentences)
        assert parse("-o", output, stdin="".join(parts)).status == 0
    else:
        assert parse("-o", output, write(tmp_path / "blind", blanked(sentences))).status == 0
    assert_valid(output)
    (result,) = json.loads(cli("evaluate", gold, "--predicted", output, "--json").out)
    ours = {
        n: [f"{s[k]:.2f}" for k in ("precision", "recall", "f1")]
        for n, s in result["scores"].items()
        if n != "Disfluencies"  # the official scorer has no such measure
    }
    assert ours == official_scores(official("udeval", "-v", gold, output).stdout)
    assert result["scores"]["LAS"]["f1"] > (86 if raw else 90)
