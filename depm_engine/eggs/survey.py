"""A stations table, wide or long, as one line for each tow with its egg densities by stage."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from depm_engine.errors import Fault, refuse, some
from depm_engine.results import Notice
from depm_engine.schema import Bools, Floats, Ints
from depm_engine.stats.resampling import number
from depm_engine.tables.stations import Station
from depm_engine.tables.table import Table

MissingCounts = Literal["unknown", "zero"] | None
"""What a blank count, or an absent row of a long table, means. Unset, a blank is unknown and an absent row refused."""

_OF_THE_TOW = [column for column in Station.model_fields if column not in ("stage", "count", "density_m2")]


@dataclass(frozen=True)
class Survey:
    tows: Table[Station]
    """One row for each tow. A tow that may or may not have had eggs is left out, with a warning."""
    stages: Ints
    """The stages that were recorded, in order."""
    eggs: Floats
    """By tow and stage, as counts or densities, whichever was given. NaN is unknown."""
    density_m2: Floats
    """By tow and stage. NaN is unknown, or a count that lacks its depth or volume: see `missing_effort`."""
    effort_m2: Floats
    """The sea surface whose eggs each tow counted, which is count over density. NaN is unknown."""
    warnings: list[Notice]

    @property
    def has_eggs(self) -> Bools:
        """Tows with any egg, staged or not."""
        return self.has_staged_eggs | (self.tows.floats("unstaged") > 0)

    @property
    def has_staged_eggs(self) -> Bools:
        return np.asarray((self.eggs > 0).any(axis=1))

    def with_empty_stages(self, wanted: list[int]) -> Self:
        """With zeros for those of these stages that were never recorded."""
        stages = np.union1d(self.stages, wanted)
        eggs, density_m2 = np.zeros((2, len(self.tows), len(stages)))
        recorded = np.searchsorted(stages, self.stages)
        eggs[:, recorded], density_m2[:, recorded] = self.eggs, self.density_m2
        return replace(self, stages=stages, eggs=eggs, density_m2=density_m2)

    def select(self, kept: Bools) -> Self:
        tows = self.tows.select(np.flatnonzero(kept).tolist())
        return replace(
            self, tows=tows, eggs=self.eggs[kept], density_m2=self.density_m2[kept], effort_m2=self.effort_m2[kept]
        )

    def missing_effort(self) -> Iterator[tuple[int, str]]:
        """The tows whose counts cannot be made densities, each with the column that it lacks."""
        for index in np.flatnonzero(((self.eggs > 0) & np.isnan(self.density_m2)).any(axis=1)).tolist():
            yield index, "depth_m" if self.tows.rows[index].depth_m is None else "volume_m3"

    def require_densities(self) -> None:
        detail = "is blank or missing, and is needed to turn counts into densities; fill it in"
        refuse(self.tows.fault(index, column, detail) for index, column in self.missing_effort())

    def row_of_stage(self, table: Table[Station], stage: int) -> tuple[int | None, str]:
        """Where `table`, from which this survey was read, first holds a stage: a row's index, and the column."""
        for index, row in enumerate(table):
            if row.stage == stage:
                return index, "stage"
        column = f"stage_{stage}"
        found = np.flatnonzero(table.floats(column) > 0).tolist() or np.flatnonzero(table.floats(column) == 0).tolist()
        return (found[0] if found else None), column


def read_survey(table: Table[Station], missing_counts: MissingCounts = None) -> Survey:
    """Density = count × depth / (volume × fraction sorted), unless the table gives it."""
    tow_of_row = number((row.cruise, row.station) for row in table)
    first_rows = np.unique(tow_of_row, return_index=True)[1]
    refuse(_conflicts(table, tow_of_row, first_rows))
    tows = table.select(first_rows.tolist())
    stages, count, given_density = _spread(table, tow_of_row, missing_counts)

    sorted_share = tows.floats("fraction_sorted")
    effort = tows.floats("volume_m3") * np.nan_to_num(sorted_share, nan=1.0) / tows.floats("depth_m")
    both = (count > 0) & (given_density > 0)
    effort = np.divide(
        count.sum(axis=1, where=both), given_density.sum(axis=1, where=both), out=effort, where=both.any(axis=1)
    )
    density = np.where(np.isnan(given_density), np.where(count == 0, 0.0, count / effort[:, None]), given_density)
    survey = Survey(tows, stages, np.where(np.isnan(count), given_density, count), density, effort, [])

    blank = np.isnan(survey.eggs).any(axis=1) if len(stages) else np.isnan(tows.floats("unstaged"))
    undecided = blank & ~survey.has_eggs
    if undecided.all():
        refuse([table.fault(None, None, _NO_EGG_COLUMNS)])
    warnings = list(_warnings(tows, blank & ~undecided, undecided, np.isnan(sorted_share)))
    return replace(survey.select(~undecided), warnings=warnings)


