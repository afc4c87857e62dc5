"""Batch fecundity from ovary weights (equation 2): a gamma GLM with one slope on ln length, and a level per state."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtr

from depm_engine.errors import AssessmentFailedError, refuse
from depm_engine.methods.relative_egg_production.options import MAX_EXPONENT
from depm_engine.methods.relative_egg_production.tables import Ovary
from depm_engine.schema import Floats, Ints
from depm_engine.stats.batched import maximise
from depm_engine.stats.resampling import Design
from depm_engine.tables.table import Table

MIN_OVARIES = 5
_NO_SCATTER = 1e-16


@dataclass(frozen=True)
class OvaryFit:
    design: Floats
    """1; centred ln length; and, if both states were sampled, whether the fish had yet to spawn."""
    weight_g: Floats
    coefficients: Floats
    """The level, γ, and with both states β − α."""

    @property
    def fitted_g(self) -> Floats:
        return np.asarray(np.exp(self.design @ self.coefficients))

    def slopes_p_value(self) -> float | None:
        """The test of a slope for each state. Equation 3 holds only if the two are equal."""
        if len(self.coefficients) == 2:
            return None
        design = np.column_stack([self.design, self.design[:, 1] * self.design[:, 2]])
        if np.linalg.matrix_rank(design) < design.shape[1]:
            return None
        fit = _gamma_glm(design, self.weight_g)
        if fit is None or fit.scale < _NO_SCATTER:
            return None
        return float(2 * stdtr(fit.df_resid, -abs(fit.tvalues[-1])))

    def resample(self, rng: np.random.Generator, size: int) -> Floats:
        """The coefficients of each replicate, with fish drawn within their states; NaN where the fit fails."""
        x, width = self.design, len(self.coefficients)
        state = x[:, 2:].sum(axis=1).astype(np.int64)
        counts = Design(state).draw(rng, size)
        products = (x[:, :, None] * x[:, None, :]).reshape(len(x), -1)

        def derivatives(coefficients: Floats, which: Ints) -> tuple[Floats, Floats]:
            ratio = counts[which] * self.weight_g * np.exp(-coefficients @ x.T)
            return (ratio - counts[which]) @ x, (ratio @ products).reshape(-1, width, width)

        found = maximise(derivatives, np.tile(self.coefficients, (size, 1)))
        # Fish of one length in each state give no slope, though rounding can hide that from the solver.
        found[np.linalg.matrix_rank((counts @ products).reshape(-1, width, width), hermitian=True) < width] = np.nan
        return found


def check_ovaries(ovaries: Table[Ovary]) -> None:
    states = {fish.state for fish in ovaries}
    if len(ovaries) < MIN_OVARIES or len({(fish.state, fish.length_cm) for fish in ovaries}) == len(states):
        detail = (
            f"the exponent of length needs at least {MIN_OVARIES} fish, with different lengths in one state; "
            "add fish, or give fecundity_exponent"
        )
        refuse([ovaries.fault(None, "length_cm", detail)])


def fit_ovaries(ovaries: Table[Ovary]) -> OvaryFit:
    log_length, weight = np.log(ovaries.floats("length_cm")), ovaries.floats("ovary_weight_g")
    before = np.array([fish.state == "before" for fish in ovaries], dtype=float)
    terms = [np.ones(len(weight)), log_length - log_length.mean()]
    design = np.column_stack([*terms, before] if np.ptp(before) else terms)
    remedy = "Check the ovaries' lengths and weights for wild values, or give fecundity_exponent."
    if (fit := _gamma_glm(design, weight)) is None:
        raise AssessmentFailedError("not_converged", f"The model of ovary weight did not converge. {remedy}")
    if abs(fit.params[1]) > MAX_EXPONENT:
        message = f"Ovary weight goes as length to the power {fit.params[1]:.3g}, which no fish's does. {remedy}"
        raise AssessmentFailedError("implausible_exponent", message)
    return OvaryFit(design, weight, np.asarray(fit.params))


def _gamma_glm(design: Floats, weight_g: Floats) -> Any:
    """The statsmodels fit, or None if it does not converge."""
    # Imported here: statsmodels takes a second to load.
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    start = np.linalg.lstsq(design, np.log(weight_g), rcond=None)[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the outcome is checked below
        try:
            model = GLM(weight_g, design, family=families.Gamma(families.links.Log()))
            fit = model.fit(start_params=start, tol=1e-10, tol_criterion="params", maxiter=200)
        except ValueError:
            return None
    return fit if fit.converged else None
