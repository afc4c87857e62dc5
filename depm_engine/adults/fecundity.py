"""Batch fecundity: a line fitted to the measured females, and carried over to all of them."""

from dataclasses import dataclass

import numpy as np

from depm_engine.adults.options import AdultOptions
from depm_engine.adults.sample import AdultSample
from depm_engine.results import Notice
from depm_engine.schema import Bools, Floats, Ints
from depm_engine.stats.regression import Line, fit_line
from depm_engine.stats.resampling import stream


@dataclass(frozen=True)
class Fecundity:
    line: Line
    weight_column: str
    """The weight that the line is fitted to."""
    line_haul: Ints
    """The haul of each of the line's points."""
    weight_g: Floats
    """This and the next three have an entry for each female in the mean."""
    haul: Ints
    follows_line: Bools
    shift: Floats
    """Her departure from the line; or, if she does not follow it, her measured fecundity."""
    warnings: list[Notice]

    def haul_totals(self, counts: Floats) -> Floats:
        """Each haul's total fecundity in each replicate, with the line fitted anew. NaN where that fails."""
        lines = self.line.refit(self.line_haul, counts)
        totals = self.line.totals(lines, self.weight_g, self.shift, self.follows_line, self.haul, counts.shape[1])
        return np.where(np.isnan(lines[:, :1]), np.nan, totals)


def fit_fecundity(
    sample: AdultSample, females: Bools, weight_g: Floats, options: AdultOptions, seed: int
) -> Fecundity | None:
    """`weight_g` is the total weight that stands for each fish. None if the measurements give no line."""
    measured = sample.batch_fecundity > 0
    on_total = options.weight_classes is not None or np.isnan(sample.gonad_free_weight_g[measured]).all()
    x = sample.weight_g if on_total else sample.gonad_free_weight_g
    points = measured & ~np.isnan(x)
    line = fit_line(options.fecundity_model, x[points], sample.batch_fecundity[points])
    at = (weight_g if on_total else _gonad_free_weights(sample))[females]
    if line is None or np.isnan(at).any():
        return None

    follows, shift = np.ones(len(at), dtype=bool), np.zeros(len(at))
    if options.fecundity == "measured_or_drawn" and options.weight_classes is None:
        follows = ~measured[females]
        shift = np.where(follows, _draw(line, at, seed) - line.predict(at), sample.batch_fecundity[females])

    imputed = 0 if on_total else int(np.isnan(sample.gonad_free_weight_g[females]).sum())
    checks = {
        "fecundity_on_total_weight": (
            on_total and options.weight_classes is None,
            "No measured female has a gonad-free weight, so fecundity is regressed on total weight. Hydration adds "
            "to that weight, which makes fecundity too low; add gonad_free_weight_g.",
        ),
        "gonad_free_weight_imputed": (
            imputed,
            f"{imputed:,} of {len(at):,} females have no gonad-free weight, and are given the other females' share "
            "of total weight. Fill it in if it is known.",
        ),
        "fecundity_without_weight": (
            (measured & ~points).any(),
            f"{(measured & ~points).sum():,} females with a measured fecundity lack the weight that the line needs, "
            "and are left out of it. Fill it in.",
        ),
        "fecundity_below_zero": (
            (line.predict(at) < 0).any(),
            f"The fecundity line is below zero for {(line.predict(at) < 0).sum():,} females, so it does not "
            "suit the lightest fish. They count as predicted, which keeps the mean on the line; compare with "
            "adults.fecundity_model `power`.",
        ),
        "fecundity_falls_with_weight": (
            line.coefficients[1] <= 0,
            "Fecundity does not rise with weight among the measured females. Check their figures, or measure more.",
        ),
    }
    warnings = [Notice(code=code, message=message) for code, (found, message) in checks.items() if found]
    column = "weight_g" if on_total else "gonad_free_weight_g"
    return Fecundity(line, column, sample.haul[points], at, sample.haul[females], follows, shift, warnings)


def _gonad_free_weights(sample: AdultSample) -> Floats:
    """A blank takes the same share of total weight as in the females who have both."""
    own, total = sample.gonad_free_weight_g, sample.weight_g
    both = sample.female & ~np.isnan(own * total)
    if (both & sample.counted).any():
        both &= sample.counted
    return np.where(np.isnan(own), total * own[both].sum() / total[both].sum(), own) if both.any() else own


def _draw(line: Line, weight_g: Floats, seed: int) -> Floats:
    """From a normal about the line, truncated at zero, whose spread is in proportion to weight."""
    from scipy.stats import truncnorm  # slow to load, and seldom needed

    spread = weight_g * np.sqrt(np.sum(((line.y - line.predict(line.x)) / line.x) ** 2) / (len(line.x) - 2))
    mean, spread = line.predict(weight_g), np.maximum(spread, 1e-9)
    return np.asarray(truncnorm.ppf(stream(seed).random(len(mean)), -mean / spread, np.inf, mean, spread))
