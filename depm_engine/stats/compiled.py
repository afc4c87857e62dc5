"""How kernels are compiled: without the GIL, so that a thread pool can run them, and cached on disk."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# numba drops a cached function when its own file changes, but not when that of a function it calls does.
_CALLED = ("compiled.py", "special.py", "likelihood.py")
_SOURCES = hashlib.sha256(b"".join(Path(__file__).with_name(name).read_bytes() for name in _CALLED))


def _compile(function: F, **settings: Any) -> F:
    function.__qualname__ += "_" + _SOURCES.hexdigest()[:8]
    settings |= {"nogil": True, "error_model": "numpy"}
    try:
        # numba caches beside the source or, if the install is read-only, in NUMBA_CACHE_DIR or the user's cache.
        return cast(F, numba.njit(cache=True, **settings)(function))
    except RuntimeError:  # none of those can be written
        return cast(F, numba.njit(**settings)(function))


def kernel(function: F) -> F:
    return _compile(function, fastmath=False)


def formula(function: F) -> F:
    """A scalar function with no loop, inlined so that the loop around it can use vector instructions."""
    return _compile(function, fastmath={"contract"}, forceinline=True)


def summation(function: F) -> F:
    """A loop whose sums may be reordered, which vector instructions need. NaN and infinity keep their meaning."""
    return _compile(function, fastmath={"contract", "reassoc", "nsz"}, forceinline=True)
