"""Bundle a trained model with the package: `python scripts/bundle.py MODEL NAME`.

Only the trained weights are copied, in about six bits each. The base encoder is pinned by checksum.
Of a lexicon, only the entries that the training sentences had as expressions are kept.
"""

import argparse
import shutil
from pathlib import Path

import numpy as np
from huggingface_hub import hf_hub_download
from safetensors.numpy import load_file

from joint_parser.model.config import Base
from joint_parser.model.io import saved
from joint_parser.model.io.base_encoder import BASE_FILES, sha256
from joint_parser.model.io.compact import compacted
from joint_parser.model.io.locate import BUNDLED
from joint_parser.model.io.tensors import save_tensors


def bundle(source: Path, target: Path, fineness: float) -> None:
    model = saved.SavedModel(source)
    encoder = model.config.pretrained
    files = [Path(hf_hub_download(encoder.name, name)) for name in BASE_FILES]
    encoder.base = Base(
        revision=files[0].parent.name,
        sha256={f.name: sha256(f) for f in files},
        sizes={f.name: f.stat().st_size for f in files},
    )
    base = [array for array in load_file(files[-1]).values() if array.ndim > 1]
    for name, frozen in model.tensors(saved.FROZEN)[0].items():
        if not any(np.array_equal(frozen, array) for array in base):
            raise SystemExit(f"{name} is not as in {encoder.name}, so the bundle would lose it")
    target.mkdir(parents=True, exist_ok=True)
    for name in {saved.SEGMENTER, saved.ENCODER, saved.CALIBRATION}.intersection(model.files):
        shutil.copyfile(model.path(name), target / name)
    vocabulary = model.vocabulary.model_copy(update={"entries": model.vocabulary.entries.met()})
    saved.write_json(target / saved.VOCABULARY, vocabulary.model_dump(), indent=None)
    weights = saved.read_weights(model.path(saved.WEIGHTS))
    save_tensors(target / saved.WEIGHTS, compacted(weights, fineness))
    saved.write_json(target / saved.CONFIG, model.config.model_dump())


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("name")
    options.add_argument("--fineness", type=float, default=16, help="steps in a weight's spread")
    arguments = options.parse_args()
    bundle(arguments.model, BUNDLED / arguments.name, arguments.fineness)
