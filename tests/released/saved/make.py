"""Save the fixtures of this folder with a released commit's code. See README.md."""

import json
import pickle
import shutil
import sys
import tarfile
import tempfile
from contextlib import chdir, suppress
from pathlib import Path
from unittest.mock import patch

import torch
from safetensors.numpy import load_file
from transformers import BertConfig, BertModel, BertTokenizer

from joint_parser import Parser
from joint_parser.cli import main
from joint_parser.model.config import FORMAT_VERSION, Sizes
from joint_parser.training.loop import Loop
from tests.support import forms, settings_of, toy_treebank, write

TEXT = "She looked the word up. A plan came for them. We gave up the name."
NEURAL = settings_of(lora_rank=0, batch_pieces=48, precision="fp32", accumulation=1)
DATA = ["--train", "toy.cupt", "--dev", "toy.cupt"]


def finished(*arguments):
    assert main(["train", *arguments, "-o", "model"]) == 0
    Path("model/checkpoint.safetensors").unlink()
    Path("parsed.conllu").write_text(str(Parser.from_pretrained("model")(TEXT)))
    return ["model", "parsed.conllu"]


def make_model(data=DATA):
    """A random encoder 16 wide, and heads to match, so that the files are small."""
    words = sorted({form.lower() for sentence in forms(toy_treebank()) for form in sentence})
    ids = {w: i for i, w in enumerate(["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *words])}
    BertTokenizer(vocab=ids).save_pretrained("tiny")
    torch.manual_seed(0)
    sizes = {"num_attention_heads": 2, "intermediate_size": 16, "max_position_embeddings": 64}
    config = BertConfig(vocab_size=len(ids), hidden_size=16, num_hidden_layers=1, **sizes)
    BertModel(config).save_pretrained("tiny")
    small = Sizes(step=16, arc=8, relation=8, pointer=8, morphology=16)
    keys = settings_of(encoder="tiny", epochs=40, optimizer="{head_rate: 0.01}", dropout=0.05)
    if FORMAT_VERSION >= 5:  # so that it has a match scorer
        Path("lexicon").write_text("look up\ncome for\n")
        keys += settings_of(lexicon="lexicon")
    home = "origin" if FORMAT_VERSION < 3 else "initialize.model"
    with patch(f"joint_parser.training.{home}.Sizes", lambda: small):
        return finished("small", *data, *NEURAL, *keys)


def make_languages():
    write(Path("other.cupt"), toy_treebank()[3::4], "cupt")
    write(Path("own.cupt"), [s for at, s in enumerate(toy_treebank()) if at % 4 < 3], "cupt")
    data = "[{path: own.cupt, language: en}, {path: other.cupt, language: nl}]"
    return make_model(settings_of(train=data, dev=data, by_language=True))


def make_linear():
    return finished("linear", *DATA, *settings_of(epochs=8))


def make_run():
    """A run that stopped in its second epoch, and some weights of the same run left to finish."""
    if FORMAT_VERSION >= 7:  # its labels spell out a rare name, as no later run's do
        named = toy_treebank()[0]
        named.comments, word = [], named.words[0]
        word.form, word.lemma, word.upos = "Xerbo", "Ulmquist", "PROPN"
        write(Path("toy.cupt"), [*toy_treebank(), named], "cupt")
    options = ["train", "small", *DATA, *NEURAL, "--from", "model"]
    options += settings_of(epochs=2, checkpoint_minutes=0, segmenter="{epochs: 0}")
    assert main([*options, "-o", "whole"]) == 0
    final = load_file("whole/checkpoint.safetensors")
    sample = {k: v[:4].tolist() for k, v in final.items() if k.startswith("weight/")}
    Path("finished.json").write_text(json.dumps(sample))
    step = Loop._step

    def stopping(loop, *arguments):
        if loop.progress.step == 12:
            raise KeyboardInterrupt
        return step(loop, *arguments)

    with patch.object(Loop, "_step", stopping), suppress(KeyboardInterrupt):
        main([*options, "-o", "run"])
    Path("run/segmenter.safetensors").unlink()  # a copy of the model's, and large
    return ["run", "finished.json", "toy.cupt"]


def make_pickles():
    bundled = Parser.from_pretrained("en").with_options(beam=2, keep="upos")
    Path("bundled.pickle").write_bytes(pickle.dumps(bundled))
    parser = Parser.from_pretrained("model")
    parser._identity = Path("model"), parser._identity[1]  # not this machine's folder
    Path("folder.pickle").write_bytes(pickle.dumps(parser))
    return ["bundled.pickle", "folder.pickle"]


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


if __name__ == "__main__":
    target = Path(sys.argv[1]).absolute()
    makers = {"format": make_model, "checkpoint": make_run, "pickles": make_pickles}
    makers |= {"languages": make_languages, "linear": make_linear}
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for kind in sys.argv[2:]:
            write(Path("toy.cupt"), toy_treebank(), "cupt")
            if kind not in ("checkpoint", "pickles"):  # these are of the model before them
                shutil.rmtree("model", ignore_errors=True)
            with tarfile.open(target / f"{kind}-{FORMAT_VERSION}.tar.xz", "w:xz") as archive:
                for file in makers[kind]():
                    archive.add(file, filter=anonymous)
