"""Step 2: the temperature in which the eggs of a cruise developed."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from depm_engine.eggs.survey import Survey
from depm_engine.errors import InvalidInputError, refuse
from depm_engine.methods.length_depm.cruises import Cruise
from depm_engine.methods.length_depm.options import LengthDepmOptions
from depm_engine.methods.length_depm.tables import CtdReading
from depm_engine.methods.length_depm.uncertainty import student_estimate
from depm_engine.results import Estimate
from depm_engine.schema import Floats, Ints
from depm_engine.stats.intervals import Z95, estimate
from depm_engine.stats.resampling import number
from depm_engine.tables.population import labels, require_one
from depm_engine.tables.table import Table

_UNIT = "°C"
_MAX_DEVIATIONS = 3
"""Draws stop here, where the development model has been checked. The 95% limits lie well within."""

Source = Literal["given", "ctd", "stations"]


@dataclass(frozen=True)
class Temperature:
    estimate: Estimate
    source: Source
    readings: int | None = None
    sd_c: float | None = None

    def at(self, deviations: Floats) -> Floats:
        """The temperatures so many standard errors from the mean, such that ±1.96 gives the limits."""
        mean, low, high = self.estimate.value, self.estimate.low, self.estimate.high
        if low is None or high is None:
            return np.full(len(deviations), mean)
        side = np.where(deviations < 0, mean - low, high - mean)
        return np.asarray(mean + side * np.clip(deviations, -_MAX_DEVIATIONS, _MAX_DEVIATIONS) / Z95)


def find_temperature(
    cruise: Cruise, several: bool, ctd: Table[CtdReading] | None, options: LengthDepmOptions
) -> Temperature | None:
    """The option, or else the salinity layer, or else the stations. None if none is there and none is needed."""
    model = options.development.model
    if options.temperature_c is not None:
        low, high = options.temperature_limits_c or (None, None)
        se = None if low is None or high is None else (high - low) / (2 * Z95)
        found = Temperature(estimate(options.temperature_c, _UNIT, se, low, high), "given")
    elif ctd:
        found = _in_layer(ctd, cruise, several, *options.salinity_layer_psu)
    elif cruise.survey and len(readings := _among_eggs(cruise.survey)):
        found = _mean(readings, np.arange(len(readings)), "stations")
    elif model.needs_temperature:
        detail = (
            f"the development model needs the temperature of {cruise.label}; give it here, add the table ctd, "
            "or fill in temperature_c at the stations with eggs"
        )
        raise InvalidInputError.at("/options/temperature_c", detail)
    else:
        return None
    model.ages(found.at(np.zeros(1)))  # refuses impossible ages
    try:
        model.ages(found.at(np.array([-_MAX_DEVIATIONS, _MAX_DEVIATIONS])))
    except InvalidInputError:
        detail = (
            f"the temperature's limits, {found.estimate.low:.3g} to {found.estimate.high:.3g} °C, are so wide that its "
            "draws leave the development model; add casts, or give temperature_c with narrower limits"
        )
        raise InvalidInputError.at("/options/temperature_limits_c", detail) from None
    return found


def _among_eggs(survey: Survey) -> Floats:
    readings = survey.tows.floats("temperature_c")[survey.has_eggs | ~survey.has_eggs.any()]
    return readings[~np.isnan(readings)]


def _in_layer(ctd: Table[CtdReading], cruise: Cruise, several: bool, least: float, greatest: float) -> Temperature:
    if several:
        ctd.require("cruise", why="the eggs come from several cruises")
    if cruise.name is None:
        require_one(ctd, "cruise")
    elif labels(ctd, "cruise") != [None]:
        ctd = ctd.select(index for index, row in enumerate(ctd) if row.cruise == cruise.name)
    salinity, temperature = ctd.floats("salinity_psu"), ctd.floats("temperature_c")
    inside = np.flatnonzero((salinity >= least) & (salinity <= greatest) & ~np.isnan(temperature))
    if not len(inside):
        detail = (
            f"{cruise.label} has no temperature at a salinity of {least:g} to {greatest:g}; "
            "add its readings, or set salinity_layer_psu to the water in which these eggs float"
        )
        refuse([ctd.fault(None, "salinity_psu", detail)])
    layer = ctd.select(inside.tolist())
    casts = np.arange(len(layer)) if labels(layer, "station") == [None] else number(row.station for row in layer)
    return _mean(temperature[inside], casts, "ctd")


def _mean(readings: Floats, cast: Ints, source: Source) -> Temperature:
    """The mean of all readings, with the cast as the sampling unit."""
    mean = float(readings.mean())
    deviations = np.bincount(cast, readings - mean)
    casts = len(deviations)
    se = np.sqrt(np.sum(deviations**2) * casts / max(casts - 1, 1)) / len(readings)
    sd = float(readings.std(ddof=1)) if len(readings) > 1 else None
    return Temperature(student_estimate(mean, se, casts - 1, _UNIT), source, len(readings), sd)
