"""The bias and coverage of `length_depm`: `python -m benchmarks.sprat_coverage [SURVEYS]`."""

import sys
from collections.abc import Callable

import numpy as np

from benchmarks.sprat_world import STOCK_NUMBERS, Rows, World, stage_eggs
from depm_engine import AssessmentFailedError, Run, assess

Survey = Callable[[np.random.Generator], dict[str, Rows]]


def given_totals(rng: np.random.Generator) -> dict[str, Rows]:
    """Totals with an error of 15% each, in place of the stations."""
    totals = [{"stage": i + 1, "eggs": eggs * rng.gamma(44, 1 / 44)} for i, eggs in enumerate(stage_eggs())]
    return {name: rows for name, rows in World().survey(rng).items() if name != "stations"} | {"stage_totals": totals}


WORLDS: dict[str, Survey] = {
    "smooth": World().survey,
    "patchy": World(patchiness=1.0, tow_cv=0.8).survey,
    "wild tows": World(tow_cv=1.5).survey,
    "transects": World(patchiness=1.0, lines=(4, 20)).survey,
    "five hauls": World(hauls=5).survey,
    "given totals": given_totals,
}


def trial(survey: Survey, surveys: int, replicates: int = 1000) -> np.ndarray:
    """For each survey, the estimate, its limits and its envelope over the truth. NaN is none."""
    found = np.full((surveys, 5), np.nan)
    for seed in range(surveys):
        options = {"development": {"preset": "sprat-haslob"}, "bootstrap": {"replicates": replicates, "seed": seed}}
        try:
            result = assess("length_depm", survey(np.random.default_rng(seed)), options, run=Run(threads=1))
        except AssessmentFailedError:
            continue
        stock, envelope = result.stock_numbers, result.envelope
        found[seed] = np.array([stock.value, stock.low, stock.high, envelope.low, envelope.high or np.inf], dtype=float)
    return found / STOCK_NUMBERS


def main(surveys: int = 400) -> None:
    print("| world | bias | scatter | limits hold the truth | high / low | envelope holds it | no limits |")
    for name, survey in WORLDS.items():
        value, low, high, least, most = trial(survey, surveys).T
        held = np.mean((low <= 1) & (high >= 1))
        print(
            f"| {name} | {np.nanmean(value) - 1:+.1%} | {np.nanstd(value):.0%} | {held:.1%} "
            f"| {np.nanmedian(high / low):.1f} | {np.mean((least <= 1) & (most >= 1)):.1%} | {np.isnan(low).sum()} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
