"""Random variation, stated by its mean and CV."""

import numpy as np

from depm_engine.schema import Floats


def log_sd(cv: float) -> float:
    return float(np.sqrt(np.log1p(cv**2)))


def factors(rng: np.random.Generator, cv: float, shape: int | tuple[int, ...]) -> Floats:
    """Log-normal, with a mean of 1."""
    return rng.lognormal(-(log_sd(cv) ** 2) / 2, log_sd(cv), shape)


def shares(rng: np.random.Generator, mean: float, cv: float, size: int) -> Floats:
    """Beta distributed."""
    if cv < 1e-6:
        return np.full(size, mean)
    concentration = (1 - mean) / (mean * cv**2) - 1
    return rng.beta(mean * concentration, (1 - mean) * concentration, size)
