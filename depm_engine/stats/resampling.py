"""The bootstrap: resampling as weights, in blocks that give progress, cancellation and bounded memory."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from depm_engine.run import Run
from depm_engine.schema import Floats, Ints, Options
from depm_engine.stats.compiled import kernel

Draws = dict[str, Floats]
"""Named quantities, each with one line for each replicate."""

MAX_REPLICATES = 1_000_000
KEPT_DRAWS = 20_000
"""The most replicates that a result's table of draws holds. Its limits use them all."""
_BLOCK_CELLS = 2**20
_BLOCK_REPLICATES = 500


class BootstrapOptions(Options):
    replicates: Annotated[int, Field(ge=100, le=MAX_REPLICATES)] = 10_000
    seed: Annotated[int, Field(ge=0, lt=2**53)] = 1
    """One seed gives one result, whatever the number of threads."""


def number(labels: Iterable[Hashable]) -> Ints:
    """Number the distinct labels from 0, in order of first appearance."""
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(label, len(seen)) for label in labels], dtype=np.int64)


@kernel
def _tally(uniforms: Floats, members: Ints, edges: Ints, kept: Ints, units: int) -> Floats:
    counts = np.zeros((len(uniforms), units))
    for replicate in range(len(uniforms)):
        count, uniform = counts[replicate], uniforms[replicate]
        for group in range(len(edges) - 1):
            start, size = edges[group], edges[group + 1] - edges[group]
            for pick in range(start, start + size):
                count[members[start + int(uniform[pick] * size)]] += 1
        for unit in kept:
            count[unit] = 1
    return counts


@dataclass(frozen=True)
class Design:
    """Sampling units, drawn with replacement within their groups."""

    group: Ints
    """Each unit's group. A unit of group -1 is not resampled: it counts once in every replicate."""

    @property
    def units(self) -> int:
        return len(self.group)

    def members(self) -> list[Ints]:
        members, edges, _ = self._layout
        return [members[start:stop] for start, stop in pairwise(edges)]

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """How often each unit is drawn, in each of `size` replicates."""
        members, edges, kept = self._layout
        return _tally(rng.random((size, len(members))), members, edges, kept, self.units)

    @cached_property
    def _layout(self) -> tuple[Ints, Ints, Ints]:
        """The units that are resampled, group after group; where each group starts and ends; and the other units."""
        order = np.argsort(self.group, kind="stable")
        resampled = self.group[order] >= 0
        starts = np.unique(self.group[order[resampled]], return_index=True)[1]
        return order[resampled], np.append(starts, resampled.sum()), order[~resampled]


def bootstrap(
    block: Callable[[np.random.Generator, int], Mapping[str, Floats]], options: BootstrapOptions, run: Run, width: int
) -> Draws:
    """Join the output of `block(rng, size)`, which computes `size` replicates of about `width` numbers each.

    Each block has a seed of its own, and a size that depends on the data alone, so threads cannot change the result.
    """
    return in_blocks(lambda start, size: block(stream(options.seed, start), size), options.replicates, run, width)


def stream(seed: int, *key: int) -> np.random.Generator:
    """One of a seed's independent streams of random numbers."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def in_blocks(block: Callable[[int, int], Mapping[str, Floats]], replicates: int, run: Run, width: int) -> Draws:
    """Join the output of `block(start, size)`, computed on the run's threads."""
    size = min(_BLOCK_REPLICATES, max(1, _BLOCK_CELLS // max(width, 1)))
    starts = range(0, replicates, size)
    draws: Draws = {}

    def compute(start: int) -> Mapping[str, Floats]:
        with np.errstate(all="ignore"):  # a replicate that fails is NaN or infinite, and is counted by the caller
            return block(start, min(size, replicates - start))

    def collect(start: int, pending: Future[Mapping[str, Floats]]) -> None:
        for name, values in pending.result().items():
            if name not in draws:
                draws[name] = np.empty((replicates, *values.shape[1:]))
            draws[name][start : start + size] = values
        run.progress(min(1.0, (start + size) / replicates))

    pool = ThreadPoolExecutor(run.threads)
    try:
        under_way: deque[tuple[int, Future[Mapping[str, Floats]]]] = deque()
        for start in starts:
            under_way.append((start, pool.submit(compute, start)))
            if len(under_way) > 2 * run.threads:
                collect(*under_way.popleft())
        while under_way:
            collect(*under_way.popleft())
    finally:
        pool.shutdown(cancel_futures=True)
    return draws
