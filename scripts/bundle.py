"""Bundle a trained model with the package: `python scripts/bundle.py MODEL NAME`.

Only the trained weights are copied, in about six bits each. The base encoder is pinned by checksum.
Of a recipe's lexicon, only the entries that the training sentences had as expressions are kept.
"""

import argparse
import hashlib
import json
import zlib
from pathlib import Path

import numpy as np

from joint_parser.arrays import Array
from joint_parser.files import write_bytes
from joint_parser.model.config import TABLES
from joint_parser.model.io import saved
from joint_parser.model.io.base_encoder import BASE_FILES
from joint_parser.model.io.compact import CODES, STEPS
from joint_parser.model.io.download import Access
from joint_parser.model.io.tensors import save_tensors
from joint_parser.model.io.weights import apart_from_base

_SMALL = 20_000  # values; smaller arrays are kept in half precision


def compacted(arrays: dict[str, Array], fineness: float) -> dict[str, Array]:
    """`fineness` is the number of steps in a row's root mean square."""
    result = {}
    for name, array in arrays.items():
        if array.ndim != 2 or array.size < _SMALL:
            result[name] = array.astype(np.float16)
            continue
        steps = np.maximum(np.sqrt((array**2).mean(1)) / fineness, np.abs(array).max(1) / 127)
        steps = steps.clip(1e-12).astype(np.float32)
        coder = zlib.compressobj(9, memLevel=9, strategy=zlib.Z_HUFFMAN_ONLY)
        codes = coder.compress(np.rint(array / steps[:, None]).astype(np.int8).tobytes())
        result[name + CODES] = np.frombuffer(codes + coder.flush(), np.uint8)
        result[name + STEPS] = steps
    return result


def share(home: Path, name: str, content: bytes) -> str:
    """Store it under its checksum, so that a family's equal files are one."""
    digest = hashlib.sha256(content).hexdigest()
    (home / saved.SHARED).mkdir(exist_ok=True)
    write_bytes(home / saved.SHARED / f"{digest}.{name}", content)
    return digest


def remove_unshared(home: Path) -> None:
    configs = (json.loads(path.read_bytes()) for path in home.glob(f"*/{saved.CONFIG}"))
    used = {digest for config in configs for digest in config.get("shared", {}).values()}
    for path in (home / saved.SHARED).iterdir():
        if path.name.partition(".")[0] not in used:
            path.unlink()


def bundle(source: Path, target: Path, fineness: float) -> None:
    model = saved.SavedModel(source)
    encoder = model.config.pretrained.name
    apart = apart_from_base(model, Access().download(encoder, BASE_FILES, None)[0].parent)
    if apart is None or apart[1]:
        raise SystemExit(f"{source} has frozen weights that are not as in {encoder}")
    target.mkdir(parents=True, exist_ok=True)
    for name in filter(model.has, (saved.ENCODER, saved.CALIBRATION)):
        write_bytes(target / name, model.path(name).read_bytes())
    own = model.vocabulary
    own.entries = own.entries.met()
    own.language_entries = {code: entries.met() for code, entries in own.language_entries.items()}
    saved.write_json(target / saved.VOCABULARY, own.model_dump(exclude=TABLES), indent=None)
    weights = saved.read_weights(model.path(saved.WEIGHTS))
    save_tensors(target / saved.WEIGHTS, compacted(weights, fineness))
    common = {
        saved.SEGMENTER: model.path(saved.SEGMENTER).read_bytes(),
        saved.TABLES: own.model_dump_json(include=TABLES).encode(),
    }
    apart[0].shared = {name: share(target.parent, name, data) for name, data in common.items()}
    saved.write_json(target / saved.CONFIG, apart[0].model_dump())
    (target / saved.SEGMENTER).unlink(missing_ok=True)
    remove_unshared(target.parent)


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("name")
    options.add_argument("--fineness", type=float, default=16, help="steps in a weight's spread")
    arguments = options.parse_args()
    bundle(arguments.model, saved.BUNDLED / arguments.name, arguments.fineness)
