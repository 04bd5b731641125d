"""Sparse weights in a hash table: for each feature's key, the classes that it has a weight for."""

from typing import NamedTuple

import numpy as np

from joint_parser.jit import inlined
from joint_parser.linear.features import KEY_BITS
from joint_parser.transitions.configuration import Array

# A slot with the key 0 is free. Only training counts `updates`.
SLOT = np.dtype(
    [("key", np.int64), ("start", np.int32), ("size", np.uint16), ("updates", np.uint16)]
)
ENTRY = np.dtype([("label", np.int32), ("value", np.float32)])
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
    entries: Array  # ENTRY
    shift: int

    @classmethod
    def of(cls, packed: Packed) -> "Weights":
        bits = (3 * len(packed.keys) // 2).bit_length()
        slots, places = places_of(packed.keys, bits)
        own = np.zeros(len(places), SLOT)
        own["key"], own["size"] = packed.keys, packed.sizes
        own["start"] = packed.sizes.cumsum(dtype=np.int64) - packed.sizes
        slots.view(np.complex128)[places] = own.view(np.complex128)  # records are slow to copy
        entries = np.empty(len(packed.labels), ENTRY)
        entries["label"], entries["value"] = packed.labels, packed.values
        return cls(slots, entries, KEY_BITS - bits)


@inlined
def find(weights: Weights, key: int) -> int:
    """The key's slot, or the free one where it would go."""
    place = key >> weights.shift
    while weights.slots[place].key != key and weights.slots[place].key != 0:
        place += 1
    return place


@inlined
def add_scores(weights: Weights, keys: Array, places: Array, scores: Array) -> None:
    """Add each feature's weights to the classes' scores. `places` is room for a number each."""
    slots, entries = weights.slots, weights.entries
    # The short loops have no branch, so the processor fetches from memory for many keys at once.
    for at in range(len(keys)):
        places[at] = slots[keys[at] >> weights.shift].key
    for at in range(len(keys)):
        home = keys[at] >> weights.shift
        places[at] = home if places[at] == keys[at] else find(weights, keys[at])
    for at in range(len(keys)):
        slot = slots[places[at]]
        for entry in range(slot.start, slot.start + slot.size if keys[at] else 0):
            scores[entries[entry].label] += entries[entry].value
