"""One simulated survey, made ready for `depm` and assessed by it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from depm_engine.errors import DepmError
from depm_engine.methods.depm.estimator import build_estimator
from depm_engine.methods.depm.inputs import DepmData, prepare
from depm_engine.methods.depm.options import DepmOptions
from depm_engine.methods.depm.uncertainty import measure_uncertainty
from depm_engine.methods.survey_design.options import Analysis
from depm_engine.results import Estimate
from depm_engine.run import Run
from depm_engine.simulation import World, known_options
from depm_engine.simulation.noise import factors
from depm_engine.tables.adults import Fish
from depm_engine.tables.stations import Station
from depm_engine.tables.validation import validate_table


@dataclass(frozen=True)
class Outcome:
    biomass: Estimate | None
    failure: str | None = None
    """Why there is no biomass."""


def as_data(rows: dict[str, list[dict[str, Any]]]) -> DepmData:
    return DepmData(validate_table(Station, rows["stations"]), validate_table(Fish, rows["adults"]))


def depm_options(world: World, analysis: Analysis, replicates: int, rng: np.random.Generator) -> dict[str, Any]:
    options = known_options(world) | {
        "profile": analysis.profile,
        "bootstrap": {"replicates": replicates, "seed": int(rng.integers(2**53))},
    }
    if analysis.model is not None:
        options["models"] = [analysis.model]
    if analysis.interval is not None:
        options["interval"] = analysis.interval
    if (cv := analysis.given_z_cv) is not None:
        options["given"] = {"z": {"value": world.eggs.z * factors(rng, cv, 1).item(), "se": world.eggs.z * cv}}
    return options


def assess_biomass(data: DepmData, options: DepmOptions) -> Outcome:
    """The biomass that `depm` reports, without the work of the rest of its result."""
    try:
        estimator = build_estimator(prepare(data, options), options)
    except DepmError as error:
        return Outcome(None, str(error))
    biomass = measure_uncertainty(estimator, options, Run(threads=1)).estimate("biomass")
    return Outcome(biomass, None if biomass else "The hauls caught no female that had spawned, or none at all.")
