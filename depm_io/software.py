"""The software behind a result."""

import platform
from functools import cache
from importlib.metadata import version

_LIBRARIES = ("depm", "numpy", "scipy", "numba", "statsmodels", "shapely", "pyproj", "basemap-data", "pydantic")


@cache
def software() -> dict[str, str]:
    """The version of everything that a number can depend on."""
    return {name: version(name) for name in _LIBRARIES} | {"python": platform.python_version()}
