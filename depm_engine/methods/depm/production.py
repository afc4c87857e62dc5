"""The egg survey's side of the estimate: spawning area, P0 and z, under resampling weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from depm_engine.eggs.ageing import AgedEggs
from depm_engine.eggs.area import Cells, tessellate
from depm_engine.eggs.mortality import FAILURES, Catches, Decay, ModelName, Mortality, mortality_model
from depm_engine.errors import AssessmentFailedError
from depm_engine.methods.depm.inputs import Inputs, area_options
from depm_engine.methods.depm.options import DepmOptions
from depm_engine.schema import Bools, Floats, Ints
from depm_engine.stats.groups import group_totals
from depm_engine.stats.newton import CONVERGED
from depm_engine.stats.resampling import Design, Draws, number
from depm_engine.tables.stations import Station


@dataclass(frozen=True)
class Production:
    """Arrays by tow run through every survey, this year's first."""

    tows: list[Station]
    survey: Ints
    has_eggs: Bools
    cells: Cells
    """This year's."""
    catches: Catches
    design: Design
    fits: dict[ModelName, Decay]
    """Every model's fit to all the data."""
    models: dict[ModelName, Mortality]
    """Those whose fit converged."""

    def areas(self, counts: Floats) -> Draws:
        """In each stratum, the share of the drawn area that has eggs, times the fixed survey area."""
        area_km2, strata = self.cells.area_km2, self.catches.strata
        here = slice(len(area_km2))
        stratum, drawn = self.catches.stratum[here], counts[:, self.catches.unit[here]] * area_km2
        whole, sampled = group_totals(area_km2[None, :], stratum, strata), group_totals(drawn, stratum, strata)
        spawning = group_totals(drawn * self.has_eggs[here], stratum, strata)
        share = np.divide(spawning, sampled, out=np.zeros_like(sampled), where=sampled > 0)
        return {"survey_area": whole, "spawning_area": share * whole}

    def rates(self, counts: Floats, z: Floats | None) -> Draws:
        """Each model's P0 and z, as `nb2.p0` and so on."""
        fits = {name: model.fit(counts, z) for name, model in self.models.items()}
        return {f"{name}.{part}": getattr(fit, part) for name, fit in fits.items() for part in ("p0", "z")}

    @property
    def effective_stations(self) -> float:
        """Kish's effective sample size, (Σx)² / Σx², of the fitted tows' weighted densities."""
        eggs = self.catches.eggs
        caught = np.bincount(eggs.tow, eggs.density_m2 * self.catches.weight[eggs.tow])
        return float(1 / np.sum((caught / caught.sum()) ** 2)) if caught.any() else 0.0

    @property
    def unevenness(self) -> float:
        """The CV of this year's cells within their strata: near 0 on a grid, and about 0.5 for random stations."""
        area_km2 = self.cells.area_km2
        stratum = self.catches.stratum[: len(area_km2)]
        mean_km2 = np.bincount(stratum, area_km2)[stratum] / np.bincount(stratum)[stratum]
        return float(np.std(np.divide(area_km2, mean_km2, out=np.ones(len(area_km2)), where=mean_km2 > 0)))

    @cached_property
    def unreplicated(self) -> Bools:
        """The strata whose eggs all lie in units that have no other to be redrawn in place of."""
        group = self.design.group[self.catches.unit]
        varies = np.isin(group, [self.design.group[units[0]] for units in self.design.members() if len(units) > 1])
        stratum, strata = self.catches.stratum, self.catches.strata
        with_eggs = np.bincount(stratum, self.has_eggs, strata)
        return np.asarray((with_eggs > 0) & (np.bincount(stratum, self.has_eggs & varies, strata) == 0))


