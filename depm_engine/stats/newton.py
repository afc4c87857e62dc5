"""Newton's method for a decay curve, once for each set of resampling weights.

The parameters are one level for each group of rows, then z, then tau (see `likelihood`). A fit counts as converged
only where the Hessian is negative definite and the Newton step has vanished.
"""

import numpy as np

from depm_engine.schema import Floats, Ints
from depm_engine.stats.compiled import kernel, subroutine
from depm_engine.stats.likelihood import NB1, NB2, POISSON, STRAIGHT_LINE, weighted_sums

CONVERGED, NO_EGGS, ONE_AGE, UNBOUNDED, NOT_CONVERGED = range(5)

_MAX_ITERATIONS = 200
_TOLERANCE = 1e-6  # of the last step, which is still taken: the error left is about its square
_MAX_STEP = 2.0
_MAX_DECAY = 40.0  # e-foldings between the youngest and the oldest row; past it, z is running to infinity
_POISSON_TAU = -16.0  # below this log dispersion, a negative binomial is a Poisson
_SAME_AGE = 1e-9
_LANES = 8  # groups are padded with rows of no weight to a multiple of this, so that no scalar loop is left over


@subroutine
def _gather(rows: Floats, unit: Ints, edges: Ints, counts: Floats, drawn: Floats, spans: Ints) -> float:
    """Copy the rows of the units drawn into `drawn`, and return how many rows they stand for.

    A group with no egg gets an empty span: its level is minus infinity, and it says nothing of z.
    """
    size, total = 0, 0.0
    for group in range(len(edges) - 1):
        start, eggs, number = size, 0.0, 0.0
        for row in range(edges[group], edges[group + 1]):
            count = counts[unit[row]]
            drawn[0, size], drawn[1, size], drawn[2, size] = rows[0, row], rows[1, row], rows[2, row]
            drawn[3, size] = count * rows[3, row]
            size += count > 0
            number += count
            eggs += count * rows[0, row]
        if eggs > 0:
            while (size - start) % _LANES:
                drawn[0, size], drawn[1, size], drawn[2, size] = drawn[0, start], drawn[1, start], drawn[2, start]
                drawn[3, size] = 0.0
                size += 1
            total += number
        else:
            size = start
        spans[group + 1] = size
    return total


@subroutine
def _ages(drawn: Floats, spans: Ints) -> tuple[float, bool]:
    """The widest range of ages in a group, and whether the eggs all lie at the same end of their groups' ranges.

    If they do, a curve fits the better the steeper it is, and z has no finite estimate.
    """
    age_range = after_youngest = before_oldest = 0.0
    for group in range(len(spans) - 1):
        youngest, first_eggs, last_eggs, oldest = np.inf, np.inf, -np.inf, -np.inf
        for row in range(spans[group], spans[group + 1]):
            age, eggs = drawn[1, row], drawn[0, row] > 0
            youngest, oldest = min(youngest, age), max(oldest, age)
            first_eggs, last_eggs = min(first_eggs, age if eggs else np.inf), max(last_eggs, age if eggs else -np.inf)
        age_range = max(age_range, oldest - youngest)
        after_youngest = max(after_youngest, last_eggs - youngest)
        before_oldest = max(before_oldest, oldest - first_eggs)
    return age_range, min(after_youngest, before_oldest) < _SAME_AGE


@subroutine
def _evaluate(family: int, drawn: Floats, spans: Ints, point: Floats, sums: Floats) -> float:
    objective = 0.0
    for group in range(len(sums)):
        found = weighted_sums(family, drawn, spans[group], spans[group + 1], point[group], point[-2], point[-1])
        for index in range(len(found)):
            sums[group, index] = found[index]
        objective += found[0]
    return objective


@subroutine
def _solve(sums: Floats, spans: Ints, fit_z: bool, fit_tau: bool, damping: float, step: Floats) -> bool:
    """Write the Newton step, if the damped Hessian is negative definite. Levels are eliminated group by group."""
    by_z = by_t = zz = zt = tt = 0.0
    for group in range(len(sums)):
        if spans[group + 1] > spans[group]:
            s = sums[group]
            pivot = damping * abs(s[4]) - s[4]
            if not pivot > 0:
                return False
            by_z += s[2] + s[5] * s[1] / pivot
            by_t += s[3] + s[6] * s[1] / pivot
            zz += damping * abs(s[7]) - s[7] - s[5] * s[5] / pivot
            zt += -s[8] - s[5] * s[6] / pivot
            tt += damping * abs(s[9]) - s[9] - s[6] * s[6] / pivot
    if not fit_z:
        by_z, zz, zt = 0.0, 1.0, 0.0
    if not fit_tau:
        by_t, tt, zt = 0.0, 1.0, 0.0
    determinant = zz * tt - zt * zt
    if not (zz > 0 and determinant > 0):
        return False
    step[-2], step[-1] = (by_z * tt - by_t * zt) / determinant, (by_t * zz - by_z * zt) / determinant
    for group in range(len(sums)):
        s = sums[group]
        pull = s[1] + s[5] * step[-2] + s[6] * step[-1]
        step[group] = pull / (damping * abs(s[4]) - s[4]) if spans[group + 1] > spans[group] else 0.0
    return True


