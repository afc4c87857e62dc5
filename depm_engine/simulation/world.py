"""What is true of a simulated stock, and how it is sampled. The defaults are invented, and resemble a sardine."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from depm_engine.schema import Options

Cv = Annotated[float, Field(ge=0, le=10)]
SmallCv = Annotated[float, Field(ge=0, le=1)]
Kilometres = Annotated[float, Field(ge=1, le=3000)]


class Region(Options):
    """The rectangle that is surveyed. It holds all the spawning."""

    length_km: Kilometres = 700
    width_km: Kilometres = 90
    """Transects run across the width."""
    temperature_c: Annotated[float, Field(ge=2, le=32)] = 17
    temperature_range_c: Annotated[float, Field(ge=0, le=8)] = 3
    """From one end of the region to the other."""


class Spawning(Options):
    """Where and when eggs are laid."""

    occupied_share: Annotated[float, Field(ge=0.01, le=1)] = 0.65
    """The share of the region that has any spawning."""
    patch_cv: Cv = 1.2
    """Of mean egg production, from place to place where there is spawning."""
    patch_km: Kilometres = 25
    """The distance at which the correlation of log production falls to 1/e."""
    night_cv: Cv = 0.8
    """Of one night's eggs at one station, about the mean for that place."""
    stock_night_cv: SmallCv = 0.1
    """Of the whole stock's spawning from night to night, which all stations share."""
    peak_hour: Annotated[float, Field(ge=0, lt=24)] | None = 2
    """Null for spawning at any hour."""
    hour_sd: Annotated[float, Field(ge=0, le=6)] = 1.5
    """The spread of spawning about the peak, in hours."""


class Eggs(Options):
    z: Annotated[float, Field(ge=0, le=5)] = 0.5
    """Mortality, per day."""
    incubation_h: Annotated[float, Field(ge=12, le=480)] = 56
    """The age at hatching, at the region's mean temperature."""
    stages: Annotated[int, Field(ge=2, le=30)] = 12
    development_cv: Annotated[float, Field(ge=0, le=0.3)] = 0.08
    """Of the pace of development, between batches at one temperature."""


class Adults(Options):
    """The mature fish. The sexes weigh the same, and batch fecundity is proportional to weight."""

    sex_ratio: Annotated[float, Field(ge=0.05, le=0.95)] = 0.5
    spawning_fraction: Annotated[float, Field(ge=0.005, le=0.95)] = 0.11
    follicle_days: Annotated[int, Field(ge=1, le=5)] = 3
    """The number of days' spawners that histology can tell apart."""
    weight_g: Annotated[float, Field(ge=0.1, le=1e6)] = 60
    eggs_per_g: Annotated[float, Field(ge=0.1, le=1e5)] = 320
    weight_cv: SmallCv = 0.2
    """Between the fish of a haul."""
    fecundity_cv: SmallCv = 0.25
    """Between females of one weight in a haul."""
    haul_sex_ratio_cv: SmallCv = 0.25
    """With the next three, the variation between hauls' true means."""
    haul_spawning_fraction_cv: SmallCv = 0.4
    haul_weight_cv: SmallCv = 0.15
    haul_fecundity_cv: SmallCv = 0.1

    @model_validator(mode="after")
    def _shares_are_possible(self) -> Self:
        if self.spawners >= 1:
            raise ValueError("spawning_fraction × follicle_days must be below 1; lower follicle_days")
        for name, share in (("haul_sex_ratio_cv", self.sex_ratio), ("haul_spawning_fraction_cv", self.spawners)):
            most = (1 / share - 1) ** 0.5
            if getattr(self, name) >= most:
                raise ValueError(f"a share of {share:.3g} cannot vary so much; set {name} below {most:.3g}")
        return self

    @property
    def spawners(self) -> float:
        """The share of females that show any day's spawning."""
        return self.spawning_fraction * self.follicle_days


class World(Options):
    biomass_t: Annotated[float, Field(ge=1e-3, le=1e9)] = 200_000
    """The true spawning biomass, of both sexes."""
    region: Region = Region()
    spawning: Spawning = Spawning()
    eggs: Eggs = Eggs()
    adults: Adults = Adults()

    @property
    def eggs_per_day(self) -> float:
        adults = self.adults
        return self.biomass_t * 1e6 * adults.sex_ratio * adults.spawning_fraction * adults.eggs_per_g


class Sampling(Options):
    """How a survey samples, apart from its numbers of stations and hauls."""

    layout: Literal["grid", "random"] = "grid"
    """An even grid, or stations placed independently."""
    transect_ratio: Annotated[float, Field(ge=0.1, le=20)] = 1
    """The distance between transects, over that between the stations of one."""
    tow_m2: Annotated[float, Field(ge=0.001, le=1000)] = 0.5
    """The sea surface whose eggs a tow counts: the volume filtered over the depth."""
    fish_per_haul: Annotated[int, Field(ge=2, le=500)] = 50
    fecundities_per_haul: Annotated[int, Field(ge=1, le=100)] = 3
    """Hydrated females picked from each haul, beside the random fish, to have their batches counted."""
