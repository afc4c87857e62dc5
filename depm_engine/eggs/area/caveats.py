"""The warnings that come with a survey's areas."""

from collections.abc import Iterator

import numpy as np

from depm_engine.eggs.area.layout import Layout
from depm_engine.eggs.area.options import AreaOptions
from depm_engine.geo.outline import Outline
from depm_engine.geo.shapes import polygons
from depm_engine.results import Notice
from depm_engine.schema import Floats
from depm_engine.tables.stations import Station
from depm_engine.tables.table import Table

_NOTABLE_SHARE = 0.005
_OVERSIZE = 10


def of_stations(tows: Table[Station], options: AreaOptions, layout: Layout, area_km2: Floats) -> Iterator[Notice]:
    if options.kind == "auto" and any(tow.area_km2 for tow in tows):
        yield Notice(
            code="area_column_unused",
            message=f"{tows.name} has an area_km2 column, but the area options ask for areas to be computed. "
            f'Remove them to use the column, or set kind to "{layout.kind}" to confirm.',
        )
    oversize = (area_km2 > _OVERSIZE * np.quantile(area_km2[area_km2 > 0], 0.75)) & (layout.kind == "voronoi")
    for code, found, message in (
        (
            "stations_outside_boundary",
            layout.outside,
            "outside the boundary; only the part of a cell that lies inside is counted. Check the positions and the "
            "boundary.",
        ),
        (
            "stations_on_land",
            layout.ashore & options.clip_land,
            "on land, by a coast that is good to about 1 km; only a cell's sea is counted. Check the positions.",
        ),
        (
            "stations_without_area",
            area_km2 == 0,
            "no water is left in the cell, so any eggs there are left out of the estimate. Correct the positions "
            "or the boundary, or set clip_land to false.",
        ),
        (
            "oversized_cells",
            oversize,
            f"the cell is over {_OVERSIZE} times the usual size, so one tow stands for much unsampled water. "
            "Draw the boundary closer to the stations.",
        ),
    ):
        if found.any():
            yield Notice(code=code, message=f"{tows.place(np.flatnonzero(found))}: {message}")


def of_outline(outline: Outline) -> Iterator[Notice]:
    if outline.in_line:
        yield Notice(
            code="stations_in_line",
            message="The stations lie along one line, so the survey's width is unknown. It is taken to be one station "
            "spacing, and area and biomass are in proportion to that guess. Give a boundary.",
        )
    elif (pieces := len(polygons(outline.shape))) > 1:
        yield Notice(
            code="survey_in_pieces",
            message=f"Unsampled gaps part the survey into {pieces:,} pieces, and the water between them is not "
            "counted. Look at the map, and give a boundary if it should be.",
        )


def of_unreached_water(unreached_km2: float, survey_km2: float) -> Iterator[Notice]:
    if unreached_km2 > _NOTABLE_SHARE * survey_km2:
        yield Notice(
            code="water_cut_off",
            message=f"{unreached_km2:,.0f} km² of water within the survey's edge is cut off by land from every "
            "station, and is not counted. To count it, give a boundary of the sea alone and set clip_land to false.",
        )
