"""Newton's method on many replicates at once, for concave likelihoods with any number of coefficients."""

from collections.abc import Callable

import numpy as np

from depm_engine.schema import Floats, Ints

Derivatives = Callable[[Floats, Ints], tuple[Floats, Floats]]
"""From some replicates' coefficients and their indices, each one's score and information matrix."""

_ITERATIONS = 100
_TOLERANCE = 1e-7
"""Of the last step. Convergence is quadratic, so what is left is about its square."""
_LONGEST_STEP = 1.0


def maximise(derivatives: Derivatives, start: Floats) -> Floats:
    """Each replicate's coefficients, which are on a log scale; NaN where they do not converge."""
    coefficients, found = start.copy(), np.full(start.shape, np.nan)
    active = np.arange(len(start))
    for iteration in range(_ITERATIONS):
        score, information = derivatives(coefficients[active], active)
        step = _solve(information, score)
        longest = np.abs(step).max(axis=1)
        # A shrinking limit ends any cycle of steps that overshoot by turns.
        limit = _LONGEST_STEP / (1 + iteration / 10)
        coefficients[active] += step * (limit / np.maximum(longest, limit))[:, None]
        done = active[longest < _TOLERANCE]
        found[done] = coefficients[done]
        active = active[longest >= _TOLERANCE]  # NaN is neither, so a failed replicate is dropped
        if not len(active):
            break
    return found


def _solve(matrices: Floats, vectors: Floats) -> Floats:
    """numpy refuses a whole stack for one singular matrix; here that one alone gives NaN."""
    try:
        return np.asarray(np.linalg.solve(matrices, vectors[..., None])[..., 0])
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full(vectors.shape, np.nan)
        half = len(matrices) // 2
        return np.concatenate([_solve(matrices[:half], vectors[:half]), _solve(matrices[half:], vectors[half:])])
