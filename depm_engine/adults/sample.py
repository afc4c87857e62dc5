"""Tables of fish as arrays, with the part that each fish plays in the estimates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from depm_engine.adults.options import AdultOptions, WeightClasses
from depm_engine.errors import Fault, refuse
from depm_engine.results import Notice
from depm_engine.schema import Bools, Floats, Ints
from depm_engine.stats.resampling import number
from depm_engine.tables.adults import Fish
from depm_engine.tables.table import Table

MAX_HAULS = 5_000
_NO_FOLLICLES = -1


@dataclass(frozen=True)
class AdultSample:
    """The fish that enter some estimate: those `counted`, and any other female whose fecundity was measured."""

    fish: list[Fish]
    source: Ints
    """The table that each came from."""
    haul: Ints
    counted: Bools
    """Random, mature, sexed and weighed."""
    female: Bools
    weight_g: Floats
    gonad_free_weight_g: Floats
    batch_fecundity: Floats
    """NaN where it was not measured."""
    hydrated: Bools
    follicle_day: Floats
    """NaN for a fish that was not examined, and negative where none were found."""
    warnings: list[Notice]

    @property
    def hauls(self) -> int:
        return int(self.haul.max(initial=-1)) + 1

    @property
    def beside_both_sexes(self) -> Bools:
        """Whether each fish's table has both. One of females alone, as for histology, says nothing of the sex ratio."""
        sources = [self.source[self.counted & (self.female == sex)] for sex in (True, False)]
        return np.isin(self.source, np.intersect1d(*sources))

    @property
    def examined(self) -> Bools:
        """The females that the spawning fraction is of."""
        return self.counted & self.female & ~np.isnan(self.follicle_day)

    def spawned_on(self, day: int) -> Bools:
        """Day 0 includes hydrated females."""
        return np.asarray((self.follicle_day == day) | (self.hydrated & (day == 0)))

    def by_haul(self, values: Floats | float, among: Bools) -> Floats:
        return np.bincount(self.haul, np.where(among, values, 0.0), self.hauls).astype(float)


def read_adults(tables: Sequence[Table[Fish]], options: AdultOptions) -> AdultSample:
    """Hauls of different tables are different hauls, whatever their names."""
    has_means = any(_counted(row) for table in tables for row in table)
    for table in tables:
        refuse(_faults(table, has_means, options))
    used = [(source, row) for source, table in enumerate(tables) for row in table if _counted(row) or _fecundity(row)]
    fish = [row for _, row in used]
    sample = AdultSample(
        fish=fish,
        source=np.array([source for source, _ in used], dtype=np.int64),
        haul=number((source, row.haul) for source, row in used),
        counted=np.array([_counted(row) for row in fish], dtype=bool),
        female=np.array([row.sex == "F" for row in fish], dtype=bool),
        weight_g=np.array([row.weight_g for row in fish], dtype=float),
        gonad_free_weight_g=np.array([row.gonad_free_weight_g for row in fish], dtype=float),
        batch_fecundity=np.array([_fecundity(row) for row in fish], dtype=float),
        hydrated=np.array([row.sex == "F" and row.hydrated is True for row in fish], dtype=bool),
        follicle_day=np.array([_NO_FOLLICLES if row.pof_day == "none" else row.pof_day for row in fish], dtype=float),
        warnings=[notice for table in tables for notice in _warnings(table, options)],
    )
    if sample.hauls > MAX_HAULS:
        detail = f"there are {sample.hauls:,} hauls, and the limit is {MAX_HAULS:,}; check that this is not a fish's id"
        refuse([tables[0].fault(None, "haul", detail)])
    return sample


def class_midpoints_g(weight_g: Floats, classes: WeightClasses) -> Floats:
    """The midpoint of each weight's class, or NaN if it has none."""
    if classes.width_g is not None:
        return (np.floor(np.round(weight_g / classes.width_g, 9)) + 0.5) * classes.width_g
    edges = np.array(classes.edges_g)
    midpoints = np.concatenate([[np.nan], (edges[:-1] + edges[1:]) / 2, [np.nan]])
    return np.asarray(midpoints[np.searchsorted(edges, weight_g, side="right")])


def _counted(fish: Fish) -> bool:
    return fish.random is not False and bool(fish.mature) and fish.sex is not None and fish.weight_g is not None


def _fecundity(fish: Fish) -> float | None:
    return fish.batch if fish.sex == "F" else None


def _faults(table: Table[Fish], has_means: bool, options: AdultOptions) -> Iterator[Fault]:
    """Beside a table that gives the means, another may hold only measured fecundities."""
    if not (has_means and any(_counted(row) or _fecundity(row) for row in table)):
        empty = [column for column in ("sex", "mature", "weight_g") if all(getattr(r, column) is None for r in table)]
        for column in empty:
            yield table.fault(None, column, "this column is missing or empty, so no fish can be used; add or map it")
        if not empty:
            yield table.fault(None, None, "no fish is random, mature, sexed and weighed; check those columns")
    if options.weight_classes is not None:
        outside = np.isnan(class_midpoints_g(table.floats("weight_g"), options.weight_classes))
        for index, row in enumerate(table):
            if outside[index] and _counted(row) and row.sex == "F" and (row.weight_g or 0) >= options.min_weight_g:
                yield table.fault(index, "weight_g", f"{row.weight_g:g} lies in no weight class; extend edges_g")


def _warnings(table: Table[Fish], options: AdultOptions) -> Iterator[Notice]:
    says_random, has_follicles = any(r.random is not None for r in table), any(r.pof_day is not None for r in table)
    checks = {
        "incomplete_fish": (
            lambda r: r.random is not False and r.mature is not False and not _counted(r),
            "left out of the means, because sex, maturity or weight is blank. Fill them in if they are known.",
        ),
        "blank_random": (
            lambda r: says_random and r.random is None and _counted(r),
            "`random` is blank, and is taken as true. Mark any fish that was picked on purpose as false.",
        ),
        "gonad_free_above_total": (
            lambda r: r.weight_g and r.gonad_free_weight_g and r.gonad_free_weight_g > r.weight_g,
            "gonad-free weight is above total weight. They are used as they are; check them.",
        ),
        "hydrated_not_examined": (
            lambda r: (
                has_follicles
                and 0 in options.spawning_days
                and _counted(r)
                and (r.sex, r.hydrated, r.pof_day) == ("F", True, None)
            ),
            "hydrated, but pof_day is blank, so they are left out of the spawning fraction. If they belong to the "
            "sample that was examined, set pof_day to `none`; else the spawning fraction is too low.",
        ),
        "incomplete_subsample": (
            lambda r: r.sex == "F" and r.subsample_oocytes and not _fecundity(r),
            "oocytes were counted, but the ovary's or the subsample's weight is blank or zero, so they give no "
            "fecundity. Fill in the weights.",
        ),
    }
    for code, (applies, message) in checks.items():
        if rows := [index for index, row in enumerate(table) if applies(row)]:  # type: ignore[no-untyped-call]
            yield Notice(code=code, message=f"{table.place(rows)}: {message}")
