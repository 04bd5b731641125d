"""Safetensors files that carry their own checksum, and notes in JSON."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from joint_parser.arrays import Array
from joint_parser.errors import ModelError
from joint_parser.files import write_bytes

_KEY = "joint_parser"  # one key, since safetensors writes several in no fixed order


def damaged(path: Path, cause: object) -> ModelError:
    first_line = str(cause).strip().split("\n")[0]
    return ModelError(f"{path} is damaged ({first_line}); copy or download it again")


def _checksum(arrays: dict[str, Array], notes: Any) -> str:
    digest = hashlib.sha256(json.dumps(notes).encode())
    for name in sorted(arrays):
        digest.update(name.encode())
        digest.update(arrays[name].reshape(-1).view(np.uint8).data)
    return digest.hexdigest()


def save_tensors(path: Path, arrays: dict[str, Array], notes: Any = None) -> None:
    arrays = {name: np.asarray(array, order="C") for name, array in arrays.items()}
    metadata = json.dumps({"sha256": _checksum(arrays, notes), "notes": notes})
    write_bytes(path, save(arrays, {_KEY: metadata}))


def load_tensors(path: Path) -> tuple[dict[str, Array], Any]:
    try:
        with safe_open(path, "np") as file:
            metadata = json.loads((file.metadata() or {})[_KEY])
            arrays = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
        intact = metadata["sha256"] == _checksum(arrays, metadata["notes"])
    except (SafetensorError, OSError, ValueError, KeyError, TypeError) as error:
        raise damaged(path, error) from error
    if not intact:
        raise damaged(path, "its checksum does not match")
    return arrays, metadata["notes"]
