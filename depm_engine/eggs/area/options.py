"""How the area that each station stands for is found."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from depm_engine.geo.geojson import Boundary
from depm_engine.schema import Options

Degrees = Annotated[float, Field(ge=0.001, le=10)]


class AreaOptions(Options):
    kind: Literal["auto", "voronoi", "squares", "column"] = "auto"
    """`column` takes the stations' own `area_km2`. `auto` is `squares` if `square_deg` is set; `column` if the table
    has areas and there is no `boundary`; and otherwise `voronoi`."""
    boundary: Boundary | None = None
    """The surveyed region as GeoJSON, with edges that are straight in longitude and latitude. Without it, Voronoi
    cells end half a station spacing outside the stations."""
    clip_land: bool = True
    """Take the land out of cells and squares."""
    square_deg: Degrees | Annotated[list[Degrees], Field(min_length=2, max_length=2)] | None = None
    """The side of a square, or its [longitude, latitude] sides. Squares are counted from 0° E, 0° N."""

    @model_validator(mode="after")
    def _all_are_used(self) -> Self:
        if self.kind == "squares" and self.square_deg is None:
            raise ValueError("squares need a size; set square_deg, such as 0.5")
        if self.kind in ("voronoi", "column") and self.square_deg is not None:
            raise ValueError(f'square_deg has no use with kind "{self.kind}"; remove it, or set kind to "squares"')
        if self.kind == "column" and self.boundary is not None:
            raise ValueError('a boundary cannot clip the areas of a column; remove it, or set kind to "voronoi"')
        return self
