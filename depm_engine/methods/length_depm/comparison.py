"""Our stock numbers beside independent series (the paper's Table 3 and Figures 6 and 7)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from depm_engine.errors import InvalidInputError, refuse
from depm_engine.methods.length_depm.result import ScenarioName, SeriesComparison, SpawningScenario
from depm_engine.methods.length_depm.tables import LengthDepmData, OtherEstimate, OtherYear
from depm_engine.methods.length_depm.uncertainty import widening
from depm_engine.results import Columns, Estimate
from depm_engine.schema import Floats
from depm_engine.stats.intervals import Z95, estimate
from depm_engine.stats.series import join_rows

OURS = "length_depm"
MAX_SERIES = 50

Series = Mapping[int, Estimate]


@dataclass(frozen=True)
class Comparison:
    year: int
    theirs: Mapping[str, Series]
    """Scaled to the survey's area."""
    our_other_years: Series

    def compare(self, base: SpawningScenario, scenarios: Sequence[SpawningScenario]) -> list[SeriesComparison]:
        stock, envelope = base.stock_numbers, base.envelope
        ours = {**self.our_other_years, self.year: stock}
        found = []
        for name, series in self.theirs.items():
            now = series.get(self.year)
            both = np.array([[ours[year].value, series[year].value] for year in series if year in ours]).reshape(-1, 2)
            varies = len(both) >= 3 and np.ptp(both, axis=0).all()
            found.append(
                SeriesComparison(
                    series=name,
                    stock_numbers=now,
                    ratio=now and _scaled(stock, 1 / now.value, ""),
                    within_envelope=now and envelope.low <= now.value <= (envelope.high or np.inf),
                    closest_scenario=now and _closest(scenarios, now.value),
                    years=len(both),
                    mean_ratio=_geometric_mean(both[:, 0] / both[:, 1]) if len(both) else None,
                    correlation=np.corrcoef(both.T)[0, 1] if varies else None,
                )
            )
        return found

    def table(self, stock: Estimate) -> Columns:
        return join_rows(
            {"series": name, "year": year, "stock_numbers": each.value, "low": each.low, "high": each.high}
            for name, series in {OURS: {**self.our_other_years, self.year: stock}, **self.theirs}.items()
            for year, each in sorted(series.items())
        )


def read_comparison(data: LengthDepmData, year: int | None) -> Comparison | None:
    if not data.comparison and not data.other_years:
        return None
    if not data.length_classes and not data.adults:
        raise InvalidInputError.at("/data", "without length_classes or adults there is no stock to compare; add one")
    theirs: dict[str, dict[int, Estimate]] = {}
    if table := data.comparison:
        shared = {row.series for row in table if row.share}
        for index, row in enumerate(table):
            if row.series == OURS:
                refuse([table.fault(index, "series", "this name is kept for our own figures; use another")])
            if row.share is None and row.series in shared:
                refuse([table.fault(index, "share", "is blank, and other years of this series have one; fill it in")])
            theirs.setdefault(row.series, {})[row.year] = _scaled(_stated(row), row.share or 1, "fish")
        if len(theirs) > MAX_SERIES:
            refuse([table.fault(None, "series", f"there may be at most {MAX_SERIES} series; keep some with `where`")])
    if year is None:
        years = {each for series in theirs.values() for each in series}
        if len(years) != 1 or data.other_years:
            raise InvalidInputError.at("/options/year", "give this survey's year, to place it among the other years")
        (year,) = years
    return Comparison(year, theirs, {row.year: _stated(row) for row in data.other_years or ()})


def _stated(row: OtherEstimate | OtherYear) -> Estimate:
    return Estimate(value=row.stock_numbers, unit="fish", low=row.low, high=row.high)


def _scaled(figure: Estimate, factor: float, unit: str) -> Estimate:
    errors = (None if each is None else each * factor for each in (figure.se, figure.low, figure.high))
    return estimate(figure.value * factor, unit, *errors)


def _closest(scenarios: Sequence[SpawningScenario], stock_numbers: float) -> ScenarioName:
    return min(scenarios, key=lambda each: abs(np.log(each.stock_numbers.value / stock_numbers))).name


def _geometric_mean(ratios: Floats) -> Estimate:
    logs, freedom = np.log(ratios), len(ratios) - 1
    mean = float(np.exp(logs.mean()))
    if not freedom:
        return Estimate(value=mean, unit="")
    se = logs.std(ddof=1) / np.sqrt(len(logs))
    factor = np.exp(min(Z95 * widening(freedom) * se, 100))
    return estimate(mean, "", mean * se, mean / factor, mean * factor)
