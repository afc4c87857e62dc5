"""The length-depth model (equation 1): E[catch] = N(length, year) × φ(length, depth) × f(depth, year).

Given θ, each depth band is a table of lengths by years that shares no parameter with the others. It is fitted with
f = 1 in the reference year, so any other assumption about f only divides φ, and needs no refit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, log

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaln, xlogy

from depm_engine.errors import AssessmentFailedError
from depm_engine.schema import Bools, Floats, Ints
from depm_engine.stats.batched import maximise

_LEAST_THETA, _MOST_THETA = 0.01, 1e6


@dataclass(frozen=True)
class Band:
    name: str
    years: Ints
    """Those in which it was sampled, the reference year first."""
    catch: Floats
    """By length and year."""


@dataclass(frozen=True)
class BandFit:
    band: Band
    numbers: Floats
    presence: Floats
    """φ by length, if f is 1 in the reference year."""
    fishing: Floats
    """f by year."""

    @property
    def expected(self) -> Floats:
        return self.numbers * np.outer(self.presence, self.fishing)

    @property
    def parameters(self) -> int:
        """Those not estimated as zero."""
        return int(np.count_nonzero(self.presence) + np.count_nonzero(self.fishing)) - 1


@dataclass(frozen=True)
class LengthDepthFit:
    bands: list[BandFit]
    theta: float

    @property
    def presence(self) -> Floats:
        """φ by length and depth band."""
        return np.column_stack([fit.presence for fit in self.bands])

    @property
    def degrees_of_freedom(self) -> int:
        return sum(int(np.count_nonzero(fit.expected)) - fit.parameters for fit in self.bands)

    @property
    def log_likelihood(self) -> float:
        theta, (y, mu) = self.theta, self._cells()
        choose = gammaln(y + theta) - gammaln(theta) - gammaln(y + 1)
        return float(np.sum(choose + xlogy(y, mu / (mu + theta)) - theta * np.log1p(mu / theta)))

    @property
    def pearson(self) -> float:
        y, mu = self._cells()
        return float(np.sum((y - mu) ** 2 / (mu + mu**2 / self.theta)))

    def resample(self, rng: np.random.Generator, numbers: Sequence[Floats]) -> Floats:
        """φ by replicate, length and band, refitted to catches drawn from this fit and to each band's `numbers`."""
        presence = []
        for fit, drawn in zip(self.bands, numbers, strict=True):
            catch = rng.poisson(fit.expected * rng.gamma(self.theta, 1 / self.theta, drawn.shape))
            presence.append(fit_tables(catch.astype(float), drawn, self.theta)[0])
        return np.stack(presence, axis=-1)

    def _cells(self) -> tuple[Floats, Floats]:
        y = np.concatenate([fit.band.catch.ravel() for fit in self.bands])
        mu = np.concatenate([fit.expected.ravel() for fit in self.bands])
        return y[mu > 0], mu[mu > 0]


def fit_length_depth(bands: Sequence[Band], numbers: Sequence[Floats], theta: float | None) -> LengthDepthFit:
    """`numbers` has each band's lengths by years. Without `theta`, it is estimated."""
    if theta is None:
        theta = _estimate_theta(bands, numbers)
    fits = []
    for band, abundance in zip(bands, numbers, strict=True):
        presence, fishing = fit_tables(band.catch[None], abundance[None], theta)
        if np.isnan(presence).any():
            raise AssessmentFailedError(
                "not_converged",
                f"The length-depth model did not converge in the band {band.name} with θ = {theta:.3g}. Check the "
                "catch and the numbers for wild values, pool sparse classes or bands, or give a larger theta.",
            )
        fits.append(BandFit(band, abundance, presence[0], fishing[0]))
    return LengthDepthFit(fits, theta)


def fit_tables(catch: Floats, numbers: Floats, theta: float) -> tuple[Floats, Floats]:
    """φ and f for each of a stack of tables; NaN where the fit fails, or the reference year has no catch.

    A length or a year with no catch has its maximum at exactly zero, and the rest are fitted without it. In a full
    table, that is the only way for the maximum to lie on a boundary.
    """
    lengths = catch.shape[1]
    caught = np.concatenate([catch.sum(axis=2), catch.sum(axis=1)], axis=1) > 0
    offset = numbers * caught[:, :lengths, None] * caught[:, None, lengths:]
    free = caught & (np.arange(caught.shape[1]) != lengths)

    def derivatives(logs: Floats, which: Ints) -> tuple[Floats, Floats]:
        y, effects = catch[which], np.exp(logs)
        mu = offset[which] * effects[:, :lengths, None] * effects[:, None, lengths:]
        damping = theta / (mu + theta)
        residual = (y - mu) * damping
        score = np.concatenate([residual.sum(axis=2), residual.sum(axis=1)], axis=1)
        return score * free[which], _information(mu * damping**2 * (y + theta) / theta, free[which])

    with np.errstate(all="ignore"):
        # One sweep of the Poisson fit is a close start.
        presence = catch.sum(axis=2) / numbers.sum(axis=2)
        fishing = catch.sum(axis=1) / (numbers * presence[:, :, None]).sum(axis=1)
        start = np.log(np.concatenate([presence * fishing[:, :1], fishing / fishing[:, :1]], axis=1))
        effects = np.exp(maximise(derivatives, np.where(free, start, 0.0))) * caught
    effects[~caught[:, lengths]] = np.nan
    return effects[:, :lengths], effects[:, lengths:]


def _information(weight: Floats, free: Bools) -> Floats:
    """Of the log effects of lengths and then years. One that is not free gets a row of the identity."""
    size, lengths, years = weight.shape
    matrix = np.zeros((size, lengths + years, lengths + years))
    matrix[:, :lengths, lengths:] = weight * free[:, :lengths, None] * free[:, None, lengths:]
    matrix[:, lengths:, :lengths] = matrix[:, :lengths, lengths:].transpose(0, 2, 1)
    diagonal = np.arange(lengths + years)
    matrix[:, diagonal, diagonal] = np.where(free, np.concatenate([weight.sum(axis=2), weight.sum(axis=1)], axis=1), 1)
    return matrix


def _estimate_theta(bands: Sequence[Band], numbers: Sequence[Floats]) -> float:
    """By Cox and Reid's adjusted profile likelihood.

    The model spends a parameter on every two or three counts, so plain maximum likelihood would find too little
    dispersion, and give limits that are too narrow.
    """

    def loss(log_theta: float) -> float:
        theta = exp(log_theta)
        fit, adjustment = fit_length_depth(bands, numbers, theta), 0.0
        for band in fit.bands:
            free = np.concatenate([band.presence > 0, [False], band.fishing[1:] > 0])
            weight = band.expected / (1 + band.expected / theta)
            adjustment += np.linalg.slogdet(_information(weight[None], free[None])[0])[1] / 2
        return adjustment - fit.log_likelihood

    # The likelihood is flat as θ grows, where a search over the whole range can lose its way.
    grid = np.linspace(log(_LEAST_THETA), log(_MOST_THETA), 17)
    best = int(np.argmin([loss(point) for point in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    return exp(minimize_scalar(loss, bounds=bounds, method="bounded").x)