def fit_production(inputs: Inputs, options: DepmOptions) -> Production:
    tows = [tow for aged in inputs.surveys for tow in aged.survey.tows]
    survey = np.concatenate([np.full(len(aged.survey.tows), index) for index, aged in enumerate(inputs.surveys)])
    has_eggs = np.concatenate([aged.survey.has_eggs for aged in inputs.surveys])
    cells = tessellate(inputs.surveys[0].survey.tows, options.area)
    if (here := inputs.surveys[0].survey.has_eggs).any() and not cells.area_km2[here].any():
        message = "Every station with eggs is outside the boundary or on land. Check the positions and the boundary."
        raise AssessmentFailedError("eggs_outside_area", message)
    stratum = inputs.stratum_of(tows)
    unit, design = _sampling_units(tows, survey, stratum, has_eggs, options)
    weight = _weights(inputs, cells, options)
    eggs = AgedEggs.join([aged.eggs.of_tows(np.flatnonzero(survey == i)) for i, aged in enumerate(inputs.surveys)])
    catches = Catches(
        eggs=eggs.select(np.flatnonzero(weight[eggs.tow] > 0)),
        effort_m2=np.concatenate([aged.effort_m2 for aged in inputs.surveys]),
        weight=weight,
        unit=unit,
        stratum=stratum,
        strata=len(inputs.strata) or 1,
    )

    z = None if options.given.z is None else options.given.z.mean
    shared_z = options.strata is None or options.strata.z == "shared"
    needs_fit = options.given.p0 is None and (has_eggs.any() or options.given.spawning_area is not None)
    models = {name: mortality_model(name, catches, z, shared_z) for name in options.models if needs_fit}
    everything, fixed_z = np.ones((1, design.units)), None if z is None else np.array([z])
    fits = {name: model.fit(everything, fixed_z) for name, model in models.items()}
    converged = {name: model for name, model in models.items() if fits[name].status[0] == CONVERGED}
    _require_base_model(fits, options)
    return Production(tows, survey, has_eggs, cells, catches, design, fits, converged)


def _sampling_units(
    tows: Sequence[Station], survey: Ints, stratum: Ints, has_eggs: Bools, options: DepmOptions
) -> tuple[Ints, Design]:
    """Each tow's unit. Units are redrawn within their survey and stratum."""
    group = number(zip(survey.tolist(), stratum.tolist(), strict=True))
    unit = np.arange(len(tows))
    if options.bootstrap.unit == "transect":
        unit = number((each, tow.cruise, tow.transect) for each, tow in zip(group.tolist(), tows, strict=True))
    unit_group = group[np.unique(unit, return_index=True)[1]]
    if options.interval == "sum_of_cv2":
        unit_group[np.bincount(unit, has_eggs) == 0] = -1
    return unit, Design(unit_group)


def _weights(inputs: Inputs, cells: Cells, options: DepmOptions) -> Floats:
    """With weights by area, a tow's cell over the mean cell of its survey's tows with eggs.

    A tow that stands for no water, being outside the boundary or on land, has no weight of either kind.
    """
    weights = []
    for index, aged in enumerate(inputs.surveys):
        tows, has_eggs = aged.survey.tows, aged.survey.has_eggs
        if options.weights == "equal" or not has_eggs.any():
            weights.append(np.ones(len(tows)) if index else (cells.area_km2 > 0).astype(float))
        else:
            area_km2 = (tessellate(tows, area_options(options, index)) if index else cells).area_km2
            weights.append(area_km2 / (area_km2[has_eggs].mean() or 1.0))
    return np.concatenate(weights)


def _require_base_model(fits: dict[ModelName, Decay], options: DepmOptions) -> None:
    """The lowest of several models is unknown if any of them is."""
    for name, fit in fits.items():
        if fit.status[0] != CONVERGED and options.base_model in (name, "lowest"):
            code, why = FAILURES[fit.status[0]]
            separate = options.strata is not None and options.strata.z == "separate"
            advice = " That may hold in one stratum only: then set strata.z to `shared`." * separate
            raise AssessmentFailedError(code, f"The mortality model {name} gave no estimate: {why}.{advice}")
