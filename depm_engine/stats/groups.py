"""Totals and ratios by group, and their linearised variance over sampling units."""

from collections.abc import Callable, Mapping

import numpy as np

from depm_engine.schema import Floats, Ints
from depm_engine.stats.resampling import Design, Draws

_STEP = 1e-3
_BLOCK = 200


def group_totals(values: Floats, group: Ints, groups: int) -> Floats:
    """Add up the columns of each group. A matrix product would let BLAS's threads change the last digits."""
    if groups == 1:
        return np.asarray(values.sum(axis=1, keepdims=True))
    return np.column_stack([values[:, group == each].sum(axis=1) for each in range(groups)])


def influence(statistic: Callable[[Floats], Mapping[str, Floats]], design: Design) -> Draws:
    """A line for each unit, such that the sum of a quantity's squares is its variance, and of products a covariance.

    This is the derivative of `statistic(counts)` by each unit's count, centred in its group and times √(n / (n − 1)).
    For a ratio of totals it gives the ratio estimator's variance (Ward et al. 2022, equation 9b).
    """
    slopes: Draws = {}
    for start in range(0, design.units, _BLOCK):
        step = _STEP * np.eye(min(_BLOCK, design.units - start), design.units, k=start)
        above, below = statistic(1 + step), statistic(1 - step)
        for name, values in above.items():
            slope = slopes.setdefault(name, np.empty((design.units, *values.shape[1:])))
            slope[start : start + _BLOCK] = (values - below[name]) / (2 * _STEP)
    for slope in slopes.values():
        slope[design.group < 0] = 0.0
        for members in design.members():
            scale = np.sqrt(len(members) / max(len(members) - 1, 1))
            slope[members] = (slope[members] - slope[members].mean(axis=0)) * scale
    return slopes
