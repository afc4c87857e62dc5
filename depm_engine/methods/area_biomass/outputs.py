"""Relationships as the result reports them, and the tables that figures are drawn from."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from depm_engine.methods.area_biomass.fitting import Fit
from depm_engine.methods.area_biomass.forms import Form, FormName
from depm_engine.methods.area_biomass.relation import Relation
from depm_engine.methods.area_biomass.result import Prediction, RelationshipFit
from depm_engine.methods.area_biomass.tables import AreaYear
from depm_engine.results import Columns, Estimate, columns
from depm_engine.stats.series import join_rows
from depm_engine.tables.table import Table

_CURVE_POINTS = 100


class Target(NamedTuple):
    """An area whose biomass is wanted."""

    source: Literal["options", "stations", "series"]
    year: int | None
    area_km2: float


def describe_fit(form: Form, fit: Fit | None, aic: Mapping[FormName, float], targets: list[Target]) -> RelationshipFit:
    if fit is None:
        return RelationshipFit(equation=form.EQUATION, status="no_optimum", predictions=[])
    u1, *u2 = fit.parameters()
    return RelationshipFit(
        equation=form.EQUATION,
        status="converged",
        u1=u1,
        u2=u2[0] if u2 else None,
        aic=fit.aic,
        delta_aic=fit.aic - min(aic.values()),
        r_squared=fit.r_squared,
        residual_sd=fit.residual_sd,
        predictions=[_predict(fit.relation, target) for target in targets],
    )


def describe_published(relation: Relation, targets: list[Target]) -> RelationshipFit:
    u1, *u2 = (Estimate(value=value, unit=unit) for value, unit in zip(relation.u, relation.form.UNITS, strict=True))
    return RelationshipFit(
        equation=relation.form.EQUATION,
        status="published",
        u1=u1,
        u2=u2[0] if u2 else None,
        residual_sd=relation.residual_sd,
        predictions=[_predict(relation, target) for target in targets],
    )


def _predict(relation: Relation, target: Target) -> Prediction:
    fitted = relation.area_range_km2
    return Prediction(
        source=target.source,
        year=target.year,
        spawning_area_km2=target.area_km2,
        biomass=relation.biomass(target.area_km2) if target.area_km2 else None,
        extrapolated=None if fitted is None else not fitted[0] <= target.area_km2 <= fitted[1],
    )


@np.errstate(all="ignore")  # a curve may leave the positive numbers, and is null there
def bulky_tables(
    fitted: Table[AreaYear], relations: Mapping[FormName, Relation], base: FormName | None, wanted: list[Prediction]
) -> dict[str, Columns]:
    if base is None:
        return {}
    tables, relation = {}, relations[base]
    biomass, area = fitted.floats("biomass_t"), fitted.floats("spawning_area_km2")
    if len(fitted):
        expected = relation.form.log_area(relation.u, biomass)
        tables["series"] = columns(
            year=[row.year for row in fitted],
            biomass_t=biomass,
            spawning_area_km2=area,
            fitted_area_km2=np.exp(expected),
            log_residual=np.log(area) - expected,
        )
    else:
        biomass = np.array([relation.form.invert(relation.u, each) for each in relation.area_range_km2 or ()])
    if shown := [*biomass, *(each.biomass.value for each in wanted if each.biomass)]:
        grid = np.geomspace(min(shown) / 2, max(shown) * 1.25, _CURVE_POINTS)
        curves = {name: np.exp(each.form.log_area(each.u, grid)) for name, each in relations.items()}
        tables["curves"] = join_rows(
            {
                "relationship": name,
                "biomass_t": grid,
                "spawning_area_km2": np.where(curves[name] > 0, curves[name], np.nan),
                "low_km2": curves[name] / np.exp(each.margin(grid)),
                "high_km2": curves[name] * np.exp(each.margin(grid)),
            }
            for name, each in relations.items()
        )
    return tables
