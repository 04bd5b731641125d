"""Running the loops that are written for Numba as plain Python, which needs no wait."""

import threading
import time
from collections.abc import Callable
from functools import cache
from operator import itemgetter
from types import FunctionType
from typing import Any

import numpy as np

Loop = Callable[..., Any]


@cache
def _with_attributes(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Numba reads a record's fields as attributes."""

    def field(name: str) -> property:
        return property(itemgetter(name), lambda record, value: record.__setitem__(name, value))

    kind = type("Record", (np.void,), {name: field(name) for name in dtype.names or ()})
    return np.dtype((kind, dtype))


def _adapted(value: Any) -> Any:
    if isinstance(value, np.dtype) and value.names:
        return _with_attributes(value)
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view(_with_attributes(value.dtype))
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return type(value)(*map(_adapted, value))
    return value


class Interpreter:
    def __init__(self, seconds: float) -> None:
        """It takes on calls until they have used that much time."""
        self.seconds_left = seconds
        self.lock = threading.RLock()
        self.loops: dict[int, Loop] = {}  # by the id of a compiled function, what to run for it
        self._namespaces: dict[int, dict[str, Any]] = {}
        self._depth = 0

    @property
    def is_running(self) -> bool:
        """For the thread that holds the lock."""
        return self._depth > 0

    def _plain(self, loop: Any) -> Loop:
        """A copy whose module has no compiled function."""
        own = loop.__globals__
        if id(own) not in self._namespaces:
            self._namespaces[id(own)] = namespace = {}
            for name, value in own.items():
                compiled = id(value) in self.loops
                namespace[name] = (
                    self._plain(self.loops[id(value)]) if compiled else _adapted(value)
                )
        namespace = self._namespaces[id(own)]
        return FunctionType(loop.__code__, namespace, loop.__name__, loop.__defaults__)

    def run(self, compiled: object, arguments: tuple[Any, ...]) -> Any:
        # Hashes overflow on purpose.
        with self.lock, np.errstate(all="ignore"):
            self._depth, start = self._depth + 1, time.monotonic()
            try:
                return self._plain(self.loops[id(compiled)])(*map(_adapted, arguments))
            finally:
                self._depth -= 1
                self.seconds_left -= 0 if self._depth else time.monotonic() - start
