"""The result of `survey_design`."""

from depm_engine.methods.survey_design.performance import Performance
from depm_engine.results import Output, Result


class _Effort(Output):
    stations: int
    hauls: int


class DesignPerformance(Performance, _Effort):
    """What to expect of the biomass from a survey of this size."""


class SurveyDesignDiagnostics(Output):
    true_biomass_t: float
    true_p0: float
    """Eggs per m² per day, where there is spawning."""
    true_spawning_area_km2: float
    surveys: int
    """For each design."""


class SurveyDesignResult(Result):
    designs: list[DesignPerformance]
    """Sorted by stations, then hauls."""
    diagnostics: SurveyDesignDiagnostics
