"""A survey's spawning area from the presence of eggs: the paper's A1 and A2."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from depm_engine.eggs.area import AreaOptions, Cells, tessellate
from depm_engine.eggs.survey import Survey
from depm_engine.methods.area_biomass.presets import Eggs
from depm_engine.results import Columns, Estimate, Notice, columns
from depm_engine.schema import Bools
from depm_engine.stats.intervals import normal_estimate


@dataclass(frozen=True)
class Presence:
    survey: Survey
    cells: Cells
    found: dict[Eggs, Bools]
    """The tows with eggs of each kind. `early` is absent if those stages were not recorded."""
    undecided: Bools
    """The tows that have eggs, of which some may or may not be early."""

    def counted(self, eggs: Eggs) -> Bools:
        """A square counts whole if any tow in it has eggs. Other cells count tow by tow, as in `depm`."""
        cell = self.cells.cell_of_tow
        return np.isin(cell, cell[self.found[eggs]]) if self.cells.kind == "squares" else self.found[eggs]

    def area(self, eggs: Eggs) -> Estimate | None:
        """Its error is that of a ratio estimator of the share with eggs, with cells as the sampling units."""
        if eggs not in self.found:
            return None
        cell, area = self.cells.cell_of_tow, self.cells.area_km2
        whole, positive = np.bincount(cell, area), np.bincount(cell, area * self.counted(eggs))
        squares = np.sum((positive - whole * positive.sum() / whole.sum()) ** 2)
        varies = len(whole) > 1 and 0 < positive.sum() < whole.sum()
        se = float(np.sqrt(squares * len(whole) / (len(whole) - 1))) if varies else None
        return normal_estimate(float(positive.sum()), se, "km²", (0, float(whole.sum())))

    def tables(self, eggs: Eggs) -> dict[str, Columns]:
        tows = self.survey.tows
        stations = columns(
            **{key: [getattr(tow, key) for tow in tows] for key in ("station", "longitude", "latitude")},
            area_km2=self.cells.area_km2,
            has_eggs=self.found["any"],
            has_early_eggs=self.found.get("early", np.full(len(tows), None)),
            in_spawning_area=self.counted(eggs),
            at_open_edge=self.cells.at_open_edge,
        )
        return {"stations": stations, "cells": stations | {"geometry": self.cells.geometries()}}

    def warnings(self, eggs: Eggs) -> Iterator[Notice]:
        yield from (*self.survey.warnings, *self.cells.warnings)
        place = self.survey.tows.place
        if not self.found[eggs].any():
            message = f"No station has {eggs} eggs, so there is no spawning area to give a biomass. Check the counts."
            yield Notice(code="no_eggs", message=message)
        if (edge := self.found[eggs] & self.cells.at_open_edge).any():
            yield Notice(
                code="eggs_at_edge",
                message=f"{place(np.flatnonzero(edge))}: eggs reach the survey's open edge, so spawning may go on "
                "beyond it, and area and biomass may be too low. Extend the survey until it finds no eggs.",
            )
        if "early" in self.found and (unknown := self.undecided & ~self.counted("early")).any():
            yield Notice(
                code="early_eggs_unknown",
                message=f"{place(np.flatnonzero(unknown))}: some eggs are unstaged, or an early stage is blank. They "
                "add to the area with any eggs, but not to that with early eggs, which may be too low. Stage them.",
            )


def find_presence(survey: Survey, early_stages: list[int], options: AreaOptions) -> Presence:
    found: dict[Eggs, Bools] = {"any": survey.has_eggs}
    early = survey.eggs[:, np.isin(survey.stages, early_stages)]
    if np.isin(early_stages, survey.stages).all():
        found["early"] = np.asarray((early > 0).any(axis=1))
    undecided = np.isnan(early).any(axis=1) | (survey.tows.floats("unstaged") > 0)
    return Presence(survey, tessellate(survey.tows, options), found, undecided)
