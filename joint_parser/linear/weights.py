"""Sparse weights in a hash table: for each feature's key, the classes that it has a weight for."""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import Array
from joint_parser.jit import inlined, interpreted_as, prefetch
from joint_parser.linear.features import KEY_BITS

# A slot with the key 0 is free. Only training counts `updates`.
SLOT = np.dtype(
    [("key", np.int64), ("start", np.int32), ("size", np.uint16), ("updates", np.uint16)]
)
ENTRY = np.dtype([("label", np.int32), ("value", np.float32)])
# Parsing waits for memory above all, so a finished model has its weights as small integers.
_FINAL_ENTRY, _LARGEST = np.dtype([("label", np.uint16), ("value", np.int16)]), 32767
_DENSE = 65535  # as a slot's size: its start is a row of `dense`
_DENSE_SHARE = 8  # a feature with weights for one in so many classes has such a row
_LINE = 32  # weights of a row in one line of the processor's cache
_TAIL = 1024  # slots after the last home, since probing does not wrap round


class Packed(NamedTuple):
    """Weights as a model saves them, by ascending key."""

    keys: Array
    sizes: Array
    labels: Array
    values: Array

    def check(self, classes: int) -> "Packed":
        """Compiled loops check no bounds."""
        keys, sizes, labels, values = self
        kinds = [part.dtype for part in self]
        if (
            kinds != [np.int64, np.uint16, np.uint16, np.float16]
            or any(part.ndim != 1 for part in self)
            or not len(keys) == len(sizes)
            or not len(labels) == len(values) == sizes.sum(dtype=np.int64)
            or labels.max(initial=0) >= max(1, classes)
            or keys.min(initial=1) < 1
            or keys.max(initial=1) >> KEY_BITS
            or (keys[1:] <= keys[:-1]).any()
        ):
            raise ValueError("its weights do not fit each other or its labels")
        return self


def places_of(keys: Array, bits: int) -> tuple[Array, Array]:
    """Empty slots, and the place among them where linear probing puts each of the sorted keys."""
    ranks = np.arange(len(keys))
    places = np.maximum.accumulate((keys >> KEY_BITS - bits) - ranks) + ranks
    return np.zeros(max(1 << bits, places.max(initial=0)) + _TAIL, SLOT), places


class Weights(NamedTuple):
    slots: Array  # SLOT. A key's home is its highest bits
    entries: Array  # a label and a value each
    shift: int
    dense: Array = np.zeros((0, 0), np.int16)  # [rows, classes]
    unit: float = 1.0  # what a value of 1 stands for

    @classmethod
    def of(cls, packed: Packed) -> "Weights":
        values, sizes = packed.values.astype(np.float32), packed.sizes.astype(np.int32)
        unit = float(np.abs(values).max(initial=0) or 1) / _LARGEST
        entries = np.empty(len(values), _FINAL_ENTRY)
        entries["label"], entries["value"] = packed.labels, np.rint(values / np.float32(unit))
        classes = int(packed.labels.max(initial=0)) + 1
        wide = _DENSE_SHARE * sizes >= classes
        dense = np.zeros((int(wide.sum()), classes), np.int16)
        in_wide = wide.repeat(sizes)
        spread = entries.view(np.int32)[in_wide].view(_FINAL_ENTRY)
        rows = np.arange(len(dense)).repeat(sizes[wide])
        dense[rows, spread["label"]] = spread["value"]
        sizes[wide] = 0
        own = np.zeros(len(sizes), SLOT)
        own["key"], own["size"] = packed.keys, np.where(wide, _DENSE, sizes)
        own["start"] = np.where(wide, wide.cumsum() - 1, sizes.cumsum() - sizes)
        bits = (3 * len(packed.keys) // 2).bit_length()
        slots, places = places_of(packed.keys, bits)
        slots.view(np.complex128)[places] = own.view(np.complex128)  # records are slow to copy
        sparse = entries.view(np.int32)[~in_wide].view(_FINAL_ENTRY)
        return cls(slots, sparse, KEY_BITS - bits, dense, unit)


@inlined
def find(weights: Weights, key: int) -> int:
    """The key's slot, or the free one where it would go."""
    place = key >> weights.shift
    while weights.slots[place].key != key and weights.slots[place].key != 0:
        place += 1
    return place


@interpreted_as(lambda scores, row, unit: scores[: len(row)].__iadd__(unit * row))
@inlined
def _add_row(scores: Array, row: Array, unit: np.float32) -> None:
    for label in range(len(row)):
        scores[label] += unit * np.float32(row[label])


@inlined
def add_scores(weights: Weights, keys: Array, places: Array, scores: Array) -> None:
    """Add each feature's weights to the classes' scores. `places` is room for a number each."""
    slots, entries, dense, unit = weights.slots, weights.entries, weights.dense, weights.unit
    # Each pass asks for the next one's memory, so that the processor fetches all of it at once.
    for key in keys:
        prefetch(slots, key >> weights.shift)
    count = 0
    for key in keys:
        place = places[count] = find(weights, key)
        slot = slots[place]
        if slot.size == _DENSE:
            for label in range(0, dense.shape[1], _LINE):
                prefetch(dense, slot.start * dense.shape[1] + label)
        else:
            prefetch(entries, slot.start)
        count += slot.size != 0 and key != 0
    for place in places[:count]:
        slot = slots[place]
        if slot.size == _DENSE:
            _add_row(scores, dense[slot.start], np.float32(unit))
        else:
            for entry in entries[slot.start : slot.start + slot.size]:
                scores[entry.label] += np.float32(unit) * np.float32(entry.value)
