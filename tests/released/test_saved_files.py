"""What released commits saved still opens. `saved/README.md` says how the files were made."""

import json
import pickle
import re
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest

from joint_parser import Parser
from joint_parser.model.io.migrations import migrate_tensors
from joint_parser.model.io.saved import SavedModel
from joint_parser.training.checkpoint import read_checkpoint
from tests.support import analysis, forms, settings_of, toy_treebank

TEXT = "She looked the word up. A plan came for them. We gave up the name."


def uncited(document):
    """No release wrote citation forms into CoNLL-U."""
    return re.sub(r"\|MweCitation=[^|\n]*", "", str(document))


@pytest.fixture
def unpack(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*names):
        for name in names:
            with tarfile.open(Path(__file__).with_name("saved") / f"{name}.tar.xz") as archive:
                archive.extractall(filter="data")

    return run


@pytest.mark.parametrize("backend", ["onnx", "torch"])
@pytest.mark.parametrize(
    "name", [*(f"format-{n}" for n in range(1, 10)), "languages-7", "languages-9", "linear-7"]
)
def test_a_model_parses_as_its_release_did(unpack, name, backend):
    unpack(name)
    assert SavedModel(Path("model")).config.format_version == int(name[-1])
    parsed = Parser.from_pretrained("model", backend=backend)(TEXT)
    assert len(parsed.sentences) == 3 and uncited(parsed) == Path("parsed.conllu").read_text()


@pytest.mark.parametrize("version", [2, 7, 9])
def test_a_stopped_run_resumes_to_the_weights_that_its_release_reached(unpack, cli, version):
    unpack(f"format-{version}", f"checkpoint-{version}")
    shutil.copy("model/segmenter.safetensors", "run")
    stopped = read_checkpoint(Path("run"))[0]
    keys = settings_of(lora_rank=0, batch_pieces=48, precision="fp32", accumulation=1, epochs=2)
    keys += settings_of(segmenter="{epochs: 0}")
    data = ["--train", "toy.cupt", "--dev", "toy.cupt", "--from", "model"]
    result = cli("train", "small", *data, *keys, "-o", "run", "--resume")
    assert result.status == 0 and "Resuming at step 12" in result.err, result.err
    sample = json.loads(Path("finished.json").read_text())
    expected = migrate_tensors(
        {k: v for k, v in sample.items() if ".match." not in k}
    )  # it has grown

    def distance(weights):
        return np.mean(
            [np.abs(weights[name][:4] - own).mean() for name, own in expected.items() if own]
        )

    # The match scorer's loss is not that of those releases, and it draws other dropout.
    closer = 2 if "weight/decoder.match.features" in stopped else 10
    assert distance(read_checkpoint(Path("run"))[0]) < distance(stopped) / closer
    assert "ulmquist" not in Path("run/vocabulary.json").read_text()
    gold = toy_treebank()
    assert analysis(Parser.from_pretrained("run").parse_words(forms(gold))) == analysis(gold)


def test_a_pickled_parser_of_a_folder_opens(unpack):
    unpack("format-2", "pickles-2")
    parser = pickle.loads(Path("folder.pickle").read_bytes())
    assert uncited(parser(TEXT)) == Path("parsed.conllu").read_text()


def test_a_pickled_parser_of_a_bundled_model_keeps_its_options(unpack):
    unpack("pickles-2")
    parser = pickle.loads(Path("bundled.pickle").read_bytes())
    given = toy_treebank()[0]
    given.words[0].upos = "X"
    (parsed,) = parser.parse_sentences([given])
    assert (parsed.words[0].upos, parsed.words[1].xpos) == ("X", "VBD")
