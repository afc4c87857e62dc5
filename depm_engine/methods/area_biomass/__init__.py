"""Spawning biomass from spawning area, after Zenitani and Yamada (2000)."""

import numpy as np

from depm_engine.errors import AssessmentFailedError
from depm_engine.method import Method
from depm_engine.methods.area_biomass.caveats import caveats
from depm_engine.methods.area_biomass.fitting import Fit, fit
from depm_engine.methods.area_biomass.forms import FormName
from depm_engine.methods.area_biomass.options import AreaBiomassOptions
from depm_engine.methods.area_biomass.outputs import Target, bulky_tables, describe_fit, describe_published
from depm_engine.methods.area_biomass.presence import find_presence
from depm_engine.methods.area_biomass.presets import PRESETS, SOURCE
from depm_engine.methods.area_biomass.result import AreaBiomassDiagnostics, AreaBiomassResult
from depm_engine.methods.area_biomass.study import Study, prepare
from depm_engine.methods.area_biomass.tables import AreaData
from depm_engine.results import Estimate
from depm_engine.run import Run


def compute(study: Study, options: AreaBiomassOptions, run: Run) -> AreaBiomassResult:
    presence = study.survey and find_presence(study.survey, options.early_stages, study.area)
    area = presence.area(study.eggs) if presence else None
    targets = [Target("options", None, each) for each in options.predict_area_km2]
    if area:
        targets.append(Target("stations", None, area.value))
    elif len(targets) == 1:
        area = Estimate(value=targets[0].area_km2, unit="km²")
    headline = len(targets) - 1
    targets += [Target("series", row.year, row.spawning_area_km2) for row in study.wanted]

    fits = _fit_all(study, run)
    aic = {name: each.aic for name, each in fits.items()}
    best = min(aic, key=aic.__getitem__, default=None)
    base = options.base_relationship or best
    if study.forms and base not in fits:
        message = f"The series does not settle the parameters of {base or 'any relationship that was asked for'}."
        raise AssessmentFailedError("no_optimum", f"{message} Choose another, or add years over a wider range.")
    relations = {name: each.relation for name, each in fits.items()}
    described = {name: describe_fit(form, fits.get(name), aic, targets) for name, form in study.forms.items()}
    if study.published:
        base = study.published.form
        relations[base] = study.published.relation(options.residual_sd)
        described[base] = describe_published(relations[base], targets)

    predictions = described[base].predictions if base else []
    result = AreaBiomassResult(
        biomass=predictions[headline].biomass if base and area else None,
        spawning_area=area,
        early_egg_area=presence.area("early") if presence else None,
        any_egg_area=presence.area("any") if presence else None,
        survey_area=Estimate(value=presence.cells.area_km2.sum(), unit="km²") if presence else None,
        best=best,
        base_relationship=base,
        predictions=predictions,
        fits=described,
        diagnostics=AreaBiomassDiagnostics(
            years=len(study.fitted),
            preset=options.preset,
            ceiling_km2=study.ceiling_km2,
            area_kind=presence.cells.kind if presence else None,
            eggs=study.eggs if presence else None,
            stations=len(presence.survey.tows) if presence else 0,
            positive_stations=int(np.sum(presence.found[study.eggs])) if presence else 0,
        ),
        warnings=list(presence.warnings(study.eggs)) if presence else [],
        tables=bulky_tables(study.fitted, relations, base, predictions)
        | (presence.tables(study.eggs) if presence else {}),
    )
    run.progress(1.0)
    return result.model_copy(update={"warnings": [*caveats(study, options, result), *result.warnings]})


def _fit_all(study: Study, run: Run) -> dict[FormName, Fit]:
    """Those that converge."""
    fits = {}
    for done, (name, form) in enumerate(study.forms.items(), start=1):
        if found := fit(form, study.fitted.floats("biomass_t"), study.fitted.floats("spawning_area_km2")):
            fits[name] = found
        run.progress(done / len(study.forms) / 2)
    return fits


METHOD = Method(
    name="area_biomass",
    title="Spawning biomass from spawning area",
    source=SOURCE,
    data=AreaData,
    options=AreaBiomassOptions,
    result=AreaBiomassResult,
    prepare=prepare,
    compute=compute,
    headline="biomass",
    presets=PRESETS,
)
