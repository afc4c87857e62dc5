"""Every quantity of an assessment as a function of resampling weights. The estimate is where they are all 1."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from depm_engine.adults.parameters import Adults, summarise_adults
from depm_engine.eggs.mortality import ModelName
from depm_engine.given import Given
from depm_engine.methods.depm.equation import solve
from depm_engine.methods.depm.inputs import Inputs
from depm_engine.methods.depm.options import DepmOptions
from depm_engine.methods.depm.production import Production, fit_production
from depm_engine.schema import Floats, Ints
from depm_engine.stats.resampling import Design, Draws, number


@dataclass(frozen=True)
class Hauls:
    """The adult samples' side of the estimate."""

    adults: Adults
    stratum: Ints
    strata: int
    """1 if the fish stand for every stratum."""
    design: Design

    def parameters(self, counts: Floats) -> Draws:
        return self.adults.estimate(counts, self.stratum, self.strata)

    @cached_property
    def behind(self) -> dict[str, Ints]:
        """How many hauls each parameter rests on, in each stratum."""
        return self.adults.hauls_behind(self.stratum, self.strata)


@dataclass(frozen=True)
class Estimator:
    production: Production | None
    hauls: Hauls | None
    given: dict[str, Given]
    strata: list[str]
    choice: str | None
    """The option `base_model`."""

    @cached_property
    def parameters(self) -> Draws:
        """Those of the full sample, with the given ones in their place."""
        found: Draws = {}
        if self.production is not None:
            found |= self.production.areas(np.ones((1, self.production.design.units)))
            for name in self.production.models:
                found |= {f"{name}.p0": self.production.fits[name].p0, f"{name}.z": self.production.fits[name].z}
        if self.hauls is not None:
            found |= self.hauls.parameters(np.ones((1, self.hauls.design.units)))
        return found | {name: np.array([[given.mean]]) for name, given in self.given.items()}

    @property
    def models(self) -> list[ModelName]:
        return [] if self.production is None else list(self.production.models)

    @property
    def from_hauls(self) -> set[str]:
        """The parameters that biomass takes from the adult samples."""
        unused = {"female_weight", "batch_fecundity"} if "relative_fecundity" in self.given else set()
        return set() if self.hauls is None else self.hauls.behind.keys() - self.given.keys() - unused

    @cached_property
    def base_model(self) -> ModelName | None:
        """`lowest` is settled on the full sample, and then holds for every replicate."""
        candidates = [name for name in self.models if self.choice in (name, "lowest")]
        return min(candidates, key=lambda name: self._solve(self.parameters, name)["p0"][0, 0], default=None)

    @cached_property
    def values(self) -> Draws:
        """Each quantity's total, and then its value in each stratum."""
        return {name: values[0] for name, values in self.quantities({}, 1).items()}

    def quantities(self, changed: Mapping[str, Floats], lines: int) -> Draws:
        """The quantities when some parameters take other values; each model's as `nb2.biomass` and so on."""
        parameters = self.parameters | dict(changed)
        found = self._solve(parameters, self.base_model)
        for name in self.models:
            own = found if name == self.base_model else self._solve(parameters, name)
            found |= {f"{name}.{part}": own[part][:, :1] for part in ("p0", "z", "biomass")}
        return {name: np.broadcast_to(values, (lines, values.shape[1])) for name, values in found.items()}

    def _solve(self, parameters: Draws, model: ModelName | None) -> Draws:
        rates = {} if model is None else {part: parameters[f"{model}.{part}"] for part in ("p0", "z")}
        return solve(parameters | rates, len(self.strata))


def build_estimator(inputs: Inputs, options: DepmOptions) -> Estimator:
    production = fit_production(inputs, options) if inputs.surveys else None
    return Estimator(production, _hauls(inputs, options), options.given.named(), inputs.strata, options.base_model)


def _hauls(inputs: Inputs, options: DepmOptions) -> Hauls | None:
    """Hauls are redrawn within their table and stratum."""
    if (sample := inputs.adults) is None:
        return None
    first_fish = np.unique(sample.haul, return_index=True)[1]
    stratum, strata = np.zeros(sample.hauls, np.int64), 1
    if options.strata is not None and options.strata.adults == "separate":
        stratum, strata = inputs.stratum_of([sample.fish[index] for index in first_fish]), len(inputs.strata)
    source = sample.source[first_fish]
    group = number(zip(source.tolist(), stratum.tolist(), strict=True))
    # A haul alone in its table would be drawn every time, so then all its stratum's tables are redrawn as one.
    source = np.where(np.isin(stratum, stratum[np.bincount(group)[group] == 1]), -1, source)
    design = Design(number(zip(source.tolist(), stratum.tolist(), strict=True)))
    return Hauls(summarise_adults(sample, options.adults, options.bootstrap.seed), stratum, strata, design)
