"""Weights in about six bits each, for models that travel inside the package.

Each row of a large matrix is rounded to steps of a fraction of its spread, and Huffman-coded.
`scripts/bundle.py` writes them.
"""

import zlib

import numpy as np

from joint_parser.arrays import Array

CODES, STEPS = ":codes", ":steps"
_LARGEST = 1 << 30


def expanded(arrays: dict[str, Array]) -> dict[str, Array]:
    result = {n: array for n, array in arrays.items() if not n.endswith((CODES, STEPS))}
    for name in (name.removesuffix(CODES) for name in arrays if name.endswith(CODES)):
        try:
            codes = zlib.decompressobj().decompress(arrays[name + CODES].tobytes(), _LARGEST)
        except zlib.error as error:
            raise ValueError(f"{name}: {error}") from error
        steps = arrays[name + STEPS]
        result[name] = np.frombuffer(codes, np.int8).reshape(len(steps), -1) * steps[:, None]
    return result
