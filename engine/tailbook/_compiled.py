"""How every kernel is compiled and cached.

Without numba's runtime a kernel cannot allocate, and so counts no references in its loops. It also
compiles sooner, as it does without wrappers for the helpers, and with ``least`` and ``most`` in the
place of ``min`` and ``max``, which numba compiles anew for each pair of types.
"""

import inspect
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any
from zlib import crc32

from llvmlite import ir
from numba import njit, types
from numba.core import event
from numba.extending import intrinsic

from tailbook._progress import compile_watchers

_jit = partial(njit, error_model="numpy", _nrt=False, no_cfunc_wrapper=True)
helper = _jit(no_cpython_wrapper=True)
small_helper = _jit(no_cpython_wrapper=True, forceinline=True)
allocating_kernel = njit(cache=True, nogil=True)  # for one that makes arrays, and stands alone
inline = njit(inline="always")  # for a long helper with one caller

_PACKAGE = Path(__file__).parent
_BUILT_IN = ("_compiled.py", "arrays.py", "variates.py", "vectors.py", "*kernels.py")


class _Announcer(event.Listener):
    """Hears from numba when it compiles what its cache does not hold."""

    def on_start(self, heard: event.Event) -> None:
        for watcher in list(compile_watchers):
            watcher(heard.is_start)

    on_end = on_start


event.register("numba:compile", _Announcer())


def kernel(function: Callable[..., Any]) -> Any:
    """A function that Python calls, and whose machine code is kept on disk.

    numba would renew that code only when the function's own file changes, and not a helper's.
    """
    compiled = _jit(cache=True, nogil=True)(function)
    folders = (Path(inspect.getfile(function)).parent, _PACKAGE / "_loss", _PACKAGE)
    if index := getattr(getattr(compiled, "_cache", None), "_cache_file", None):
        index._source_stamp = (index._source_stamp, *map(_checksum, folders))
    return compiled


@cache
def _checksum(folder: Path) -> int:
    """Of the files in this folder that kernels are built from."""
    paths = sorted(path for pattern in _BUILT_IN for path in folder.glob(pattern))
    return crc32(b"".join(path.read_bytes() for path in paths))


def _choice(context: Any, first: Any, second: Any, comparison: str) -> Any:
    """The signature and code of: second if second (comparison) first, else first."""
    kind = context.unify_types(types.unliteral(first), types.unliteral(second))

    def generate(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        if isinstance(kind, types.Float):
            compare = builder.fcmp_ordered
        else:
            compare = builder.icmp_signed if kind.signed else builder.icmp_unsigned
        return builder.select(compare(comparison, values[1], values[0]), values[1], values[0])

    return kind(kind, kind), generate


@intrinsic
def least(context: Any, first: Any, second: Any) -> Any:
    return _choice(context, first, second, "<")


@intrinsic
def most(context: Any, first: Any, second: Any) -> Any:
    return _choice(context, first, second, ">")


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest bit that is set, in a word that is not zero."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return word(word), generate


@intrinsic
def count_bits(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctpop(values[0])

    return word(word), generate
