"""Relative egg production per capita and by year, after Bravington, Davis and Farley (2003)."""

from collections.abc import Sequence

import numpy as np

from depm_engine.errors import AssessmentFailedError
from depm_engine.method import Method
from depm_engine.methods.relative_egg_production.account import Account, spread
from depm_engine.methods.relative_egg_production.caveats import caveats, length_effect
from depm_engine.methods.relative_egg_production.fecundity import OvaryFit, fit_ovaries
from depm_engine.methods.relative_egg_production.length_depth import LengthDepthFit, fit_length_depth
from depm_engine.methods.relative_egg_production.options import RelativeEggProductionOptions
from depm_engine.methods.relative_egg_production.outputs import model_tables, ovary_table
from depm_engine.methods.relative_egg_production.per_capita import batch_fecundity, figures
from depm_engine.methods.relative_egg_production.result import (
    BandSpawningRate,
    RelativeDiagnostics,
    RelativeEggProductionResult,
)
from depm_engine.methods.relative_egg_production.sensitivity import analyse
from depm_engine.methods.relative_egg_production.study import Study, prepare
from depm_engine.methods.relative_egg_production.tables import RelativeData
from depm_engine.results import Estimate
from depm_engine.run import Run
from depm_engine.stats.resampling import Draws, bootstrap


def compute(study: Study, options: RelativeEggProductionOptions, run: Run) -> RelativeEggProductionResult:
    theta = None if options.theta == "estimate" else options.theta
    fits = [
        fit_length_depth(study.bands, each.in_bands(each.abundance.numbers, study.bands), theta)
        for each in study.assessments
    ]
    given, weighed = options.fecundity_exponent, study.data.ovaries
    ovaries = fit_ovaries(weighed) if weighed and not given else None
    draws = _resample(study, fits, ovaries, options, run)
    exponent, gain, loss = _fecundity(ovaries, options, draws)
    drawn_batches = batch_fecundity(study, draws["exponent"]).T
    batches = list(map(spread, batch_fecundity(study, exponent.value), drawn_batches))

    accounts = []
    for index, (each, fit) in enumerate(zip(study.assessments, fits, strict=True)):
        gamma = np.array(exponent.value)
        values = figures(study, each, each.abundance.numbers, fit.presence, study.spawning_rate, gamma)
        if study.key and not values["eggs_at_age"].any():
            message = "No age of length_at_age lays eggs. Add the older ages, or check the spawning rates."
            raise AssessmentFailedError("no_eggs_at_age", message)
        accounts.append(Account(study, each, fit, values, {name: draws[f"{index}/{name}"] for name in values}))

    sensitivity, tables = analyse(accounts, exponent)
    tables |= model_tables(accounts, draws["exponent"])
    if weighed and ovaries:
        tables["ovaries"] = ovary_table(weighed, ovaries)
    result = RelativeEggProductionResult(
        series=[row for account in accounts for row in account.series()],
        lengths=[row for account in accounts for row in account.lengths(batches)],
        spawning_rates=[
            BandSpawningRate(depth_band=band.name, sampled=fish, spawning_rate=spread(rate, drawn, "share"))
            for band, fish, rate, drawn in zip(
                study.bands, study.sampled.tolist(), study.spawning_rate, draws["rate"].T, strict=True
            )
        ],
        fecundity_exponent=exponent,
        hydration_gain=gain,
        spawning_loss=loss,
        ages=[row for account in accounts for row in account.ages()],
        half_potential=[row for account in accounts for row in account.half_potential()],
        comparisons=[row for account in accounts for row in account.comparisons()],
        sensitivity=sensitivity,
        diagnostics=RelativeDiagnostics(
            replicates=options.bootstrap.replicates,
            fits=[account.diagnostics() for account in accounts],
            length_effect_p_value=length_effect(study),
            ovary_slopes_p_value=ovaries.slopes_p_value() if ovaries else None,
        ),
        warnings=[],
        tables=tables,
    )
    return result.model_copy(update={"warnings": caveats(study, options, result)})


def _resample(
    study: Study,
    fits: Sequence[LengthDepthFit],
    ovaries: OvaryFit | None,
    options: RelativeEggProductionOptions,
    run: Run,
) -> Draws:
    """Each replicate redraws the histology, the ovaries, the catches and the numbers, and refits everything."""

    def block(rng: np.random.Generator, size: int) -> Draws:
        drawn = {"rate": rng.binomial(study.sampled, study.spawning_rate, (size, len(study.bands))) / study.sampled}
        if ovaries:
            drawn["ovaries"] = ovaries.resample(rng, size)
            drawn["exponent"] = drawn["ovaries"][:, 1]
        elif options.fecundity_exponent:
            drawn["exponent"] = options.fecundity_exponent.draw(rng, size, "any")
        for index, (each, fit) in enumerate(zip(study.assessments, fits, strict=True)):
            numbers = each.abundance.draw(rng, size)
            presence = fit.resample(rng, each.in_bands(numbers, study.bands))
            found = figures(study, each, numbers, presence, drawn["rate"], drawn["exponent"])
            drawn |= {f"{index}/{name}": values for name, values in found.items()}
        return drawn

    coefficients = len(study.lengths) + max(len(each.years) for each in study.assessments)
    return bootstrap(block, options.bootstrap, run, width=coefficients**2 + (len(ovaries.design) if ovaries else 0))


def _fecundity(
    ovaries: OvaryFit | None, options: RelativeEggProductionOptions, draws: Draws
) -> tuple[Estimate, Estimate | None, Estimate | None]:
    """γ, and the ovary's gain on hydration and loss on spawning."""
    if ovaries is None:
        assert options.fecundity_exponent, "`prepare` has checked that there is one or the other"
        return options.fecundity_exponent.estimate("", "any"), None, None
    exponent = spread(ovaries.coefficients[1], draws["exponent"], "")
    if len(ovaries.coefficients) == 2:
        return exponent, None, None
    step, drawn = ovaries.coefficients[2], draws["ovaries"][:, 2]
    return (
        exponent,
        spread(np.expm1(step), np.expm1(drawn), "share"),
        spread(-np.expm1(-step), -np.expm1(-drawn), "share"),
    )


METHOD = Method(
    name="relative_egg_production",
    title="Relative egg production from spawning by length and depth",
    source="Bravington, Davis and Farley (2003), Estimating relative per capita SBT egg production as a replacement "
    "for SSB, CCSBT-MP/0304/Info-1",
    data=RelativeData,
    options=RelativeEggProductionOptions,
    result=RelativeEggProductionResult,
    prepare=prepare,
    compute=compute,
    headline="series",
)
