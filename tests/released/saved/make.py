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
from joint_parser.model.tensors import load_tensors
from transformers import BertConfig, BertModel, BertTokenizer

from joint_parser import Parser
from joint_parser.cli import main
from joint_parser.model.config import FORMAT_VERSION, Sizes
from joint_parser.training.loop import Loop
from tests.support import forms, settings_of, toy_treebank, write

TEXT = "She looked the word up. A plan came for them. We gave up the name."


def train(output, *options):
    keys = settings_of(lora_rank=0, batch_pieces=48, precision="fp32", accumulation=1)
    data = ["--train", "toy.cupt", "--dev", "toy.cupt"]
    return main(["train", "small", *data, *keys, *options, "-o", output])


def make_model():
    """A random encoder 16 wide, and heads to match, so that the files are small."""
    words = sorted({form.lower() for sentence in forms(toy_treebank()) for form in sentence})
    ids = {w: i for i, w in enumerate(["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *words])}
    BertTokenizer(vocab=ids).save_pretrained("tiny")
    torch.manual_seed(0)
    sizes = {"num_attention_heads": 2, "intermediate_size": 16, "max_position_embeddings": 64}
    config = BertConfig(vocab_size=len(ids), hidden_size=16, num_hidden_layers=1, **sizes)
    BertModel(config).save_pretrained("tiny")
    small = Sizes(step=16, arc=8, relation=8, pointer=8, morphology=16)
    with patch("joint_parser.training.origin.Sizes", lambda: small):
        rates = settings_of(optimizer="{head_rate: 0.01}", dropout=0.05)
        assert train("model", *settings_of(encoder="tiny", epochs=40), *rates) == 0
    Path("model/checkpoint.safetensors").unlink()
    Path("parsed.conllu").write_text(str(Parser.from_pretrained("model")(TEXT)))
    return ["model", "parsed.conllu"]


def make_run():
    """A run that stopped in its second epoch, and some weights of the same run left to finish."""
    options = ["--from", "model", *settings_of(epochs=2, checkpoint_minutes=0)]
    options += settings_of(segmenter="{epochs: 0}")
    assert train("whole", *options) == 0
    final = load_tensors(Path("whole/checkpoint.safetensors"))[0]
    sample = {k: v[:4].tolist() for k, v in final.items() if k.startswith("weight/")}
    Path("finished.json").write_text(json.dumps(sample))
    step = Loop._step

    def stopping(loop, *arguments):
        if loop.progress.step == 12:
            raise KeyboardInterrupt
        return step(loop, *arguments)

    with patch.object(Loop, "_step", stopping), suppress(KeyboardInterrupt):
        train("run", *options)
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
    target, makers = Path(sys.argv[1]).absolute(), {f"format-{FORMAT_VERSION}": make_model}
    if FORMAT_VERSION > 1:
        makers |= {"checkpoint": make_run, "pickles": make_pickles}
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        write(Path("toy.cupt"), toy_treebank(), "cupt")
        for name, make in makers.items():
            with tarfile.open(f"{name}.tar.xz", "w:xz") as archive:
                for file in make():
                    archive.add(file, filter=anonymous)
            shutil.move(f"{name}.tar.xz", target / f"{name}.tar.xz")
