"""What the reader of a result should weigh."""

from collections.abc import Iterator, Sequence

import numpy as np

from depm_engine.eggs.area import tessellate
from depm_engine.eggs.mapping import MIN_COVERAGE, EggMap
from depm_engine.errors import some
from depm_engine.methods.length_depm.classes import Structure
from depm_engine.methods.length_depm.cruises import Cruise
from depm_engine.methods.length_depm.production import Production
from depm_engine.methods.length_depm.result import LengthDepmResult
from depm_engine.methods.length_depm.season import season_caveats
from depm_engine.methods.length_depm.stock import Stock
from depm_engine.methods.length_depm.study import Study
from depm_engine.results import Notice
from depm_engine.stats.intervals import Z95, failed_replicates

_FEW_POSITIVE = 15
_NOTABLE_SHARE = 0.1
_FAR = 1.5
_UNEQUAL_AREAS = 0.75
_OF_POSITIONS = ("stations_on_land", "stations_in_line")


def caveats(
    result: LengthDepmResult, study: Study, cruises: Sequence[Cruise], production: Production
) -> Iterator[Notice]:
    if study.stock is None:
        message = "There is no adult information, so no stock in numbers. Add the table length_classes or adults."
        yield Notice(code="no_adults", message=message)
    if found := production.cruise.map:
        yield from _of_map(found)
        yield from _of_stations(production.cruise, cruises, found)
    yield from study.cruises.warnings
    yield from season_caveats(cruises, production.cruise, result.season)
    yield from _of_empty_stages(cruises, production.cruise)
    yield from _of_production(production)
    if study.stock:
        yield from _of_lengths(study.stock)
        yield from (*study.stock.classes.warnings, *study.stock.fecundity.warnings)
    what, counted = "stock in numbers" if study.stock else "egg production", result.diagnostics
    remedy = "If the stages lie far from a decay curve, give z. Otherwise sample more hauls, or check the errors given."
    yield from failed_replicates(counted.failed_replicates, counted.replicates, what, remedy)
    if exact := list(_taken_as_exact(production, study.stock)):
        message = (
            f"No error is known for {', '.join(exact)}. That does not make them exact: any limits are too narrow by "
            "that much. State the errors that you know."
        )
        yield Notice(code="partial_uncertainty", message=message)


def _of_map(found: EggMap) -> Iterator[Notice]:
    if found.scale_source == "station_spacing":
        best = found.best_fit_scale_km
        cause = f"The best fitting scale, {best:.3g} km, is too short" if best else "No scale fits the raw covariances"
        message = (
            f"{cause}{' to map the water between the stations' if best else ''}, so {found.scale_km:.3g} km was used, "
            "the shortest that covers the survey. Eggs may lie in patches that the stations miss. "
            "If a denser survey gave a scale, set mapping.scale_km."
        )
        yield Notice(code="scale_lengthened", message=message)
    if found.coverage < MIN_COVERAGE - 0.02:  # the scale is chosen on a sample of the cells
        message = (
            f"Only {found.coverage:.0%} of the surveyed water passed the error mask, and eggs in the rest are not "
            "counted, so the totals may be low. Raise mapping.scale_km or mapping.max_error, or fill in blank counts."
        )
        yield Notice(code="low_coverage", message=message)
    if found.outside_share > _NOTABLE_SHARE:
        message = (
            f"{found.outside_share:.0%} of the mapped eggs lie beyond the surveyed water, where the map is a guess. "
            "Set mapping.boundary to the survey's area, or lower mapping.max_error."
        )
        yield Notice(code="eggs_extrapolated", message=message)
    if found.negative_share > _NOTABLE_SHARE:
        message = (
            f"{found.negative_share:.0%} of the mapped eggs come from counting negative cells as zero, so the totals "
            "may be high. The scale is long for such patchy eggs: lower mapping.scale_km, or raise mapping.noise_share."
        )
        yield Notice(code="negative_cells", message=message)


