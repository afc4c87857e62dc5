"""The method's options."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from depm_engine.eggs.area import AreaOptions
from depm_engine.eggs.survey import MissingCounts
from depm_engine.methods.area_biomass.forms import FormName
from depm_engine.methods.area_biomass.presets import Eggs, PresetName
from depm_engine.methods.area_biomass.tables import MAX_AREA_KM2
from depm_engine.schema import Options
from depm_engine.tables.stations import MAX_STAGE

Area = Annotated[float, Field(ge=1e-6, le=MAX_AREA_KM2)]
Stage = Annotated[int, Field(ge=1, le=MAX_STAGE)]


class AreaBiomassOptions(Options):
    preset: PresetName | None = None
    """A published relationship, in place of a series."""
    residual_sd: Annotated[float, Field(ge=1e-3, le=3)] | None = None
    """With a preset: the standard deviation of ln area about it, in place of the published scatter, if there is any."""
    relationships: Annotated[list[FormName], Field(min_length=1, max_length=5)] | None = None
    """Those to fit. By default all five, or four if the survey area is unknown."""
    base_relationship: FormName | None = None
    """The one that gives the top-level biomass. By default, that with the lowest AIC."""
    survey_area_km2: Area | None = None
    """As, the ceiling of `saturating`. By default, the largest in the series' own `survey_area_km2` column."""
    predict_area_km2: list[Area] = Field(default=[], max_length=200)
    """Spawning areas whose biomass is wanted."""
    eggs: Eggs | None = None
    """Whether the stations' area is that with early eggs (A1) or any eggs (A2). By default the preset's, or any."""
    early_stages: list[Stage] = Field(default=[1], min_length=1, max_length=MAX_STAGE)
    area: AreaOptions | None = None
    """How the stations' area is measured. By default, as the preset's was; as `depm` does by default, if the series
    came from that method; and otherwise by whole 1° squares."""
    missing_counts: MissingCounts = None

    @model_validator(mode="after")
    def _all_are_used(self) -> Self:
        if self.preset is None and self.residual_sd is not None:
            raise ValueError("residual_sd goes with a preset, since a series shows its own scatter; remove it")
        for key in ("relationships", "base_relationship", "survey_area_km2"):
            if self.preset is not None and getattr(self, key) is not None:
                raise ValueError(f"{key} has no use with a preset, where nothing is fitted; remove one of them")
        if self.relationships and self.base_relationship not in (None, *self.relationships):
            raise ValueError(f"base_relationship {self.base_relationship} is not among relationships; add it there")
        return self
