"""The Daily Egg Production Method (Ward et al. 2022): biomass = P0 × A / (R × S × F′)."""

from collections.abc import Iterator
from typing import Any

from depm_engine.eggs.development import PRESETS
from depm_engine.method import Method
from depm_engine.methods.depm.caveats import caveats
from depm_engine.methods.depm.diagnostics import diagnose, model_results, weight_classes
from depm_engine.methods.depm.estimator import Estimator, build_estimator
from depm_engine.methods.depm.inputs import DepmData, Inputs, prepare
from depm_engine.methods.depm.options import DepmOptions
from depm_engine.methods.depm.output_tables import output_tables
from depm_engine.methods.depm.result import DepmResult, Parameters, StratumResult
from depm_engine.methods.depm.sensitivity import FACTORS, sensitivity, variance_shares
from depm_engine.methods.depm.uncertainty import Uncertainty, measure_uncertainty
from depm_engine.run import Run


def compute(inputs: Inputs, options: DepmOptions, run: Run) -> DepmResult:
    estimator = build_estimator(inputs, options)
    uncertainty = measure_uncertainty(estimator, options, run)
    total = Parameters(**_estimates(uncertainty, 0))
    ends, curves = sensitivity(total, options.sensitivity)
    classed = estimator.hauls if options.adults.weight_classes else None
    result = DepmResult(
        **dict(total),
        base_model=estimator.base_model,
        models=model_results(estimator, uncertainty),
        strata=list(_strata(estimator, uncertainty)),
        weight_classes=list(weight_classes(classed, inputs.strata)) if classed else [],
        variance_shares=variance_shares(total),
        sensitivity=ends,
        diagnostics=diagnose(estimator, uncertainty),
        warnings=[],
        tables=output_tables(inputs, estimator, uncertainty, options) | ({"sensitivity": curves} if ends else {}),
    )
    return result.model_copy(update={"warnings": list(caveats(result, inputs, estimator, options))})


def _estimates(uncertainty: Uncertainty, column: int) -> dict[str, Any]:
    return {name: uncertainty.estimate(name, column) for name in Parameters.model_fields}


def _strata(estimator: Estimator, uncertainty: Uncertainty) -> Iterator[StratumResult]:
    if (production := estimator.production) is not None:
        for index, name in enumerate(estimator.strata):
            here = (production.survey == 0) & (production.catches.stratum == index)
            yield StratumResult(
                stratum=name,
                stations=int(here.sum()),
                positive_stations=int(production.has_eggs[here].sum()),
                **_estimates(uncertainty, index + 1),
            )


METHOD = Method(
    name="depm",
    title="Daily Egg Production Method",
    source="Ward et al. 2022",
    data=DepmData,
    options=DepmOptions,
    result=DepmResult,
    prepare=prepare,
    compute=compute,
    headline="biomass",
    presets=PRESETS,
    factors=dict(FACTORS.items()),
)