_NO_EGG_COLUMNS = (
    "no station has its eggs recorded; give counts in stage_1, stage_2, …, or `stage` with `count` or `density_m2`"
)


def _conflicts(table: Table[Station], tow_of_row: Ints, first_rows: Ints) -> Iterator[Fault]:
    """The rows of one tow must tell the same story."""
    for index in np.flatnonzero(first_rows[tow_of_row] != np.arange(len(table))).tolist():
        first = first_rows[tow_of_row[index]]
        for column in _OF_THE_TOW:
            if getattr(table.rows[index], column) != getattr(table.rows[first], column):
                detail = (
                    f"differs from row {table.numbers[first]}, which is the same station; make them agree, "
                    "or give each tow an id of its own"
                )
                yield table.fault(index, column, detail)
    for index, row in enumerate(table):
        if row.count is not None and row.density_m2 is not None and (row.count == 0) != (row.density_m2 == 0):
            yield table.fault(index, "density_m2", "only one of count and density is zero; make them agree")


def _spread(table: Table[Station], tow_of_row: Ints, missing: MissingCounts) -> tuple[Ints, Floats, Floats]:
    """The stages recorded; and by tow and stage, the counts and the densities as they were given."""
    cells = [
        (tow, stage, count, row.density_m2)
        for tow, row in zip(tow_of_row.tolist(), table, strict=True)
        for stage, count in (row.stage_counts.items() if row.stage is None else [(row.stage, row.count)])
        if count is not None or row.density_m2 is not None or missing == "zero"
    ]
    tow, stage, counts, densities = np.array(cells, dtype=float).reshape(-1, 4).T
    stages, line = np.unique(stage.astype(np.int64), return_inverse=True)
    count, density = np.full((2, tow_of_row.max() + 1, len(stages)), np.nan)
    count[tow.astype(int), line], density[tow.astype(int), line] = counts, densities
    blank = np.isnan(count) & np.isnan(density)
    if blank.any():
        refuse(_unexplained_blanks(table, tow_of_row, stages, missing, bool(((count == 0) | (density == 0)).any())))
    if missing == "zero":
        count[blank] = 0.0
    return stages, count, density


def _unexplained_blanks(
    table: Table[Station], tow_of_row: Ints, stages: Ints, missing: MissingCounts, has_zeros: bool
) -> Iterator[Fault]:
    remedy = 'set the option missing_counts to "zero" if no such eggs were found, or "unknown" if none were looked for'
    long = any(row.stage is not None for row in table)
    if missing == "zero" and long and table.skipped:
        detail = "with missing_counts zero, a skipped row would be read as no eggs; correct the skipped rows"
        yield table.fault(None, None, f"{detail}. The first: {table.skipped[0]}")
    elif missing is None and not has_zeros:
        yield table.fault(None, None, f"some counts are blank or absent, and none is zero; {remedy}")
    elif missing is None and long:
        present = {(tow, row.stage) for tow, row in zip(tow_of_row.tolist(), table, strict=True)}
        for tow, index in enumerate(np.unique(tow_of_row, return_index=True)[1].tolist()):
            if absent := [stage for stage in stages.tolist() if (tow, stage) not in present]:
                yield table.fault(index, "stage", f"this station has no row for stage {some(absent)}; {remedy}")


def _warnings(tows: Table[Station], partial: Bools, undecided: Bools, unsorted: Bools) -> Iterator[Notice]:
    remedy = 'Fill them in, or set missing_counts to "zero" if a blank means that none were found.'
    if undecided.any():
        place = tows.place(np.flatnonzero(undecided))
        message = f"{place}: left out, because blank counts leave it unknown whether there were eggs. {remedy}"
        yield Notice(code="unknown_presence", message=message)
    if partial.any():
        place = tows.place(np.flatnonzero(partial))
        message = f"{place}: some counts are blank, and are taken as unknown. {remedy}"
        yield Notice(code="blank_counts", message=message)
    if unsorted.any() and not unsorted.all():
        place = tows.place(np.flatnonzero(unsorted))
        message = f"{place}: fraction_sorted is blank, and is taken as 1. Fill it in if only a part was counted."
        yield Notice(code="blank_fraction_sorted", message=message)
