"""The request, checked, with every default that depends on the tables settled."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from depm_engine.eggs.area import AreaOptions, check_area
from depm_engine.eggs.survey import Survey, read_survey
from depm_engine.errors import InvalidInputError, refuse, some
from depm_engine.methods.area_biomass.forms import Form, FormName, make_form
from depm_engine.methods.area_biomass.options import AreaBiomassOptions
from depm_engine.methods.area_biomass.presets import DEGREE_SQUARES, PUBLISHED, Eggs, Published
from depm_engine.methods.area_biomass.tables import AreaData, AreaYear
from depm_engine.tables.table import Table


@dataclass(frozen=True)
class Study:
    fitted: Table[AreaYear]
    """The years with a biomass, in order."""
    wanted: Table[AreaYear]
    """The years without."""
    forms: dict[FormName, Form]
    ceiling_km2: float | None
    published: Published | None
    survey: Survey | None
    eggs: Eggs
    area: AreaOptions
    usual: tuple[Eggs, AreaOptions] | None
    """How the relationship's own areas were measured, if that is known."""


def prepare(data: AreaData, options: AreaBiomassOptions) -> Study:
    series: Table[AreaYear] = data.series or Table("series", [], [])
    in_order = sorted(range(len(series)), key=lambda index: series.rows[index].year)
    fitted = series.select(index for index in in_order if series.rows[index].biomass_t is not None)
    wanted = series.select(index for index in in_order if series.rows[index].biomass_t is None)
    published = PUBLISHED[options.preset] if options.preset else None
    _check_purpose(data, options, fitted)

    ceiling = options.survey_area_km2 or max((row.survey_area_km2 or 0 for row in series), default=0) or None
    forms = _forms(fitted, options, ceiling) if data.series and not published else {}
    usual: tuple[Eggs, AreaOptions] | None = None
    if published:
        usual = published.eggs, published.area
    elif any(row.area_method for row in fitted):
        usual = "any", AreaOptions()
    eggs, area = usual or ("any", DEGREE_SQUARES)
    eggs, area = options.eggs or eggs, options.area or area

    survey = read_survey(data.stations, options.missing_counts) if data.stations else None
    if survey:
        check_area(survey.tows, area)
        if eggs == "early" and (absent := sorted(set(options.early_stages) - set(survey.stages.tolist()))):
            raise InvalidInputError.at(
                "/options/early_stages",
                f"the area with early eggs needs stage {some(absent)}, which {survey.tows.name} does not record; "
                "list the early stages that it has, or use a relationship for any eggs",
            )
    return Study(
        fitted, wanted, forms, ceiling if "saturating" in forms else None, published, survey, eggs, area, usual
    )


def _check_purpose(data: AreaData, options: AreaBiomassOptions, fitted: Table[AreaYear]) -> None:
    if options.preset and len(fitted):
        detail = "a preset takes the place of a fit, and the series has biomass to fit; remove one of them"
        raise InvalidInputError.at("/options/preset", detail)
    if options.preset and not (data.series or data.stations or options.predict_area_km2):
        raise InvalidInputError.at(
            "/options/predict_area_km2", "there is no area to predict from; give it, or stations"
        )
    wants_fit = options.predict_area_km2 or options.relationships or options.base_relationship
    if not (options.preset or data.series) and (wants_fit or not data.stations):
        raise InvalidInputError.at("/data/series", "biomass needs a relationship; give a series to fit, or a preset")


def _forms(fitted: Table[AreaYear], options: AreaBiomassOptions, ceiling: float | None) -> dict[FormName, Form]:
    if ceiling is None and "saturating" in (options.base_relationship, *(options.relationships or ())):
        raise InvalidInputError.at("/options/survey_area_km2", "the saturating relationship needs it; add it")
    names: list[FormName] = [name for name in get_args(FormName) if name in (options.relationships or [name])]
    forms = {name: make_form(name, ceiling) for name in names if ceiling or name != "saturating"}

    size = max(len(form.UNITS) for form in forms.values())
    if len(fitted) <= size:
        detail = (
            f"{len(fitted)} of the years {'has' if len(fitted) == 1 else 'have'} a biomass, which cannot identify "
            f"{'a two-parameter curve' if size == 2 else 'a ratio'} and the scatter about it; give at least "
            f"{size + 1} years, or use a preset"
        )
        refuse([fitted.fault(None, "biomass_t", detail)])
    for column in ("biomass_t", "spawning_area_km2"):
        if np.ptp(np.log(fitted.floats(column))) < 1e-3:
            detail = "is all but the same in every year, which cannot identify a relationship; add years that differ"
            refuse([fitted.fault(None, column, detail)])
    if ceiling:
        detail = f"is larger than the survey area of {ceiling:,.0f} km²; check both, and that both are in km²"
        above = np.flatnonzero(fitted.floats("spawning_area_km2") > ceiling * (1 + 1e-9))
        refuse(fitted.fault(index, "spawning_area_km2", detail) for index in above.tolist())
    return forms
