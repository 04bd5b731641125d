"""Loops that Numba compiles on first use and caches on disk."""

import hashlib
import inspect
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event, runtime, types
from numba.extending import overload_method

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums are free to be reordered. The order is still the same on every call.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
_jit: Any = numba.njit


class _Notice(event.Listener):
    """Explains the pause of the first run."""

    given = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__
        if not self.given and str(module).startswith("joint_parser"):
            self.given = True
            logging.getLogger(__name__).info("Compiling for this machine; this happens once")

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Notice())  # type: ignore[no-untyped-call]


@cache
def _sources() -> str:
    texts = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    users = b"".join(text for text in texts if b"joint_parser.jit" in text)
    return hashlib.sha256(users).hexdigest()[:8]


def _cache_for(function: Callable[..., Any]) -> Any:
    """Numba's cache, with two changes.

    Its own notices an edit only in the function's file, not in those of the functions it calls.
    And before it loads anything, it spends half a second on setting up the compiler.
    """
    internals: Any = caching
    store = internals.FunctionCache(function)
    name = f"{store._impl.filename_base}-{_sources()}"
    store._cache_file = internals.IndexDataCacheFile(store.cache_path, name, 0)
    load, start = store._load_overload, cast(Any, runtime).rtsys.initialize

    def load_overload(signature: Any, context: Any) -> Any:
        start(context)
        with suppress(OSError):
            return load(signature, context)

    store.load_overload = load_overload
    return store


def compiled(function: Function) -> Function:
    """`@compiled` suits a loop over a batch."""
    dispatcher: Any = _jit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder for the cache is writable
        try:
            dispatcher._cache = _cache_for(function)
        except (AttributeError, TypeError):  # a Numba with other internals
            dispatcher.enable_caching()
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """For a helper of compiled loops that makes no arrays: it need count no references.

    Python cannot call it.
    """
    bare = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, _jit(forceinline=True, **bare, **_OPTIONS)(function))


def compiled_methods(*names: str) -> None:
    """Let compiled code call the named tuples' methods of these names, if they are compiled too.

    A search is thus written once, and compiled for each system and scorer that it meets.
    """

    def register(name: str) -> None:
        def choose(self: Any, *arguments: Any) -> Any:
            method = inspect.getattr_static(self.instance_class, name)
            if isinstance(method, staticmethod):
                method = method.__func__
                return lambda self, *arguments: method(*arguments)
            return lambda self, *arguments: method(self, *arguments)

        cast(Any, overload_method)(types.BaseNamedTuple, name, strict=False)(choose)

    for name in names:
        register(name)
