"""The warnings that come with a relationship and its predictions."""

from collections.abc import Iterator

import numpy as np

from depm_engine.errors import some
from depm_engine.methods.area_biomass.fitting import EXACT_SD
from depm_engine.methods.area_biomass.options import AreaBiomassOptions
from depm_engine.methods.area_biomass.result import AreaBiomassResult, Prediction
from depm_engine.methods.area_biomass.study import Study
from depm_engine.results import Notice

_FEW_YEARS = 8
_WEAK_R_SQUARED = 0.5
_CLOSE_AIC = 2
_NOTABLE_RATIO = 1.25


def caveats(study: Study, options: AreaBiomassOptions, result: AreaBiomassResult) -> list[Notice]:
    found = [*_of_predictions(result), *_of_fits(study, options, result), *_of_comparability(study, options, result)]
    return [Notice(code=code, message=message) for code, message in found]


def _of_predictions(result: AreaBiomassResult) -> Iterator[tuple[str, str]]:
    def areas(predictions: list[Prediction]) -> str:
        return some([f"{each.spawning_area_km2:,.0f} km²" for each in predictions])

    base, predictions = result.base_relationship, result.predictions
    if base is None:
        yield "no_relationship", "Only areas are given. For a biomass, add a series or choose a preset."
    if lacking := [each for each in predictions if each.biomass is None and each.spawning_area_km2]:
        yield (
            "no_biomass_for_area",
            f"The {base} relationship does not rise through {areas(lacking)}, so it gives no biomass there. Check "
            "the area and the series, or choose another base_relationship.",
        )
    if beyond := [each for each in predictions if each.biomass and each.extrapolated]:
        yield (
            "extrapolation",
            f"The relationship was fitted to no area as extreme as {areas(beyond)}. The biomass there rests on the "
            "curve's form alone; confirm it with a full survey.",
        )
    with_limits = [(each, each.biomass) for each in predictions if each.biomass and each.biomass.low is not None]
    if unbounded := [each for each, biomass in with_limits if biomass.high is None]:
        yield (
            "unbounded_interval",
            f"The series sets no upper limit to the biomass at {areas(unbounded)}. Add years before relying on it.",
        )


def _of_fits(study: Study, options: AreaBiomassOptions, result: AreaBiomassResult) -> Iterator[tuple[str, str]]:
    if result.base_relationship is None:
        return
    base = result.fits[result.base_relationship]
    if study.published:
        limits = (
            "The limits allow for the scatter of years, but not for error in the slope or for a different stock."
            if base.residual_sd
            else "No scatter was published, so there are no limits; set residual_sd for some."
        )
        yield "published_relationship", f"{study.published.description}. {limits} Fit your own series when you can."
        return
    if "saturating" not in study.forms and not options.relationships:
        yield "saturating_not_fitted", "The saturating relationship needs survey_area_km2; set it to fit all five."
    if failed := [name for name, fit in result.fits.items() if fit.status == "no_optimum"]:
        yield (
            "no_optimum",
            f"The series does not settle the parameters of {some(failed)}, which is left out. Use the other "
            "relationships, or add years over a wider range of biomass.",
        )
    if len(study.fitted) < _FEW_YEARS:
        yield (
            "few_years",
            f"With only {len(study.fitted)} years, AIC is a poor guide and the parameters' limits are too narrow. "
            "Add years, or choose a base_relationship on other grounds.",
        )
    if base.residual_sd is not None and base.residual_sd < 1000 * EXACT_SD:
        yield "exact_fit", "The years lie on the curve, so the limits mean nothing. Was biomass computed from area?"
    if base.r_squared is not None and base.r_squared < _WEAK_R_SQUARED:
        yield (
            "weak_relationship",
            f"Biomass explains little of the variation in area (r² = {base.r_squared:.2f}), so area is a poor guide to "
            "it. Check that every year's survey covered the same water and season.",
        )
    close = {name: fit for name, fit in result.fits.items() if fit.delta_aic is not None and fit.delta_aic < _CLOSE_AIC}
    close[result.base_relationship] = base
    for rivals in zip(*(fit.predictions for fit in close.values()), strict=True):
        values = [each.biomass.value for each in rivals if each.biomass]
        if values and max(values) > _NOTABLE_RATIO * min(values):
            yield (
                "relationships_disagree",
                f"At {rivals[0].spawning_area_km2:,.0f} km², {some(list(close))} give from {min(values):,.0f} to "
                f"{max(values):,.0f} t, and AIC does not rule out the others. The limits leave out the choice of form; "
                "report the range too.",
            )
            break


def _of_comparability(
    study: Study, options: AreaBiomassOptions, result: AreaBiomassResult
) -> Iterator[tuple[str, str]]:
    if result.survey_area is None or result.base_relationship is None:
        return
    if study.usual is None and options.area is None:
        yield (
            "area_measure_assumed",
            f"The stations' area is that of whole 1° squares with {study.eggs} eggs. The series must have been "
            "measured in the same way; set `area` and `eggs` to say how it was.",
        )
    elif study.usual:
        eggs, area = study.usual
        if eggs != study.eggs or np.any(np.not_equal(study.area.square_deg or 0, area.square_deg or 0)):
            yield (
                "area_measure_differs",
                "The stations' area may not be measured as the relationship's areas were, which would bias the "
                "biomass. Check `area` and `eggs`, or remove them.",
            )
    surveyed = [row.survey_area_km2 for row in study.fitted if row.survey_area_km2]
    usual_km2 = float(np.median(surveyed)) if surveyed else options.survey_area_km2
    if usual_km2 and abs(np.log(result.survey_area.value / usual_km2)) > np.log(_NOTABLE_RATIO):
        yield (
            "survey_area_differs",
            f"The stations cover {result.survey_area.value:,.0f} km², and the series' surveys {usual_km2:,.0f} km². "
            "Unless both held all the spawning, their areas cannot be compared; use the same boundary.",
        )
