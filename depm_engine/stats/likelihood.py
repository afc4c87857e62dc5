"""The objective of each family of decay curve, with its gradient and Hessian.

A row's linear predictor is eta = level − z·age + offset. The negative binomials have one more parameter, tau, the
log of their dispersion. Terms that no parameter changes are left out.
"""

from depm_engine.schema import Floats
from depm_engine.stats.compiled import formula, subroutine, summation
from depm_engine.stats.special import exp, gamma_differences, log1p

POISSON, NB1, NB2, LEAST_SQUARES, STRAIGHT_LINE = range(5)

Terms = tuple[float, float, float, float, float, float]
"""One row's objective, and its derivatives by eta, eta², tau, eta·tau and tau²."""
Sums = tuple[float, float, float, float, float, float, float, float, float, float]
"""The objective; its gradient by level, z and tau; its Hessian: level², level·z, level·tau, z², z·tau and tau²."""


@formula
def _nb1(y: float, eta: float, tau: float) -> Terms:
    """Variance μ(1 + φ), with φ = exp(tau)."""
    phi = exp(tau)
    size, log_spread, share = exp(eta - tau), log1p(phi), phi / (1 + phi)
    log_gamma, digamma, trigamma = gamma_differences(size, y)
    slope = size * (digamma - log_spread)
    curve = slope + size * size * trigamma
    return (
        log_gamma + y * tau - (y + size) * log_spread,
        slope,
        curve,
        y - slope - (y + size) * share,
        -curve - size * share,
        curve + share * (2 * size - (y + size) * (1 - share)),
    )


@formula
def _nb2(y: float, eta: float, tau: float) -> Terms:
    """Variance μ + αμ², with α = exp(tau)."""
    size, excess = exp(-tau), exp(eta + tau)
    log_spread, shrink = log1p(excess), 1 / (1 + excess)
    log_gamma, digamma, trigamma = gamma_differences(size, y)
    share = excess * shrink
    slope = (y - size * excess) * shrink
    by_size = size * (digamma - log_spread)
    return (
        log_gamma + y * (eta + tau) - (y + size) * log_spread,
        slope,
        -(y + size) * share * shrink,
        slope - by_size,
        -slope * share,
        by_size + size * size * trigamma + share * (size - slope),
    )


@formula
def _terms(family: int, y: float, eta: float, tau: float) -> Terms:
    if family == NB1:
        return _nb1(y, eta, tau)
    if family == NB2:
        return _nb2(y, eta, tau)
    if family == STRAIGHT_LINE:
        return -0.5 * (y - eta) * (y - eta), y - eta, -1.0, 0.0, 0.0, 0.0
    mean = exp(eta)
    if family == POISSON:
        return y * eta - mean, y - mean, -mean, 0.0, 0.0, 0.0
    return -0.5 * (y - mean) * (y - mean), (y - mean) * mean, (y - 2 * mean) * mean, 0.0, 0.0, 0.0


@summation
def _sum(family: int, rows: Floats, start: int, stop: int, level: float, z: float, tau: float) -> Sums:
    y, age, offset, weight = rows[0, start:stop], rows[1, start:stop], rows[2, start:stop], rows[3, start:stop]
    value = by_l = by_z = by_t = by_ll = by_lz = by_lt = by_zz = by_zt = by_tt = 0.0
    for i in range(len(y)):
        row, e, ee, t, et, tt = _terms(family, y[i], level - z * age[i] + offset[i], tau)
        w, wa = weight[i], weight[i] * age[i]
        value += w * row
        by_l += w * e
        by_z -= wa * e
        by_t += w * t
        by_ll += w * ee
        by_lz -= wa * ee
        by_lt += w * et
        by_zz += wa * age[i] * ee
        by_zt -= wa * et
        by_tt += w * tt
    return value, by_l, by_z, by_t, by_ll, by_lz, by_lt, by_zz, by_zt, by_tt


@subroutine
def weighted_sums(family: int, rows: Floats, start: int, stop: int, level: float, z: float, tau: float) -> Sums:
    """Sum over columns `start` to `stop` of `rows`, whose four lines are y, age, offset and weight."""
    # With the family a constant, each call compiles to a loop of its own that has no branch.
    if family == NB1:
        return _sum(NB1, rows, start, stop, level, z, tau)
    if family == NB2:
        return _sum(NB2, rows, start, stop, level, z, tau)
    if family == POISSON:
        return _sum(POISSON, rows, start, stop, level, z, tau)
    if family == LEAST_SQUARES:
        return _sum(LEAST_SQUARES, rows, start, stop, level, z, tau)
    return _sum(STRAIGHT_LINE, rows, start, stop, level, z, tau)
