"""How kernels are compiled: without the GIL, so that a thread pool can run them, and cached on disk.

Only a `kernel` is called from Python. The other kinds are compiled into the kernels that use them, which spares the
compiler an entry point and a cache file for each.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

# numba drops a cached function when its own file changes, but not when that of a function it calls does.
_CALLED = ("compiled.py", "special.py", "likelihood.py")
_SOURCES = hashlib.sha256(b"".join(Path(__file__).with_name(name).read_bytes() for name in _CALLED))
_SETTINGS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    function.__qualname__ += "_" + _SOURCES.hexdigest()[:8]
    try:
        # numba caches beside the source or, if the install is read-only, in NUMBA_CACHE_DIR or the user's cache.
        return cast(F, numba.njit(cache=True, **_SETTINGS)(function))
    except RuntimeError:  # none of those can be written
        return cast(F, numba.njit(**_SETTINGS)(function))


def subroutine(function: F) -> F:
    """A part of a kernel."""
    return cast(F, register_jitable(fastmath=False, **_SETTINGS)(function))


def formula(function: F) -> F:
    """A scalar function with no loop, inlined so that the loop around it can use vector instructions."""
    return cast(F, register_jitable(fastmath={"contract"}, forceinline=True, **_SETTINGS)(function))


def summation(function: F) -> F:
    """A loop whose sums may be reordered, which vector instructions need. NaN and infinity keep their meaning."""
    return cast(F, register_jitable(fastmath={"contract", "reassoc", "nsz"}, forceinline=True, **_SETTINGS)(function))
