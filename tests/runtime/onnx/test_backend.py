import os
import random
import subprocess
import sys

import numpy as np
import pytest

from joint_parser import JointParserError, Parser
from joint_parser.documents.treebanks import read_corpus
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.segmenter.characters import Characters
from tests.support import COMMAND, SHARED, analysis, forms, needs_shared, output_of, toy_treebank

TEXT = "She looked the word up."


def arrays(parser, sentences):
    pipeline = parser._pipeline
    return pipeline._backend([pipeline._featurizer.forms(words) for words in sentences])


def test_int8_computes_nearly_what_torch_does(parser):
    sentences = [*forms(toy_treebank()[:4]), ["long", "and", "winding"] * 150]
    exact = arrays(Parser.from_pretrained("en", backend="torch"), sentences)
    for ours, theirs in zip(arrays(parser, sentences), exact, strict=True):
        assert np.linalg.norm(ours - theirs) < 0.1 * np.linalg.norm(theirs)


def test_a_model_without_calibration_scales_each_row(parser, tmp_path):
    parser.save_pretrained(tmp_path / "model")
    (tmp_path / "model/calibration.safetensors").unlink()
    sentences = forms(toy_treebank()[:4])
    by_row = arrays(Parser.from_pretrained(tmp_path / "model"), sentences)
    for ours, theirs in zip(by_row, arrays(parser, sentences), strict=True):
        assert 0 < np.linalg.norm(ours - theirs) < 0.1 * np.linalg.norm(theirs)


def test_the_segmenter_scores_as_it_does_in_numpy(parser):
    for text in ("A", "Dr. Who didn't come (see p. 3). Zoé did!" * 9):
        ours, plain = (
            s._scores(text, Characters.of(text))
            for s in (parser._segmenter, parser._model.segmenter())
        )
        assert ours == pytest.approx(plain, abs=1e-3)


def test_a_sentence_has_the_same_bits_alone_and_in_a_batch(parser):
    sentences = [["Hi"], *forms(toy_treebank()), ["very"] * 300]
    alone = [arrays(parser, [words]) for words in sentences]
    for together, *parts in zip(arrays(parser, sentences), *alone, strict=True):
        assert np.array_equal(together, np.concatenate(parts))


@needs_shared
@pytest.mark.parametrize("model", ["en", "en-fast"])
@pytest.mark.slow
def test_ewt_parses_alike_in_any_order_batch_size_and_thread_count(model, monkeypatch):
    sentences = forms(read_corpus(str(SHARED / "data/ud/UD_English-EWT/en_ewt-ud-test.conllu")))
    expected = analysis(Parser.from_pretrained(model).parse_words(sentences))
    order = random.Random(0).sample(range(len(sentences)), len(sentences))
    for subwords, threads in ((1, 1), (300, 3)):
        monkeypatch.setattr("joint_parser.runtime.onnx.backend.OnnxBackend.batch_pieces", subwords)
        parsed = Parser.from_pretrained(model, threads=threads).parse_words(
            sentences[i] for i in order
        )
        assert analysis(parsed) == [expected[i] for i in order]


@needs_shared
@pytest.mark.slow
def test_int8_costs_little_accuracy(parser):
    gold = read_corpus(str(SHARED / "data/ud/UD_English-EWT/en_ewt-ud-dev.conllu"))
    parsers = (parser, Parser.from_pretrained(backend="torch"))
    int8, exact = (Evaluation(gold, p.parse_words(forms(gold))).scores["LAS"].f1 for p in parsers)
    assert int8 > exact - 0.2


def test_parsing_imports_neither_torch_nor_transformers(parser):
    parser(TEXT)  # so that all is compiled
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "parse", "--device", "cpu"]
    result = subprocess.run(command, input=TEXT, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "onnxruntime" in imported and not imported & {"torch", "transformers"}
    assert "numba.np.linalg" not in imported  # Numba's compiler is not set up


@pytest.mark.slow
def test_concurrent_first_starts_and_a_damaged_cache(parser, tmp_path, monkeypatch):
    monkeypatch.setenv("HF_ASSETS_CACHE", str(tmp_path / "cache"))
    (tmp_path / "text").write_text(TEXT)
    command = [*COMMAND, "parse", tmp_path / "text"]
    runs = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(3)]
    assert {output_of(run) for run in runs} == {str(parser(TEXT))}
    (cached,) = (tmp_path / "cache/joint-parser").glob("*.safetensors")
    size = cached.stat().st_size
    os.truncate(cached, size // 2)
    assert str(Parser.from_pretrained()(TEXT)) == str(parser(TEXT))
    assert cached.stat().st_size == size


def test_a_cache_that_cannot_be_written_is_only_a_warning(parser, tmp_path, monkeypatch, caplog):
    (tmp_path / "file").touch()
    monkeypatch.setenv("HF_ASSETS_CACHE", str(tmp_path / "file"))
    assert str(Parser.from_pretrained()(TEXT)) == str(parser(TEXT))
    assert "cannot write" in caplog.text


def test_an_encoder_that_cannot_be_exported_runs_on_torch(toy_model, tmp_path, monkeypatch, caplog):
    def refuse(*_, **__):
        raise NotImplementedError

    monkeypatch.setenv("HF_ASSETS_CACHE", str(tmp_path))
    monkeypatch.setattr("joint_parser.runtime.onnx.bert.is_bert_like", lambda _: False)
    monkeypatch.setattr("torch.onnx.export", refuse)
    assert analysis(Parser.from_pretrained(toy_model)(TEXT)) == analysis(toy_treebank()[:1])
    assert "using torch" in caplog.text
    with pytest.raises(JointParserError, match="cannot be exported"):
        Parser.from_pretrained(toy_model, backend="onnx")