def _of_stations(cruise: Cruise, cruises: Sequence[Cruise], found: EggMap) -> Iterator[Notice]:
    assert cruise.survey is not None, "only a cruise with stations has a map"
    tows = cruise.survey.tows
    if (positive := int((found.observed_m2 > 0).any(axis=1).sum())) < _FEW_POSITIVE:
        message = f"Only {positive} stations had eggs, so the totals and their limits are unreliable. Sample more."
        yield Notice(code="few_positive_stations", message=message)
    cells = tessellate(tows, found.region.options.area)
    yield from (each for each in cells.warnings if each.code in _OF_POSITIONS)
    eggs = np.maximum(found.station_km2, 0) * np.nan_to_num(found.observed_m2)
    if eggs[cells.at_open_edge].sum() > _NOTABLE_SHARE * eggs.sum():
        message = (
            f"Stations at the survey's open edge hold {eggs[cells.at_open_edge].sum() / eggs.sum():.0%} of the eggs, "
            "so spawning probably goes on beyond it. Take the result as the stock of the mapped area, or survey more."
        )
        yield Notice(code="eggs_at_edge", message=message)
    if len(unstaged := np.flatnonzero(tows.floats("unstaged") > 0)):
        message = (
            f"{tows.place(unstaged)}: unstaged eggs have no age and are not mapped, so production may be "
            "low. Share them among the stages to have them counted."
        )
        yield Notice(code="unstaged_eggs", message=message)
    if smaller := [each.name for each in cruises if each.map and each.map.area_km2 < _UNEQUAL_AREAS * found.area_km2]:
        message = (
            f"Much less area was mapped on cruise {some(smaller)} than on {cruise.label}, which distorts the season "
            "and the choice of its peak. Set mapping.boundary to the area that all share, or name the cruise."
        )
        yield Notice(code="unequal_cruises", message=message)


def _of_production(production: Production) -> Iterator[Notice]:
    if (z := production.fit[1]) < 0:
        message = (
            f"Mortality came out negative ({z:.3g} a day): older stages have more eggs a day than young ones, so "
            "production is probably low. Check the staging and the development model, or give z."
        )
        yield Notice(code="negative_z", message=message)
    if (temperature := production.temperature) and production.model.outside_range(
        temperature.at(np.array([-Z95, 0, Z95]))
    ).any():
        message = (
            f"The temperature of {temperature.estimate.value:.3g} °C, or one of its limits, is outside the development "
            "model's range, so the ages are extrapolated. Check it, or use a model that covers it."
        )
        yield Notice(code="temperature_outside_range", message=message)


def _taken_as_exact(production: Production, stock: Stock | None) -> Iterator[str]:
    if production.cruise.map is None:
        if production.scatter is None:
            yield "each stage's total (too few stages to show scatter)"
        if production.shared_cv is None:
            yield "the level of the totals (abundance_cv)"
    if production.model.needs_temperature and production.temperature and production.temperature.estimate.se is None:
        yield "the temperature"
    if production.given_z and production.given_z.error is None:
        yield "z"
    if stock:
        resampled = (stock.classes.hauls or 0) > 1
        errors = zip(Structure._fields, stock.classes.error, strict=True)
        known = {name: resampled or bool(error.any()) for name, error in errors}
        if stock.given_spawning:
            known["spawning_fraction"] = stock.given_spawning.error is not None
        yield from (name for name in known if not known[name])
        if not stock.fecundity.covariance.any():
            yield "fecundity"


def _of_empty_stages(cruises: Sequence[Cruise], assessed: Cruise) -> Iterator[Notice]:
    """Another cruise matters too, since with no young eggs it cannot be chosen."""
    for cruise in cruises:
        older = np.cumsum(cruise.totals[::-1])[::-1]
        empty = (cruise.totals == 0) & (older > 0)
        if empty.any() and cruise.totals.sum() >= _NOTABLE_SHARE * assessed.totals.sum():
            message = (
                f"In {cruise.label}, stage {some(cruise.stages[empty].tolist())} has no eggs although older stages "
                "do. If it was not counted, the choice of cruise and the mortality curve can be far wrong: correct "
                "it, or list the other stages in `stages`."
            )
            yield Notice(code="empty_stage", message=message)


def _of_lengths(stock: Stock) -> Iterator[Notice]:
    if (line := stock.fecundity.line) is None:
        return
    length_cm, eggs = stock.classes.length_cm, stock.eggs(stock.base)
    far = (length_cm > _FAR * line.x.max()) | (length_cm < line.x.min() / _FAR)
    if eggs[far].sum() > _NOTABLE_SHARE * eggs.sum():
        message = (
            f"{eggs[far].sum() / eggs.sum():.0%} of the eggs come from lengths far outside the {line.x.min():g} to "
            f"{line.x.max():g} cm of the females whose fecundity was measured. Check that all lengths are in cm."
        )
        yield Notice(code="fecundity_extrapolated", message=message)
