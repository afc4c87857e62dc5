"""Replicates and tables for a result that has many figures, such as one for every year."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from depm_engine.errors import InvalidInputError
from depm_engine.results import Columns, columns
from depm_engine.schema import Floats
from depm_engine.stats.resampling import KEPT_DRAWS, BootstrapOptions

MAX_DRAWN_FIGURES = 50_000_000
"""Replicates times figures, all of which are held in memory: 400 MB."""
_KEPT_CELLS = 200_000


def check_room(options: BootstrapOptions, figures: int) -> None:
    if options.replicates * figures > MAX_DRAWN_FIGURES:
        raise InvalidInputError.at(
            "/options/bootstrap/replicates",
            f"the result has {figures:,} figures, which allow at most {MAX_DRAWN_FIGURES // figures:,} replicates; "
            "ask for fewer, or split the tables among several assessments",
        )


def draws_table(draws: Mapping[str, Floats]) -> Columns:
    """The first replicates of each figure. A list of figures gets a column each, named by its path: `series.0`."""
    flat: dict[str, Floats] = {}
    for name, values in draws.items():
        flat |= {name: values} if values.ndim == 1 else {f"{name}.{i}": each for i, each in enumerate(values.T)}
    kept = min(KEPT_DRAWS, _KEPT_CELLS // len(flat))
    return columns(**{name: values[:kept] for name, values in flat.items()})


def lognormal_errors(rng: np.random.Generator, size: int, cv: Floats) -> Floats:
    """Independent factors of mean 1, a column for each CV. A CV that is NaN gives exactly 1."""
    variance = np.log1p(np.nan_to_num(cv) ** 2)
    return np.exp(np.sqrt(variance) * rng.standard_normal((size, len(cv))) - variance / 2)


def join_rows(blocks: Iterable[Mapping[str, Any]]) -> Columns:
    """One table from blocks of rows. In each block, a value that is not an array is repeated down its column."""
    table: Columns = {}
    for block in blocks:
        arrays = columns(**{name: values for name, values in block.items() if isinstance(values, np.ndarray)})
        rows = max(map(len, arrays.values()), default=1)
        for name, value in block.items():
            plain = value.item() if isinstance(value, np.generic) else value
            table.setdefault(name, []).extend(arrays.get(name, [plain] * rows))
    return table
