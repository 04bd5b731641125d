"""Weights in about six bits each, for models that travel inside the package.

Each row of a large matrix is rounded to steps of a fraction of its spread, and Huffman-coded.
"""

import zlib

import numpy as np

from joint_parser.arrays import Array

_CODES, _STEPS = ":codes", ":steps"
_SMALL = 20_000  # values; smaller arrays are kept in half precision
_LARGEST = 1 << 30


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
        result[name + _CODES] = np.frombuffer(codes + coder.flush(), np.uint8)
        result[name + _STEPS] = steps
    return result


def expanded(arrays: dict[str, Array]) -> dict[str, Array]:
    result = {n: array for n, array in arrays.items() if not n.endswith((_CODES, _STEPS))}
    for name in (name.removesuffix(_CODES) for name in arrays if name.endswith(_CODES)):
        try:
            codes = zlib.decompressobj().decompress(arrays[name + _CODES].tobytes(), _LARGEST)
        except zlib.error as error:
            raise ValueError(f"{name}: {error}") from error
        steps = arrays[name + _STEPS]
        result[name] = np.frombuffer(codes, np.int8).reshape(len(steps), -1) * steps[:, None]
    return result