@subroutine
def _maximise(
    family: int, drawn: Floats, spans: Ints, fit_z: bool, age_range: float, point: Floats, sums: Floats, step: Floats
) -> tuple[int, float]:
    """Move `point` to the maximum. Returns the status, and the objective there."""
    objective = _evaluate(family, drawn, spans, point, sums)
    if np.isnan(objective):
        return NOT_CONVERGED, objective
    for _ in range(_MAX_ITERATIONS):
        dispersed = family in (NB1, NB2)
        if dispersed and point[-1] < _POISSON_TAU:
            family, dispersed, point[-1] = POISSON, False, -np.inf
            objective = _evaluate(family, drawn, spans, point, sums)
        damping = 0.0
        while not _solve(sums, spans, fit_z, dispersed, damping, step):
            damping = max(4 * damping, 0.01)
            if damping > 1e8:
                return NOT_CONVERGED, objective
        length = abs(step[-2]) * age_range
        for index in range(len(step)):
            length = max(length, abs(step[index]))
        if damping == 0 and length < _TOLERANCE:
            for index in range(len(step)):
                point[index] += step[index]
            return CONVERGED, objective

        scale = 1.0 if family == STRAIGHT_LINE else min(1.0, _MAX_STEP / length)
        before, moved = objective, 0.0
        while True:
            for index in range(len(step)):
                point[index] += (scale - moved) * step[index]
            objective = _evaluate(family, drawn, spans, point, sums)
            if objective >= before - 1e-11 * abs(before):
                break
            moved, scale = scale, scale / 2
            if not scale > 1e-10:
                return NOT_CONVERGED, objective
        if fit_z and abs(point[-2]) * age_range > _MAX_DECAY and family != STRAIGHT_LINE:
            return UNBOUNDED, objective
    return NOT_CONVERGED, objective


@kernel
def _fit_each(
    family: int,
    rows: Floats,
    unit: Ints,
    edges: Ints,
    counts: Floats,
    fit_z: bool,
    output: tuple[Floats, Floats, Ints],
    scratch: tuple[Floats, Ints, Floats, Floats],
) -> None:
    (points, variances, statuses), (drawn, spans, sums, step) = output, scratch
    for replicate in range(len(counts)):
        point = points[replicate]
        size = _gather(rows, unit, edges, counts[replicate], drawn, spans)
        age_range, one_sided = _ages(drawn, spans) if fit_z else (0.0, False)
        if size == 0:
            status, objective = NO_EGGS, np.nan
        elif fit_z and age_range < _SAME_AGE:
            status, objective = ONE_AGE, np.nan
        elif one_sided and family != STRAIGHT_LINE:
            status, objective = UNBOUNDED, np.nan
        else:
            status, objective = _maximise(family, drawn, spans, fit_z, age_range, point, sums, step)
        statuses[replicate] = status
        freedom = size - fit_z
        for group in range(len(sums)):
            if spans[group + 1] > spans[group]:
                freedom -= 1
            else:
                point[group] = -np.inf
        if status == CONVERGED and family == STRAIGHT_LINE and freedom > 0:
            weight = 0.0
            for row in range(spans[-1]):
                weight += drawn[3, row]
            variances[replicate] = -2 * objective / weight * size / freedom


def fit_replicates(
    family: int, rows: Floats, unit: Ints, edges: Ints, counts: Floats, starts: Floats, fit_z: bool
) -> tuple[Floats, Floats, Ints]:
    """Fit once for each line of `counts`, which says how often each unit was drawn, from that line of `starts`.

    `rows` has four lines (y, age, offset and weight), `unit` is each row's sampling unit, and group g is rows
    `edges[g]` to `edges[g + 1]`. Returns the parameters, the residual variance of a least-squares fit, and the status.
    """
    # Arrays are made here, because numba takes longer to compile an allocation than a loop.
    groups = len(edges) - 1
    points, variances, statuses = starts.copy(), np.full(len(counts), np.nan), np.zeros(len(counts), np.int64)
    drawn, spans = np.empty((4, len(unit) + groups * _LANES)), np.zeros(groups + 1, np.int64)
    scratch = drawn, spans, np.empty((groups, 10)), np.empty(groups + 2)
    _fit_each(family, rows, unit, edges, counts, fit_z, (points, variances, statuses), scratch)
    points[statuses != CONVERGED] = np.nan
    return points, variances, statuses
