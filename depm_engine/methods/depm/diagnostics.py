"""What an assessment rested on: counts of its data, each model's fit, the fecundity line and the weight classes."""

from collections.abc import Iterator

import numpy as np

from depm_engine.adults.fecundity import Fecundity
from depm_engine.eggs.mortality import FAILURES, ModelName
from depm_engine.methods.depm.estimator import Estimator, Hauls
from depm_engine.methods.depm.result import DepmDiagnostics, FecundityLine, ModelResult, WeightClass
from depm_engine.methods.depm.uncertainty import Uncertainty


def diagnose(estimator: Estimator, uncertainty: Uncertainty) -> DepmDiagnostics:
    production, adults = estimator.production, estimator.hauls.adults if estimator.hauls else None
    positive = production.has_eggs[production.survey == 0] if production else np.zeros(0, dtype=bool)
    fitted = production.catches.eggs.tow if production else np.zeros(0)
    return DepmDiagnostics(
        stations=len(positive),
        positive_stations=int(positive.sum()),
        positive_stations_at_edge=int((positive & production.cells.at_open_edge).sum()) if production else 0,
        fitted_stations=len(np.unique(fitted)),
        effective_stations=production.effective_stations if production else 0.0,
        fitted_rows=len(fitted),
        hauls=adults.sample.hauls if adults else 0,
        fish=int(adults.sample.counted.sum()) if adults else 0,
        females=int((adults.sample.counted & adults.sample.female).sum()) if adults else 0,
        females_examined=int(adults.ratios["spawning_fraction"][1].sum()) if adults else 0,
        fecundity_line=_line(adults.fecundity) if adults and adults.fecundity else None,
        adult_correlations=uncertainty.adult_correlations(),
        given=list(estimator.given),
        interval=uncertainty.interval,
        replicates=uncertainty.replicates,
        failed_replicates=_failed_replicates(estimator, uncertainty),
    )


def model_results(estimator: Estimator, uncertainty: Uncertainty) -> dict[ModelName, ModelResult]:
    results = {}
    for name, fit in estimator.production.fits.items() if estimator.production else ():
        converged = name in estimator.models
        has_dispersion = name in ("nb2", "nb1", "log_linear") and fit.dispersion.size == 1
        results[name] = ModelResult(
            **{part: uncertainty.estimate(f"{name}.{part}") if converged else None for part in ("p0", "z", "biomass")},
            status="converged" if converged else FAILURES[fit.status[0]][0],
            dispersion=fit.dispersion.item() if has_dispersion and np.isfinite(fit.dispersion).all() else None,
            failed_replicates=uncertainty.failures(f"{name}.z"),
        )
    return results


def weight_classes(hauls: Hauls, strata: list[str]) -> Iterator[WeightClass]:
    adults = hauls.adults
    for index in range(hauls.strata):
        among = adults.females & (hauls.stratum[adults.sample.haul] == index)
        for weight_g, females in zip(*np.unique(adults.weight_g[among], return_counts=True), strict=True):
            yield WeightClass(
                stratum=strata[index] if hauls.strata > 1 else None,
                weight_g=weight_g,
                sampled_females=females,
                share=females / among.sum(),
                batch_fecundity=adults.fecundity.line.predict(weight_g).item() if adults.fecundity else None,
            )


def _failed_replicates(estimator: Estimator, uncertainty: Uncertainty) -> int:
    """A quantity that has no interval for want of a second haul or station has its own warning."""
    if estimator.production is not None and estimator.production.unreplicated.any():
        return 0
    one_haul = estimator.hauls and any((estimator.hauls.behind[name] == 1).any() for name in estimator.from_hauls)
    has_biomass = np.isfinite(estimator.values["biomass"][0]) and not one_haul
    return uncertainty.failures("biomass" if has_biomass else "total_egg_production")


def _line(fecundity: Fecundity) -> FecundityLine:
    line = fecundity.line
    intercept_se, slope_se = np.sqrt(np.abs(np.diag(line.covariance)))
    return FecundityLine(
        model=line.form,
        weight_column=fecundity.weight_column,
        intercept=line.coefficients[0],
        slope=line.coefficients[1],
        intercept_se=intercept_se,
        slope_se=slope_se,
        r_squared=line.r_squared,
        females=len(line.x),
        hauls=len(np.unique(fecundity.line_haul)),
    )
