"""Loops that Numba compiles and caches on disk.

Compiling takes half a minute, so until the cache has a loop, a short input is interpreted instead.
"""

import hashlib
import inspect
import logging
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import caching, cgutils, event, runtime, types
from numba.extending import intrinsic, overload_method

from joint_parser.arrays import Array
from joint_parser.files import is_sealed, seal
from joint_parser.interpreter import Interpreter
from joint_parser.notices import notify

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums are free to be reordered. The order is still the same on every call.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
_jit: Any = numba.njit
_intrinsic = cast(Callable[[Callable[..., Any]], Callable[..., None]], intrinsic)


_interpreter = Interpreter(float(os.environ.get("JOINT_PARSER_INTERPRET_SECONDS") or 4))
_LONG = 8  # seconds in the interpreter, after which the wait is explained


@cache
def _explain(message: str) -> None:
    notify(logging.getLogger(__name__), message)


class _Notice(event.Listener):
    def on_start(self, compilation: Any) -> None:
        if id(compilation.data["dispatcher"]) in _interpreter.loops:
            _explain("Compiling for this machine, which takes up to a minute; this happens once")

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Notice())  # type: ignore[no-untyped-call]


def stop_interpreting() -> None:
    """For work that is sure to be long."""
    with _interpreter.lock:
        _interpreter.seconds_left = 0


@cache
def _sources() -> str:
    texts = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    users = b"".join(text for text in texts if b"@compiled" in text or b"@inlined" in text)
    return hashlib.sha256(users).hexdigest()[:8]


def _cache_for(function: Callable[..., Any]) -> Any:
    """Numba's cache, with three changes.

    Its own notices an edit only in the function's file, not in those of the functions it calls.
    Before it loads anything, it spends half a second on setting up the compiler. And a damaged
    file stops it.
    """
    internals: Any = caching
    store = internals.FunctionCache(function)
    name = f"{store._impl.filename_base}-{_sources()}"
    store._cache_file = files = internals.IndexDataCacheFile(store.cache_path, name, 0)
    load, start = store._load_overload, cast(Any, runtime).rtsys.initialize
    read_index, read, dump = files._load_index, files._load_data, files._dump

    def load_overload(signature: Any, context: Any) -> Any:
        start(context)
        with suppress(Exception):  # a pickle may fail in any way
            return load(signature, context)

    def load_index() -> Any:
        with suppress(Exception):
            return read_index()
        return {}

    files._dump = lambda value: (content := dump(value)) + seal(content)
    files._load_data = lambda name: read(name) if is_sealed(Path(files._data_path(name))) else None
    store.load_overload, files._load_index = load_overload, load_index
    return store


def _interpret_until_cached(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Numba asks `_compile_for_args` for a function whenever it has none for the arguments."""
    _interpreter.loops[id(dispatcher)] = function
    compile_for = dispatcher._compile_for_args

    @cache
    def is_cached(signature: tuple[Any, ...]) -> bool:
        store = dispatcher._cache
        with suppress(AttributeError):  # it has no cache
            key = store._index_key(signature, dispatcher.targetctx.codegen())
            return key in store._cache_file._load_index()
        return False

    def call(*arguments: Any) -> Any:
        with _interpreter.lock:
            if _interpreter.is_running:
                return _interpreter.run(dispatcher, arguments)
            if _interpreter.seconds_left > 0 and not is_cached(tuple(map(_typeof, arguments))):
                notice = threading.Timer(_LONG, _explain, ["Still parsing, with no compiled code"])
                notice.start()
                try:
                    return _interpreter.run(dispatcher, arguments)
                finally:
                    notice.cancel()
            own = compile_for(*arguments)
        return own(*arguments)

    _typeof = dispatcher.typeof_pyval
    dispatcher._compile_for_args = lambda *_: call


def compiled(function: Function) -> Function:
    """`@compiled` suits a loop over a batch."""
    dispatcher: Any = _jit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder for the cache is writable
        try:
            dispatcher._cache = _cache_for(function)
        except (AttributeError, TypeError):  # a Numba with other internals
            dispatcher.enable_caching()
            return cast(Function, dispatcher)
    with suppress(AttributeError):
        _interpret_until_cached(dispatcher, function)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """For a helper of compiled loops that makes no arrays: it need count no references.

    Python cannot call it.
    """
    bare = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    dispatcher = _jit(forceinline=True, **bare, **_OPTIONS)(function)
    with suppress(AttributeError):
        _interpret_until_cached(dispatcher, function)
    return cast(Function, dispatcher)


def interpreted_as(function: Callable[..., Any]) -> Callable[[Function], Function]:
    """For a loop that would take the interpreter too long: the same in NumPy's terms."""

    def register(dispatcher: Function) -> Function:
        _interpreter.loops[id(dispatcher)] = function
        return dispatcher

    return register


@interpreted_as(lambda array, index: None)
@_intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """In a compiled loop: start to fetch the item at a flat index, which need not exist."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address, number = cgutils.voidptr_t, cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [address, number, number, number])
        call = builder.module.declare_intrinsic("llvm.prefetch", [address], kind)
        item = builder.bitcast(builder.gep(data, [arguments[1]]), address)
        builder.call(call, [item, number(0), number(3), number(1)])  # read, keep near, data
        return context.get_dummy_value()

    return types.void(array, index), generate


@interpreted_as(lambda total, factors, matrix: np.add(total, factors @ matrix, out=total))
@inlined
def add_matmul(total: Array, factors: Array, matrix: Array) -> None:
    """Four rows to a pass, since storing the sum takes longer than adding to it."""
    whole = len(factors) // 4 * 4
    for row in range(0, whole, 4):
        a, b, c, d = factors[row], factors[row + 1], factors[row + 2], factors[row + 3]
        w, x, y, z = matrix[row], matrix[row + 1], matrix[row + 2], matrix[row + 3]
        for k in range(len(total)):
            total[k] += a * w[k] + b * x[k] + c * y[k] + d * z[k]
    for row in range(whole, len(factors)):
        a, w = factors[row], matrix[row]
        for k in range(len(total)):
            total[k] += a * w[k]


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
