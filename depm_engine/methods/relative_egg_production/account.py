"""One stock assessment's estimates and replicates, as rows of the result."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from depm_engine.methods.relative_egg_production.ages import age_at_half
from depm_engine.methods.relative_egg_production.length_depth import LengthDepthFit
from depm_engine.methods.relative_egg_production.result import (
    HalfPotential,
    LengthDepthDiagnostics,
    PerCapitaAtAge,
    PerCapitaAtLength,
    RelativeProduction,
    TrendComparison,
)
from depm_engine.methods.relative_egg_production.study import StockAssessment, Study
from depm_engine.results import Estimate
from depm_engine.schema import Floats
from depm_engine.stats.intervals import percentile_estimate
from depm_engine.stats.resampling import Draws

RELATIVE = "relative"


def spread(value: float, draws: Floats, unit: str = RELATIVE) -> Estimate:
    """A figure that no replicate moves is fixed by definition or by assumption, and gets no limits."""
    if np.all((draws == value) | np.isnan(draws)):
        return Estimate(value=value, unit=unit)
    return percentile_estimate(value, draws, unit)


@dataclass(frozen=True)
class Account:
    study: Study
    assessment: StockAssessment
    fit: LengthDepthFit
    values: dict[str, Floats]
    draws: Draws

    def series(self) -> Iterator[RelativeProduction]:
        biomass = self.assessment.biomass_t
        known = ~np.isnan(biomass)
        scale = self.values["series"][known].sum() / biomass[known].sum() if known.any() else np.nan
        for index, year in enumerate(self.assessment.years.tolist()):
            yield RelativeProduction(
                assessment=self.assessment.name,
                year=year,
                relative_egg_production=self._estimate("series", index),
                spawning_biomass_t=_finite(biomass[index]),
                relative_spawning_biomass=_finite(biomass[index] * scale),
            )

    def lengths(self, batch_fecundity: list[Estimate]) -> Iterator[PerCapitaAtLength]:
        for index, length in enumerate(self.study.lengths):
            yield PerCapitaAtLength(
                assessment=self.assessment.name,
                length_cm=length,
                spawning_events=self._estimate("spawning_events", index),
                batch_fecundity=batch_fecundity[index],
                eggs_per_capita=self._estimate("eggs_per_capita", index),
            )

    def ages(self) -> Iterator[PerCapitaAtAge]:
        if key := self.study.key:
            for index, age in enumerate(key.ages):
                yield PerCapitaAtAge(
                    assessment=self.assessment.name,
                    age=age,
                    eggs_per_capita=self._estimate("eggs_at_age", index),
                    egg_ogive=self._estimate("ogive", index, "share"),
                    biomass_ogive=None if key.biomass_ogive is None else key.biomass_ogive[index],
                )

    def half_potential(self) -> Iterator[HalfPotential]:
        if key := self.study.key:
            by_biomass = None if key.biomass_ogive is None else _finite(age_at_half(key.ages, key.biomass_ogive))
            by_eggs = self._optional("age_at_half", "years")
            failed = int(np.isnan(self.draws["age_at_half"]).sum())
            yield HalfPotential(
                assessment=self.assessment.name,
                age_by_eggs=by_eggs,
                age_by_biomass=by_biomass,
                failed_replicates=failed,
            )

    def comparisons(self) -> Iterator[TrendComparison]:
        if (known := ~np.isnan(self.assessment.biomass_t)).any():
            years, biomass = self.assessment.years[known].tolist(), self.assessment.biomass_t[known]
            eggs = self.values["series"][known]
            both_vary = len(years) > 2 and np.ptp(eggs) > 1e-12 and np.ptp(biomass) > 0
            yield TrendComparison(
                assessment=self.assessment.name,
                first_year=years[0],
                last_year=years[-1],
                egg_production_ratio=self._optional("last_over_first", RELATIVE),
                spawning_biomass_ratio=biomass[-1] / biomass[0],
                correlation=np.corrcoef(eggs, biomass)[0, 1] if both_vary else None,
            )

    def diagnostics(self) -> LengthDepthDiagnostics:
        freedom = self.fit.degrees_of_freedom
        return LengthDepthDiagnostics(
            assessment=self.assessment.name,
            theta=self.fit.theta,
            log_likelihood=self.fit.log_likelihood,
            degrees_of_freedom=freedom,
            dispersion=self.fit.pearson / freedom if freedom else None,
            failed_replicates=int(np.sum(~np.isfinite(self.draws["eggs_per_capita"]).all(axis=1))),
        )

    def _estimate(self, name: str, index: int, unit: str = RELATIVE) -> Estimate:
        return spread(self.values[name][index], self.draws[name][:, index], unit)

    def _optional(self, name: str, unit: str) -> Estimate | None:
        value = _finite(self.values[name])
        return None if value is None else spread(value, self.draws[name], unit)


def _finite(value: Floats | float) -> float | None:
    return float(value) if np.isfinite(value) else None
