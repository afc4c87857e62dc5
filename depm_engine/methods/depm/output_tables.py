"""The bulky output: stations, cells, cohorts, hauls, measured fecundities and bootstrap draws."""

import numpy as np

from depm_engine.eggs.ageing import CohortAgeing
from depm_engine.methods.depm.estimator import Estimator, Hauls
from depm_engine.methods.depm.inputs import Inputs
from depm_engine.methods.depm.options import DepmOptions
from depm_engine.methods.depm.production import Production
from depm_engine.methods.depm.sensitivity import FACTORS
from depm_engine.methods.depm.uncertainty import Uncertainty
from depm_engine.results import Columns, columns
from depm_engine.schema import Floats
from depm_engine.stats.resampling import KEPT_DRAWS


def output_tables(
    inputs: Inputs, estimator: Estimator, uncertainty: Uncertainty, options: DepmOptions
) -> dict[str, Columns]:
    tables: dict[str, Columns] = {}
    if (production := estimator.production) is not None:
        tables["stations"] = _stations(inputs, production)
        kept = {name: tables["stations"][name] for name in ("station", "stratum", "has_eggs", "density_m2", "area_km2")}
        tables["cells"] = {**kept, "geometry": list(production.cells.geometries())}
        if len(production.catches.eggs):
            tables["cohorts"] = _cohorts(inputs, production, options)
    if estimator.hauls is not None:
        tables |= _adults(inputs, estimator.hauls)
    drawn = ["biomass", "female_biomass", *FACTORS, "z"] if options.interval == "bootstrap" else ["p0", "z"]
    draws = {name: uncertainty.draws[name][:KEPT_DRAWS, 0] for name in drawn if uncertainty.draws}
    if known := {name: _shortened(values) for name, values in draws.items() if np.isfinite(values).any()}:
        tables["draws"] = columns(**known)
    return tables


def _shortened(draws: Floats) -> Floats:
    """To seven digits of a typical draw, which halves what a version stores."""
    typical = np.median(np.abs(draws[np.isfinite(draws)]))
    return np.round(draws, 6 - int(np.floor(np.log10(typical)))) if 1e-9 < typical < 1e15 else draws


def _stations(inputs: Inputs, production: Production) -> Columns:
    survey = inputs.surveys[0].survey
    tows = survey.tows
    return columns(
        station=[tow.station for tow in tows],
        transect=[tow.transect for tow in tows],
        stratum=[tow.stratum for tow in tows],
        latitude=tows.floats("latitude"),
        longitude=tows.floats("longitude"),
        temperature_c=tows.floats("temperature_c"),
        has_eggs=survey.has_eggs,
        density_m2=survey.density_m2.sum(axis=1) if len(survey.stages) else np.where(survey.has_eggs, np.nan, 0.0),
        area_km2=production.cells.area_km2,
        at_open_edge=production.cells.at_open_edge,
    )


def _cohorts(inputs: Inputs, production: Production, options: DepmOptions) -> Columns:
    eggs = production.catches.eggs
    effort_m2 = np.concatenate([aged.survey.effort_m2 for aged in inputs.surveys])
    return columns(
        table=[inputs.surveys[survey].survey.tows.name for survey in production.survey[eggs.tow].tolist()],
        station=[production.tows[tow].station for tow in eggs.tow.tolist()],
        stratum=[production.tows[tow].stratum for tow in eggs.tow.tolist()],
        **{"night" if isinstance(options.ageing, CohortAgeing) else "stage": eggs.label},
        age_days=eggs.age_days,
        duration_days=eggs.duration_days,
        count=eggs.density_m2 * effort_m2[eggs.tow],
        density_m2=eggs.density_m2,
        weight=production.catches.weight[eggs.tow],
    )


def _adults(inputs: Inputs, hauls: Hauls) -> dict[str, Columns]:
    adults, sample = hauls.adults, hauls.adults.sample
    first = np.unique(sample.haul, return_index=True)[1].tolist()
    with np.errstate(invalid="ignore"):
        means = {name: above / below for name, (above, below) in adults.ratios.items()}
    by_haul = columns(
        table=[inputs.adult_tables[source] for source in sample.source[first].tolist()],
        haul=[sample.fish[index].haul for index in first],
        stratum=[sample.fish[index].stratum for index in first],
        fish=sample.by_haul(1.0, sample.counted).astype(int),
        females_examined=adults.ratios["spawning_fraction"][1].astype(int),
        sex_ratio=means["sex_ratio"],
        spawning_fraction=means["spawning_fraction"],
        female_weight_g=means["female_weight"],
    )
    if (fecundity := adults.fecundity) is None:
        return {"hauls": by_haul}
    names = [by_haul["haul"][haul] for haul in fecundity.line_haul.tolist()]
    points = columns(haul=names, weight_g=fecundity.line.x, batch_fecundity=fecundity.line.y)
    return {"hauls": by_haul, "fecundity": points}
