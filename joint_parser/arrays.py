"""What all code on NumPy's arrays shares."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
NONE = -1  # no word, no link, or an unknown label
