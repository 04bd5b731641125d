"""How long a run is, when it is scored, and each step's learning rate and seed."""

import math

import numpy as np

_AFTER_TEXT = 0.25  # of the peak rate, which is left for the corpora
_FROM_SEVERAL = 0.4  # of the epochs, since a model of several languages has learned to parse
_ENOUGH_TO_RANK = 500  # dev words
_STEPS_TO_LEARN_LABELS, _MOST_HASTE = 2000, 10.0


def automatic_epochs(words: int, from_several_languages: bool = False) -> int:
    """Twelve for 200,000 words; more for less data, and fewer for more."""
    count = min(60, 12 * (200_000 / words) ** 0.35)
    return max(3, round(count * (_FROM_SEVERAL if from_several_languages else 1)))


def scored_epochs(count: int, words: int, dev_words: int) -> set[int]:
    """Every epoch; or every few, where scoring would take much of the time or decide nothing."""
    wanted = math.ceil(6 * dev_words / words) if dev_words >= _ENOUGH_TO_RANK else count
    every = max(1, min(wanted, count // 6))
    return set(range(count, 0, -every))


def label_haste(steps: int) -> float:
    """What multiplies the rate of the word labels' weights, so that a short run learns new ones."""
    return min(_MOST_HASTE, max(1.0, _STEPS_TO_LEARN_LABELS / max(1, steps)))


def rate_factor(step: int, steps: int, warmup: float, on_text: int = 0) -> float:
    """A linear rise, then a linear fall. If the first steps are `on_text`, it bends after them."""
    rise = max(1.0, warmup * (on_text or steps))
    if step < on_text:
        fall = _AFTER_TEXT + (1 - _AFTER_TEXT) * (on_text - step) / max(1.0, on_text - rise)
    elif on_text:
        fall = _AFTER_TEXT * (steps - step) / (steps - on_text)
    else:
        fall = (steps - step) / max(1.0, steps - rise)
    return min((step + 1) / rise, fall, 1.0)


def step_seed(*parts: int) -> int:
    """Seeding each step anew lets a resumed run repeat it with no saved generator."""
    return int(np.random.SeedSequence(parts).generate_state(1)[0])
