"""The options of `survey_design`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from depm_engine.eggs.mortality import ModelName
from depm_engine.methods.depm.options import Interval
from depm_engine.schema import Options
from depm_engine.simulation import Sampling, World
from depm_engine.stats.resampling import BootstrapOptions


class Analysis(Options):
    """How `depm` assesses each survey. What is null is left to the profile."""

    profile: Literal["default", "ward2022"] = "default"
    model: ModelName | None = None
    interval: Interval | None = None
    given_z_cv: Annotated[float, Field(ge=0, le=1)] | None = None
    """Give each assessment a z from elsewhere, such as earlier years, that is known to this CV. By default z is
    fitted to each survey."""

    @model_validator(mode="after")
    def _back_correction_has_z(self) -> Self:
        if self.model == "back_corrected" and self.given_z_cv is None:
            raise ValueError("the model back_corrected needs z; set given_z_cv, to 0 if z is known exactly")
        return self


class TrialBootstrap(BootstrapOptions):
    replicates: Annotated[int, Field(ge=100, le=10_000)] = 500
    """For each simulated survey."""


class SurveyDesignOptions(Options):
    stations: Annotated[list[Annotated[int, Field(ge=10, le=2000)]], Field(min_length=1, max_length=20)]
    """The numbers of plankton stations to try. Each is tried with each number of hauls."""
    hauls: Annotated[list[Annotated[int, Field(ge=2, le=200)]], Field(min_length=1, max_length=20)]
    """The numbers of adult samples to try."""
    surveys: Annotated[int, Field(ge=20, le=10_000)] = 200
    """How many surveys to simulate for each design."""
    world: World = World()
    sampling: Sampling = Sampling()
    analysis: Analysis = Analysis()
    bootstrap: TrialBootstrap = TrialBootstrap()

    @property
    def designs(self) -> list[tuple[int, int]]:
        return [(stations, hauls) for stations in sorted(set(self.stations)) for hauls in sorted(set(self.hauls))]
