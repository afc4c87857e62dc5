"""How eggs are mapped. The defaults are those of Haslob et al. (2012)."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from depm_engine.eggs.area.options import AreaOptions
from depm_engine.geo.geojson import Boundary
from depm_engine.schema import Options


class MappingOptions(Options):
    scale_km: Annotated[float, Field(ge=0.01, le=2000)] | None = None
    """R in the covariance exp(−r²/R²). By default it is fitted to the raw covariances."""
    noise_share: Annotated[float, Field(ge=0.001, le=0.9)] = 0.15
    """The share of the variance that is measurement error and small-scale noise."""
    grid_km: Annotated[float, Field(ge=0.01, le=200)] = 5.0
    """The side of a cell."""
    max_error: Annotated[float, Field(ge=0.05, le=0.99)] = 0.5
    """A cell counts if its mapping error is under this share of the densities' standard deviation."""
    clip_land: bool = True
    """Leave out cells whose middles are on land."""
    boundary: Boundary | None = None
    """Leave out cells whose middles are beyond this GeoJSON, so that every cruise and year has the same area."""

    @model_validator(mode="after")
    def _the_mask_has_an_edge(self) -> Self:
        if self._least_explained <= 1e-6:
            raise ValueError(
                f"max_error must be under √(1 − noise_share) = {math.sqrt(1 - self.noise_share):.3f}, "
                "which is the error far from any station; lower one of the two"
            )
        return self

    @property
    def area(self) -> AreaOptions:
        return AreaOptions(kind="voronoi", boundary=self.boundary, clip_land=self.clip_land)

    @property
    def _least_explained(self) -> float:
        """The share of the variance that the stations must explain at a cell for it to count."""
        return 1 - self.noise_share - self.max_error**2

    def reach(self, stations: int) -> float:
        """A distance from the nearest station, in scales, beyond which no cell can pass the mask.

        The variance explained is k′K⁻¹k, which is at most n·exp(−2r²/R²) / ν.
        """
        return math.sqrt(math.log(stations / (self.noise_share * self._least_explained)) / 2)
