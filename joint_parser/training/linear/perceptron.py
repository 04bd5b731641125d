"""The averaged perceptron (Collins 2002), on weights that grow as features are met.

A feature gets weights only after it has been in a few updates (Goldberg and Elhadad 2011), which
makes the model several times smaller.
"""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import Array
from joint_parser.jit import inlined
from joint_parser.linear.features import KEY_BITS
from joint_parser.linear.weights import ENTRY, Packed, Weights, find, places_of

ENTRIES, KEYS, CLOCK, CHANGES = range(4)
_PATIENCE = 3  # updates
_LEAST = 0.3  # an averaged weight below this is dropped
_SPARE_ENTRIES, _SPARE_KEYS, _MOST_CHANGES = 1 << 22, 1 << 17, 256
_MARGIN_LOGIT = 2.5  # what the margin becomes in the saved weights, so that scores serve as logits


class Perceptron(NamedTuple):
    weights: Weights  # a feature's entries have room up to the next power of two
    sums: Array  # [entries] of each change times its time
    counts: Array  # ENTRIES to CHANGES
    changes: Array  # [CHANGES, 2] the classes of the next update, each with its sign
    margin: float

    @classmethod
    def start(cls, margin: float) -> "Perceptron":
        weights = Weights(places_of(np.zeros(0, np.int64), 0)[0], np.zeros(0, ENTRY), KEY_BITS)
        changes = np.zeros((_MOST_CHANGES, 2), np.int64)
        return cls(weights, np.zeros(0), np.array([0, 0, 1, 0]), changes, margin).with_room()

    def with_room(self) -> "Perceptron":
        """For a batch's updates."""
        (slots, entries, shift), sums = self.weights[:3], self.sums
        if (bits := int(2 * (self.counts[KEYS] + _SPARE_KEYS)).bit_length()) > KEY_BITS - shift:
            used = self._used()
            (slots, places), shift = places_of(used["key"], bits), KEY_BITS - bits
            slots[places] = used
        if len(entries) < self.counts[ENTRIES] + _SPARE_ENTRIES:
            size = 3 * self.counts[ENTRIES] // 2 + 2 * _SPARE_ENTRIES
            entries, sums = (_longer(own, size) for own in (entries, sums))
        return self._replace(weights=Weights(slots, entries, shift), sums=sums)

    def _used(self, weighted: bool = False) -> Array:
        slots = self.weights.slots
        used = slots[slots["size" if weighted else "key"] != 0]
        ordered: Array = used[used["key"].argsort(kind="stable")]
        return ordered

    def averaged(self) -> Packed:
        used = self._used(weighted=True)
        sizes = used["size"].astype(np.int64)
        owners = np.repeat(np.arange(len(used)), sizes)
        places = np.arange(len(owners)) + (used["start"] - sizes.cumsum() + sizes)[owners]
        entries = self.weights.entries[places]
        values = entries["value"] - self.sums[places] / self.counts[CLOCK]
        kept = np.abs(values) >= _LEAST
        sizes = np.bincount(owners[kept], minlength=len(used))
        return Packed(
            used["key"][sizes > 0],
            sizes[sizes > 0].astype(np.uint16),
            entries["label"][kept].astype(np.uint16),
            (values[kept] * _MARGIN_LOGIT / self.margin).astype(np.float16),
        )

    def arrays(self) -> dict[str, Array]:
        """For a checkpoint."""
        size = self.counts[ENTRIES]
        return {
            "slots": self._used().view(np.uint8),
            "entries": self.weights.entries[:size].view(np.uint8),
            "sums": self.sums[:size],
            "counts": self.counts,
        }

    def restored(self, arrays: dict[str, Array]) -> "Perceptron":
        slots = arrays["slots"].view(self.weights.slots.dtype)
        weights = Weights(slots, arrays["entries"].view(ENTRY), KEY_BITS)  # to be laid out anew
        counts = arrays["counts"].copy()
        return self._replace(weights=weights, sums=arrays["sums"], counts=counts).with_room()


def _longer(array: Array, size: int) -> Array:
    longer = np.zeros(size, array.dtype)
    longer[: len(array)] = array
    return longer


@inlined
def change(perceptron: Perceptron, label: int, sign: int) -> None:
    """Note it for the next update."""
    count = perceptron.counts[CHANGES]
    if count < len(perceptron.changes):
        perceptron.changes[count, 0], perceptron.changes[count, 1] = label, sign
        perceptron.counts[CHANGES] += 1


@inlined
def _entry(perceptron: Perceptron, place: int, label: int) -> int:
    """A slot's weight for a class, added if need be; or -1 if the room has run out."""
    slot, entries, counts = (
        perceptron.weights.slots[place],
        perceptron.weights.entries,
        perceptron.counts,
    )
    size = np.int64(slot.size)
    for entry in range(slot.start, slot.start + size):
        if entries[entry].label == label:
            return entry
    if size == 0 or (size > 2 and size & (size - 1) == 0):
        start, room = counts[ENTRIES], max(4, 2 * size)
        if start + room > len(entries):
            return -1
        for at in range(size):
            entries[start + at] = entries[slot.start + at]
            perceptron.sums[start + at] = perceptron.sums[slot.start + at]
        slot.start, counts[ENTRIES] = start, start + room
    entries[slot.start + size].label, slot.size = label, size + 1
    return int(slot.start + size)


@inlined
def update(perceptron: Perceptron, keys: Array) -> None:
    """Make the noted changes for each of the features."""
    slots, counts = perceptron.weights.slots, perceptron.counts
    for key in keys:
        if not key or not counts[CHANGES]:
            continue
        place = find(perceptron.weights, key)
        slot = slots[place]
        if slot.key == 0:
            if place == len(slots) - 1 or counts[KEYS] > 0.9 * len(slots):
                continue  # a free slot must end every probe
            slot.key, counts[KEYS] = key, counts[KEYS] + 1
        slot.updates = min(slot.updates + 1, _PATIENCE)
        for at in range(counts[CHANGES] if slot.updates == _PATIENCE else 0):
            entry, sign = (
                _entry(perceptron, place, perceptron.changes[at, 0]),
                perceptron.changes[at, 1],
            )
            if entry >= 0:
                perceptron.weights.entries[entry].value += sign
                perceptron.sums[entry] += sign * counts[CLOCK]
    counts[CHANGES] = 0
