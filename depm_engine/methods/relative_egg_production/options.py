"""The assumptions that the data cannot settle."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from depm_engine.given import Given
from depm_engine.schema import Options, Year
from depm_engine.stats.resampling import BootstrapOptions

MAX_BANDS = 8
MAX_EXPONENT = 15

Length = Annotated[float, Field(gt=0, le=1000)]


def _plausible(exponent: Given) -> Given:
    if exponent.value is not None and max(exponent.value, exponent.error or 0) > MAX_EXPONENT:
        raise ValueError(f"neither the exponent nor its standard error can be above {MAX_EXPONENT}; check them")
    return exponent


class RelativeEggProductionOptions(Options):
    reference_length_cm: Length
    """The length class whose spawning events, batch fecundity and eggs per capita count as 1."""
    reference_year: Year
    """The year in which `fishing_by_depth` is assumed. It needs a catch in every depth band."""
    fishing_by_depth: (
        Annotated[dict[str, Annotated[float, Field(ge=1e-6, le=1e6)]], Field(max_length=MAX_BANDS)] | None
    ) = None
    """The fishing mortality f in each depth band in the reference year. Only ratios matter. By default, equal."""
    theta: Annotated[float, Field(ge=0.01, le=1e6)] | Literal["estimate"] = 7.0
    """The negative binomial's θ, in variance = mean + mean²/θ. The paper's 7 is for its own catches."""
    fecundity_exponent: Annotated[Given, AfterValidator(_plausible)] | None = None
    """γ, in batch fecundity ∝ length^γ. By default it is fitted to `ovaries`."""
    smallest_spawner_cm: Length | None = None
    """Length classes below this lay no eggs, and need no catch. By default every class must have been caught."""
    bootstrap: BootstrapOptions = BootstrapOptions()
